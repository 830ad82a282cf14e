//! What files need from Unix.

mod access;
mod descriptors;
mod disk;
mod sudden_end;

use std::fs::{File, Metadata};
pub use std::fs::{remove_file as remove, rename as replace};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

pub use access::{check_readable, check_replaceable, copy_access, no_more_open_than};
pub use descriptors::{
    names_a_descriptor, readable_descriptor, stderr, stdin, stdout, wait_until_readable,
    wait_until_writable, widen_pipe, writable_descriptor,
};
pub use disk::{
    close, local_file_system, rename_without_replacing, reserve_space, start_writeback, sync_file,
    sync_folder, sync_whole_of, was_written,
};
pub use sudden_end::{SignalGuard, handle_signals};

/// A file's metadata, which here also tells it from every other file.
pub type Status = Metadata;

pub fn status_of(file: &File) -> io::Result<Status> {
    file.metadata()
}

/// Follows symlinks.
pub fn status_at(path: &Path) -> io::Result<Status> {
    path.metadata()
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

/// About how many more files the process may open.
pub fn spare_descriptors() -> usize {
    /// The standard streams, copies of them, and a few that hufz may have inherited.
    const IN_USE: u64 = 16;
    let limit = rustix::process::getrlimit(rustix::process::Resource::Nofile).current;
    limit.and_then(|limit| limit.saturating_sub(IN_USE).try_into().ok()).unwrap_or(usize::MAX)
}

pub fn is_out_of_descriptors(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE))
}

pub fn other_links(file: &Metadata) -> u64 {
    file.nlink().saturating_sub(1)
}

/// Opens a file without changing its access time where that is allowed: the output gets that time.
pub fn open_for_a_look(path: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{Mode, OFlags, open};
        if let Ok(file) = open(path, OFlags::NOATIME | OFlags::CLOEXEC, Mode::empty()) {
            return Ok(file.into());
        }
    }
    File::open(path)
}
