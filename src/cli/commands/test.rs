//! `hufz test`

use std::path::PathBuf;

use anyhow::Result;

use super::batch::{Folders, for_each_input};
use crate::cli::args::{Limit, Work};
use crate::cli::files::{Input, Transfer};
use crate::cli::messages;
use crate::cli::progress::Total;

#[derive(clap::Args)]
pub struct Args {
    /// The files to check; - or no name is standard input
    #[arg(value_name = "FILE")]
    pub names: Vec<PathBuf>,
    #[command(flatten)]
    pub folders: Folders,
    #[command(flatten)]
    pub limit: Limit,
    #[command(flatten)]
    pub work: Work,
}

pub fn run(args: &Args) -> Result<()> {
    let (talk, mut total) = (&args.work.talk, Total::new(false));
    let outcome = for_each_input(&args.names, &args.folders, talk, |name| {
        let input = Input::open(name)?;
        input.refuse_terminal("name the files to check")?;
        let transfer = &Transfer::new(&input, None, talk, false);
        transfer.on_threads(args.work.threads, |pipeline| {
            pipeline.max_output(args.limit.bytes()).decompress(transfer, transfer)
        })?;
        total.add(&transfer.progress);
        if talk.verbose {
            messages::say(&format!("{}: intact, {}", input.name, transfer.progress.summary()));
        }
        Ok(())
    });
    total.report(talk);
    outcome
}
