//! Keeps a file that is in an output's way as `NAME.~1~`, as `cp --backup=numbered` does.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::temporary::rename_new;
use crate::cli::text::path_name;

const ADVICE: &str = "use -m if both names are inputs, or -o to name an output";

/// A file that has been moved out of the way.
pub struct Backup {
    old_name: PathBuf,
    new_name: PathBuf,
}

impl Backup {
    /// Moves `old` aside for `new`, unless they hold the same bytes, as they do after a rerun.
    pub fn make(old: &Path, new: &Path) -> Result<Option<Self>> {
        if have_same_bytes(old, new).unwrap_or(false) {
            return Ok(None);
        }
        let mut number = 1u64;
        loop {
            let mut new_name = old.to_owned();
            new_name.as_mut_os_string().push(format!(".~{number}~"));
            match rename_new(old, &new_name) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                renamed => {
                    renamed.with_context(|| {
                        let name = path_name(old);
                        format!("{name}: may be an input ({ADVICE}), and cannot be renamed")
                    })?;
                    return Ok(Some(Self { old_name: old.into(), new_name }));
                }
            }
        }
    }

    pub fn warning(&self) -> String {
        format!("may have been an input, so it is kept as {}; {ADVICE}", path_name(&self.new_name))
    }

    /// If this fails too, the file is still safe under its new name.
    pub fn undo(&self) {
        let _ = rename_new(&self.new_name, &self.old_name);
    }
}

fn have_same_bytes(one: &Path, other: &Path) -> io::Result<bool> {
    // Opening anything but a regular file could wait for ever.
    let status = one.symlink_metadata()?;
    if !status.is_file() || status.len() != other.metadata()?.len() {
        return Ok(false);
    }
    let (mut one, mut other) =
        (BufReader::new(File::open(one)?), BufReader::new(File::open(other)?));
    loop {
        let (left, right) = (one.fill_buf()?, other.fill_buf()?);
        let count = left.len().min(right.len());
        if count == 0 || left[..count] != right[..count] {
            return Ok(left.is_empty() && right.is_empty());
        }
        one.consume(count);
        other.consume(count);
    }
}
