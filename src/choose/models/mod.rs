//! The models that compete for a chunk. Each has a file, which knows nothing of the others.
//!
//! A model `bid`s: it makes offers from samples alone. If one is picked, the model may `look_closer`,
//! and then `split`s that range into planes. To add a model, add its file and a line to each list here.

mod arrays;
mod bytes;
mod columns;
mod repeats;

use std::ops::Range;

use super::levels::{Round, Style};
use super::planes::{Planes, Workshop};
use crate::arrays::search::Region;
use crate::code::estimate::BIT;
use crate::kernel::Kernel;
use crate::repeats::ByteSample;

/// Where a byte seems to take less, a sample sees too little to rule anything out. Raising it costs time.
const MOSTLY_RUNS: u64 = BIT / 4;

/// One way to write a range of the chunk as a block.
pub struct Offer {
    pub range: Range<usize>,
    pub draft: Draft,
    pub style: Style,
    /// About the fewest bytes that the block may take.
    pub hope: usize,
}

/// What a model needs to know to write its offer.
#[derive(Clone, PartialEq)]
pub enum Draft {
    Bytes(bytes::Draft),
    Array(arrays::Draft),
    Repeats(repeats::Draft),
    Columns(columns::Draft),
}

/// What an offer is up against, among those that are written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rival {
    None,
    Any,
    /// One for data on which its model nearly always wins.
    Favourite,
}

/// In percent of a block's size.
struct Terms {
    /// What the model is charged for being slower than bytes as they are. Raising it costs bytes.
    toll: usize,
    /// The most that it gains from a round that writes its offers again. Raising it costs `--best` time.
    gain_from_care: usize,
}

/// What the models see of a chunk when they bid.
pub struct Scene<'a> {
    pub kernel: Kernel,
    pub chunk: &'a [u8],
    pub round: &'a Round,
    /// They cover the chunk, in order.
    pub regions: &'a [Region],
    /// One for each region.
    pub samples: &'a [ByteSample],
}

pub fn bid(scene: &Scene<'_>, enter: &mut dyn FnMut(Offer)) {
    for bid in [bytes::bid, arrays::bid, columns::bid, repeats::bid] {
        bid(scene, enter);
    }
}

impl Draft {
    /// `None` if the model finds nothing to work with in `block`.
    pub fn split(&self, block: &[u8], style: Style, workshop: &mut Workshop) -> Option<Planes> {
        match self {
            Self::Bytes(_) => Some(bytes::split(style)),
            Self::Array(draft) => draft.split(block, style, workshop),
            Self::Repeats(draft) => draft.split(block, style, workshop),
            Self::Columns(draft) => draft.split(block, style, workshop),
        }
    }

    pub fn as_rival(&self) -> Rival {
        match self {
            Self::Columns(draft) if draft.is_favourite() => Rival::Favourite,
            _ => Rival::Any,
        }
    }

    fn terms(&self) -> Terms {
        match self {
            Self::Bytes(_) => bytes::TERMS,
            Self::Array(_) => arrays::TERMS,
            Self::Repeats(_) => repeats::TERMS,
            Self::Columns(_) => columns::TERMS,
        }
    }

    /// What a block of `size` bytes counts for in the contest.
    pub fn cost(&self, size: usize) -> usize {
        size * (100 + self.terms().toll)
    }
}

impl Offer {
    /// `bits` are hoped for each byte.
    fn new(range: Range<usize>, draft: Draft, style: Style, bits: u64) -> Self {
        Self { hope: hope_at(bits, &range), range, draft, style }
    }

    /// Does the next costly step of its model's search, and corrects the hope. Returns whether there was one.
    pub fn look_closer(&mut self, chunk: &[u8], rival: Rival, workshop: &mut Workshop) -> bool {
        let block = &chunk[self.range.clone()];
        let bits = match &mut self.draft {
            Draft::Array(draft) => draft.look_closer(workshop.kernel, block),
            Draft::Repeats(draft) if rival == Rival::Favourite => {
                draft.look_closer(block, self.style, workshop)
            }
            // Both looks hope for too little, so the higher hope is kept.
            Draft::Bytes(draft) if rival > Rival::None || self.hope == 0 => {
                let bits = draft.look_closer(block);
                return bits
                    .inspect(|&bits| self.hope = self.hope.max(size_at(bits, &self.range)))
                    .is_some();
            }
            _ => None,
        };
        bits.inspect(|&bits| self.hope = hope_at(bits, &self.range)).is_some()
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.range == other.range && self.style == other.style && self.draft == other.draft
    }

    /// The same offer in a more careful `style`, now that it has taken `size` bytes.
    pub fn again(&self, size: usize, style: Style) -> Self {
        let hope = size * (100 - self.draft.terms().gain_from_care) / 100;
        Self { range: self.range.clone(), draft: self.draft.clone(), style, hope }
    }
}

fn hope_at(bits: u64, range: &Range<usize>) -> usize {
    if bits < MOSTLY_RUNS { 0 } else { size_at(bits, range) }
}

/// The bytes that `range` takes at so many `bits` for each.
fn size_at(bits: u64, range: &Range<usize>) -> usize {
    (bits * range.len() as u64 / (8 * BIT)) as usize
}

impl Scene<'_> {
    /// From the start of the first of some `regions` to the end of the last.
    fn range_of(&self, regions: &Range<usize>) -> Range<usize> {
        self.regions[regions.start].range.start..self.regions[regions.end - 1].range.end
    }

    /// The mean of `bits` over some `regions`, by their lengths. It is given each one's index.
    fn mean(&self, regions: &Range<usize>, bits: impl Fn(usize) -> u64) -> u64 {
        let weighed = |index: usize| bits(index) * self.regions[index].range.len() as u64;
        regions.clone().map(weighed).sum::<u64>() / self.range_of(regions).len().max(1) as u64
    }
}
