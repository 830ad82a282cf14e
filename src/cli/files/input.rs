//! A file or standard input, read to its end whatever size it claims.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::platform;
use crate::cli::text::path_name;

pub struct Input {
    /// For messages.
    pub name: String,
    /// `None` for standard input.
    pub(super) path: Option<PathBuf>,
    /// With its state when it was opened. `None` where standard input cannot be had as a file.
    pub(super) opened: Option<(File, Metadata)>,
}

impl Input {
    /// No name, or `-`, is standard input.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let path = path.filter(|path| path.as_os_str() != "-");
        let name = path.map_or_else(|| "standard input".into(), path_name);
        let file = match path {
            Some(path) => Some(File::open(path).with_context(|| format!("{name}: cannot open"))?),
            None => platform::stdin(),
        };
        let mut opened = None;
        if let Some(file) = file {
            let metadata = file.metadata().with_context(|| format!("{name}: cannot read"))?;
            if metadata.is_dir() {
                bail!("{name}: is a folder; compress, decompress and test take one with -r");
            }
            platform::widen_pipe(&file);
            opened = Some((file, metadata));
        }
        Ok(Self { name, path: path.map(Path::to_owned), opened })
    }

    pub(super) fn metadata(&self) -> Option<&Metadata> {
        self.opened.as_ref().map(|(_, metadata)| metadata)
    }

    /// The file, if it is an ordinary one. Those can seek, and never keep a reader waiting.
    pub fn regular_file(&self) -> Option<&File> {
        self.opened.as_ref().filter(|(_, metadata)| metadata.is_file()).map(|(file, _)| file)
    }

    /// Good for a progress bar, and for nothing else.
    pub fn claimed_size(&self) -> Option<u64> {
        self.metadata().filter(|metadata| metadata.is_file()).map(Metadata::len)
    }

    pub fn is_terminal(&self) -> bool {
        self.opened
            .as_ref()
            .map_or_else(|| io::stdin().is_terminal(), |(file, _)| file.is_terminal())
    }

    pub fn is_removable(&self) -> bool {
        self.path.is_some() && self.regular_file().is_some()
    }

    /// Removes the file, if it is still just the `bytes_read` that were read from it.
    pub fn remove(&self, bytes_read: u64) -> Result<()> {
        let (Some(path), Some(before)) = (&self.path, self.metadata()) else { return Ok(()) };
        let is_unchanged = fs::metadata(path).is_ok_and(|now| {
            now.len() == bytes_read
                && now.modified().ok() == before.modified().ok()
                && platform::is_untouched(before, &now)
        });
        if !is_unchanged {
            bail!("{}: changed while it was read, so it is not removed", self.name);
        }
        fs::remove_file(path).with_context(|| format!("{}: cannot remove", self.name))
    }

    /// Reads once. Before that it waits for bytes, and asks `keep_waiting` a few times a second.
    pub(super) fn read_while(
        &self,
        bytes: &mut [u8],
        keep_waiting: impl Fn() -> bool,
    ) -> io::Result<usize> {
        let Some((file, metadata)) = &self.opened else { return io::stdin().read(bytes) };
        while !metadata.is_file() && !platform::wait_until_readable(file) {
            if !keep_waiting() {
                return Err(io::Error::other("reading was given up"));
            }
        }
        (&*file).read(bytes)
    }
}

impl Read for &Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.read_while(bytes, || true)
    }
}
