//! Inspects a file that is not compressed: its optimal code, and what `compress` makes of it.

use std::io::{self, Read, Write};

use anyhow::{Result, anyhow};
use hufz::code::Code;
use hufz::{Options, Pipeline};
use serde::Serialize;

use super::Args;
use crate::cli::files::{Input, print};
use crate::cli::messages;
use crate::cli::text::{counted, percent};
use crate::cli::view::{CodeJson, CodeView, Detail, fall_back_note, write_json};

#[derive(Serialize)]
struct Json<'a> {
    original_bytes: u64,
    /// What `hufz compress` would write.
    compressed_bytes: u64,
    #[serde(flatten)]
    code: CodeJson<'a>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    fell_back: bool,
}

/// Counts the bytes that pass through it.
struct Counter<R> {
    reader: R,
    /// Neighbouring bytes use different tables, so that a run does not wait on one counter.
    tables: [[u64; 256]; 4],
}

impl<R: Read> Read for Counter<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(bytes)?;
        for group in bytes[..count].chunks(4) {
            self.tables
                .iter_mut()
                .zip(group)
                .for_each(|(table, &byte)| table[usize::from(byte)] += 1);
        }
        Ok(count)
    }
}

pub fn run(args: &Args, input: &Input, reader: impl Read + Send) -> Result<()> {
    let mut counter = Counter { reader, tables: [[0; 256]; 4] };
    let summary = Pipeline::new(0)
        .compress(&mut counter, io::sink(), &Options::default())
        .map_err(|error| input.error(&error))?;
    let count_of =
        |byte: u8| counter.tables.iter().map(|table| table[usize::from(byte)]).sum::<u64>();
    let bytes: Vec<u8> = (0..=u8::MAX).filter(|&byte| count_of(byte) > 0).collect();
    let weights: Vec<u64> = bytes.iter().copied().map(count_of).collect();

    let built = args
        .lengths
        .builder()
        .build(&weights)
        .map_err(|error| anyhow!("{}: {error}; raise --max-length", input.name))?;
    let (code, order) = Code::from_lengths(&built.lengths)?;
    let symbols: Vec<u8> = order.iter().map(|&index| bytes[index]).collect();
    let view = CodeView::of_bytes(
        code.with_symbols(&symbols)?,
        Some(symbols.into_iter().map(count_of).collect()),
    );
    let note = built.fell_back.then(|| fall_back_note(args.lengths.choice.algorithm));
    if let Some(note) = note.as_ref().filter(|_| args.style.dot) {
        messages::say(&format!("{}: {note}", input.name));
    }

    let (original_bytes, compressed_bytes) = (summary.original_bytes, summary.compressed_bytes);
    print(|out| {
        if args.style.json {
            return write_json(
                out,
                &Json {
                    original_bytes,
                    compressed_bytes,
                    code: view.json(),
                    fell_back: built.fell_back,
                },
            );
        }
        if args.style.dot {
            return view.write(out, &args.style, Detail::All);
        }
        let (size, symbols) =
            (counted(original_bytes, "byte"), counted(bytes.len(), "distinct symbol"));
        writeln!(out, "{}: {size}, {symbols}\n", input.name)?;
        view.write(out, &args.style, Detail::for_overview(&args.style))?;
        writeln!(out)?;
        note.iter().try_for_each(|note| writeln!(out, "Note: {note}"))?;
        let one_table = view.total_bits().unwrap_or(0).div_ceil(8) as u64;
        let share =
            |bytes| format!("{} ({})", counted(bytes, "byte"), percent(bytes, original_bytes));
        writeln!(out, "  this code       {}, without its table", share(one_table))?;
        writeln!(out, "  hufz compress   {},", share(compressed_bytes))?;
        writeln!(out, "                  {}", why(original_bytes, one_table, compressed_bytes))?;
        view.write_totals(out)
    })
}

/// Why `compress` differs from the one table shown.
fn why(original: u64, one_table: u64, compressed: u64) -> &'static str {
    if compressed > original {
        "as it is plus headers: coding would not pay"
    } else if compressed < one_table {
        "by finding repeats, numbers or changes: inspect the result"
    } else {
        "with tables, headers and checksums"
    }
}
