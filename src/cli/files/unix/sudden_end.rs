//! Removes the temporary file when a signal, or a lack of memory, ends the process on Unix.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{CStr, CString, c_char, c_int};
use std::fs::{File, OpenOptions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

/// The signals that end a process and can be cleaned up after.
const FATAL_SIGNALS: [c_int; 10] = [
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGABRT,
    libc::SIGPIPE,
    libc::SIGALRM,
    libc::SIGTERM,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGXCPU,
];

/// The temporary file of the moment, as a C string, or null.
static TEMPORARY: AtomicPtr<c_char> = AtomicPtr::new(null_mut());

fn remove_temporary() {
    let path = TEMPORARY.load(Ordering::SeqCst);
    if !path.is_null() {
        // SAFETY: the path is valid while it is published, and is withdrawn only when no other
        // thread is running that could be here.
        let _ = rustix::fs::unlink(unsafe { CStr::from_ptr(path) });
    }
}

extern "C" fn clean_up_and_die(signal: c_int) {
    remove_temporary();
    // SAFETY: these, like `unlink`, are async-signal-safe, and zeros are a valid set of signals.
    unsafe {
        let mut blocked = std::mem::zeroed();
        libc::sigemptyset(&raw mut blocked);
        libc::sigaddset(&raw mut blocked, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &raw const blocked, null_mut());
        libc::raise(signal);
        // Process 1, as in a container, is not killed by its own signals. This is the status that
        // a shell would have reported.
        libc::_exit(128 + signal);
    }
}

/// The system's allocator, but running out is an ordinary failure and not an abort.
struct ExitWhenExhausted;

#[global_allocator]
static ALLOCATOR: ExitWhenExhausted = ExitWhenExhausted;

fn or_exit(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        remove_temporary();
        let message = b"hufz: out of memory\n";
        let _ = rustix::io::write(io::stderr(), message);
        // SAFETY: it has no precondition, and unlike `exit` it runs nothing that could allocate.
        unsafe { libc::_exit(1) }
    }
    memory
}

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for ExitWhenExhausted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`.
        or_exit(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// A handler, unlike a signal thread, lets a small file be done without starting any thread.
pub fn handle_signals() {
    let handler = clean_up_and_die as extern "C" fn(c_int) as libc::sighandler_t;
    // SAFETY: the handler is async-signal-safe, no other thread exists yet, and zeros are a valid
    // action.
    unsafe {
        for signal in FATAL_SIGNALS {
            // What `nohup` ignores stays ignored. SIGPIPE is ignored only because Rust starts so.
            let mut inherited: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &raw mut inherited);
            if inherited.sa_sigaction != libc::SIG_IGN || signal == libc::SIGPIPE {
                libc::signal(signal, handler);
            }
        }
        // Passing `ulimit -f` then fails the write, as a full disk does.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// While it lives, a fatal signal removes the temporary file.
pub struct SignalGuard(CString);

impl SignalGuard {
    /// Creates the file. There is one at a time, so any earlier guard must have been dropped.
    pub fn create(path: &Path, options: &OpenOptions) -> io::Result<(File, Self)> {
        let guard = Self(CString::new(path.as_os_str().as_bytes())?);
        // The name is published first, so there is no moment when a signal would miss the file.
        TEMPORARY.store(guard.0.as_ptr().cast_mut(), Ordering::SeqCst);
        Ok((options.open(path)?, guard))
    }
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        TEMPORARY.store(null_mut(), Ordering::SeqCst);
    }
}
