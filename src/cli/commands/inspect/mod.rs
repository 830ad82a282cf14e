//! `hufz inspect`

mod compressed;
mod ordinary;

use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use crate::cli::files::Input;
use crate::cli::options::{Lengths, Style};

pub const EXAMPLES: &str = "\
Examples:
  hufz inspect notes.txt               its best code, and what compress would make of it
  hufz inspect model.hufz              what was found in it, and where the bits go
  hufz inspect model.hufz --block 3    how a block is stored, and its tables
  hufz inspect t.hufz --column fare    the tables of one column
  hufz inspect notes.txt --dot | dot -Tsvg > tree.svg";

#[derive(clap::Args)]
pub struct Args {
    /// An ordinary file or a compressed one; - or no name is standard input
    #[arg(value_name = "FILE")]
    name: Option<PathBuf>,
    /// Of a compressed file, show block N (the first is 0) and its tables
    #[arg(long, value_name = "N")]
    block: Option<u64>,
    /// Of a compressed table, JSON or log, show the tables of the column NAME
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    column: Option<String>,
    /// Take even a compressed file as ordinary bytes
    #[arg(long, conflicts_with_all = ["block", "column"])]
    raw: bool,
    #[command(flatten)]
    lengths: Lengths,
    #[command(flatten)]
    style: Style,
}

pub fn run(args: &Args) -> Result<()> {
    let input = Input::open_or_advise(args.name.as_deref(), "name a file, or pipe one in")?;
    let mut start = Vec::new();
    (&input)
        .take(hufz::MAGIC.len() as u64)
        .read_to_end(&mut start)
        .with_context(|| format!("{}: cannot read", input.name))?;
    let reader = start.chain(&input);
    if start == hufz::MAGIC && !args.raw {
        if args.lengths.max_length.is_some() {
            bail!(
                "{}: is compressed, so its codes are fixed; --max-length is for ordinary files",
                input.name
            );
        }
        compressed::run(args, &input, reader)
    } else if args.block.is_some() {
        bail!("{}: is not compressed, so it has no blocks; leave out --block", input.name)
    } else if args.column.is_some() {
        bail!("{}: is not compressed, so it has no columns; compress it first", input.name)
    } else {
        ordinary::run(args, &input, reader)
    }
}
