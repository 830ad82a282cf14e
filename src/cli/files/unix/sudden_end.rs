//! Removes the temporary files when a signal, or a lack of memory, ends the process on Unix.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::fs::{File, OpenOptions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use hufz::Pipeline;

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

/// The temporary files of the moment, as C strings, or null. A thread has at most one.
static TEMPORARIES: [AtomicPtr<c_char>; Pipeline::MAX_THREADS] =
    [const { AtomicPtr::new(null_mut()) }; Pipeline::MAX_THREADS];
/// Once this is set, no temporary file is created, and no name is freed.
static IS_ENDING: AtomicBool = AtomicBool::new(false);
/// How many threads may be in the middle of creating one.
static CREATING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static IS_CREATING: Cell<bool> = const { Cell::new(false) };
}

fn remove_temporaries() {
    /// A file system that hangs must not keep the process from ending.
    const MOST_MILLISECONDS: usize = 1000;

    IS_ENDING.store(true, SeqCst);
    // A file that another thread is creating would appear after its name was removed.
    for _ in 0..MOST_MILLISECONDS {
        if CREATING.load(SeqCst) <= usize::from(IS_CREATING.get()) {
            break;
        }
        thread::sleep(Duration::from_millis(1));
    }
    for path in TEMPORARIES.iter().map(|slot| slot.load(SeqCst)).filter(|path| !path.is_null()) {
        // SAFETY: a guard withdraws its name and then looks at `IS_ENDING`, before it frees the
        // name. This saw the name after setting that, so it is never freed.
        let _ = rustix::fs::unlink(unsafe { CStr::from_ptr(path) });
    }
}

/// Waits for another thread to end the process, if one is about to.
fn stop_if_ending() {
    while IS_ENDING.load(SeqCst) {
        thread::park();
    }
}

extern "C" fn clean_up_and_die(signal: c_int) {
    remove_temporaries();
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
        remove_temporaries();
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
pub struct SignalGuard {
    slot: &'static AtomicPtr<c_char>,
    _name: CString,
}

impl SignalGuard {
    /// Creates the file.
    pub fn create(path: &Path, options: &OpenOptions) -> io::Result<(File, Self)> {
        let name = CString::new(path.as_os_str().as_bytes())?;
        // The name is published first, so there is no moment when a signal would miss the file.
        let takes_name = |slot: &&AtomicPtr<c_char>| {
            slot.compare_exchange(null_mut(), name.as_ptr().cast_mut(), SeqCst, SeqCst).is_ok()
        };
        let slot = TEMPORARIES.iter().find(takes_name);
        let slot = slot.ok_or_else(|| io::Error::other("too many temporary files at once"))?;
        let guard = Self { slot, _name: name };

        CREATING.fetch_add(1, SeqCst);
        IS_CREATING.set(true);
        let file = if IS_ENDING.load(SeqCst) {
            Err(io::ErrorKind::Interrupted.into())
        } else {
            options.open(path)
        };
        IS_CREATING.set(false);
        CREATING.fetch_sub(1, SeqCst);
        Ok((file?, guard))
    }
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        // While the process ends, the name must stay published until it has been removed.
        stop_if_ending();
        self.slot.store(null_mut(), SeqCst);
        stop_if_ending();
    }
}
