//! What files need on systems other than Unix, from the standard library alone.
//!
//! There are no signals to catch here, so an interrupted run can leave its temporary file.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

use tempfile::TempPath;

pub struct SignalGuard;

pub fn handle_signals() {}

pub fn create_temporary(
    folder: &Path,
    _private: bool,
    _models: [Option<&Metadata>; 2],
) -> io::Result<(File, TempPath, SignalGuard)> {
    let (file, path) = tempfile::Builder::new().prefix(".hufz-").tempfile_in(folder)?.into_parts();
    Ok((file, path, SignalGuard))
}

pub fn copy_access(source: &File, file: &File) -> io::Result<()> {
    file.set_permissions(source.metadata()?.permissions())
}

pub fn close(mut file: File) -> io::Result<()> {
    io::Write::flush(&mut file)
}

/// A folder cannot be opened as a file here.
pub fn sync_folder(_folder: &Path) -> io::Result<()> {
    Ok(())
}

pub fn stdin() -> Option<File> {
    None
}

pub fn stdout() -> Option<File> {
    None
}

/// Metadata cannot tell here, so only the comparison of resolved paths applies.
pub fn share_storage(_a: &Metadata, _b: &Metadata) -> bool {
    false
}

pub fn is_untouched(before: &Metadata, now: &Metadata) -> bool {
    before.created().ok() == now.created().ok()
}

pub fn names_a_descriptor(_path: &Path) -> bool {
    false
}

pub fn widen_pipe(_file: &File) {}

pub fn reserve_space(_file: &File, _range: std::ops::Range<u64>) {}

pub fn start_writeback(_file: &File) {}

/// Reads simply block here.
pub fn wait_until_readable(_file: &File) -> bool {
    true
}

pub fn wait_until_writable(_file: &File) {
    std::thread::yield_now();
}
