//! What files and signals need from Unix.

use std::ffi::{CString, c_char, c_int};
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

use tempfile::TempPath;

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

extern "C" fn clean_up_and_die(signal: c_int) {
    let path = TEMPORARY.load(Ordering::SeqCst);
    // SAFETY: all three calls are async-signal-safe. The path is valid while it is published, and
    // is withdrawn only when no other thread is running that could be in this handler.
    unsafe {
        if !path.is_null() {
            libc::unlink(path);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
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

impl Drop for SignalGuard {
    fn drop(&mut self) {
        TEMPORARY.store(null_mut(), Ordering::SeqCst);
    }
}

/// Creates a file that only its owner can read if `private`, and else one that is no more open
/// than the umask or any of `models` allows.
pub fn create_temporary(
    folder: &Path,
    private: bool,
    models: [Option<&Metadata>; 2],
) -> io::Result<(File, TempPath, SignalGuard)> {
    let mode = models
        .iter()
        .flatten()
        .fold(if private { 0o600 } else { 0o666 }, |mode, model| mode & (model.mode() | 0o600));
    let mut guard = None;
    let create = |path: &Path| {
        // The name is published before the file exists, so there is no moment when a signal would miss it.
        let name = CString::new(path.as_os_str().as_bytes())?;
        guard = None;
        TEMPORARY.store(name.as_ptr().cast_mut(), Ordering::SeqCst);
        guard = Some(SignalGuard(name));
        File::options().write(true).create_new(true).mode(mode).open(path)
    };
    let (file, path) = tempfile::Builder::new()
        .prefix(".hufz-")
        .rand_bytes(12)
        .make_in(folder, create)?
        .into_parts();
    Ok((file, path, guard.ok_or(io::ErrorKind::Other)?))
}

/// Gives `file` the owner and mode of `source`, as far as that opens it to nobody new.
pub fn copy_access(source: &Metadata, file: &File) -> io::Result<()> {
    let mut mode = source.mode() & 0o777;
    if fchown(file, None, Some(source.gid())).is_err() {
        // The group is another, so it and the others get only what both had.
        let shared = mode >> 3 & mode & 0o7;
        mode = mode & 0o700 | shared << 3 | shared;
    }
    file.set_permissions(Permissions::from_mode(mode))?;
    fchown(file, Some(source.uid()), None)
}

/// Dropping a file would ignore the error, and on NFS a full disk shows only here.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_fd` gives up the descriptor, so it is closed just once.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

pub fn stdin() -> Option<File> {
    io::stdin().as_fd().try_clone_to_owned().ok().map(File::from)
}

/// Rust's own standard output would search every byte for line ends.
pub fn stdout() -> Option<File> {
    io::stdout().as_fd().try_clone_to_owned().ok().map(File::from)
}

/// Whether writing to one would change what is read from the other. Terminals and sockets are
/// often both ends of a process, and their two directions are separate.
pub fn share_storage(a: &Metadata, b: &Metadata) -> bool {
    let kind = a.file_type();
    let is_same_disk =
        kind.is_block_device() && b.file_type().is_block_device() && a.rdev() == b.rdev();
    is_same_disk
        || (a.dev(), a.ino()) == (b.dev(), b.ino()) && !kind.is_char_device() && !kind.is_socket()
}

/// The change time catches a writer that put the modification time back.
pub fn is_untouched(before: &Metadata, now: &Metadata) -> bool {
    share_storage(before, now)
        && (before.ctime(), before.ctime_nsec()) == (now.ctime(), now.ctime_nsec())
}

/// Whether `path` is one like `/dev/stdout` or `/dev/fd/3`, which stands for a file already open.
pub fn names_a_descriptor(path: &Path) -> bool {
    let is_in_descriptor_folder = |link: &Path| {
        let folder = link.parent().and_then(|folder| folder.canonicalize().ok());
        folder.is_some_and(|folder| {
            folder.ends_with("fd")
                && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
        })
    };
    let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow)
        .take(8)
        .any(|link| is_in_descriptor_folder(&link))
}

/// Lets a pipe hold a whole block, so that its two ends seldom wait for each other.
pub fn widen_pipe(file: &File) {
    #[cfg(any(target_os = "linux", target_os = "android"))]
    // SAFETY: the descriptor is open. On anything but a pipe the call just fails.
    unsafe {
        if (0..1 << 20).contains(&libc::fcntl(file.as_raw_fd(), libc::F_GETPIPE_SZ)) {
            libc::fcntl(file.as_raw_fd(), libc::F_SETPIPE_SZ, 1 << 20);
        }
    }
    #[cfg(not(any(target_os = "linux", target_os = "android")))]
    let _ = file;
}

/// Sets disk space aside, without changing the file's length. On ext4 that halves the cost of
/// the writes, which otherwise account for every page; on others it gains nothing, or harms.
pub fn reserve_space(file: &File, range: std::ops::Range<u64>) {
    #[cfg(all(target_os = "linux", target_pointer_width = "64"))]
    // SAFETY: the descriptor is open, and `fstatfs` gets room for its result, for which zeros are valid.
    unsafe {
        let mut system: libc::statfs = std::mem::zeroed();
        if libc::fstatfs(file.as_raw_fd(), &raw mut system) == 0 && system.f_type == 0xef53 {
            libc::fallocate(
                file.as_raw_fd(),
                libc::FALLOC_FL_KEEP_SIZE,
                range.start as i64,
                (range.end - range.start) as i64,
            );
        }
    }
    #[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
    let _ = (file, range);
}

/// Sends the file on its way to the disk, without waiting for it.
pub fn start_writeback(file: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open.
    unsafe {
        libc::sync_file_range(file.as_raw_fd(), 0, 0, libc::SYNC_FILE_RANGE_WRITE);
    }
    #[cfg(not(target_os = "linux"))]
    let _ = file;
}

/// Returns false if a tenth of a second passes first.
pub fn wait_until_readable(file: &File) -> bool {
    poll(file, libc::POLLIN)
}

pub fn wait_until_writable(file: &File) {
    poll(file, libc::POLLOUT);
}

/// An error counts as ready: the read or write that follows will name it.
fn poll(file: &File, events: libc::c_short) -> bool {
    let mut request = libc::pollfd { fd: file.as_raw_fd(), events, revents: 0 };
    // SAFETY: the pointer is to one valid request.
    unsafe { libc::poll(&raw mut request, 1, 100) != 0 }
}
