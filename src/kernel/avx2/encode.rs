//! Packs rounds eight lanes at a time, and stores each lane's bytes with scalar code.
//!
//! The stores of one eight are done beside the vector work of a later one, since the two keep
//! different parts of the CPU busy. Like the codewords, the lanes' words are kept inverted.

use std::arch::x86_64::*;
use std::array::from_fn;

use bytemuck::{Zeroable, cast};

use super::codewords::Codewords;
use super::twice;
use crate::code::table::Table;
use crate::kernel::lanes::{Lanes, ROUND, Room, encode_each};
use crate::kernel::unrolled;

/// The state of eight lanes.
#[derive(Clone, Copy)]
struct Eight {
    /// In the order of [`swapped`].
    words: [__m256i; 2],
    used: __m256i,
}

/// What eight lanes emit: the low bytes of their words, and how many of them.
type Emitted = [__m256i; 3];

/// Unpacking works within 128-bit halves, which swaps lanes 2 and 3 of every eight with 4 and 5.
const fn swapped(lane: usize) -> usize {
    lane & !6 | (lane & 2) << 1 | (lane & 4) >> 1
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn encode_rounds(table: &Table, symbols: &[u8], lanes: &mut Lanes, output: &mut Vec<u8>) {
    let codewords = Codewords::new(table);
    let eights: [Eight; 8] = from_fn(|eight| {
        let word = |lane: usize| lanes.words[lane] ^ u64::MAX >> lanes.used[lane];
        Eight {
            words: cast::<[u64; 8], _>(from_fn(|place| word(8 * eight + swapped(place)))),
            used: cast::<[u32; 8], _>(from_fn(|lane| lanes.used[8 * eight + lane].into())),
        }
    });
    let eights = match codewords.column_count {
        1 => pack::<1>(table, &codewords, symbols, eights, output),
        2 => pack::<2>(table, &codewords, symbols, eights, output),
        3 => pack::<3>(table, &codewords, symbols, eights, output),
        4 => pack::<4>(table, &codewords, symbols, eights, output),
        5 | 6 => pack::<6>(table, &codewords, symbols, eights, output),
        _ => pack::<8>(table, &codewords, symbols, eights, output),
    };
    for (eight, first) in eights.into_iter().zip((0..).step_by(8)) {
        let (words, used): ([u64; 8], [u32; 8]) = (cast(eight.words), cast(eight.used));
        for lane in 0..8 {
            lanes.words[first + lane] = words[swapped(lane)] ^ u64::MAX >> used[lane];
            lanes.used[first + lane] = used[lane] as u8;
        }
    }
}

#[inline(never)]
#[target_feature(enable = "avx2")]
fn pack<const COLUMNS: usize>(
    table: &Table,
    codewords: &Codewords,
    symbols: &[u8],
    mut eights: [Eight; 8],
    output: &mut Vec<u8>,
) -> [Eight; 8] {
    let mut emitted: [Emitted; 8] = Zeroable::zeroed();
    let round = |symbols: &[u8; ROUND], room: &mut Room| {
        let symbols = symbols.as_chunks::<32>().0;
        let mut written = 0;
        let mut store = |emitted: &Emitted| {
            // Reading these back from memory is cheaper than extracting them from vectors.
            let emitted = std::hint::black_box(emitted);
            let words: &[u64; 12] = bytemuck::cast_ref(emitted);
            let counts: &[u32; 8] = bytemuck::cast_ref(&emitted[2]);
            unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |lane| {
                // SAFETY: whatever the symbol, its length is 0 or one of the table's, and
                // `encode_each` has checked that none is over 12. So a lane emits at most
                // six bytes, and these eight lie within the room.
                unsafe {
                    let place = room.as_mut_ptr().add(written as usize);
                    place.cast::<u64>().write_unaligned(words[swapped(lane)]);
                };
                written += counts[lane];
            });
        };
        let mut next = codewords.look_up::<COLUMNS>(cast(symbols[0]));
        unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |eight| {
            let now = next;
            if eight < 7 {
                next = codewords.look_up::<COLUMNS>(cast(symbols[eight + 1]));
            }
            emitted[eight] = eights[eight].push(now);
            if eight >= 2 {
                store(&emitted[eight - 2]);
            }
        });
        store(&emitted[6]);
        store(&emitted[7]);
        written as usize
    };
    // SAFETY: each lane stores eight bytes at the end of what is written, and keeps at most six.
    unsafe { encode_each(table, symbols, output, round) };
    eights
}

impl Eight {
    /// Puts four codewords in front of each lane's bits.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn push(&mut self, [codes, lengths]: [__m256i; 2]) -> Emitted {
        let pair_lengths = _mm256_maddubs_epi16(lengths, _mm256_set1_epi8(1));
        let bit_count = _mm256_madd_epi16(pair_lengths, _mm256_set1_epi16(1));
        let free = _mm256_sub_epi32(self.used, bit_count);
        self.used = _mm256_and_si256(free, _mm256_set1_epi32(7));
        let dropped = _mm256_sub_epi32(self.used, free);
        let below = _mm256_sub_epi32(_mm256_sub_epi32(_mm256_set1_epi32(64), bit_count), self.used);

        let zero = _mm256_setzero_si256();
        let widened = |it| [_mm256_unpacklo_epi32(it, zero), _mm256_unpackhi_epi32(it, zero)];
        let late_lengths = _mm256_srli_epi32::<16>(pair_lengths);
        let factors = widened(_mm256_sllv_epi32(_mm256_set1_epi32(1), late_lengths));
        let (pairs, wide_dropped, below) =
            (pairs(codes, lengths), widened(dropped), widened(below));
        let old = self.words.map(|words| _mm256_xor_si256(words, _mm256_set1_epi8(-1)));
        unrolled!([0, 1], |four| {
            let early = _mm256_mul_epu32(pairs[four], factors[four]);
            let bits = _mm256_or_si256(early, _mm256_srli_epi64::<32>(pairs[four]));
            self.words[four] = _mm256_or_si256(
                _mm256_srlv_epi64(self.words[four], wide_dropped[four]),
                _mm256_sllv_epi64(bits, below[four]),
            );
        });
        [old[0], old[1], _mm256_srli_epi32::<3>(dropped)]
    }
}

/// Joins each two codewords in 32 bits. AVX2 cannot shift 16-bit pieces by different amounts, so
/// the first is multiplied by 2^length of the second.
#[inline]
#[target_feature(enable = "avx2")]
fn pairs(codes: __m256i, lengths: __m256i) -> [__m256i; 2] {
    let second_lengths = _mm256_shuffle_epi8(lengths, twice(|index| index | 1));
    let powers = _mm256_sub_epi8(second_lengths, _mm256_set1_epi16(8 << 8));
    let factors = _mm256_shuffle_epi8(twice(|power| 1 << power), powers);
    let firsts = _mm256_and_si256(codes, _mm256_set1_epi16(0xff));
    let low = _mm256_or_si256(_mm256_mullo_epi16(firsts, factors), _mm256_srli_epi16::<8>(codes));
    let high = _mm256_mulhi_epu16(firsts, factors);
    [_mm256_unpacklo_epi16(low, high), _mm256_unpackhi_epi16(low, high)]
}
