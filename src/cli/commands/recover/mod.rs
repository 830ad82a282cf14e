//! `hufz recover`

mod tar;

use std::io::{self, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cli::files::{Output, Policy, Source, Target, Transfer};
use crate::cli::messages::{self, Reported};
use crate::cli::options::{Limit, Talk};
use crate::cli::text::counted;
use tar::TarWatch;

pub const NOTES: &str = "\
Lost blocks become zeros, so every saved byte keeps its offset. The lost ranges are listed on
standard error, and the status is then 1. Read a recovered tar archive with 'tar -i'.";

/// More than any intact file reaches. One stray header should not fill a disk with zeros.
const MOST_EXPANSION: u64 = 40_000;

/// With far copies, one damaged block can cost thousands of stretches. Past this many, only the first few get a line.
const MOST_LISTED: usize = 10;
const LISTED_OF_MANY: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// The damaged file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write what is saved, or - for standard output
    #[arg(value_name = "OUT", required = true)]
    second_name: Option<PathBuf>,
    /// Name OUT here instead
    #[arg(short, long, value_name = "OUT", conflicts_with = "second_name")]
    output: Option<PathBuf>,
    /// Replace an existing output
    #[arg(short, long)]
    force: bool,
    /// Write long runs of zeros out, rather than leave holes in the file
    #[arg(long)]
    no_sparse: bool,
    #[command(flatten)]
    limit: Limit,
    #[command(flatten)]
    talk: Talk,
}

pub fn run(args: &Args) -> Result<()> {
    let source = Source::check(&args.input)?;
    let output = args.output.as_deref().or(args.second_name.as_deref()).unwrap_or(Path::new("-"));
    let policy = Policy { force: args.force, sparse: !args.no_sparse, ..Policy::default() };
    let target = Target::check(output, &source, policy)?;
    let input = source.open()?;
    let output = Output::create(target, &input)?;
    let transfer = &Transfer::new(&input, Some(&output), &args.talk, false);
    let limit_for = |size: u64| {
        args.limit.max_output.unwrap_or(size.saturating_mul(MOST_EXPANSION).saturating_add(1 << 30))
    };
    let mut saved = TarWatch::new(transfer);
    let recovery = if let Some(size) = input.claimed_size() {
        hufz::recover(transfer, &mut saved, limit_for(size))
    } else {
        // Recovery reads its input twice.
        let mut copy =
            tempfile::tempfile().context("cannot create a temporary file; set TMPDIR")?;
        let copied = io::copy(&mut &input, &mut copy).and_then(|size| copy.rewind().map(|()| size));
        let size = copied
            .with_context(|| format!("{}: cannot copy it to a temporary file", input.name))?;
        hufz::recover(copy, &mut saved, limit_for(size))
    };
    let recovery = transfer.conclude(recovery)?;
    let first_tar_header = saved.first_header;
    output.finish(&input, true)?.0.iter().for_each(|warning| args.talk.warn(warning));

    let say = |message: String| messages::say(&format!("{}: {message}", input.name));
    let is_brief = recovery.lost.len() > MOST_LISTED && !args.talk.verbose;
    let (listed, others) =
        recovery.lost.split_at(if is_brief { LISTED_OF_MANY } else { recovery.lost.len() });
    let size = |ranges: &[Range<u64>]| ranges.iter().map(|it| it.end - it.start).sum::<u64>();
    for range in listed {
        say(format!(
            "lost bytes {}..{} ({} bytes), written as zeros",
            range.start,
            range.end,
            range.end - range.start
        ));
    }
    if let [first, .., last] = others {
        say(format!(
            "lost {} more stretches within {}..{} ({} bytes), written as zeros; -v lists them",
            others.len(),
            first.start,
            last.end,
            size(others)
        ));
    }
    for offset in &recovery.unknown_gaps {
        say(format!(
            "lost bytes {offset}.. (length unknown): \
            the end of a stream, or a whole one, may be missing there"
        ));
    }
    if let Some(first) = recovery.passed_over.first() {
        let streams = counted(recovery.passed_over.len(), "stream");
        say(format!(
            "left out {streams} that a lost block may have held; \
            the first is at offset {first} of the input"
        ));
    }
    // An archive starts with a header. If the start is lost, a later one must do.
    let is_start_lost = recovery.lost.first().is_some_and(|range| range.start == 0)
        || recovery.unknown_gaps.first() == Some(&0);
    let is_tar = first_tar_header.is_some_and(|offset| offset == 0 || is_start_lost);
    if is_tar && !recovery.is_complete() {
        say("holds a tar archive; read it with 'tar -i', or tar may take the zeros for its end"
            .into());
    }
    if args.talk.verbose {
        say(format!("saved {}", counted(recovery.output_bytes - size(&recovery.lost), "byte")));
    }
    if recovery.is_complete() { Ok(()) } else { Err(Reported.into()) }
}
