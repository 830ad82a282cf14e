//! Carries out commands.
//!
//! Most take few literals and copy few bytes. For those, a fixed number of bytes is moved without
//! asking how many are wanted, and the next command overwrites the excess. No such *wide* move
//! passes the end of the output: there, and for anything unusual, each byte is accounted for.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::Filler;
use super::commands::{BATCH, Batch, OVERFLOW_MARK};
use crate::cursor::Cursor;
use crate::error::Fault;

/// The bytes in a wide move of literals, and in each of those that a long copy takes.
const WIDE_LITERALS: usize = 16;
const WIDE_COPY: usize = 64;
/// Beyond this length, `memcpy` is faster than a loop of wide moves.
const LONGEST_WIDE_LOOP: usize = 1024;
/// A distance past any block. It is the sign bit.
const NOT_SHORT: u32 = 1 << 31;

/// What commands have yet to take.
pub struct Copier<'a> {
    pub literals: &'a [u8],
    pub overflows: Cursor<'a>,
}

impl Copier<'_> {
    /// Appends what the first `commands` of `batch` stand for. They may copy from all of `output`.
    /// Copies of up to `SHORT_COPY` bytes take one wide move.
    #[inline(always)]
    pub fn run<const SHORT_COPY: usize>(
        &mut self,
        batch: &Batch,
        commands: usize,
        output: &mut Filler<'_>,
    ) -> Result<(), Fault> {
        let start = output.len();
        // SAFETY: a wide copy can bring along bytes from past the filled ones. Those are
        // uninitialised only if the whole room was, and then that is allowed.
        let room = unsafe { output.whole() };
        assert!(room.len() + usize::from(u8::MAX) < NOT_SHORT as usize);
        let (distances, mut at, mut next) = (short_distances::<SHORT_COPY>(batch), start, 0);
        while next < commands {
            (at, next) = self.run_short::<SHORT_COPY>(batch, &distances, next..commands, room, at);
            if next < commands {
                at = self.run_one(batch, next, room, at)?;
                next += 1;
            }
        }
        // SAFETY: each command has filled its bytes, from literals or from bytes filled before.
        unsafe { output.advance(at - start) };
        Ok(())
    }

    /// Runs commands for as long as two wide moves do for each. Returns where the output has
    /// reached, and the next command.
    #[inline(always)]
    fn run_short<const SHORT_COPY: usize>(
        &mut self,
        batch: &Batch,
        distances: &[u32; BATCH],
        commands: Range<usize>,
        room: &mut [MaybeUninit<u8>],
        at: usize,
    ) -> (usize, usize) {
        let fit = (self.literals.len() / WIDE_LITERALS)
            .min((room.len() - at) / (WIDE_LITERALS + SHORT_COPY));
        let (mut next, end) = (commands.start, commands.end.min(commands.start + fit).min(BATCH));
        let (base, first_literal) = (room.as_mut_ptr(), self.literals.as_ptr());
        let (mut at, mut literal) = (at, first_literal);
        while next < end {
            let count = usize::from(batch.counts[next]);
            let to = at + count;
            let Some(from) = to.checked_sub(distances[next] as usize) else { break };
            // SAFETY: no more commands run than `fit`. This one is short, as `to` is under `NOT_SHORT`,
            // and so goes on by at most its two moves. Its copy comes from between the start and `to`.
            unsafe {
                move_wide::<WIDE_LITERALS>(literal.cast(), base.add(at));
                move_wide::<SHORT_COPY>(base.add(from), base.add(to));
                literal = literal.add(count);
            }
            (at, next) = (to + usize::from(batch.lengths[next]), next + 1);
        }
        self.literals = &self.literals[literal.addr() - first_literal.addr()..];
        (at, next)
    }

    /// Runs any command, and returns where the output has reached.
    #[inline(always)]
    fn run_one(
        &mut self,
        batch: &Batch,
        index: usize,
        room: &mut [MaybeUninit<u8>],
        at: usize,
    ) -> Result<usize, Fault> {
        let count = self.in_full(batch.counts[index])?;
        let length = self.in_full(batch.lengths[index])?;
        let distance = batch.distances[index] as usize;
        if count > self.literals.len() {
            return Err(Fault::PlaneUse("more literals than"));
        }
        if count + length > room.len() - at {
            return Err(Fault::PastBlockEnd);
        }
        let to = at + count;
        let from = to.checked_sub(distance).ok_or(Fault::FarCopy { distance, at: to })?;
        if count <= WIDE_COPY && self.literals.len().min(room.len() - at) >= WIDE_COPY {
            // SAFETY: both have that many bytes.
            unsafe {
                move_wide::<WIDE_COPY>(self.literals.as_ptr().cast(), room[at..].as_mut_ptr())
            };
        } else {
            room[at..to].write_copy_of_slice(&self.literals[..count]);
        }
        self.literals = &self.literals[count..];
        repeat(room, from, to, to + length);
        Ok(to + length)
    }

    #[inline(always)]
    fn in_full(&mut self, byte: u8) -> Result<usize, Fault> {
        Ok(usize::from(byte)
            + if usize::from(byte) == OVERFLOW_MARK { self.overflows.number()? } else { 0 })
    }
}

/// The distance of each command that two wide moves do for. The others get [`NOT_SHORT`], so
/// that the one check in the loop of copies stops at them too.
#[inline(always)]
fn short_distances<const SHORT_COPY: usize>(batch: &Batch) -> [u32; BATCH] {
    let mut distances = [0; BATCH];
    for (index, distance) in distances.iter_mut().enumerate() {
        let (count, length) = (i32::from(batch.counts[index]), i32::from(batch.lengths[index]));
        let own = batch.distances[index] as i32;
        // It is negative if any of its parts is.
        let to_spare =
            (WIDE_LITERALS as i32 - count) | (SHORT_COPY as i32 - length) | (own - length);
        *distance = own as u32 | to_spare as u32 & NOT_SHORT;
    }
    distances
}

/// Fills `room[at..end]` with `room[from..at]`, which is not empty, over and over.
#[inline(always)]
fn repeat(room: &mut [MaybeUninit<u8>], from: usize, mut at: usize, end: usize) {
    let has_room_for_excess = end + WIDE_COPY <= room.len();
    match at - from {
        _ if !has_room_for_excess => {}
        1 => return fill::<1>(room, at, end),
        2 => return fill::<2>(room, at, end),
        3 => return fill::<3>(room, at, end),
        4 => return fill::<4>(room, at, end),
        _ => {}
    }
    // Each pass doubles what there is to copy from.
    while at < end {
        let length = (at - from).min(end - at);
        if has_room_for_excess && length <= LONGEST_WIDE_LOOP {
            let base = room.as_mut_ptr();
            let mut done = 0;
            while done < length {
                // SAFETY: both start before `end`, and there is room for a move past that.
                unsafe { move_wide::<WIDE_COPY>(base.add(from + done), base.add(at + done)) };
                // A count that the compiler cannot see keeps it from unrolling a loop that seldom repeats.
                done = std::hint::black_box(done + WIDE_COPY);
            }
        } else {
            room.copy_within(from..from + length, at);
        }
        at += length;
    }
}

/// As [`repeat`], for a run of one byte or one pixel. Reading back what was just written is slow, so
/// the pattern stays in a register. There is room for a wide move past `end`.
#[inline(always)]
fn fill<const PERIOD: usize>(room: &mut [MaybeUninit<u8>], mut at: usize, end: usize) {
    let period: [_; PERIOD] = *room[..at].last_chunk().expect("it is what is copied");
    let mut wide = [MaybeUninit::uninit(); WIDE_COPY];
    wide.iter_mut().enumerate().for_each(|(place, byte)| *byte = period[place % PERIOD]);
    while at < end {
        room[at..at + WIDE_COPY].copy_from_slice(&wide);
        at += WIDE_COPY / PERIOD * PERIOD;
    }
}

/// # Safety
/// Both have `N` bytes. They may overlap.
#[inline(always)]
unsafe fn move_wide<const N: usize>(from: *const MaybeUninit<u8>, to: *mut MaybeUninit<u8>) {
    // SAFETY: as the caller promises.
    unsafe { std::ptr::copy(from, to, N) }
}
