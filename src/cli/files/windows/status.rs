//! Which file a name or a handle leads to. The standard library's metadata does not say.

use std::fs::{self, File, Metadata};
use std::io;
use std::ops::Deref;
use std::path::Path;

use winapi_util::Handle;
use winapi_util::file::{Information, information, typ};

/// A file's metadata, and what tells it from every other file.
pub struct Status {
    metadata: Metadata,
    /// `None` if the file system keeps no numbers for its files, or would not say.
    information: Option<Information>,
}

impl Deref for Status {
    type Target = Metadata;

    fn deref(&self) -> &Metadata {
        &self.metadata
    }
}

impl Status {
    fn new(metadata: Metadata, information: io::Result<Information>) -> Self {
        Self { metadata, information: information.ok().filter(|it| it.file_index() != 0) }
    }

    fn identity(&self) -> Option<(u64, u64)> {
        self.information.as_ref().map(|it| (it.volume_serial_number(), it.file_index()))
    }
}

/// Fails for a pipe or a console, whose metadata would pass for a regular file's.
pub fn status_of(file: &File) -> io::Result<Status> {
    if !typ(file)?.is_disk() {
        return Err(io::Error::other("it is not a file on a disk; pipe it to standard input"));
    }
    Ok(Status::new(file.metadata()?, information(file)))
}

/// Follows symlinks.
pub fn status_at(path: &Path) -> io::Result<Status> {
    Ok(Status::new(fs::metadata(path)?, Handle::from_path_any(path).and_then(information)))
}

pub fn share_storage(a: &Status, b: &Status) -> bool {
    a.identity().is_some() && a.identity() == b.identity()
}

pub fn is_untouched(before: &Status, now: &Status) -> bool {
    before.identity() == now.identity()
}

pub fn other_links(file: &Status) -> u64 {
    file.information.as_ref().map_or(0, |it| it.number_of_links().saturating_sub(1))
}
