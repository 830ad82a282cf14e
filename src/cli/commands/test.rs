//! `hufz test`

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::batch::{Crew, Direction, Folders};
use crate::cli::files::{Input, Source, Transfer};
use crate::cli::messages::{self, Failures};
use crate::cli::options::{Limit, Long, Work};
use crate::cli::progress::{Sizes, Total};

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
    // Accepted for scripts. A stream gives its window itself.
    #[command(flatten)]
    pub long: Long,
}

pub fn run(args: &Args) -> Result<()> {
    let (talk, mut failures) = (&args.work.talk, Failures::default());
    let names = args.folders.expand(&args.names, Direction::Decompress, talk, &mut failures);
    let size = |name: &PathBuf| {
        let source = Source::check(name).ok()?;
        source.removable_path().and(source.claimed_size())
    };
    let files: Vec<_> = names.iter().map(|name| (name, size(name))).collect();
    let mut total = Total::new(talk, files.iter().map(|&(_, size)| size), false, false);
    let (crew, mut waiting) = (Crew::new(args.work.threads), &files[..]);
    while let Some(group) = crew.next_group(&mut waiting, |&(_, size)| size) {
        let outcomes = crew.each(group, |(name, _), threads| test(args, name, threads, &total));
        for (name, sizes) in outcomes.into_iter().filter_map(|outcome| failures.note(outcome)) {
            total.add(sizes);
            if talk.verbose {
                messages::say(&format!("{name}: intact, {sizes}"));
            }
        }
    }
    total.report(talk);
    failures.into_result()
}

/// Returns the file's name for messages, and its sizes.
fn test(args: &Args, name: &Path, threads: usize, total: &Total) -> Result<(String, Sizes)> {
    let input = Input::open(name)?;
    input.refuse_terminal("name the files to check")?;
    let progress = total.progress_of(&args.work.talk, input.claimed_size(), false);
    let transfer = &Transfer::showing(&input, None, progress);
    transfer.on_threads(threads, |pipeline| {
        pipeline.max_output(args.limit.bytes()).decompress(transfer, transfer)
    })?;
    Ok((input.name.clone(), transfer.progress.sizes()))
}
