//! Goes through the blocks, and keeps only what will be shown, so that any file takes little memory.

use hufz::inspect::{BlockInfo, RepeatsPlane, SegmentInfo, SegmentKind};

use super::blocks::{BlockLine, plane_name};
use super::guess;
use super::kinds::Kinds;
use crate::cli::commands::inspect::Args;
use crate::cli::view::CodeView;

/// A stored table, and where it is.
pub struct Stored {
    pub block: u64,
    pub segment: usize,
    pub plane: usize,
    /// What the plane holds, in a block of repeats.
    pub holds: Option<String>,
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
struct Place {
    block: u64,
    segment: usize,
    holds: Option<RepeatsPlane>,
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
        for contents in parts.chain([block.contents]) {
            let is_text = guess::is_text(&contents);
            for (info, segment) in contents.segments.into_iter().zip(&mut numbers) {
                let holds = contents.repeats.as_ref().map(|repeats| repeats.planes[info.plane]);
                let is_text = is_text && holds.is_none_or(|holds| holds == RepeatsPlane::Literals);
                let place = Place { block: block.index, segment, holds, is_text };
                self.add_tables(args, place, None, info);
            }
        }
    }

    fn add_tables(&mut self, args: &Args, place: Place, part: Option<String>, info: SegmentInfo) {
        let (Place { block, segment, holds, is_text }, SegmentInfo { plane, length, kind, .. }) =
            (place, info);
        match kind {
            SegmentKind::Coded { code, counts, .. } => {
                self.table_count += 1;
                let is_wanted = args.style.all || self.tables.is_empty();
                if args.block.map_or(is_wanted, |wanted| wanted == block) {
                    let view = CodeView::of_bytes(code, Some(counts)).numeric(!is_text);
                    let holds = holds.map(plane_name);
                    self.tables.push(Stored { block, segment, plane, holds, part, length, view });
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
