//! `hufz compress`

use anyhow::Result;
use hufz::Options;

use super::batch::{self, Direction};
use crate::cli::files::Transfer;
use crate::cli::options::{AlgorithmChoice, Long};
use crate::cli::text::counted;

pub const EXAMPLES: &str = "\
Examples:
  hufz compress scan.raw             writes scan.raw.hufz
  hufz compress scan.raw out.hufz
  producer | hufz compress > out.hufz
  tar -c src/ | hufz compress --long > src.tar.hufz
  hufz compress -r --rm weights/     replaces every file in the folder";

const LEVELS: [&str; 5] = ["fast", "quick", "best", "plain", "middle"];

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    pub files: batch::Args,
    /// Compress, which is the default
    #[arg(short = 'z', long)]
    compress: bool,
    /// Huffman coding alone, with one table for each 128 KiB: the fastest
    #[arg(short = '1', long, overrides_with_all = LEVELS)]
    fast: bool,
    /// The default level (-3 to -8) with --no-repeats
    #[arg(short = '2', overrides_with_all = LEVELS)]
    quick: bool,
    /// Search hard for repeats and for the structure of numbers: the smallest
    #[arg(short = '9', long, overrides_with_all = LEVELS)]
    best: bool,
    /// Huffman coding alone, as in a textbook: one table and one bit string a block
    #[arg(long, overrides_with_all = LEVELS)]
    plain: bool,
    /// The default level, for scripts written for other compressors
    #[arg(short = '6', short_aliases = ['3', '4', '5', '7', '8'], hide = true, overrides_with_all = LEVELS)]
    middle: bool,
    /// Look for no repeats: text goes faster, and comes out about twice as large
    #[arg(long)]
    no_repeats: bool,
    #[command(flatten)]
    pub long: Long,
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
    let options = level.repeats(!args.no_repeats && !args.quick).algorithm(args.choice.algorithm);
    let options = with_window(options, args);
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

/// Applies `--long`, and warns where that does less than was asked.
fn with_window(options: Options, args: &Args) -> Options {
    let (Some(log), talk) = (args.long.log, &args.files.work.talk) else { return options };
    if args.fast || args.plain {
        talk.warn("--long does nothing with --fast or --plain; it goes with -2 and up");
    } else if log > Long::MOST {
        talk.warn(&format!(
            "--long={log} is taken as {}: the window is at most 128 MiB",
            Long::MOST
        ));
    }
    options.long_window(log)
}
