//! Inspects a compressed file: what it holds, what each part costs, and the tables that it stores.

mod blocks;
mod columns;
mod copies;
mod costs;
mod digest;
mod far;
mod guess;
mod kinds;

use std::io::{self, Read, Write};

use anyhow::{Result, bail};
use hufz::inspect::Blocks;
use serde::Serialize;

use super::Args;
use crate::cli::files::{Input, Printer, print};
use crate::cli::text::{SCREEN_WIDTH, counted, percent, printable, shortened, wrapped};
use crate::cli::view::{CodeJson, Detail, write_json};
use blocks::BlockLine;
use columns::ColumnJson;
use digest::{Digest, Stored};
use far::FarCopies;
use kinds::{KindJson, NOTABLE_PERCENT};

/// Counts the bytes that pass through it.
struct Measured<R>(R, u64);

impl<R: Read> Read for Measured<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).inspect(|&count| self.1 += count as u64)
    }
}

pub fn run(args: &Args, input: &Input, reader: impl Read) -> Result<()> {
    let (mut reader, mut digest) = (Measured(reader, 0), Digest::default());
    for block in Blocks::new(&mut reader) {
        digest.add(block.map_err(|error| input.error(&error))?, args);
    }
    if let Some(wanted) = args.block.filter(|&wanted| wanted >= digest.block_count) {
        bail!(
            "{}: has no block {wanted}; its blocks are 0 to {}",
            input.name,
            digest.block_count - 1
        );
    }
    if let Some(name) = args.column.as_ref().filter(|name| !digest.kinds.columns.has(name)) {
        let name = printable(name.as_bytes());
        bail!("{}: has no column '{name}' there; inspect --all lists any that it has", input.name);
    }
    if args.style.dot && digest.tables.is_empty() {
        bail!("{}: stores no table there, only raw bytes or runs, so there is no tree", input.name);
    }
    print(|out| {
        if args.style.json {
            digest.write_json(out, reader.1)
        } else if args.style.dot {
            let shown = if args.style.all { digest.tables.len() } else { 1 };
            digest.tables[..shown]
                .iter()
                .try_for_each(|table| table.view.write(out, &args.style, Detail::All))
        } else {
            digest.write_text(out, args, &input.name, reader.1)
        }
    })
}

impl Digest {
    fn write_text(
        &self,
        out: &mut Printer,
        args: &Args,
        name: &str,
        compressed_bytes: u64,
    ) -> io::Result<()> {
        let (blocks, tables) =
            (counted(self.block_count, "block"), counted(self.table_count, "table"));
        let about = format!(": hufz format version {}, {blocks}, {tables}", self.format_version);
        let room = SCREEN_WIDTH.saturating_sub(about.len()).max("name...".len());
        writeln!(out, "{}{about}", shortened(name, room))?;
        writeln!(out, "  original    {}", counted(self.original_bytes, "byte"))?;
        let ratio = percent(compressed_bytes, self.original_bytes);
        writeln!(out, "  compressed  {} ({ratio})\n", counted(compressed_bytes, "byte"))?;

        if let Some(block) = args.block {
            writeln!(out, "Block {block} alone:")?;
        }
        self.kinds.write(out)?;
        let outside = compressed_bytes - self.block_bytes;
        if args.block.is_none() && 100 * outside > NOTABLE_PERCENT * compressed_bytes {
            writeln!(
                out,
                "  outside the blocks: {} of signature or padding",
                counted(outside, "byte")
            )?;
        }
        if args.style.all || args.block.is_some() {
            self.kinds.write_columns(out, args.style.all)?;
            blocks::write(out, &self.lines)?;
        } else {
            writeln!(out, "The types are guesses. For the detail, see --block N, or --all.")?;
            self.kinds.write_columns(out, false)?;
        }
        if self.tables.is_empty() && args.column.is_some() {
            writeln!(
                out,
                "\nThat column has no table of its own: its bytes are raw, runs, or among other short texts."
            )?;
        } else if self.tables.is_empty() {
            writeln!(out, "\nNo table is stored here: only raw bytes or runs.")?;
        }
        for Stored { block, segment, plane, holds, part, length, view, .. } in &self.tables {
            let holds = holds
                .as_ref()
                .map_or(String::new(), |holds| format!(": {}", printable(holds.as_bytes())));
            let part = part.as_ref().map_or(String::new(), |part| format!("sparse: {part}, "));
            let size = counted(*length, "byte");
            let title = format!(
                "Table of block {block}, segment {segment} (plane {plane}{holds}, {part}{size})"
            );
            writeln!(out, "\n{}\n", wrapped(&title, 0).join("\n"))?;
            view.write(out, &args.style, Detail::for_overview(&args.style))?;
            writeln!(out)?;
            view.write_totals(out)?;
        }
        Ok(())
    }

    fn write_json(&self, out: &mut Printer, compressed_bytes: u64) -> io::Result<()> {
        #[derive(Serialize)]
        struct TableJson<'a> {
            block: u64,
            segment: usize,
            plane: usize,
            holds: Option<&'a str>,
            column: Option<&'a str>,
            part: Option<&'a str>,
            #[serde(flatten)]
            code: CodeJson<'a>,
        }
        #[derive(Serialize)]
        struct Json<'a> {
            format_version: u8,
            original_bytes: u64,
            compressed_bytes: u64,
            kinds: Vec<KindJson<'a>>,
            columns: Vec<ColumnJson<'a>>,
            far_copies: FarCopies,
            blocks: &'a [BlockLine],
            /// The first of `tables` again, at the top level, as the other commands have their code.
            #[serde(flatten)]
            code: Option<CodeJson<'a>>,
            tables: Vec<TableJson<'a>>,
        }
        let tables = self.tables.iter().map(|table| TableJson {
            block: table.block,
            segment: table.segment,
            plane: table.plane,
            holds: table.holds.as_deref(),
            column: table.column.as_deref(),
            part: table.part.as_deref(),
            code: table.view.json(),
        });
        write_json(
            out,
            &Json {
                format_version: self.format_version,
                original_bytes: self.original_bytes,
                compressed_bytes,
                kinds: self.kinds.json(),
                columns: self.kinds.columns.json(),
                far_copies: self.kinds.far,
                blocks: &self.lines,
                code: self.tables.first().map(|table| table.view.json()),
                tables: tables.collect(),
            },
        )
    }
}
