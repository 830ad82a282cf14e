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
    #[cfg(target_os = "linux")]
    let synced = rustix::fs::syncfs(file).map_err(Into::into);
    #[cfg(not(target_os = "linux"))]
    let (synced, _) = (Err(Errno::NOSYS.into()), file);
    if_unsupported(synced, || {
        rustix::fs::sync();
        Ok(())
    })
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
        use rustix::fs::{FallocateFlags, FsWord, fallocate, fstatfs};
        const EXT4: FsWord = 0xef53;
        if fstatfs(file).is_ok_and(|system| system.f_type == EXT4) {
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
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open.
    unsafe {
        libc::sync_file_range(
            std::os::fd::AsRawFd::as_raw_fd(file),
            0,
            0,
            libc::SYNC_FILE_RANGE_WRITE,
        );
    }
    #[cfg(not(target_os = "linux"))]
    let _ = file;
}
