//! `hufz test`

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::batch::{Direction, for_each_input};
use crate::cli::args::{Limit, Work};
use crate::cli::files::{Input, Transfer};
use crate::cli::messages;

#[derive(clap::Args)]
pub struct Args {
    /// The files to check; - or no name is standard input
    #[arg(value_name = "FILE")]
    pub names: Vec<PathBuf>,
    /// Check every .hufz file in folders
    #[arg(short, long)]
    pub recursive: bool,
    #[command(flatten)]
    pub limit: Limit,
    #[command(flatten)]
    pub work: Work,
}

pub fn run(args: &Args) -> Result<()> {
    for_each_input(&args.names, args.recursive, Direction::Decompress, |name| {
        let input = Input::open(Some(name))?;
        if input.is_terminal() {
            bail!("{}: is a terminal; name the files to check", input.name);
        }
        let transfer = &Transfer::new(&input, None, &args.work.talk, false);
        transfer.on_threads(args.work.threads, |pipeline| {
            pipeline.max_output(args.limit.bytes()).decompress(transfer, transfer)
        })?;
        if args.work.talk.verbose {
            messages::say(&format!("{}: intact, {}", input.name, transfer.progress.summary()));
        }
        Ok(())
    })
}
