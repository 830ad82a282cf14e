//! Removes the temporary file when a signal, or a lack of memory, ends the process on Unix.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{CString, c_char, c_int};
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
        unsafe { libc::unlink(path) };
    }
}

extern "C" fn clean_up_and_die(signal: c_int) {
    remove_temporary();
    // SAFETY: these, like `unlink`, are async-signal-safe.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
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
        // SAFETY: the length is the message's, and neither call allocates.
        unsafe {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(1);
        }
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
    // SAFETY: the handler is async-signal-safe, and no other thread exists yet.
    unsafe {
        for signal in FATAL_SIGNALS {
            // What `nohup` ignores stays ignored. SIGPIPE is ignored only because Rust starts so.
            if libc::signal(signal, libc::SIG_IGN) != libc::SIG_IGN || signal == libc::SIGPIPE {
                libc::signal(signal, handler);
            }
        }
        // Passing `ulimit -f` then fails the write, as a full disk does.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// While it lives, a fatal signal removes the temporary file.
pub struct SignalGuard(#[expect(dead_code, reason = "it owns what TEMPORARY points to")] CString);

impl SignalGuard {
    /// There is one at a time, so any earlier guard must have been dropped.
    pub fn new(path: &Path) -> io::Result<Self> {
        let name = CString::new(path.as_os_str().as_bytes())?;
        TEMPORARY.store(name.as_ptr().cast_mut(), Ordering::SeqCst);
        Ok(Self(name))
    }
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        TEMPORARY.store(null_mut(), Ordering::SeqCst);
    }
}
