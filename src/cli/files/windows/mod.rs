//! What files need from Windows.

mod disk;
mod handles;
mod status;
mod sudden_end;

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

use anyhow::{Context, Error};

pub use disk::{
    close, local_file_system, remove, rename_without_replacing, replace, reserve_space,
    start_writeback, sync_file, sync_folder, sync_whole_of, was_written,
};
pub use handles::{
    is_out_of_descriptors, names_a_descriptor, readable_descriptor, spare_descriptors, stderr,
    stdin, stdout, wait_until_readable, wait_until_writable, widen_pipe, writable_descriptor,
};
pub use status::{Status, is_untouched, other_links, share_storage, status_at, status_of};
pub use sudden_end::{SignalGuard, handle_signals};

/// Who may read a new file is up to its folder.
pub fn no_more_open_than(_private: bool, _models: [Option<&Status>; 2]) -> OpenOptions {
    File::options()
}

/// Makes `file` read-only if `source` is. Returns the failure, if there is one.
pub fn copy_access(source: &File, file: &File, _removes_source: bool) -> Vec<Error> {
    let copy = || -> io::Result<()> {
        if source.metadata()?.permissions().readonly() {
            let mut permissions = file.metadata()?.permissions();
            permissions.set_readonly(true);
            file.set_permissions(permissions)?;
        }
        Ok(())
    };
    copy().context("cannot be made read-only, as the input is").err().into_iter().collect()
}

/// Only opening the file can tell.
pub fn check_readable(_path: &Path) -> io::Result<()> {
    Ok(())
}

pub fn check_replaceable(path: &Path) -> io::Result<()> {
    super::folder_of(path).metadata().map(drop)
}

pub fn open_for_a_look(path: &Path) -> io::Result<File> {
    File::open(path)
}
