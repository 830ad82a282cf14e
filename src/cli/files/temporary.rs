//! A file under a temporary name, which is removed unless it is given its final one.
//!
//! The tempfile crate would make the name absolute, which fails below a folder that the user
//! cannot search, and it cannot rename safely on a file system that has no hard links.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::platform::{self, SignalGuard};

/// Enough that a name is never taken already.
const RANDOM_CHARACTERS: usize = 12;

pub struct Temporary {
    path: PathBuf,
    is_renamed: bool,
    _signal_guard: SignalGuard,
}

impl Temporary {
    pub fn create(folder: &Path, mut options: OpenOptions) -> io::Result<(File, Self)> {
        let mut random = [0; 8];
        getrandom::fill(&mut random).map_err(io::Error::other)?;
        let digits = format!("{:016x}", u64::from_le_bytes(random));
        let path = folder.join(format!(".hufz-{}", &digits[..RANDOM_CHARACTERS]));
        let (file, guard) = SignalGuard::create(&path, options.write(true).create_new(true))?;
        Ok((file, Self { path, is_renamed: false, _signal_guard: guard }))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Unless `may_replace`, it fails with `AlreadyExists` if `destination` does.
    pub fn rename(mut self, destination: &Path, may_replace: bool) -> io::Result<()> {
        if may_replace {
            platform::replace(&self.path, destination)?;
        } else {
            rename_new(&self.path, destination)?;
        }
        self.is_renamed = true;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if !self.is_renamed {
            // The failure that led here is the one to report.
            let _ = platform::remove(&self.path);
        }
    }
}

/// Tries three ways that replace nothing, from the best to the one that every file system has.
pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    let unless_unsupported = |outcome: io::Result<()>| match outcome {
        // A signal may have had the temporary file removed. Then no name must be claimed.
        Err(error) if !matches!(error.kind(), ErrorKind::AlreadyExists | ErrorKind::NotFound) => {
            None
        }
        outcome => Some(outcome),
    };
    if let Some(outcome) = unless_unsupported(platform::rename_without_replacing(from, to)) {
        return outcome;
    }
    if let Some(outcome) = unless_unsupported(fs::hard_link(from, to)) {
        return outcome.and_then(|()| fs::remove_file(from));
    }
    // Creating an empty file claims the name, so that only that file is replaced.
    drop(File::create_new(to)?);
    fs::rename(from, to).inspect_err(|_| drop(fs::remove_file(to)))
}
