//! Carries out commands.
//!
//! Most take few literals and copy few bytes. For those, a fixed number of bytes is moved without
//! asking how many are wanted, and the next command overwrites the excess. No such *wide* move
//! passes the end of the output: there, and for anything unusual, each byte is accounted for.

use std::hint::{cold_path, select_unpredictable};
use std::mem::MaybeUninit;

use super::Filler;
use super::commands::{Batch, OVERFLOWS};
use crate::cursor::Cursor;
use crate::error::Fault;

/// The bytes in a wide move of literals, and in one of a copy.
const WIDE_LITERALS: usize = 16;
const WIDE_COPY: usize = 32;
/// Beyond this length, `memcpy` is faster than a loop of wide moves.
const LONGEST_WIDE_LOOP: usize = 512;

/// What commands have yet to take, and what they remember.
pub struct Copier<'a> {
    pub literals: &'a [u8],
    pub overflows: Cursor<'a>,
    /// Of the last copy.
    pub distance: usize,
}

impl Copier<'_> {
    /// Appends what the first `commands` of `batch` stand for. They may copy from all of `output`.
    #[inline(always)]
    pub fn run(
        &mut self,
        batch: &Batch,
        commands: usize,
        output: &mut Filler<'_>,
    ) -> Result<(), Fault> {
        let start = output.len();
        // SAFETY: a wide copy can bring along bytes from past the filled ones. Those are
        // uninitialised only if the whole room was, and then that is allowed.
        let room = unsafe { output.whole() };
        let (mut at, mut literals, mut distance) = (start, self.literals, self.distance);
        let wide_end = room.len().saturating_sub(WIDE_LITERALS + WIDE_COPY);
        let commands = batch.counts.iter().zip(&batch.lengths).zip(&batch.distances).take(commands);
        for ((&count, &length), &new_distance) in commands {
            let (count, length) = (usize::from(count), usize::from(length));
            distance = select_unpredictable(new_distance == 0, distance, new_distance as usize);
            if count <= WIDE_LITERALS && literals.len() >= WIDE_LITERALS && at < wide_end {
                // SAFETY: both have that many bytes, as just checked.
                unsafe {
                    move_wide::<WIDE_LITERALS>(literals.as_ptr().cast(), room.as_mut_ptr().add(at))
                };
                (at, literals) = (at + count, &literals[count..]);
                if length <= WIDE_COPY && length <= distance && distance <= at {
                    let base = room.as_mut_ptr();
                    // SAFETY: `wide_end` left room for this move too, and it reads from before `at`.
                    unsafe { move_wide::<WIDE_COPY>(base.add(at - distance), base.add(at)) };
                    at += length;
                    continue;
                }
            } else {
                cold_path();
                let count = self.in_full(count)?;
                let taken =
                    literals.split_off(..count).ok_or(Fault::PlaneUse("more literals than"))?;
                room[at..].get_mut(..count).ok_or(Fault::PastBlockEnd)?.write_copy_of_slice(taken);
                at += count;
            }
            cold_path();
            let end = at + self.in_full(length)?;
            if distance > at {
                return Err(Fault::FarCopy { distance, at });
            }
            if end > room.len() {
                return Err(Fault::PastBlockEnd);
            }
            repeat(room, at - distance, at, end);
            at = end;
        }
        (self.literals, self.distance) = (literals, distance);
        // SAFETY: each command has filled its bytes, from literals or from bytes filled before.
        unsafe { output.advance(at - start) };
        Ok(())
    }

    #[inline(always)]
    fn in_full(&mut self, number: usize) -> Result<usize, Fault> {
        Ok(if number == OVERFLOWS { number + self.overflows.number()? } else { number })
    }
}

/// Fills `room[at..end]` with `room[from..at]`, which is not empty, over and over.
#[inline(always)]
fn repeat(room: &mut [MaybeUninit<u8>], from: usize, mut at: usize, end: usize) {
    let has_room_for_excess = end + WIDE_COPY <= room.len();
    // Each pass doubles what there is to copy from.
    while at < end {
        let length = (at - from).min(end - at);
        if has_room_for_excess && length <= LONGEST_WIDE_LOOP {
            let base = room.as_mut_ptr();
            for done in (0..length).step_by(WIDE_COPY) {
                // SAFETY: both start before `end`, and there is room for a move past that.
                unsafe { move_wide::<WIDE_COPY>(base.add(from + done), base.add(at + done)) };
            }
        } else {
            room.copy_within(from..from + length, at);
        }
        at += length;
    }
}

/// # Safety
/// Both have `N` bytes. They may overlap.
#[inline(always)]
unsafe fn move_wide<const N: usize>(from: *const MaybeUninit<u8>, to: *mut MaybeUninit<u8>) {
    // SAFETY: as the caller promises.
    unsafe { std::ptr::copy(from, to, N) }
}
