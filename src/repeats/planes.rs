//! Writes commands to planes.

use crate::cursor::{Cursor, put_number};
use crate::error::Fault;
use crate::kernel::commands::*;

// The planes of a block, in order.
pub const LITERALS: usize = 0;
pub const COMMANDS: usize = 1;
pub const OVERFLOWS: usize = 2;
pub const FIRST_SIDE: usize = 3;
pub const PLANES: usize = FIRST_SIDE + SIDE_PLANES;

/// The length of each plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes(pub [usize; PLANES]);

impl Sizes {
    /// The planes of one width of distance are equally long, so only the first is given.
    fn is_given(plane: usize) -> bool {
        plane < FIRST_SIDE + distances_of(1)
            || (1..=3).any(|width| plane == FIRST_SIDE + distances_of(width))
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        let given = self.0.iter().enumerate().filter(|&(plane, _)| Self::is_given(plane));
        given.for_each(|(_, &size)| put_number(size, output));
    }

    /// For a block of `length` bytes.
    pub fn read(input: &mut Cursor<'_>, length: usize) -> Result<Self, Fault> {
        input.part = "sizes of planes";
        let mut sizes = [0; PLANES];
        for plane in 0..PLANES {
            sizes[plane] = if Self::is_given(plane) { input.number()? } else { sizes[plane - 1] };
        }
        // This keeps a decoder's time and memory in proportion to the block.
        Fault::unless_within("total size of planes", sizes.iter().sum(), 0..=2 * length)?;
        Ok(Self(sizes))
    }
}

/// How many bytes a command stores of `distance`, after a copy from `last`.
#[inline(always)]
pub fn distance_width(distance: usize, last: usize) -> usize {
    let stored = if distance == last { 0 } else { distance as u32 };
    (u32::BITS + 7 - stored.leading_zeros()) as usize / 8 % 4
}

#[inline(always)]
pub fn command(count: usize, length: usize, distance_width: usize) -> u8 {
    let count = count.min(COUNT_ASIDE.into());
    let length = (length - LEAST_LENGTH).min(LENGTH_ASIDE.into());
    (count << COUNT_SHIFT | distance_width << WIDTH_SHIFT | length) as u8
}

/// The least count and length that go to a side plane.
pub const LEAST_COUNT_ASIDE: usize = COUNT_ASIDE as usize;
pub const LEAST_LENGTH_ASIDE: usize = LEAST_LENGTH + LENGTH_ASIDE as usize;

/// What a parse has found.
#[derive(Clone, Copy)]
pub struct Yield {
    /// In bytes.
    pub copied: usize,
    pub copies: usize,
}

impl Yield {
    pub fn since(self, before: Self) -> Self {
        Self { copied: self.copied - before.copied, copies: self.copies - before.copies }
    }
}

/// Takes the copies of one block after another, in order.
#[derive(Default)]
pub struct CommandWriter {
    pub planes: [Vec<u8>; PLANES],
    /// Where the last copy ended.
    pub done: usize,
    /// Of the last copy.
    pub distance: usize,
    commands: Waiting<u8>,
    counts: Waiting<u8>,
    lengths: Waiting<u8>,
    /// By width.
    distances: [Waiting<u32>; 4],
}

/// What a batch of commands has for a plane. Whether a command has anything is hard to guess, so a
/// value is always stored, and then counted or not.
struct Waiting<T> {
    values: [T; BATCH],
    count: usize,
}

impl<T: Copy + Default> Default for Waiting<T> {
    fn default() -> Self {
        Self { values: [T::default(); BATCH], count: 0 }
    }
}

impl<T> Waiting<T> {
    #[inline(always)]
    fn push_if(&mut self, is_wanted: bool, value: T) {
        self.values[self.count % BATCH] = value;
        self.count += usize::from(is_wanted);
    }

    fn take(&mut self) -> &[T] {
        &self.values[..std::mem::take(&mut self.count)]
    }
}

impl CommandWriter {
    /// It writes over whatever `planes` hold.
    pub fn new(planes: [Vec<u8>; PLANES]) -> Self {
        Self { planes, ..Self::default() }
    }

    pub fn start(&mut self, block: &[u8]) {
        /// Few blocks have more commands than one for so many bytes.
        const BYTES_A_COMMAND: usize = 8;

        for (index, plane) in self.planes.iter_mut().enumerate() {
            plane.clear();
            plane.reserve(if index == LITERALS {
                block.len()
            } else {
                block.len() / BYTES_A_COMMAND
            });
        }
        (self.done, self.distance) = (0, FIRST_DISTANCE);
    }

    /// Adds the literals up to `at`, and then a copy of at least [`LEAST_LENGTH`] bytes.
    #[inline(always)]
    pub fn copy(&mut self, block: &[u8], at: usize, length: usize, distance: usize) {
        let (count, literals) = (at - self.done, &mut self.planes[LITERALS]);
        // Moving a fixed number of bytes is faster than moving the right number.
        match block[self.done..].first_chunk::<32>() {
            Some(wide) if count <= wide.len() => {
                let end = literals.len() + count;
                literals.extend_from_slice(wide);
                literals.truncate(end);
            }
            _ => literals.extend_from_slice(&block[self.done..at]),
        }
        let width = distance_width(distance, self.distance);
        self.commands.push_if(true, command(count, length, width));
        let (count_byte, length_byte) = match count | length {
            ..OVERFLOW_MARK => (count as u8, length as u8),
            _ => (self.overflow(count), self.overflow(length)),
        };
        self.counts.push_if(count >= LEAST_COUNT_ASIDE, count_byte);
        self.lengths.push_if(length >= LEAST_LENGTH_ASIDE, length_byte);
        self.distances[width].push_if(true, distance as u32);
        (self.done, self.distance) = (at + length, distance);
        if self.commands.count == BATCH {
            self.flush();
        }
    }

    /// Stores what a byte cannot hold of `number`, and returns the byte.
    #[cold]
    fn overflow(&mut self, number: usize) -> u8 {
        if let Some(excess) = number.checked_sub(OVERFLOW_MARK) {
            put_number(excess, &mut self.planes[OVERFLOWS]);
        }
        number.min(OVERFLOW_MARK) as u8
    }

    /// Moves all that waits to its planes.
    #[inline(never)]
    pub fn flush(&mut self) {
        self.planes[COMMANDS].extend_from_slice(self.commands.take());
        let sides = &mut self.planes[FIRST_SIDE..];
        sides[COUNTS].extend_from_slice(self.counts.take());
        sides[LENGTHS].extend_from_slice(self.lengths.take());
        self.distances[0].take();
        for width in 1..=3 {
            let distances = self.distances[width].take();
            for (plane, shift) in sides[distances_of(width)..][..width].iter_mut().zip([0, 8, 16]) {
                plane.extend(distances.iter().map(|distance| (distance >> shift) as u8));
            }
        }
    }

    /// Adds the literals after the last copy, which need no command.
    pub fn finish(&mut self, block: &[u8]) {
        self.flush();
        self.planes[LITERALS].extend_from_slice(&block[self.done..]);
    }

    pub fn so_far(&self) -> Yield {
        Yield {
            copied: self.done - self.planes[LITERALS].len(),
            copies: self.planes[COMMANDS].len() + self.commands.count,
        }
    }

    pub fn sizes(&self) -> Sizes {
        Sizes(self.planes.each_ref().map(Vec::len))
    }
}
