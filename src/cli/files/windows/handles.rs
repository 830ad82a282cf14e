//! The standard streams, and `NUL`.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::windows::io::AsHandle;
use std::path::Path;

use super::status_of;

fn as_file(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// `None` unless it is a file on a disk. The standard library reads pipes and consoles.
pub fn stdin() -> io::Result<Option<File>> {
    Ok(Some(as_file(io::stdin())?).filter(|file| status_of(file).is_ok()))
}

/// `None` for a console, which wants its text converted.
pub fn stdout() -> io::Result<Option<File>> {
    Ok(Some(as_file(io::stdout())?).filter(|file| !file.is_terminal()))
}

pub fn stderr() -> Option<File> {
    None
}

pub fn readable_descriptor(_path: &Path) -> io::Result<Option<File>> {
    Ok(None)
}

/// `NUL` is written in place, as `/dev/null` is elsewhere.
pub fn writable_descriptor(path: &Path) -> io::Result<Option<File>> {
    names_a_descriptor(path).then(|| File::options().write(true).open(path)).transpose()
}

pub fn names_a_descriptor(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|path| path.as_os_str().eq_ignore_ascii_case(r"\\.\NUL"))
}

/// A process may have millions of handles.
pub fn spare_descriptors() -> usize {
    usize::MAX
}

pub fn is_out_of_descriptors(_error: &io::Error) -> bool {
    false
}

/// A pipe's size is fixed when it is made.
pub fn widen_pipe(_file: &File) {}

/// Reads simply block here.
pub fn wait_until_readable(_file: &File) -> bool {
    true
}

pub fn wait_until_writable(_file: &File) {
    std::thread::yield_now();
}
