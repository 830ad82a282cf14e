//! From names to the files that they stand for, through folders if asked.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use walkdir::{DirEntry, WalkDir};

use super::{Direction, EXTENSION};
use crate::cli::files::folder_of;
use crate::cli::messages::Failures;
use crate::cli::options::Talk;
use crate::cli::text::{counted, path_name};

#[derive(Default, clap::Args)]
pub struct Folders {
    /// Take every name as an input, and go through folders
    #[arg(short, long)]
    pub recursive: bool,
    /// With -r, follow the symlinks in folders
    #[arg(long, requires = "recursive")]
    follow: bool,
}

/// Runs `job` on each compressed file that `names` stand for. A failure does not stop the rest.
pub fn for_each_input(
    names: &[PathBuf],
    folders: &Folders,
    talk: &Talk,
    mut job: impl FnMut(&Path) -> Result<()>,
) -> Result<()> {
    let mut failures = Failures::default();
    for input in folders.expand(names, Direction::Decompress, talk, &mut failures) {
        failures.note(job(&input));
    }
    failures.into_result()
}

impl Folders {
    /// No name is standard input. All is listed before any work, so that no output is met again.
    pub fn expand(
        &self,
        names: &[PathBuf],
        direction: Direction,
        talk: &Talk,
        failures: &mut Failures,
    ) -> Vec<PathBuf> {
        let mut inputs = if names.is_empty() { vec!["-".into()] } else { Vec::new() };
        for name in names {
            if self.recursive && name.is_dir() {
                inputs.extend(self.files_in(name, direction, talk, failures));
            } else {
                inputs.push(name.clone());
            }
        }
        inputs
    }

    fn files_in(
        &self,
        folder: &Path,
        direction: Direction,
        talk: &Talk,
        failures: &mut Failures,
    ) -> Vec<PathBuf> {
        let unreadable = |error: walkdir::Error| {
            let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
            anyhow!("{}: cannot list: {cause}", path_name(error.path().unwrap_or(folder)))
        };
        let is_due = |path: &Path| has_extension(path) == (direction == Direction::Decompress);
        let (mut files, mut skipped) = (Vec::new(), Vec::new());
        for entry in WalkDir::new(folder).min_depth(1).follow_links(self.follow).sort_by_file_name()
        {
            let Some(entry) = failures.note(entry.map_err(unreadable)) else { continue };
            if entry.file_type().is_file() && is_due(entry.path()) {
                files.push(entry);
            } else if entry.file_type().is_symlink()
                && (is_due(entry.path()) || entry.path().is_dir())
            {
                skipped.push(entry);
            }
        }
        if let Some(first) = skipped.first() {
            talk.warn(&format!(
                "{}: skipped {}, such as {}; use --follow to take what they lead to",
                path_name(folder),
                counted(skipped.len(), "symlink"),
                path_name(first.path())
            ));
        }
        if self.follow {
            let (mut seen, mut places) = (HashSet::new(), RealPlaces::default());
            files.retain(|entry| seen.insert(places.of(entry.path())));
        }
        files.into_iter().map(DirEntry::into_path).collect()
    }
}

/// Gives one spelling for a name, whichever way leads to its folder. Each folder is resolved once.
#[derive(Default)]
pub(super) struct RealPlaces(HashMap<PathBuf, PathBuf>);

impl RealPlaces {
    pub fn of(&mut self, path: &Path) -> PathBuf {
        let resolve = |folder: &PathBuf| folder.canonicalize().unwrap_or_else(|_| folder.clone());
        let folder = self.0.entry(folder_of(path).into()).or_insert_with_key(resolve);
        folder.join(path.file_name().unwrap_or_default())
    }
}

pub(super) fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}
