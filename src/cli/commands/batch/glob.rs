//! What several names mean when no command is named.
//!
//! `hufz a b` is an input and an output, but so is `hufz *.log` when two files match, and the shell
//! does not say which was typed. The files themselves are the only evidence.

use std::path::Path;

use anyhow::{Result, bail};

use super::inputs::RealPlaces;
use super::{Args, Direction, EXTENSION};
use crate::cli::files::{folder_of, holds_hufz_data, names_a_descriptor};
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
                let is_empty =
                    second.symlink_metadata().is_ok_and(|it| it.is_file() && it.len() == 0);
                // A script may count on the second name being replaced, so nothing is assumed.
                if self.force || is_empty {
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
            [_, _] if !self.stdout => self.is_second_name_in_doubt = true,
            _ => self.multiple = true,
        }
        Ok(())
    }
}

/// Whether `second` is there already, and is more like another input than an earlier output.
fn looks_like_a_glob(first: &Path, second: &Path, direction: Direction) -> bool {
    let is_special = second.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir());
    let is_alike = RealPlaces::default().of(first) != RealPlaces::default().of(second)
        && second.symlink_metadata().is_ok()
        && !is_special
        && !names_a_descriptor(second)
        && (first.extension().is_some_and(|extension| second.extension() == Some(extension))
            || are_the_only_matches(first, second) == Some(true));
    // What cannot be read is given the benefit of the doubt, and so is not replaced.
    is_alike
        && match direction {
            Direction::Compress => holds_hufz_data(second) != Some(true),
            Direction::Decompress => {
                holds_hufz_data(second).unwrap_or(second.extension() == Some(EXTENSION.as_ref()))
            }
        }
}

/// Whether `PREFIX*SUFFIX`, made of what the names share, gives these two and no others. An empty
/// second file is more likely one that a script has made for the output.
fn are_the_only_matches(first: &Path, second: &Path) -> Option<bool> {
    let one = first.file_name()?.as_encoded_bytes();
    let other = second.file_name()?.as_encoded_bytes();
    let is_same = |(left, right): &(&u8, &u8)| left == right;
    let (prefix, rest) = one.split_at(one.iter().zip(other).take_while(is_same).count());
    let ends = rest.iter().rev().zip(other[prefix.len()..].iter().rev());
    let suffix = &rest[rest.len() - ends.take_while(is_same).count()..];
    let matches = |name: &[u8]| {
        let is_hidden = prefix.is_empty() && name.starts_with(b".");
        !is_hidden && name.strip_prefix(prefix).is_some_and(|rest| rest.ends_with(suffix))
    };
    let is_empty = second.metadata().is_ok_and(|it| it.is_file() && it.len() == 0);
    if folder_of(first) != folder_of(second) || is_empty || !matches(one) || !matches(other) {
        return Some(false);
    }
    let names = folder_of(first).read_dir().ok()?.flatten().map(|entry| entry.file_name());
    // An earlier run over the same glob has left its outputs beside them.
    let is_an_output = |name: &Path| {
        [first, second].iter().any(|it| it.file_name() == name.file_stem())
            && name.extension() == Some(EXTENSION.as_ref())
    };
    let matching =
        names.filter(|name| matches(name.as_encoded_bytes()) && !is_an_output(name.as_ref()));
    Some(matching.take(3).count() == 2)
}
