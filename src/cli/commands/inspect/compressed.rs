//! Inspects a compressed file: its blocks, what their planes cost, and the tables they store.

use std::io::{self, Read, Write};

use anyhow::{Result, bail};
use hufz::inspect::{BlockInfo, Blocks, SegmentInfo, SegmentKind};
use serde::Serialize;

use super::Args;
use crate::cli::files::{Input, Printer, print};
use crate::cli::text::{counted, percent};
use crate::cli::view::{CodeJson, CodeView, Columns, Detail, write_json};

/// The blocks listed without `--all`.
const LISTED_BLOCKS: usize = 8;
/// The most of a transform's name that keeps the list within 80 columns.
const LISTED_NAME: usize = 21;

/// What is kept of a block after it has been read.
#[derive(Serialize)]
struct BlockLine {
    index: u64,
    position: u64,
    compressed_bytes: usize,
    original_offset: u64,
    original_bytes: usize,
    transform: Option<String>,
    segment_count: usize,
    table_bytes: usize,
    raw_bytes: usize,
    payload_bytes: usize,
    planes: Vec<Plane>,
}

#[derive(Clone, Default, Serialize)]
struct Plane {
    original_bytes: u64,
    /// Tables included.
    compressed_bytes: u64,
    coded_segments: usize,
    raw_segments: usize,
    run_segments: usize,
    sparse_segments: usize,
}

/// A stored table, and where it is.
struct Stored {
    block: u64,
    segment: usize,
    plane: usize,
    /// Which part of a sparse segment it codes, if it is in one.
    part: Option<String>,
    length: usize,
    view: CodeView<'static>,
}

#[derive(Default)]
struct Survey {
    /// The newest among the streams.
    format_version: u8,
    block_count: u64,
    original_bytes: u64,
    lines: Vec<BlockLine>,
    /// The block whose planes are shown: the one asked for, or else that of the first table.
    planes: Option<(u64, Vec<Plane>)>,
    tables: Vec<Stored>,
    table_count: u64,
}

/// Counts the bytes that pass through it.
struct Measured<R>(R, u64);

impl<R: Read> Read for Measured<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).inspect(|&count| self.1 += count as u64)
    }
}

pub fn run(args: &Args, input: &Input, reader: impl Read) -> Result<()> {
    let (mut reader, mut survey) = (Measured(reader, 0), Survey::default());
    for block in Blocks::new(&mut reader) {
        survey.add(block.map_err(|error| input.error(&error))?, args);
    }
    if let Some(wanted) = args.block.filter(|&wanted| wanted >= survey.block_count) {
        bail!(
            "{}: has no block {wanted}; its blocks are 0 to {}",
            input.name,
            survey.block_count - 1
        );
    }
    if args.style.dot && survey.tables.is_empty() {
        bail!("{}: stores no table there, only raw bytes or runs, so there is no tree", input.name);
    }
    print(|out| {
        if args.style.json {
            survey.write_json(out, reader.1)
        } else if args.style.dot {
            let shown = if args.style.all { survey.tables.len() } else { 1 };
            survey.tables[..shown]
                .iter()
                .try_for_each(|table| table.view.write(out, &args.style, Detail::All))
        } else {
            survey.write_text(out, args, &input.name, reader.1)
        }
    })
}

impl Survey {
    /// Keeps only what will be shown, so that the usual view of any file takes little memory.
    fn add(&mut self, block: BlockInfo, args: &Args) {
        let BlockInfo {
            index,
            position,
            compressed_bytes,
            original_offset,
            original_bytes,
            contents,
            ..
        } = block;
        self.format_version = self.format_version.max(block.format_version);
        self.block_count += 1;
        self.original_bytes += original_bytes as u64;
        let planes = planes_of(&contents.segments);
        let is_asked_for = args.block == Some(index);
        if args.style.json
            || is_asked_for
            || args.block.is_none() && (args.style.all || self.lines.len() < LISTED_BLOCKS)
        {
            self.lines.push(BlockLine {
                index,
                position,
                compressed_bytes,
                original_offset,
                original_bytes,
                transform: contents.transform,
                segment_count: contents.segments.len(),
                table_bytes: contents.table_bytes,
                raw_bytes: contents.raw_bytes,
                payload_bytes: contents.payload_bytes,
                planes: planes.clone(),
            });
        }
        if is_asked_for || args.block.is_none() && self.tables.is_empty() {
            self.planes = Some((index, planes));
        }
        for (segment, info) in contents.segments.into_iter().enumerate() {
            self.add_tables(args, (index, segment), None, info);
        }
    }

    fn add_tables(
        &mut self,
        args: &Args,
        place: (u64, usize),
        part: Option<String>,
        info: SegmentInfo,
    ) {
        let ((block, segment), SegmentInfo { plane, length, kind, .. }) = (place, info);
        match kind {
            SegmentKind::Coded { code, counts, .. } => {
                self.table_count += 1;
                let is_wanted = args.style.all || self.tables.is_empty();
                if args.block.map_or(is_wanted, |wanted| wanted == block) {
                    let view = CodeView::of_bytes(code, Some(counts));
                    self.tables.push(Stored { block, segment, plane, part, length, view });
                }
            }
            SegmentKind::Sparse { bitmap, others, .. } => {
                for (name, infos) in [("bitmap", bitmap), ("others", others)] {
                    let inner =
                        part.as_ref().map_or(name.into(), |outer| format!("{name} of {outer}"));
                    for info in infos {
                        self.add_tables(args, place, Some(inner.clone()), info);
                    }
                }
            }
            _ => {}
        }
    }

    fn write_text(
        &self,
        out: &mut Printer,
        args: &Args,
        name: &str,
        compressed_bytes: u64,
    ) -> io::Result<()> {
        let (blocks, tables) =
            (counted(self.block_count, "block"), counted(self.table_count, "table"));
        writeln!(out, "{name}: hufz format version {}, {blocks}, {tables}", self.format_version)?;
        writeln!(out, "  original    {}", counted(self.original_bytes, "byte"))?;
        writeln!(
            out,
            "  compressed  {} ({})\n",
            counted(compressed_bytes, "byte"),
            percent(compressed_bytes, self.original_bytes)
        )?;

        let mut list = Columns::new(&[
            "block",
            "original",
            "ratio",
            "<transform",
            "segments",
            "tables",
            "payload",
            "raw",
        ]);
        for line in &self.lines {
            let ratio = percent(line.compressed_bytes as u64, line.original_bytes as u64);
            let transform = shortened(line.transform.as_deref().unwrap_or("none"));
            list.push(&[
                &line.index,
                &line.original_bytes,
                &ratio,
                &transform,
                &line.segment_count,
                &line.table_bytes,
                &line.payload_bytes,
                &line.raw_bytes,
            ]);
        }
        list.write(out)?;
        if let (None, more @ 1..) = (args.block, self.block_count - self.lines.len() as u64) {
            writeln!(out, "  ... and {}: see --block N, or --all", counted(more, "more block"))?;
        }

        for line in self.lines.iter().filter(|_| args.style.all || args.block.is_some()) {
            if let Some(name) = line.transform.as_ref().filter(|name| name.len() > LISTED_NAME) {
                writeln!(out, "\nFields of block {}: {name}", line.index)?;
            }
        }
        if args.style.all {
            self.lines.iter().try_for_each(|line| write_planes(out, line.index, &line.planes))?;
        } else if let Some((block, planes)) = &self.planes {
            write_planes(out, *block, planes)?;
        }
        for table in &self.tables {
            let Stored { block, segment, plane, part, length, view } = table;
            let part = part.as_ref().map_or(String::new(), |part| format!("{part}, "));
            writeln!(out)?;
            view.write_totals(
                out,
                &format!(
                    "Table of block {block}, segment {segment} (plane {plane}, {part}{})",
                    counted(*length, "byte")
                ),
            )?;
            writeln!(out)?;
            view.write(out, &args.style, Detail::for_overview(&args.style))?;
        }
        match self.table_count - self.tables.len() as u64 {
            _ if self.tables.is_empty() => {
                writeln!(out, "\nNo table is stored here: only raw bytes or runs.")
            }
            more @ 1.. if args.block.is_none() => {
                writeln!(out, "\n... and {}: see --block N, or --all", counted(more, "more table"))
            }
            _ => Ok(()),
        }
    }

    fn write_json(&self, out: &mut Printer, compressed_bytes: u64) -> io::Result<()> {
        #[derive(Serialize)]
        struct TableJson<'a> {
            block: u64,
            segment: usize,
            plane: usize,
            part: Option<&'a str>,
            #[serde(flatten)]
            code: CodeJson<'a>,
        }
        #[derive(Serialize)]
        struct Json<'a> {
            format_version: u8,
            original_bytes: u64,
            compressed_bytes: u64,
            blocks: &'a [BlockLine],
            /// The first of `tables`, where a single code always is.
            #[serde(flatten)]
            code: Option<CodeJson<'a>>,
            tables: Vec<TableJson<'a>>,
        }
        let tables = self.tables.iter().map(|table| TableJson {
            block: table.block,
            segment: table.segment,
            plane: table.plane,
            part: table.part.as_deref(),
            code: table.view.json(),
        });
        write_json(
            out,
            &Json {
                format_version: self.format_version,
                original_bytes: self.original_bytes,
                compressed_bytes,
                blocks: &self.lines,
                code: self.tables.first().map(|table| table.view.json()),
                tables: tables.collect(),
            },
        )
    }
}

/// Names are ASCII.
fn shortened(name: &str) -> String {
    if name.len() > LISTED_NAME { format!("{}...", &name[..LISTED_NAME - 3]) } else { name.into() }
}

fn planes_of(segments: &[SegmentInfo]) -> Vec<Plane> {
    let summarise = |segments: &[SegmentInfo]| {
        let count = |is_kind: fn(&SegmentKind) -> bool| {
            segments.iter().filter(|segment| is_kind(&segment.kind)).count()
        };
        Plane {
            original_bytes: segments.iter().map(|segment| segment.length as u64).sum(),
            compressed_bytes: segments
                .iter()
                .map(|segment| 8 * segment.table_bytes as u64 + segment.bits)
                .sum::<u64>()
                .div_ceil(8),
            coded_segments: count(|kind| matches!(kind, SegmentKind::Coded { .. })),
            raw_segments: count(|kind| matches!(kind, SegmentKind::Raw)),
            run_segments: count(|kind| matches!(kind, SegmentKind::Run(_))),
            sparse_segments: count(|kind| matches!(kind, SegmentKind::Sparse { .. })),
        }
    };
    segments.chunk_by(|a, b| a.plane == b.plane).map(summarise).collect()
}

/// A block with one plane has nothing to add to its line in the list.
fn write_planes(out: &mut Printer, block: u64, planes: &[Plane]) -> io::Result<()> {
    if planes.len() < 2 {
        return Ok(());
    }
    writeln!(
        out,
        "\nPlanes of block {block}: each field, lowest byte first, then any dictionaries"
    )?;
    let mut list = Columns::new(&["plane", "original", "stored", "bits a byte", "<segments"]);
    for (index, plane) in planes.iter().enumerate() {
        let bits =
            format!("{:.3}", 8.0 * plane.compressed_bytes as f64 / plane.original_bytes as f64);
        let kinds = [
            (plane.coded_segments, "coded"),
            (plane.raw_segments, "raw"),
            (plane.run_segments, "run"),
            (plane.sparse_segments, "sparse"),
        ];
        let kinds: Vec<String> = kinds
            .iter()
            .filter(|kind| kind.0 > 0)
            .map(|(count, kind)| format!("{count} {kind}"))
            .collect();
        list.push(&[
            &index,
            &plane.original_bytes,
            &plane.compressed_bytes,
            &bits,
            &kinds.join(", "),
        ]);
    }
    list.write(out)
}
