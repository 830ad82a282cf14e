//! Where an output is to go, and every reason to refuse it that can be known before the work.

use std::io::ErrorKind;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, anyhow, bail};

use super::platform::{self, Status};
use super::{Source, Stream};
use crate::cli::text::path_name;

#[derive(Clone, Copy, Default)]
pub struct Policy {
    /// Replace a file that exists.
    pub force: bool,
    /// The input is to be removed, so the file must be on disk before success is reported.
    pub removes_input: bool,
    /// Leave holes for long runs of zeros.
    pub sparse: bool,
    /// The user may have meant the output's name as a second input.
    pub may_be_an_input: bool,
    /// Give a file that is replaced another name, rather than destroy it.
    pub keeps_old_file: bool,
}

impl Policy {
    pub(super) fn already_exists(self, name: &str) -> anyhow::Error {
        let first = if self.may_be_an_input { "-m if both names are inputs, or " } else { "" };
        anyhow!("{name}: already exists; use {first}-f to replace it")
    }
}

pub struct Target {
    /// For messages.
    pub name: String,
    pub(super) place: Place,
    pub(super) policy: Policy,
    /// Of what is there now, with symlinks followed.
    pub(super) existing: Option<Status>,
}

pub(super) enum Place {
    /// Standard output, or another descriptor that hufz was given.
    Open(Stream),
    /// A device or a FIFO, which cannot be replaced.
    Special(PathBuf),
    File(PathBuf),
}

impl Target {
    /// `-` is standard output.
    pub fn check(path: &Path, source: &Source, policy: Policy) -> Result<Self> {
        let target = Self::locate(path, policy)?;
        target.refuse_own_input(source)?;
        let name = &target.name;
        if let Place::File(path) = &target.place {
            if !policy.force && is_occupied(path) {
                return Err(policy.already_exists(name));
            }
            platform::check_replaceable(path).with_context(|| format!("{name}: cannot create"))?;
        }
        Ok(target)
    }

    /// As [`Self::check`], but it only finds out what kind of place `path` is.
    pub fn locate(path: &Path, policy: Policy) -> Result<Self> {
        let is_stdout = path.as_os_str() == "-";
        let name = if is_stdout { "standard output".into() } else { path_name(path) };
        let stream = if is_stdout {
            Stream::output().map(Some)
        } else {
            platform::writable_descriptor(path).map(|file| file.map(Stream::File))
        };
        if let Some(stream) = stream.with_context(|| format!("{name}: cannot write"))? {
            return Ok(Self {
                name,
                existing: stream.status(),
                place: Place::Open(stream),
                policy,
            });
        }

        // Looking a name up shows whether the file system would take it at all.
        let existing = match path.symlink_metadata() {
            Ok(_) => platform::status_at(path).ok(),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(anyhow!(error).context(format!("{name}: cannot create"))),
        };
        let spelling = path.to_string_lossy();
        let last_part = spelling.rsplit(is_separator).next().unwrap_or_default();
        let place = match &existing {
            Some(existing) if existing.is_dir() => bail!("{name}: is a folder; name a file in it"),
            None if ["", ".", ".."].contains(&last_part) => {
                bail!("{name}: is a folder's name; name a file")
            }
            Some(existing) if !existing.is_file() => Place::Special(path.into()),
            _ if platform::names_a_descriptor(path) => Place::Special(path.into()),
            _ => Place::File(path.into()),
        };
        Ok(Self { name, place, policy, existing })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.place, Place::Open(stream) if stream.is_terminal())
    }

    /// Whether the bytes end up in a file of their own.
    pub fn is_file(&self) -> bool {
        matches!(self.place, Place::File(_))
    }

    pub fn refuse_own_input(&self, source: &Source) -> Result<()> {
        let Some((output, input)) = self.existing.as_ref().zip(source.metadata.as_ref()) else {
            return Ok(());
        };
        let is_same_path = || match (&self.place, &source.path) {
            (Place::File(output), Some(input)) => {
                output.canonicalize().is_ok_and(|path| Some(path) == input.canonicalize().ok())
            }
            _ => false,
        };
        if platform::share_storage(output, input) || is_same_path() {
            bail!(
                "{}: is the same file as the input, {}; name another output",
                self.name,
                source.name
            );
        }
        Ok(())
    }
}

/// An empty file, as from `mktemp`, holds nothing to lose.
pub fn is_empty_file(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0)
}

pub(super) fn is_occupied(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file() || metadata.len() > 0)
}
