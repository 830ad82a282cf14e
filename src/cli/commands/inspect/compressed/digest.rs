//! Goes through the blocks, and keeps only what will be shown, so that any file takes little memory.

use hufz::inspect::{BlockInfo, Contents, RepeatsPlane, SegmentInfo, SegmentKind};

use super::blocks::{BlockLine, column_of, holding};
use super::guess;
use super::kinds::Kinds;
use crate::cli::commands::inspect::Args;
use crate::cli::view::CodeView;

/// A stored table, and where it is.
pub struct Stored {
    pub block: u64,
    pub segment: usize,
    pub plane: usize,
    /// What the plane holds, in a block of repeats or columns.
    pub holds: Option<String>,
    pub column: Option<String>,
    /// Which part of a sparse segment it codes, if it is in one.
    pub part: Option<String>,
    pub length: usize,
    pub view: CodeView<'static>,
}

#[derive(Default)]
pub struct Digest {
    /// The newest among the streams.
    pub format_version: u8,
    pub block_count: u64,
    pub original_bytes: u64,
    /// The compressed size of all the blocks.
    pub block_bytes: u64,
    pub table_count: u64,
    pub kinds: Kinds,
    pub lines: Vec<BlockLine>,
    pub tables: Vec<Stored>,
}

/// Where a segment is, and whether its bytes are characters.
#[derive(Clone, Copy)]
struct Place<'a> {
    block: u64,
    segment: usize,
    contents: &'a Contents,
    is_text: bool,
}

impl Digest {
    pub fn add(&mut self, block: BlockInfo, args: &Args) {
        self.format_version = self.format_version.max(block.format_version);
        self.block_count += 1;
        self.original_bytes += block.original_bytes as u64;
        self.block_bytes += block.compressed_bytes as u64;
        let (line, is_asked_for) = (BlockLine::new(&block), args.block == Some(block.index));
        if is_asked_for || args.block.is_none() || args.style.json {
            self.kinds.add(&block, &line);
        }
        if is_asked_for || args.block.is_none() && args.style.all || args.style.json {
            self.lines.push(line);
        }
        // In a far block, the segments of its parts come first, and those of its list last.
        let parts = block.far.into_iter().flat_map(|far| far.parts).map(|part| part.contents);
        let mut numbers = 0..;
        for mut contents in parts.chain([block.contents]) {
            let is_text = guess::is_text(&contents);
            let segments = std::mem::take(&mut contents.segments);
            for (info, segment) in segments.into_iter().zip(&mut numbers) {
                let is_text = is_text && has_original_bytes(&contents, info.plane);
                let place = Place { block: block.index, segment, contents: &contents, is_text };
                self.add_tables(args, place, None, info);
            }
        }
    }

    fn add_tables(
        &mut self,
        args: &Args,
        place: Place<'_>,
        part: Option<String>,
        info: SegmentInfo,
    ) {
        let (Place { block, segment, contents, is_text }, SegmentInfo { plane, length, kind, .. }) =
            (place, info);
        match kind {
            SegmentKind::Coded { code, counts, .. } => {
                self.table_count += 1;
                let column = column_of(contents, plane).map(|column| column.name.clone());
                // A column has all its tables shown, in the first block where it has any.
                let is_first = |first: &Stored| args.column.is_some() && first.block == block;
                let is_wanted = args.style.all || self.tables.first().is_none_or(is_first);
                if args.block.map_or(is_wanted, |wanted| wanted == block)
                    && (args.column.is_none() || args.column == column)
                {
                    let view = CodeView::of_bytes(code, Some(counts)).numeric(!is_text);
                    let holds = holding(contents, plane);
                    self.tables.push(Stored {
                        block,
                        segment,
                        plane,
                        holds,
                        column,
                        part,
                        length,
                        view,
                    });
                }
            }
            SegmentKind::Sparse { bitmap, others, .. } => {
                for (name, infos) in [("bitmap", bitmap), ("others", others)] {
                    let place = Place { is_text: is_text && name == "others", ..place };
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
}

/// Whether a plane's bytes are taken from the block, and are no commands or numbers.
fn has_original_bytes(contents: &Contents, plane: usize) -> bool {
    let (is_text, repeats) = match contents.column_planes.get(plane) {
        Some(holds) => (matches!(holds.strand, "templates" | "text" | "pool"), holds.repeats),
        None => (true, contents.repeats.as_ref().map(|repeats| repeats.planes[plane])),
    };
    is_text && repeats.is_none_or(|holds| holds == RepeatsPlane::Literals)
}
