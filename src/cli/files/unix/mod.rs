//! What files need from Unix.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use tempfile::TempPath;

pub use super::sudden_end::{SignalGuard, handle_signals};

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
        // The name is published before the file exists, so there is no moment when a signal would
        // miss it.
        guard = None;
        guard = Some(SignalGuard::new(path)?);
        File::options().write(true).create_new(true).mode(mode).open(path)
    };
    let (file, path) = tempfile::Builder::new()
        .prefix(".hufz-")
        .rand_bytes(12)
        .make_in(folder, create)?
        .into_parts();
    Ok((file, path, guard.ok_or(io::ErrorKind::Other)?))
}

/// Gives `file` the owner and permissions of `source`, as far as that opens it to nobody new.
pub fn copy_access(source: &File, file: &File) -> io::Result<()> {
    let owner = source.metadata()?;
    let mut mode = owner.mode() & 0o777;
    let has_group = fchown(file, None, Some(owner.gid())).is_ok();
    if !copy_access_list(source, file, has_group) {
        mode &= 0o700;
    } else if !has_group {
        // The group is another, so it and the others get only what both had.
        let shared = mode >> 3 & mode & 0o7;
        mode = mode & 0o700 | shared << 3 | shared;
    }
    file.set_permissions(Permissions::from_mode(mode))?;
    fchown(file, Some(owner.uid()), None)
}

/// With an access control list, the mode's group bits mean something else. Returns whether `file`
/// now has the same list as `source`, or like it has none.
#[cfg(target_os = "linux")]
fn copy_access_list(source: &File, file: &File, has_group: bool) -> bool {
    let (name, mut list) = (c"system.posix_acl_access".as_ptr(), vec![0u8; 1 << 16]);
    // SAFETY: the descriptors are open, the name is a C string, and the lengths are within `list`.
    unsafe {
        match usize::try_from(libc::fgetxattr(
            source.as_raw_fd(),
            name,
            list.as_mut_ptr().cast(),
            list.len(),
        )) {
            Ok(length) => {
                has_group
                    && libc::fsetxattr(file.as_raw_fd(), name, list.as_ptr().cast(), length, 0) == 0
            }
            Err(_) => {
                // The folder may have handed one down.
                libc::fremovexattr(file.as_raw_fd(), name);
                true
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn copy_access_list(_source: &File, _file: &File, _has_group: bool) -> bool {
    true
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
    // SAFETY: the descriptor is open, and `fstatfs` gets room for its result, for which zeros are
    // valid.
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
