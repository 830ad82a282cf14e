//! What a block of literals and copies is made of.

use crate::kernel::commands::{COUNTS, LENGTHS, distances_of};
use crate::repeats::{COMMANDS, FIRST_SIDE, LITERALS, OVERFLOWS, Sizes};

/// The copies of a block of repeats.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RepeatsInfo {
    /// How many there are. Each has a command.
    pub copies: usize,
    /// How many of the block's bytes they make. The rest are *literals*, and are stored.
    pub copied_bytes: usize,
    /// What each plane holds, by [`SegmentInfo::plane`](super::SegmentInfo::plane). Empty planes
    /// are left out, and get no number.
    pub planes: Vec<RepeatsPlane>,
}

/// What a plane of a block of repeats holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepeatsPlane {
    /// The bytes that are not copies.
    Literals,
    /// For each copy: the count of literals before it, its length, and the width of its distance.
    Commands,
    /// The counts of literals that do not fit in their commands.
    Counts,
    /// The lengths that do not.
    Lengths,
    /// The counts and lengths that do not fit in a byte either.
    Overflows,
    /// One byte of the distances that have one width.
    #[non_exhaustive]
    Distances {
        /// In bytes.
        width: usize,
        /// 0 is the lowest.
        byte: usize,
    },
}

impl RepeatsInfo {
    pub(super) fn of(Sizes(sizes): &Sizes, original_length: usize) -> Self {
        let planes = (0..sizes.len()).filter(|&plane| sizes[plane] > 0).map(|plane| match plane {
            LITERALS => RepeatsPlane::Literals,
            COMMANDS => RepeatsPlane::Commands,
            OVERFLOWS => RepeatsPlane::Overflows,
            _ => match plane - FIRST_SIDE {
                COUNTS => RepeatsPlane::Counts,
                LENGTHS => RepeatsPlane::Lengths,
                side => {
                    let width = (1..=3).filter(|&width| distances_of(width) <= side).count();
                    RepeatsPlane::Distances { width, byte: side - distances_of(width) }
                }
            },
        });
        Self {
            copies: sizes[COMMANDS],
            copied_bytes: original_length - sizes[LITERALS],
            planes: planes.collect(),
        }
    }
}
