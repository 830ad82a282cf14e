//! The 64 lanes and the byte stream that they share: what every kernel has in common.
//!
//! A lane is a 64-bit window on a bit string of its own. In a *round* each lane codes four
//! symbols, then trades whole bytes with the shared stream. The encoder runs from the last round
//! to the first and appends those bytes; the decoder takes them back from the end.

use std::mem::MaybeUninit;

use super::Filler;
use crate::code::table::Table;

pub const LANES: usize = 64;
/// Symbols in a round: lane j takes symbols 4j to 4j + 3.
pub const ROUND: usize = 4 * LANES;
/// Four such codes and seven used bits fit in a lane's word.
pub const MAX_LANE_LENGTH: usize = 12;
/// The bytes that the lanes' words hold.
pub const WORD_BYTES: usize = 8 * LANES;
/// The most that one round moves: six bytes a lane.
const MAX_ROUND_BYTES: usize = 6 * LANES;
/// How far past either end of a round's bytes a kernel may load, or past their end store.
const SLACK: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lanes {
    pub(super) words: [u64; LANES],
    /// How many of each word's top bits are spent. Between rounds it is under 8.
    pub(super) used: [u8; LANES],
}

impl Lanes {
    /// Lanes whose words are these bytes, none of them used.
    fn holding(bytes: &[u8; WORD_BYTES]) -> Self {
        let words = bytes.as_chunks().0;
        Self {
            words: std::array::from_fn(|lane| u64::from_le_bytes(words[lane])),
            used: [0; LANES],
        }
    }

    /// The encoder's first state: the last [`WORD_BYTES`] of `tail`, which must be that long.
    pub fn taking_end_of(tail: &mut Vec<u8>) -> Self {
        let lanes = Self::holding(tail.last_chunk().expect("the tail fills the words"));
        tail.truncate(tail.len() - WORD_BYTES);
        lanes
    }

    /// The reverse of [`Self::holding`], or `None` if a lane is partway through a byte.
    pub fn held_bytes(&self) -> Option<[u8; WORD_BYTES]> {
        let mut bytes = [0; WORD_BYTES];
        bytes.copy_from_slice(self.words.map(u64::to_le_bytes).as_flattened());
        (self.used == [0; LANES]).then_some(bytes)
    }

    /// Ends a payload: one more round in which each lane holds the single bit 1, then the words.
    pub fn close(mut self, output: &mut Vec<u8>) {
        for (word, used) in self.words.iter_mut().zip(self.used) {
            if used == 0 {
                output.push(*word as u8);
                *word >>= 8;
            }
            *word |= 1 << 63 >> (used.wrapping_sub(1) % 8);
        }
        output.extend_from_slice(self.words.map(u64::to_le_bytes).as_flattened());
    }

    /// The reverse of [`Self::close`], or `None` if the words or their start bits are missing.
    pub fn open(payload: &[u8]) -> Option<(Self, Refills<'_>)> {
        let (mut stream, words) = payload.split_last_chunk()?;
        let mut lanes = Self::holding(words);
        for (word, used) in lanes.words.iter_mut().zip(&mut lanes.used).rev() {
            match word.leading_zeros() {
                zeros @ 0..7 => *used = zeros as u8 + 1,
                7 => {
                    let (&byte, rest) = stream.split_last()?;
                    (*word, stream) = (*word << 8 | u64::from(byte), rest);
                }
                _ => return None,
            }
        }
        let mut padded_start = [0; 2 * REACH + SLACK];
        padded_start[REACH..].copy_from_slice(&payload[..REACH + SLACK]);
        Some((lanes, Refills { payload, unread: stream.len(), overrun: false, padded_start }))
    }
}

/// The bytes of a [`Window`] that lie before the reading position.
pub(super) const REACH: usize = MAX_ROUND_BYTES + SLACK;
/// All that one round can load, whatever the lanes hold.
pub(super) type Window = [u8; REACH + SLACK];
/// Room for all that one round can store.
pub(super) type Room = [MaybeUninit<u8>; MAX_ROUND_BYTES + SLACK];

/// The stream that the decoder's lanes refill from, read from its end towards its start.
pub struct Refills<'a> {
    /// The stream and then the words, which give every window its slack at that end.
    payload: &'a [u8],
    unread: usize,
    overrun: bool,
    /// The payload's start behind `REACH` zeros, so that the last rounds need no other loop.
    padded_start: [u8; 2 * REACH + SLACK],
}

impl<'a> Refills<'a> {
    /// The bytes that no lane took, or `None` if the lanes took more than there were.
    pub fn unread(&self) -> Option<&'a [u8]> {
        (!self.overrun).then(|| &self.payload[..self.unread])
    }
}

/// The compiler aligns a function's stack only for the sake of a variable. Without one, the
/// vectors that it spills would each straddle two cache lines.
#[inline(always)]
fn align_stack() {
    #[repr(align(64))]
    struct CacheLine(#[expect(dead_code, reason = "it only takes up room")] u8);
    std::hint::black_box(&mut CacheLine(0));
}

/// Asks for a round's worth of bytes, `rounds` rounds away from `near`. The CPU's own prefetcher
/// falls behind, since half of the streams run backwards. Any address is harmless.
#[inline(always)]
fn prefetch<T>(near: *const T, rounds: isize) {
    #[cfg(target_arch = "x86_64")]
    for line in (0..ROUND).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = near.wrapping_byte_offset(rounds * ROUND as isize).wrapping_byte_add(line);
        // SAFETY: every x86-64 CPU has this instruction, and it cannot fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (near, rounds);
}

/// Runs `round` on each round of `symbols`, last first, and appends what it stores.
///
/// # Safety
/// `round` returns how many bytes at the start of its room it has initialised.
#[inline(always)]
pub(super) unsafe fn encode_each(
    table: &Table,
    symbols: &[u8],
    output: &mut Vec<u8>,
    mut round: impl FnMut(&[u8; ROUND], &mut Room) -> usize,
) {
    assert!(table.longest() <= MAX_LANE_LENGTH && symbols.len().is_multiple_of(ROUND));
    align_stack();
    output.reserve(symbols.len() / 8 * table.longest() + LANES + size_of::<Room>());
    let spare = output.spare_capacity_mut();
    let mut written = 0;
    for symbols in symbols.as_chunks().0.iter().rev() {
        prefetch(symbols.as_ptr(), -6);
        prefetch(spare[written..].as_ptr(), 4);
        written += round(symbols, spare[written..].first_chunk_mut().expect("room was reserved"));
    }
    // SAFETY: the rounds initialised these bytes, each starting where the one before stopped.
    unsafe { output.set_len(output.len() + written) }
}

/// Runs `round` for each of `rounds`, and appends the symbols. It returns the bytes that it took
/// from before [`REACH`] in its window.
///
/// # Safety
/// `round` initialises all of the symbols that it is given.
#[inline(always)]
pub(super) unsafe fn decode_each(
    table: &Table,
    rounds: usize,
    refills: &mut Refills<'_>,
    output: &mut Filler<'_>,
    mut round: impl FnMut(&Window, &mut [MaybeUninit<u8>; ROUND]) -> usize,
) {
    assert!(table.longest() <= MAX_LANE_LENGTH);
    align_stack();
    let (payload, mut unread) = (refills.payload, refills.unread);
    // SAFETY: only the rounds write to it, and they initialise what they are given.
    let room = unsafe { output.spare() };
    for symbols in &mut room.as_chunks_mut().0[..rounds] {
        let window = match unread.checked_sub(REACH) {
            Some(start) => &payload[start..],
            None => &refills.padded_start[unread..],
        };
        prefetch(window.as_ptr(), -4);
        prefetch(symbols.as_ptr(), 4);
        let taken = round(window.first_chunk().expect("the words follow the stream"), symbols);
        refills.overrun |= taken > unread;
        unread = unread.saturating_sub(taken);
    }
    refills.unread = unread;
    // SAFETY: the rounds initialised all of these bytes.
    unsafe { output.advance(rounds * ROUND) }
}
