//! The detail of blocks: how each is stored, and what its byte planes cost.

use std::io::{self, Write};

use hufz::inspect::{BlockInfo, ColumnInfo, Contents, RepeatsPlane, SegmentInfo, SegmentKind};
use serde::Serialize;

use crate::cli::files::Printer;
use crate::cli::text::{percent, printable, shortened};
use crate::cli::view::Columns;

/// The most of a transform's name that keeps the list within 80 columns.
const LISTED_NAME: usize = 17;

/// What is kept of a block after it has been read.
#[derive(Serialize)]
pub struct BlockLine {
    index: u64,
    position: u64,
    compressed_bytes: usize,
    original_offset: u64,
    original_bytes: usize,
    transform: Option<String>,
    repeats: Option<Copies>,
    /// The skeleton aside.
    column_count: Option<usize>,
    segment_count: usize,
    table_bytes: usize,
    raw_bytes: usize,
    payload_bytes: usize,
    pub planes: Vec<Plane>,
    pub far: Option<FarLine>,
}

/// What a far block has besides its list of copies.
#[derive(Serialize)]
pub struct FarLine {
    copies: usize,
    copied_bytes: usize,
    sources: Vec<Source>,
    pub parts: Vec<BlockLine>,
}

#[derive(Serialize)]
struct Source {
    distance: u64,
    copied_bytes: usize,
}

#[derive(Serialize)]
struct Copies {
    copies: usize,
    copied_bytes: usize,
}

#[derive(Serialize)]
pub struct Plane {
    /// In a block of repeats or columns.
    holds: Option<String>,
    pub original_bytes: u64,
    /// Tables included.
    compressed_bytes: u64,
    /// Without the tables.
    #[serde(skip)]
    pub bits: u64,
    coded_segments: usize,
    raw_segments: usize,
    run_segments: usize,
    sparse_segments: usize,
}

impl BlockLine {
    pub fn new(block: &BlockInfo) -> Self {
        let contents = &block.contents;
        Self {
            index: block.index,
            position: block.position,
            compressed_bytes: block.compressed_bytes,
            original_offset: block.original_offset,
            original_bytes: block.original_bytes,
            transform: contents.transform.clone(),
            repeats: contents
                .repeats
                .as_ref()
                .map(|it| Copies { copies: it.copies, copied_bytes: it.copied_bytes }),
            column_count: contents.columns.len().checked_sub(1),
            segment_count: contents.segments.len(),
            table_bytes: contents.table_bytes,
            raw_bytes: contents.raw_bytes,
            payload_bytes: contents.payload_bytes,
            planes: planes_of(contents),
            far: block.far.as_ref().map(|far| FarLine {
                copies: far.copies,
                copied_bytes: far.copied_bytes,
                sources: far
                    .sources
                    .iter()
                    .map(|it| Source { distance: it.distance, copied_bytes: it.copied_bytes })
                    .collect(),
                parts: far.parts.iter().map(Self::new).collect(),
            }),
        }
    }

    /// Itself and then its parts, each with what it is called.
    fn with_parts(&self) -> impl Iterator<Item = (String, &Self)> {
        let parts = self.far.iter().flat_map(|far| &far.parts).zip(1..);
        let parts = parts.map(|(part, number)| (format!("{}.{number}", self.index), part));
        std::iter::once((self.index.to_string(), self)).chain(parts)
    }

    fn model(&self) -> &str {
        match self {
            Self { transform: Some(name), .. } => name,
            Self { repeats: Some(_), .. } => "repeats",
            Self { far: Some(_), .. } => "far copies",
            Self { column_count: Some(_), .. } => "columns",
            _ => "none",
        }
    }
}

pub fn write(out: &mut Printer, lines: &[BlockLine]) -> io::Result<()> {
    writeln!(out)?;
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
    list.push(&[&"", &"(bytes)", &"", &"", &"", &"(bytes)", &"(bytes)", &"(bytes)"]);
    for (block, line) in lines.iter().flat_map(BlockLine::with_parts) {
        list.push(&[
            &block,
            &line.original_bytes,
            &percent(line.compressed_bytes as u64, line.original_bytes as u64),
            &shortened(line.model(), LISTED_NAME),
            &line.segment_count,
            &line.table_bytes,
            &line.payload_bytes,
            &line.raw_bytes,
        ]);
    }
    list.write(out)?;
    for (block, line) in lines.iter().flat_map(BlockLine::with_parts) {
        if let Some(name) = line.transform.as_ref().filter(|name| name.len() > LISTED_NAME) {
            writeln!(out, "\nFields of block {block}: {name}")?;
        }
        write_planes(out, &block, line)?;
    }
    Ok(())
}

fn planes_of(contents: &Contents) -> Vec<Plane> {
    let summarise = |segments: &[SegmentInfo]| {
        let count = |is_kind: fn(&SegmentKind) -> bool| {
            segments.iter().filter(|segment| is_kind(&segment.kind)).count()
        };
        Plane {
            holds: holding(contents, segments[0].plane),
            original_bytes: segments.iter().map(|segment| segment.length as u64).sum(),
            compressed_bytes: segments
                .iter()
                .map(|segment| 8 * segment.table_bytes as u64 + segment.bits)
                .sum::<u64>()
                .div_ceil(8),
            bits: segments.iter().map(|segment| segment.bits).sum(),
            coded_segments: count(|kind| matches!(kind, SegmentKind::Coded { .. })),
            raw_segments: count(|kind| matches!(kind, SegmentKind::Raw)),
            run_segments: count(|kind| matches!(kind, SegmentKind::Run(_))),
            sparse_segments: count(|kind| matches!(kind, SegmentKind::Sparse { .. })),
        }
    };
    contents.segments.chunk_by(|a, b| a.plane == b.plane).map(summarise).collect()
}

/// A block with one plane has nothing to add to its line in the list.
fn write_planes(out: &mut Printer, block: &str, line: &BlockLine) -> io::Result<()> {
    let planes = &line.planes;
    if planes.len() < 2 {
        return Ok(());
    }
    let (order, titles) = match planes[0].holds {
        Some(_) if line.column_count.is_some() => (
            "the skeleton, each column, and the pool of short strands",
            ["<plane", "bytes", "stored"],
        ),
        Some(_) => {
            ("the literals, and then the parts of the commands", ["<plane", "bytes", "stored"])
        }
        None => (
            "each field, lowest byte first, then what the fields need",
            ["plane", "original bytes", "stored bytes"],
        ),
    };
    writeln!(out, "\nPlanes of block {block}: {order}")?;
    let mut list = Columns::new(&[titles[0], titles[1], titles[2], "bits a byte", "<segments"]);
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
            &plane.holds.as_ref().map_or(index.to_string(), |holds| {
                format!("{index:2} {}", printable(holds.as_bytes()))
            }),
            &plane.original_bytes,
            &plane.compressed_bytes,
            &bits,
            &kinds.join(", "),
        ]);
    }
    list.write(out)
}

pub fn column_of(contents: &Contents, plane: usize) -> Option<&ColumnInfo> {
    contents.columns.iter().find(|column| column.planes.contains(&plane))
}

/// What a plane of repeats or of columns holds, such as "fare, numbers".
pub fn holding(contents: &Contents, plane: usize) -> Option<String> {
    let Some(holds) = contents.column_planes.get(plane) else {
        return contents.repeats.as_ref().map(|repeats| plane_name(repeats.planes[plane]));
    };
    let column = column_of(contents, plane).map(|column| column.name.clone());
    let parts =
        column.into_iter().chain([holds.strand.into()]).chain(holds.repeats.map(plane_name));
    Some(parts.collect::<Vec<_>>().join(", "))
}

fn plane_name(plane: RepeatsPlane) -> String {
    match plane {
        RepeatsPlane::Literals => "literals".into(),
        RepeatsPlane::Commands => "commands".into(),
        RepeatsPlane::Counts => "long counts".into(),
        RepeatsPlane::Lengths => "long lengths".into(),
        RepeatsPlane::Distances { width, byte, .. } => {
            format!("distances, byte {} of {width}", byte + 1)
        }
        _ => "overflows".into(),
    }
}
