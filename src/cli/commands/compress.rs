//! `hufz compress`

use anyhow::Result;
use hufz::Options;

use super::batch::{self, Direction};
use crate::cli::files::Transfer;
use crate::cli::options::AlgorithmChoice;
use crate::cli::text::counted;

pub const EXAMPLES: &str = "\
Examples:
  hufz compress scan.raw             writes scan.raw.hufz
  hufz compress scan.raw out.hufz
  producer | hufz compress > out.hufz
  hufz compress -r --rm weights/     replaces every file in the folder";

const LEVELS: [&str; 4] = ["fast", "best", "plain", "middle"];

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    pub files: batch::Args,
    /// Compress, which is the default
    #[arg(short = 'z', long)]
    compress: bool,
    /// One table for each 128 KiB, from a sample, and no search
    #[arg(short = '1', long, overrides_with_all = LEVELS)]
    fast: bool,
    /// Try several plans in full, and keep the smallest
    #[arg(short = '9', long, overrides_with_all = LEVELS)]
    best: bool,
    /// The textbook coder: one table and one bit string for each block
    #[arg(long, overrides_with_all = LEVELS)]
    plain: bool,
    /// The default level, for scripts written for other compressors
    #[arg(short = '6', short_aliases = ['2', '3', '4', '5', '7', '8'], hide = true, overrides_with_all = LEVELS)]
    middle: bool,
    #[command(flatten)]
    choice: AlgorithmChoice,
}

pub fn run(args: &Args) -> Result<()> {
    let level = match args {
        Args { fast: true, .. } => Options::fast(),
        Args { best: true, .. } => Options::best(),
        Args { plain: true, .. } => Options::plain(),
        _ => Options::default(),
    };
    let options = level.algorithm(args.choice.algorithm);
    batch::run(&args.files, Direction::Compress, |transfer: &Transfer<'_>, threads| {
        let summary = transfer
            .on_threads(threads, |pipeline| pipeline.compress(transfer, transfer, &options))?;
        Ok((summary.fallbacks > 0).then(|| {
            format!(
                "{}: {} ran out of steps and fell back to levels for {}; the bytes are the same",
                transfer.input.name,
                args.choice.algorithm.name(),
                counted(summary.fallbacks, "table")
            )
        }))
    })
}
