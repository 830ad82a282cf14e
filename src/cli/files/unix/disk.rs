//! Getting a file onto the disk, with the best that its file system offers.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::fd::IntoRawFd;
use std::path::Path;

use rustix::io::Errno;

/// Dropping a file would ignore the error, and on NFS a full disk shows only here.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_fd` gives up the descriptor, so it is closed just once.
    Ok(unsafe { rustix::io::try_close(file.into_raw_fd()) }?)
}

pub fn rename_without_replacing(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        Ok(renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE)?)
    }
    #[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
    {
        let _ = (from, to);
        Err(io::ErrorKind::Unsupported.into())
    }
}

pub fn sync_file(file: &File) -> io::Result<()> {
    if_unsupported(sync(file), || sync_file_system(file))
}

/// Makes the name of `file`, which is in `folder`, last. One may write in a folder and yet not be
/// allowed to open it.
pub fn sync_folder(folder: &Path, file: &File) -> io::Result<()> {
    match File::open(folder) {
        Ok(folder) => if_unsupported(sync(&folder), || sync_file_system(file)),
        Err(_) => sync_file_system(file),
    }
}

fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    // There `sync_all` also empties the drive's cache, which network shares refuse to do.
    #[cfg(target_vendor = "apple")]
    let synced = if_unsupported(synced, || Ok(rustix::fs::fsync(file)?));
    synced
}

fn sync_file_system(file: &File) -> io::Result<()> {
    if_unsupported(sync_whole_of(file), || {
        rustix::fs::sync();
        Ok(())
    })
}

/// Tells one file system from another, if it is a kind that syncing as a whole makes safe. On FUSE
/// and some network shares that does nothing.
pub fn local_file_system(file: &File) -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::fs::MetadataExt;
        const XFS: u32 = 0x5846_5342;
        const BTRFS: u32 = 0x9123_683e;
        const F2FS: u32 = 0xf2f5_2010;
        const TMPFS: u32 = 0x0102_1994;
        let is_local = [EXT4, XFS, BTRFS, F2FS, TMPFS, OVERLAY].contains(&kind_of_system(file)?);
        file.metadata().ok().filter(|_| is_local).map(|metadata| metadata.dev())
    }
    #[cfg(not(target_os = "linux"))]
    {
        let _ = file;
        None
    }
}

#[cfg(target_os = "linux")]
const EXT4: u32 = 0xef53;
#[cfg(target_os = "linux")]
const OVERLAY: u32 = 0x794c_7630;

#[cfg(target_os = "linux")]
fn kind_of_system(file: &File) -> Option<u32> {
    rustix::fs::fstatfs(file).ok().map(|system| system.f_type as u32)
}

/// Syncs the whole of the file system that holds `file`, or fails.
pub fn sync_whole_of(file: &File) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    let synced = rustix::fs::syncfs(file);
    #[cfg(not(target_os = "linux"))]
    let (synced, _) = (Err::<(), _>(Errno::NOSYS), file);
    Ok(synced?)
}

/// Fails if a write of this file to the disk has failed. Syncing a whole file system may not say.
pub fn was_written(file: &File) -> io::Result<()> {
    // An overlay, as in a container, hides such a failure from all but a sync of the file itself.
    #[cfg(target_os = "linux")]
    if kind_of_system(file) == Some(OVERLAY) {
        return sync_file(file);
    }
    if_unsupported(ask_for_writeback(file, true), || sync_file(file))
}

/// Tries `another_way` if the call is not on offer here. A real failure, such as a lost write, stands.
fn if_unsupported(
    outcome: io::Result<()>,
    another_way: impl FnOnce() -> io::Result<()>,
) -> io::Result<()> {
    const NOT_ON_OFFER: [Errno; 8] = [
        Errno::INVAL,
        Errno::NOTSUP,
        Errno::OPNOTSUPP,
        Errno::NOSYS,
        Errno::NOTTY,
        Errno::BADF,
        Errno::ACCESS,
        Errno::PERM,
    ];
    let error = outcome.as_ref().err().and_then(Errno::from_io_error);
    if error.is_some_and(|error| NOT_ON_OFFER.contains(&error)) { another_way() } else { outcome }
}

/// Sets disk space aside, without changing the file's length. On ext4 that halves the cost of
/// the writes, which otherwise account for every page; on others it gains nothing, or harms.
pub fn reserve_space(file: &File, range: Range<u64>) {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{FallocateFlags, fallocate};
        if kind_of_system(file) == Some(EXT4) {
            // If there is no room, the writes will say so.
            let _ =
                fallocate(file, FallocateFlags::KEEP_SIZE, range.start, range.end - range.start);
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (file, range);
}

/// Sends the file on its way to the disk, without waiting for it.
pub fn start_writeback(file: &File) {
    // It is only a precaution.
    let _ = ask_for_writeback(file, false);
}

#[cfg(target_os = "linux")]
fn ask_for_writeback(file: &File, waits: bool) -> io::Result<()> {
    let wait = libc::SYNC_FILE_RANGE_WAIT_BEFORE | libc::SYNC_FILE_RANGE_WAIT_AFTER;
    let flags = libc::SYNC_FILE_RANGE_WRITE | if waits { wait } else { 0 };
    // SAFETY: the descriptor is open.
    match unsafe { libc::sync_file_range(std::os::fd::AsRawFd::as_raw_fd(file), 0, 0, flags) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_writeback(_file: &File, _waits: bool) -> io::Result<()> {
    Err(Errno::NOSYS.into())
}
