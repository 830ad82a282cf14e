//! The stretches that a chunk is divided into, and how they change once their frames are known.

use std::ops::Range;

use super::effort::Effort;
use super::extent::extent;
use super::fit::{fit, frame_sizes};
use super::survey::survey;
use super::text::Text;
use super::tune::Subject;
use super::tuned::Tuned;
use crate::arrays::recipe::Recipe;
use crate::code::estimate::BIT;
use crate::kernel::Kernel;

/// A stretch of a chunk that holds one kind of data.
#[derive(Clone)]
pub struct Region {
    pub range: Range<usize>,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Text(Text),
    /// The recipes that it may get, the most hopeful first.
    Array(Vec<Tuned>),
    /// Anything else.
    Bytes,
}

impl Region {
    pub fn bytes(range: Range<usize>) -> Self {
        Self { range, kind: Kind::Bytes }
    }

    /// Its most hopeful recipe, if it is an array.
    pub fn leader(&self) -> Option<&Tuned> {
        if let Kind::Array(found) = &self.kind { found.first() } else { None }
    }

    fn recipe(&self) -> Recipe {
        self.leader().map_or_else(Recipe::none, |it| it.array.recipe.clone())
    }
}

/// The `surveyed` regions of `chunk`, with better recipes where there are any.
pub fn fit_regions(
    kernel: Kernel,
    chunk: &[u8],
    mut surveyed: &[Region],
    effort: &Effort,
) -> Vec<Region> {
    let subject = |range: &Range<usize>| Subject { kernel, block: &chunk[range.clone()], effort };
    let frame_sizes = |region: &Region| match region.kind {
        Kind::Text(_) if !effort.is_exhaustive => Vec::new(),
        _ => frame_sizes(subject(&region.range), &region.recipe()),
    };
    let sizes: Vec<_> = surveyed.iter().map(frame_sizes).collect();
    let mut regions = Vec::new();
    // No simple recipe suits a table, and so the survey may have cut one into several regions.
    for sizes in sizes.chunk_by(|a, b| !a.is_empty() && a.first() == b.first()) {
        let alike = surveyed.split_off(..sizes.len()).expect("each has its sizes");
        let longest = (0..alike.len()).max_by_key(|&index| alike[index].range.len()).unwrap_or(0);
        let (whole, sizes) =
            (alike[0].range.start..alike[alike.len() - 1].range.end, &sizes[longest]);
        let extent = match sizes.first() {
            Some(&frame) if effort.looks_twice => extent(&chunk[whole.clone()], frame),
            _ => 0..whole.len(),
        };
        // The survey's lead stays right for a start that is a multiple of eight.
        let range = whole.start + extent.start.next_multiple_of(8)..whole.start + extent.end;
        let found = fit(subject(&range), &alike[longest].recipe(), sizes);
        let apart = |it: &Region| it.leader().map_or(8 * BIT, |it| it.bits) * it.range.len() as u64;
        let to_beat = alike.iter().map(apart).sum::<u64>() / whole.len().max(1) as u64;
        if found.iter().all(|tuned| alike.len() > 1 && tuned.bits > to_beat) {
            regions.extend_from_slice(alike);
            continue;
        }
        regions.extend(regions_of(kernel, chunk, whole.start..range.start, effort));
        regions.push(Region { range: range.clone(), kind: Kind::Array(found) });
        regions.extend(regions_of(kernel, chunk, range.end..whole.end, effort));
    }
    // Bytes need no new block where their kind changes, only a new table.
    regions.dedup_by(|next, region| {
        let are_bytes = next.leader().is_none() && region.leader().is_none();
        if are_bytes {
            if next.range.len() > region.range.len() {
                region.kind = next.kind.clone();
            }
            region.range.end = next.range.end;
        }
        are_bytes
    });
    regions
}

/// For what lies beside an array. Each such piece is at most a quarter of the last, so this ends.
fn regions_of(kernel: Kernel, chunk: &[u8], piece: Range<usize>, effort: &Effort) -> Vec<Region> {
    if piece.is_empty() {
        return Vec::new();
    }
    let bytes = &chunk[piece.clone()];
    let mut regions = fit_regions(kernel, bytes, &survey(kernel, bytes, effort), effort);
    for Region { range, .. } in &mut regions {
        *range = piece.start + range.start..piece.start + range.end;
    }
    regions
}
