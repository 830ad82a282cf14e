//! `hufz list`

use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use hufz::Decoder;

use super::batch::{Folders, for_each_input};
use crate::cli::files::{Input, Transfer, print};
use crate::cli::options::Talk;
use crate::cli::text::{counted, percent};

#[derive(clap::Args)]
pub struct Args {
    /// The compressed files; - or no name is standard input
    #[arg(value_name = "FILE")]
    pub names: Vec<PathBuf>,
    #[command(flatten)]
    pub folders: Folders,
    #[command(flatten)]
    pub talk: Talk,
}

#[derive(Clone, Copy, Default)]
struct Sizes {
    compressed: u64,
    original: u64,
}

pub fn run(args: &Args) -> Result<()> {
    let (mut files, mut total) = (0, Sizes::default());
    let outcome = for_each_input(&args.names, &args.folders, &args.talk, |name| {
        let (name, sizes) = measure(name, &args.talk)?;
        if files == 0 {
            print(|out| {
                writeln!(out, "{:>14} {:>14} {:>7}  name", "compressed", "original", "ratio")
            })?;
        }
        files += 1;
        total.compressed = total.compressed.saturating_add(sizes.compressed);
        total.original = total.original.saturating_add(sizes.original);
        print_line(sizes, &name)
    });
    if files > 1 {
        print_line(total, &format!("total of {}", counted(files, "file")))?;
    }
    outcome
}

fn print_line(Sizes { compressed, original }: Sizes, name: &str) -> Result<()> {
    let ratio = percent(compressed, original);
    print(|out| writeln!(out, "{compressed:14} {original:14} {ratio:>7}  {name}"))
}

/// A file's headers are hopped between. A pipe is read through, but not decoded.
fn measure(name: &Path, talk: &Talk) -> Result<(String, Sizes)> {
    let input = Input::open(name)?;
    input.refuse_terminal("name the files to list")?;
    let mut transfer = &Transfer::new(&input, None, talk, false);
    let mut decoder = Decoder::new(transfer);
    let mut sizes = || -> io::Result<Sizes> {
        let Some(length) = input.claimed_size() else {
            let original = decoder.skip(u64::MAX)?;
            return Ok(Sizes { original, compressed: transfer.progress.bytes_read() });
        };
        let compressed = length.saturating_sub(transfer.stream_position()?);
        Ok(Sizes { compressed, original: decoder.seek(SeekFrom::End(0))? })
    };
    let sizes = sizes().map_err(|error| error.downcast().unwrap_or_else(hufz::Error::Read));
    Ok((input.name.clone(), transfer.conclude(sizes)?))
}
