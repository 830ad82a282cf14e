//! `hufz decompress`

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

use anyhow::{Result, bail};
use hufz::{Decoder, Error};

use super::batch::{self, Direction};
use super::pass_through;
use crate::cli::files::Transfer;
use crate::cli::messages::Usage;
use crate::cli::options::{Limit, Long};
use crate::cli::size::{self, ByteRange};

pub const EXAMPLES: &str = "\
Examples:
  hufz decompress scan.raw.hufz      writes scan.raw
  hufz decompress -c log.hufz | less
  hufz -dcf log log.1.hufz           copies what is not compressed, as zcat -f does
  hufz decompress --range 512M:1K big.hufz piece.bin";

const RANGE_NEEDS_A_NAME: &str =
    "a range is not the original, so it does not get its name; give an output name, or use -c";

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    pub files: batch::Args,
    #[command(flatten)]
    pub selection: Selection,
    // Accepted for scripts. A stream gives its window itself.
    #[command(flatten)]
    pub long: Long,
}

/// How much of the original to write.
#[derive(clap::Args)]
pub struct Selection {
    /// Write only these bytes of the original, such as 4M:512, and decode only their blocks
    #[arg(long, value_name = "START:LENGTH", value_parser = size::parse_range, conflicts_with = "rm")]
    pub range: Option<ByteRange>,
    #[command(flatten)]
    pub limit: Limit,
}

pub fn run(args: &Args) -> Result<()> {
    let max_output = args.selection.limit.bytes();
    if args.selection.range.is_some() && args.files.derives_output_names() {
        bail!(Usage(RANGE_NEEDS_A_NAME.into()));
    }
    batch::run(&args.files, Direction::Decompress, |transfer: &Transfer<'_>, threads| {
        match args.selection.range {
            Some(range) => {
                let written = write_range(transfer, range, max_output);
                transfer.progress.finish();
                written.map(|()| None)
            }
            None => write_whole(&args.files, transfer, threads, max_output),
        }
    })
}

/// Returns any warning.
fn write_whole(
    files: &batch::Args,
    transfer: &Transfer<'_>,
    threads: usize,
    max_output: u64,
) -> Result<Option<String>> {
    let mut start = Vec::new();
    if files.may_pass_through(transfer.input)
        && !pass_through::is_hufz_data(transfer, &mut start)
            .map_err(|cause| transfer.error(Error::Read(cause)))?
    {
        let copied = pass_through::copy(&start, transfer, max_output);
        transfer.progress.finish();
        return copied.map(|()| pass_through::warning(&transfer.input.name, &start));
    }
    let input = start.chain(transfer);
    transfer
        .on_threads(threads, |it| it.max_output(max_output).decompress(input, transfer))
        .map(|_| None)
}

/// A range may run past the end of the original, but not start there.
fn write_range(transfer: &Transfer<'_>, range: ByteRange, max_output: u64) -> Result<()> {
    let name = &transfer.input.name;
    let unreadable =
        |error: io::Error| transfer.error(error.downcast().unwrap_or_else(Error::Read));
    let mut decoder = Decoder::new(transfer);
    let reached = if transfer.input.regular_file().is_some() {
        decoder.seek(SeekFrom::Start(range.start)).and_then(|_| decoder.skip(0))
    } else {
        decoder.skip(range.start)
    };
    let reached = reached.map_err(unreadable)?;
    if reached < range.start {
        bail!(
            "{name}: the range starts at byte {}, but the original has only {reached}",
            range.start
        );
    }
    let (mut wanted, mut writer, mut room) = (decoder.take(range.length), transfer, max_output);
    while let bytes @ [_, ..] = wanted.fill_buf().map_err(unreadable)? {
        let count = bytes.len();
        let Some(left) = room.checked_sub(count as u64) else {
            bail!(
                "{name}: the range is longer than the limit of {max_output} bytes; \
                raise --max-output to allow it"
            );
        };
        room = left;
        writer.write_all(bytes).map_err(|cause| transfer.error(Error::Write(cause)))?;
        wanted.consume(count);
    }
    Ok(())
}
