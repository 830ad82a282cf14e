//! Inputs, outputs, and the passage of bytes between them.

mod input;
mod output;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(not(unix), path = "other.rs")]
mod platform;
#[cfg(unix)]
mod sudden_end;
mod transfer;

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use anyhow::{Context, Result};

pub use input::Input;
pub use output::{Output, Policy};
pub use platform::handle_signals;
pub use transfer::Transfer;

/// Whether standard input is a person, rather than a pipeline.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal()
}

pub type Printer = BufWriter<StdoutLock<'static>>;

/// Lets `write` print to standard output, and reports a failure of even the last bytes.
pub fn print(write: impl FnOnce(&mut Printer) -> io::Result<()>) -> Result<()> {
    let mut printer = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut printer).and_then(|()| printer.flush()).context("standard output: cannot write")
}
