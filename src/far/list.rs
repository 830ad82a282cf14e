//! The far copies of one block, and the bytes that stand for them.

use std::ops::Range;

use crate::block::{Header, MAX_BLOCK};
use crate::cursor::{Cursor, put_number};
use crate::error::Fault;

/// The most blocks that one block copies from. A range decodes as many more for each that it covers.
pub const MAX_SOURCES: usize = 8;
/// No copy is shorter. That bounds the list, and what a reader keeps of it.
pub const LEAST_LENGTH: usize = 16;

/// In a copy's opening byte, above its source: its shift is not that of the source's last copy.
const MOVED: u8 = MAX_SOURCES as u8;
/// Each number of a copy has this many bytes, and so this many planes.
const NUMBER_BYTES: usize = 3;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CopyList {
    pub sources: Vec<Source>,
    /// In the order of their places, which do not overlap.
    pub copies: Vec<FarCopy>,
}

/// An earlier block that is copied from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Source {
    /// Of its first byte, in the stream's original.
    pub offset: u64,
    /// The CRC-32 of all that is copied from it. With this, recovery can trust one source when
    /// another is lost.
    pub check: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FarCopy {
    /// Where it goes in the block.
    pub start: usize,
    pub length: usize,
    /// An index into the sources.
    pub source: usize,
    /// Where it starts in that block's original.
    pub from: usize,
}

impl FarCopy {
    pub fn place(&self) -> Range<usize> {
        self.start..self.start + self.length
    }

    /// From its place to where it lies in its source.
    fn shift(&self) -> isize {
        self.from as isize - self.start as isize
    }
}

impl CopyList {
    pub fn clear(&mut self) {
        self.sources.clear();
        self.copies.clear();
    }

    pub fn copied_bytes(&self) -> usize {
        self.copies.iter().map(|copy| copy.length).sum()
    }

    pub fn copies_from(&self, source: usize) -> impl Iterator<Item = &FarCopy> {
        self.copies.iter().filter(move |copy| copy.source == source)
    }

    /// The stretches between the copies, in a block of `length` bytes. There is one more of them than copies.
    pub fn own_stretches(&self, length: usize) -> impl Iterator<Item = Range<usize>> {
        let places = self.copies.iter().map(FarCopy::place).chain(std::iter::once(length..length));
        places.scan(0, |end, place| Some(std::mem::replace(end, place.end)..place.start))
    }

    /// What the check of a source must be, if the block's bytes are `original`.
    pub fn check_of(&self, source: usize, original: &[u8]) -> u32 {
        let mut crc = crc32fast::Hasher::new();
        self.copies_from(source).for_each(|copy| crc.update(&original[copy.place()]));
        crc.finalize()
    }

    /// The list of the block at `offset`, in planes that are to be stored one after another.
    pub fn planes(&self, offset: u64) -> Vec<Vec<u8>> {
        let mut head = vec![self.sources.len() as u8];
        for source in &self.sources {
            head.extend((offset - source.offset).to_le_bytes());
            head.extend(source.check.to_le_bytes());
        }
        if self.sources.is_empty() {
            return vec![head];
        }
        put_number(self.copies.len(), &mut head);

        let [mut skips, mut lengths, mut moves] = [const { Vec::new() }; 3];
        let (mut openings, mut end, mut shifts) = (Vec::new(), 0, [0; MAX_SOURCES]);
        for copy in &self.copies {
            let moved = copy.shift() - std::mem::replace(&mut shifts[copy.source], copy.shift());
            openings.push(copy.source as u8 | if moved == 0 { 0 } else { MOVED });
            skips.push(copy.start - end);
            lengths.push(copy.length - LEAST_LENGTH);
            moves.extend((moved != 0).then_some(zigzag(moved)));
            end = copy.place().end;
        }
        let mut planes = vec![head, openings];
        for numbers in [skips, lengths, moves] {
            let plane = |byte| numbers.iter().map(|number| (number >> (8 * byte)) as u8).collect();
            planes.extend((0..NUMBER_BYTES).map(plane));
        }
        planes
    }

    /// Replaces the list with that of the block with `header`.
    pub fn read(&mut self, header: &Header, input: &mut Cursor<'_>) -> Result<(), Fault> {
        self.clear();
        for _ in 0..Fault::unless_within("count of sources", input.byte()?.into(), 0..=MAX_SOURCES)?
        {
            let distance = u64::from_le_bytes(input.array()?);
            let offset = header.offset().checked_sub(distance).filter(|_| distance > 0);
            let offset = offset.ok_or(Fault::NoSource { distance })?;
            self.sources.push(Source { offset, check: u32::from_le_bytes(input.array()?) });
        }
        let Some(last_source) = self.sources.len().checked_sub(1) else { return Ok(()) };
        let most = header.original_length / LEAST_LENGTH;
        let count = Fault::unless_within("count of far copies", input.number()?, 1..=most)?;
        let openings = input.bytes(count)?;
        let (skips, lengths) = (numbers(input, count)?, numbers(input, count)?);
        let mut moves = numbers(input, openings.iter().filter(|&it| it & MOVED != 0).count())?;

        self.copies.try_reserve(count).map_err(|_| Fault::OutOfMemory)?;
        let (mut end, mut shifts) = (0, [0; MAX_SOURCES]);
        for ((&opening, skip), length) in openings.iter().zip(skips).zip(lengths) {
            let source = usize::from(opening & !MOVED);
            let source = Fault::unless_within("far copy's source", source, 0..=last_source)?;
            let (start, length) = (end + skip, length + LEAST_LENGTH);
            end =
                Fault::unless_within("far copy's end", start + length, 0..=header.original_length)?;
            if opening & MOVED != 0 {
                shifts[source] += moves.next().map_or(0, unzigzag);
            }
            let from = start.checked_add_signed(shifts[source]).filter(|&from| from < MAX_BLOCK);
            let from = from.ok_or(Fault::NotOwnBytes { at: start })?;
            self.copies.push(FarCopy { start, length, source, from });
        }
        Ok(())
    }
}

/// Takes the planes of `count` numbers.
fn numbers<'a>(
    input: &mut Cursor<'a>,
    count: usize,
) -> Result<impl Iterator<Item = usize> + use<'a>, Fault> {
    let planes = input.bytes(NUMBER_BYTES * count)?;
    let byte =
        move |index: usize, byte: usize| usize::from(planes[byte * count + index]) << (8 * byte);
    Ok((0..count).map(move |index| (0..NUMBER_BYTES).map(|place| byte(index, place)).sum()))
}

fn zigzag(number: isize) -> usize {
    (number << 1 ^ number >> (isize::BITS - 1)) as usize
}

fn unzigzag(number: usize) -> isize {
    (number >> 1) as isize ^ -(number as isize & 1)
}
