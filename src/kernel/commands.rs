//! The *commands* of a block of repeats: "take so many literal bytes, then copy so many from so far
//! back".
//!
//! A command is one byte, and what does not fit there is in planes on the side. Following those
//! planes one command at a time would make the CPU guess at every step. So a *batch* of commands is
//! first widened to plain arrays, with no branch, and only then carried out.

/// The commands that are widened at a time. They fit in the fastest cache, and a byte can index them.
pub const BATCH: usize = 256;

// A command holds, from its lowest bit: its length less `LEAST_LENGTH`, how many bytes its distance
// has, and its count of literals.
pub const WIDTH_SHIFT: u32 = 4;
pub const COUNT_SHIFT: u32 = 6;
pub const LEAST_LENGTH: usize = 3;
/// The highest count and length in a command stand for the next byte of a side plane.
pub const COUNT_ASIDE: u8 = 3;
pub const LENGTH_ASIDE: u8 = 15;
/// A byte of those planes that has this value goes on in the plane of overflows.
pub const OVERFLOW_MARK: usize = 255;

/// What "the distance before" is for a block's first command.
pub const FIRST_DISTANCE: usize = 1;

/// The side planes, in this order: counts, lengths, and then a plane for each byte of the distances
/// of one, two and three bytes, the lowest first.
pub const SIDE_PLANES: usize = 8;
pub const COUNTS: usize = 0;
pub const LENGTHS: usize = 1;

/// The first side plane of the distances that have `width` bytes, which is 1, 2 or 3.
pub const fn distances_of(width: usize) -> usize {
    2 + width * (width - 1) / 2
}

/// What a batch could take from each side plane, and room for a vector to start at any of it.
pub type Sides<'a> = [&'a [u8; SIDE_WINDOW]; SIDE_PLANES];
pub const SIDE_WINDOW: usize = BATCH + 16;

#[repr(align(64))]
pub struct Batch {
    pub counts: [u8; BATCH],
    pub lengths: [u8; BATCH],
    pub distances: [u32; BATCH],
    /// Of the last command that has been widened.
    pub last_distance: u32,
}

impl Default for Batch {
    fn default() -> Self {
        let (counts, lengths, distances) = ([0; BATCH], [0; BATCH], [0; BATCH]);
        Self { counts, lengths, distances, last_distance: FIRST_DISTANCE as u32 }
    }
}
