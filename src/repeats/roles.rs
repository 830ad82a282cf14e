//! What each plane of a block of repeats holds.

use super::planes::{COMMANDS, FIRST_SIDE, LITERALS, OVERFLOWS, Sizes};
use crate::kernel::commands::{COUNTS, LENGTHS, distances_of};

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

impl Sizes {
    /// The planes in the order that they are stored, each with its length.
    pub fn planes(&self) -> impl Iterator<Item = (RepeatsPlane, usize)> {
        let role = |plane: usize| match plane {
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
        };
        (0..).map(role).zip(self.0)
    }
}
