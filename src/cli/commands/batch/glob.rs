//! What several names mean when no command is named.
//!
//! `hufz a b` is an input and an output, but so is `hufz *.log` when two files match, and the shell
//! does not say which was typed. The files themselves are the only evidence, and it can mislead.
//! So where the second name is taken for the output, the file that had that name may be kept.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::inputs::{RealPlaces, has_extension};
use super::{Args, Direction};
use crate::cli::files::{folder_of, holds_hufz_data, is_empty_file, names_a_descriptor};
use crate::cli::text::path_name;

impl Args {
    /// Decides whether the names are all inputs.
    pub fn settle_names_without_a_command(&mut self, direction: Direction) -> Result<()> {
        if self.takes_only_inputs() || self.output.is_some() {
            return Ok(());
        }
        match &self.names[..] {
            [] | [_] => {}
            [first, second] if !self.stdout && looks_like_a_glob(first, second, direction) => {
                // A script may count on the second name being replaced, so nothing is assumed.
                if self.force || is_empty_file(second) {
                    let second = path_name(second);
                    let verb =
                        if direction == Direction::Compress { "compress" } else { "decompress" };
                    bail!(
                        "{second}: may be an input or the output; use -m to {verb} both files, or \
                         'hufz {verb} -f IN OUT' to replace it"
                    );
                }
                self.multiple = true;
            }
            [first, second] if !self.stdout => {
                self.is_second_name_in_doubt = true;
                self.keeps_second_file = self.force && is_worth_keeping(first, second, direction);
            }
            _ => self.multiple = true,
        }
        Ok(())
    }
}

/// Whether `second` is there already, and is more like another input than an earlier output.
fn looks_like_a_glob(first: &Path, second: &Path, direction: Direction) -> bool {
    let is_special = second.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir());
    // An empty second file is more likely one that a script has made for the output.
    let is_empty = second.metadata().is_ok_and(|it| it.is_file() && it.len() == 0);
    let is_alike = RealPlaces::default().of(first) != RealPlaces::default().of(second)
        && second.symlink_metadata().is_ok()
        && !is_special
        && !names_a_descriptor(second)
        && (first.extension().is_some_and(|extension| second.extension() == Some(extension))
            || folder_of(first) == folder_of(second)
                && !is_empty
                && are_the_only_matches(first, second));
    // What cannot be read is given the benefit of the doubt, and so is not replaced.
    is_alike
        && match direction {
            Direction::Compress => holds_hufz_data(second) != Some(true),
            Direction::Decompress => holds_hufz_data(second).unwrap_or(has_extension(second)),
        }
}

/// Whether `second`, though taken for the output, may have been meant as an input.
fn is_worth_keeping(first: &Path, second: &Path, direction: Direction) -> bool {
    let is_compressed = holds_hufz_data(second) == Some(true);
    match direction {
        Direction::Compress => !is_compressed,
        Direction::Decompress => {
            !is_named_after(first, second) && (is_compressed || are_the_only_matches(first, second))
        }
    }
}

/// Whether `compressed` has the name of `original` and `.hufz`, in whichever folder.
fn is_named_after(compressed: &Path, original: &Path) -> bool {
    has_extension(compressed) && compressed.file_stem() == original.file_name()
}

/// Whether one pattern gives these two paths and no others. It has a `*` in each part of the path
/// where they differ.
fn are_the_only_matches(first: &Path, second: &Path) -> bool {
    let [one, other] = [first, second].map(|path| Path::new(".").join(path));
    if one.iter().count() != other.iter().count() {
        return false;
    }
    let mut matches: Box<dyn Iterator<Item = PathBuf>> = Box::new([PathBuf::new()].into_iter());
    for (one, other) in one.iter().zip(&other) {
        let fits = narrowest_pattern(one.as_encoded_bytes(), other.as_encoded_bytes());
        matches = if one == other {
            Box::new(matches.map(move |folder| folder.join(one)))
        } else if fits(one.as_encoded_bytes()) && fits(other.as_encoded_bytes()) {
            let entries = matches.flat_map(|folder| folder.read_dir()).flatten().flatten();
            let fitting = entries.filter(move |entry| fits(entry.file_name().as_encoded_bytes()));
            Box::new(fitting.map(|entry| entry.path()))
        } else {
            return false;
        };
    }
    // An earlier run over the same glob has left its outputs beside them.
    let is_an_output = |path: &Path| is_named_after(path, first) || is_named_after(path, second);
    matches.filter(|it| it.symlink_metadata().is_ok() && !is_an_output(it)).take(3).count() == 2
}

/// A test for `PREFIX*SUFFIX`, made of what the two names share.
fn narrowest_pattern<'a>(one: &'a [u8], other: &[u8]) -> impl Fn(&[u8]) -> bool + use<'a> {
    let is_same = |(left, right): &(&u8, &u8)| left == right;
    let (prefix, rest) = one.split_at(one.iter().zip(other).take_while(is_same).count());
    let ends = rest.iter().rev().zip(other[prefix.len()..].iter().rev());
    let suffix = &rest[rest.len() - ends.take_while(is_same).count()..];
    move |name| {
        let is_hidden = prefix.is_empty() && name.starts_with(b".");
        !is_hidden && name.strip_prefix(prefix).is_some_and(|rest| rest.ends_with(suffix))
    }
}
