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

const LEVELS: [&str; 10] =
    ["fast", "two", "three", "four", "five", "six", "seven", "eight", "best", "plain"];

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    pub files: batch::Args,
    /// Compress, which is the default
    #[arg(short = 'z', long)]
    compress: bool,
    /// Huffman coding alone: the fastest
    #[arg(short = '1', long, overrides_with_all = LEVELS)]
    fast: bool,
    /// Also find arrays of numbers. -1 and -2 find no repeats, and make logs several times larger than gzip does
    #[arg(short = '2', overrides_with_all = LEVELS)]
    two: bool,
    /// Also find repeats, and the columns of tables: the default
    #[arg(short = '3', overrides_with_all = LEVELS)]
    three: bool,
    #[arg(short = '4', hide = true, overrides_with_all = LEVELS)]
    four: bool,
    #[arg(short = '5', hide = true, overrides_with_all = LEVELS)]
    five: bool,
    /// -4 to -8 also split JSON and logs into columns, and look ever harder for repeats
    #[arg(short = '6', overrides_with_all = LEVELS)]
    six: bool,
    #[arg(short = '7', hide = true, overrides_with_all = LEVELS)]
    seven: bool,
    #[arg(short = '8', hide = true, overrides_with_all = LEVELS)]
    eight: bool,
    /// Search hard for repeats, columns and the structure of numbers: the smallest
    #[arg(short = '9', long, overrides_with_all = LEVELS)]
    best: bool,
    /// Huffman coding alone, as in a textbook: one table and one bit string a block
    #[arg(long, overrides_with_all = LEVELS)]
    plain: bool,
    /// Look for no columns: records come out larger, and decode faster
    #[arg(long)]
    no_columns: bool,
    /// Look for no repeats or columns: text goes faster, and comes out far larger
    #[arg(long)]
    no_repeats: bool,
    #[command(flatten)]
    pub long: Long,
    #[command(flatten)]
    choice: AlgorithmChoice,
}

impl Args {
    fn options(&self) -> Options {
        let Self { fast, two, three, four, five, six, seven, eight, best, .. } = *self;
        let given = [fast, two, three, four, five, six, seven, eight, best];
        let level = match (1..).zip(given).find(|&(_, is_given)| is_given) {
            Some((number, _)) => Options::level(number),
            None if self.plain => Options::plain(),
            None => Options::default(),
        };
        // A level may be without these already, so they are only ever taken away.
        let level = if self.no_repeats { level.repeats(false) } else { level };
        let level = if self.no_columns { level.columns(false) } else { level };
        level.algorithm(self.choice.algorithm)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let options = with_window(args.options(), args);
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
