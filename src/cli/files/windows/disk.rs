//! Getting a file onto the disk and under its name.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;

use windows_sys::Win32::Storage::FileSystem::{
    FILE_WRITE_ATTRIBUTES, MOVEFILE_WRITE_THROUGH, MoveFileExW,
};

use super::{other_links, status_of};
use crate::cli::files::folder_of;

/// Windows reports no write errors this late.
pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

pub fn rename_without_replacing(from: &Path, to: &Path) -> io::Result<()> {
    // Only the canonical spelling of a folder may be longer than 260 characters.
    let spelled = |path: &Path| -> io::Result<Vec<u16>> {
        let path = std::path::absolute(path)?;
        let folder = folder_of(&path).canonicalize().unwrap_or_else(|_| folder_of(&path).into());
        let path = folder.join(path.file_name().unwrap_or_default());
        Ok(path.as_os_str().encode_wide().chain([0]).collect())
    };
    let (from, to) = (spelled(from)?, spelled(to)?);
    // SAFETY: both names end with a zero, and outlive the call.
    match unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), MOVEFILE_WRITE_THROUGH) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

pub fn replace(from: &Path, to: &Path) -> io::Result<()> {
    even_if_read_only(to, || fs::rename(from, to))
}

pub fn remove(path: &Path) -> io::Result<()> {
    even_if_read_only(path, || fs::remove_file(path))
}

/// Here a read-only file can be neither replaced nor removed, so it is made writable for the moment.
fn even_if_read_only(path: &Path, get_rid: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let Err(refusal) = get_rid() else { return Ok(()) };
    let permissions = path.symlink_metadata().ok().map(|metadata| metadata.permissions());
    let Some(read_only) = permissions.filter(fs::Permissions::readonly) else {
        return Err(refusal);
    };
    let mut writable = read_only.clone();
    #[expect(clippy::permissions_set_readonly_false, reason = "the lint is about Unix")]
    writable.set_readonly(false);
    // Hard links share the flag, so it is put back through a handle, which outlives this name.
    let handle = File::options().access_mode(FILE_WRITE_ATTRIBUTES).open(path).ok();
    let handle = handle.filter(|it| status_of(it).is_ok_and(|status| other_links(&status) > 0));
    fs::set_permissions(path, writable).map_err(|_| refusal)?;
    let outcome = get_rid();
    match handle {
        Some(handle) => drop(handle.set_permissions(read_only)),
        None if outcome.is_err() => drop(fs::set_permissions(path, read_only)),
        None => {}
    }
    outcome
}

pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// A folder cannot be synced. Syncing a file after its rename makes NTFS record the new name.
pub fn sync_folder(_folder: &Path, file: &File) -> io::Result<()> {
    sync_file(file)
}

/// Only an administrator may sync a whole volume, so each file is synced alone.
pub fn local_file_system(_file: &File) -> Option<u64> {
    None
}

pub fn sync_whole_of(_file: &File) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn was_written(file: &File) -> io::Result<()> {
    sync_file(file)
}

pub fn reserve_space(_file: &File, _range: Range<u64>) {}

pub fn start_writeback(_file: &File) {}
