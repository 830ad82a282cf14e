//! What several names mean when no command is named.
//!
//! `hufz a b` is an input and an output, but so is `hufz *.log` when two files match, and the shell
//! does not say which was typed. The files themselves are the only evidence.

use std::path::Path;

use anyhow::{Result, bail};

use super::inputs::RealPlaces;
use super::{Args, Direction, EXTENSION};
use crate::cli::files::{holds_hufz_data, names_a_descriptor};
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
        && first.extension().is_some_and(|extension| second.extension() == Some(extension))
        && second.symlink_metadata().is_ok()
        && !is_special
        && !names_a_descriptor(second);
    // What cannot be read is given the benefit of the doubt, and so is not replaced.
    is_alike
        && match direction {
            Direction::Compress => holds_hufz_data(second) != Some(true),
            Direction::Decompress => {
                holds_hufz_data(second).unwrap_or(second.extension() == Some(EXTENSION.as_ref()))
            }
        }
}
