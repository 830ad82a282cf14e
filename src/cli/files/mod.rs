//! Inputs, outputs, and the passage of bytes between them.

mod backup;
mod input;
mod new_file;
mod output;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod platform;
mod stream;
mod target;
mod temporary;
mod transfer;
mod unsynced;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub use input::{Input, Source, holds_hufz_data};
pub use output::Output;
pub use platform::{handle_signals, is_out_of_descriptors, names_a_descriptor, spare_descriptors};
pub use stream::Stream;
pub use target::{Policy, Target, is_empty_file};
pub use transfer::Transfer;
pub use unsynced::Unsynced;

/// Whether standard input is a person, rather than a pipeline.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal()
}

pub fn is_output_a_terminal() -> bool {
    io::stdout().is_terminal()
}

pub type Printer = BufWriter<Stream>;

/// Lets `write` print to standard output, and reports a failure of even the last bytes.
pub fn print(write: impl FnOnce(&mut Printer) -> io::Result<()>) -> Result<()> {
    let printed = Stream::text_output().and_then(|stream| {
        let mut printer = BufWriter::with_capacity(1 << 16, stream);
        write(&mut printer).and_then(|()| printer.flush())
    });
    printed.context("standard output: cannot write")
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `path`, and then each name that symlinks lead on to.
pub fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    /// As many as Linux itself follows.
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS)
}
