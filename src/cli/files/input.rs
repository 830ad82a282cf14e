//! A file or standard input, read to its end whatever size it claims.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::platform::{self, Status, status_at, status_of};
use crate::cli::text::path_name;

const FOLDER_ADVICE: &str = "compress, decompress and test take its files with -r, and \
    'tar -I hufz -cf OUT FOLDER' makes one archive of it";
/// Enough of a file's start to tell its format.
const LONGEST_SIGNATURE: u64 = 8;

/// An input that has been checked but not opened. Opening a FIFO waits for its writer, and no
/// refusal should have to wait for that.
pub struct Source {
    /// For messages.
    pub name: String,
    /// `None` for standard input, and for a name that stands for an open descriptor.
    pub(super) path: Option<PathBuf>,
    /// `None` for a path, and where standard input cannot be had as a file.
    descriptor: Option<File>,
    pub(super) metadata: Option<Status>,
}

impl Source {
    /// `-` is standard input.
    pub fn check(path: &Path) -> Result<Self> {
        let is_stdin = path.as_os_str() == "-";
        let name = if is_stdin { "standard input".into() } else { path_name(path) };
        let cannot_open = || format!("{name}: cannot open");
        let descriptor =
            if is_stdin { platform::stdin() } else { platform::readable_descriptor(path) };
        let descriptor = descriptor.with_context(|| format!("{name}: cannot read"))?;
        let path = (!is_stdin && descriptor.is_none()).then(|| path.to_owned());
        let metadata = path.as_deref().map(status_at).or(descriptor.as_ref().map(status_of));
        let metadata = metadata.transpose().with_context(cannot_open)?;
        if metadata.as_ref().is_some_and(|it| it.is_dir()) {
            bail!("{name}: is a folder; {FOLDER_ADVICE}");
        }
        path.as_deref().map(platform::check_readable).transpose().with_context(cannot_open)?;
        Ok(Self { name, path, descriptor, metadata })
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn is_terminal(&self) -> bool {
        let is_stdin = self.path.is_none();
        self.descriptor.as_ref().map_or(is_stdin && io::stdin().is_terminal(), File::is_terminal)
    }

    /// The name that `--rm` would remove. One that stands for an open file is never removed.
    pub fn removable_path(&self) -> Option<&Path> {
        let is_file = self.metadata.as_ref().is_some_and(|it| it.is_file());
        self.path.as_deref().filter(|path| is_file && !platform::names_a_descriptor(path))
    }

    /// Fails if it is already plain that [`Self::remove`] would.
    pub fn check_removable(&self) -> Result<()> {
        let checked = self.removable_path().map_or(Ok(()), platform::check_replaceable);
        checked.with_context(|| format!("{}: cannot remove, as --rm would", self.name))
    }

    /// Fails if it is a named file that is plainly not hufz's.
    pub fn check_format(&self) -> Result<()> {
        match self.removable_path().and_then(start_of).as_deref().map(hufz::original_size) {
            Some(Err(error @ hufz::Error::Foreign { .. })) => Err(self.error(&error)),
            _ => Ok(()),
        }
    }

    /// The size of a regular file. It may grow, and those in `/proc` claim to be empty.
    pub fn claimed_size(&self) -> Option<u64> {
        self.metadata.as_ref().filter(|metadata| metadata.is_file()).map(|it| it.len())
    }

    /// Removes the file, if it is still just the `bytes_read` that were read from it. Returns how
    /// many other hard links keep its bytes.
    pub fn remove(&self, bytes_read: u64) -> Result<u64> {
        let (Some(path), Some(before)) = (self.removable_path(), &self.metadata) else {
            return Ok(0);
        };
        let is_unchanged = status_at(path).is_ok_and(|now| {
            now.len() == bytes_read
                && now.modified().ok() == before.modified().ok()
                && platform::is_untouched(before, &now)
        });
        if !is_unchanged {
            bail!("{}: changed while it was read, so it is not removed", self.name);
        }
        let other_links = if path.is_symlink() { 0 } else { self.other_links() };
        platform::remove(path).with_context(|| format!("{}: cannot remove", self.name))?;
        Ok(other_links)
    }

    pub fn other_links(&self) -> u64 {
        self.metadata.as_ref().map_or(0, platform::other_links)
    }

    pub fn open(mut self) -> Result<Input> {
        if let Some(path) = &self.path {
            let cannot_open = || format!("{}: cannot open", self.name);
            let file = File::open(path).with_context(cannot_open)?;
            self.metadata = Some(status_of(&file).with_context(cannot_open)?);
            self.descriptor = Some(file);
        }
        Ok(Input(self))
    }
}

/// An open [`Source`]. Its metadata is from the moment when it was opened.
pub struct Input(Source);

impl std::ops::Deref for Input {
    type Target = Source;

    fn deref(&self) -> &Source {
        &self.0
    }
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        Source::check(path)?.open()
    }

    /// With no name this is standard input, unless a person would be left waiting at it.
    pub fn open_or_advise(path: Option<&Path>, advice: &str) -> Result<Self> {
        let input = Self::open(path.unwrap_or(Path::new("-")))?;
        if path.is_none() {
            input.refuse_terminal(advice)?;
        }
        Ok(input)
    }

    pub fn refuse_terminal(&self, advice: &str) -> Result<()> {
        if self.is_terminal() {
            bail!("{}: is a terminal; {advice}", self.name);
        }
        Ok(())
    }

    /// The file, if it is an ordinary one. Those can seek, and never keep a reader waiting.
    pub fn regular_file(&self) -> Option<&File> {
        self.descriptor.as_ref().filter(|_| self.claimed_size().is_some())
    }

    /// Gives up the descriptor, and keeps what is needed to remove the file later.
    pub fn close(self) -> Source {
        Source { descriptor: None, ..self.0 }
    }

    /// Reads once. Before that it waits for bytes, and asks `keep_waiting` a few times a second.
    pub(super) fn read_while(
        &self,
        bytes: &mut [u8],
        keep_waiting: impl Fn() -> bool,
    ) -> io::Result<usize> {
        let Some(mut file) = self.descriptor.as_ref() else { return io::stdin().read(bytes) };
        loop {
            if self.regular_file().is_some() || platform::wait_until_readable(file) {
                match file.read(bytes) {
                    // The pipe is non-blocking, and another reader got there first.
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                    read => return read,
                }
            }
            if !keep_waiting() {
                return Err(io::Error::other("reading was given up"));
            }
        }
    }
}

impl Read for &Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.read_while(bytes, || true)
    }
}

/// Whether `path` is a regular file that starts as hufz's do, or `None` if it cannot be read.
pub fn holds_hufz_data(path: &Path) -> Option<bool> {
    start_of(path).map(|start| start.starts_with(&hufz::MAGIC))
}

/// Only a regular file is read: anything else could wait, or lose the bytes.
fn start_of(path: &Path) -> Option<Vec<u8>> {
    let mut start = Vec::new();
    if fs::metadata(path).ok()?.is_file() {
        platform::open_for_a_look(path)
            .ok()?
            .take(LONGEST_SIGNATURE)
            .read_to_end(&mut start)
            .ok()?;
    }
    Some(start)
}
