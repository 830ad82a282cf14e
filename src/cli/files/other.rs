//! What files need on systems other than Unix, from the standard library alone.
//!
//! There are no signals to catch here, so an interrupted run can leave its temporary file.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::Path;

use anyhow::{Context, Result};

pub struct SignalGuard;

impl SignalGuard {
    pub fn create(path: &Path, options: &OpenOptions) -> io::Result<(File, Self)> {
        Ok((options.open(path)?, Self))
    }
}

pub fn handle_signals() {}

pub fn no_more_open_than(_private: bool, _models: [Option<&Metadata>; 2]) -> OpenOptions {
    File::options()
}

pub fn copy_access(source: &File, file: &File) -> Result<()> {
    let copied = source.metadata().and_then(|source| file.set_permissions(source.permissions()));
    copied.context("cannot take the input's permissions")
}

pub fn check_readable(_path: &Path) -> io::Result<()> {
    Ok(())
}

pub fn check_replaceable(path: &Path) -> io::Result<()> {
    super::folder_of(path).metadata().map(drop)
}

pub fn open_for_a_look(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn close(mut file: File) -> io::Result<()> {
    io::Write::flush(&mut file)
}

pub fn rename_without_replacing(_from: &Path, _to: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// A folder cannot be opened as a file here.
pub fn sync_folder(_folder: &Path, _file: &File) -> io::Result<()> {
    Ok(())
}

pub fn local_file_system(_file: &File) -> Option<u64> {
    None
}

pub fn sync_whole_of(_file: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn was_written(file: &File) -> io::Result<()> {
    sync_file(file)
}

pub fn spare_descriptors() -> usize {
    usize::MAX
}

pub fn is_out_of_descriptors(_error: &io::Error) -> bool {
    false
}

pub fn stdin() -> io::Result<Option<File>> {
    Ok(None)
}

pub fn stdout() -> io::Result<Option<File>> {
    Ok(None)
}

pub fn stderr() -> Option<File> {
    None
}

pub fn readable_descriptor(_path: &Path) -> io::Result<Option<File>> {
    Ok(None)
}

pub fn writable_descriptor(_path: &Path) -> io::Result<Option<File>> {
    Ok(None)
}

pub fn names_a_descriptor(_path: &Path) -> bool {
    false
}

/// Metadata cannot tell here, so only the comparison of resolved paths applies.
pub fn share_storage(_a: &Metadata, _b: &Metadata) -> bool {
    false
}

pub fn is_untouched(before: &Metadata, now: &Metadata) -> bool {
    before.created().ok() == now.created().ok()
}

pub fn other_links(_file: &Metadata) -> u64 {
    0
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
