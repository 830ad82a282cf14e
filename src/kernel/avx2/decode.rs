//! Decodes rounds by comparing with the rows, 32 lanes at a time.
//!
//! A lane's next bits are held as 16-bit pieces, in two vectors of 16 lanes. Lengths and indices
//! are bytes, in one vector of 32. AVX2 cannot shift 16-bit pieces by different amounts, so they
//! are multiplied by 2^length: the low half of the product is the shifted piece, and the high half
//! the bits shifted out.

use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::MaybeUninit;

use bytemuck::cast;

use super::rows::{Rows, SHORT, Shape, USUAL, WIDE};
use super::symbol_list::{HalfRound, SymbolList};
use super::{ZERO, twice};
use crate::code::table::Table;
use crate::kernel::Filler;
use crate::kernel::lanes::{LANES, Lanes, REACH, ROUND, Refills, Window, decode_each};
use crate::kernel::unrolled;
use crate::kernel::vector::store;

/// The lane, of 32, whose word is kept at `place` of `vector`. [`top_bits`] and packing undo this
/// order.
const fn lane_at(vector: usize, place: usize) -> usize {
    place / 2 * 16 + 2 * vector + place % 2
}

/// The state of 32 lanes.
struct Half {
    words: [__m256i; 8],
    /// The words, less their used bits.
    shifted: [__m256i; 8],
    used: __m256i,
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn decode_rounds(
    table: &Table,
    rounds: usize,
    lanes: &mut Lanes,
    refills: &mut Refills<'_>,
    output: &mut Filler<'_>,
) {
    let rows = Rows::new(table);
    match rows.shape {
        SHORT => decode_shape::<SHORT>(table, rows, rounds, lanes, refills, output),
        USUAL => decode_shape::<USUAL>(table, rows, rounds, lanes, refills, output),
        _ => decode_shape::<WIDE>(table, rows, rounds, lanes, refills, output),
    }
}

#[inline(never)]
#[target_feature(enable = "avx2")]
fn decode_shape<const SHAPE: Shape>(
    table: &Table,
    rows: Rows,
    rounds: usize,
    lanes: &mut Lanes,
    refills: &mut Refills<'_>,
    output: &mut Filler<'_>,
) {
    let symbol_list = SymbolList::new(table);
    let mut halves = [0, 32].map(|first| {
        let lane = |index: usize| first + lane_at(index / 4, index % 4);
        Half {
            words: cast::<[u64; 32], _>(from_fn(|index| lanes.words[lane(index)])),
            shifted: cast::<[u64; 32], _>(from_fn(|index| {
                lanes.words[lane(index)] << lanes.used[lane(index)]
            })),
            used: cast::<[u8; 32], _>(from_fn(|index| lanes.used[first + index])),
        }
    });

    let round = |window: &Window, symbols: &mut [MaybeUninit<u8>; ROUND]| {
        let mut bits = top_bits::<SHAPE>(&halves);
        let mut spent = [halves[0].used, halves[1].used];
        let mut indices = [[_mm256_setzero_si256(); 4]; 2];
        unrolled!([0, 1, 2, 3], |step| {
            unrolled!([1, 0], |half| {
                let lengths = rows.lengths::<SHAPE>(bits[half][0][0], bits[half][1][0]);
                let codes = take_codewords::<SHAPE>(&mut bits[half], lengths);
                indices[half][step] =
                    _mm256_sub_epi8(_mm256_shuffle_epi8(rows.last_indices, lengths), codes);
                spent[half] = _mm256_add_epi8(spent[half], lengths);
            });
        });
        // Reading these back from memory is cheaper than extracting them from a vector, and
        // finding the symbols fills the wait.
        let ends = [refill_ends(spent[0]), refill_ends(spent[1])];
        let ends = std::hint::black_box(&ends);
        symbol_list.look_up(&mut indices);
        unrolled!([0, 1], |half| store_in_lane_order(
            &mut symbols.as_chunks_mut().0[half],
            indices[half]
        ));
        let mut position = REACH;
        for half in (0..2).rev() {
            position -= usize::from(ends[half][31]);
            halves[half].refill(spent[half], &ends[half], window, position);
        }
        REACH - position
    };
    // SAFETY: each half writes its 128 symbols.
    unsafe { decode_each(table, rounds, refills, output, round) };

    for (half, first) in halves.iter().zip([0, LANES / 2]) {
        for (index, word) in cast::<_, [u64; 32]>(half.words).into_iter().enumerate() {
            lanes.words[first + lane_at(index / 4, index % 4)] = word;
        }
        lanes.used[first..][..32].copy_from_slice(&cast::<_, [u8; 32]>(half.used));
    }
}

/// Shifts a codeword of its length out of each lane, and returns them.
#[inline]
#[target_feature(enable = "avx2")]
fn take_codewords<const SHAPE: Shape>(
    [left, right]: &mut [[__m256i; 3]; 2],
    lengths: __m256i,
) -> __m256i {
    let shift = |[first, second, third]: &mut [__m256i; 3], factors| {
        let codes = _mm256_mulhi_epu16(*first, factors);
        *first = _mm256_or_si256(
            _mm256_mullo_epi16(*first, factors),
            _mm256_mulhi_epu16(*second, factors),
        );
        *second = _mm256_mullo_epi16(*second, factors);
        if SHAPE != SHORT {
            *second = _mm256_or_si256(*second, _mm256_mulhi_epu16(*third, factors));
            *third = _mm256_mullo_epi16(*third, factors);
        }
        codes
    };
    let low = _mm256_shuffle_epi8(twice(|length| 1 << length), lengths);
    let high = _mm256_shuffle_epi8(twice(|length| 1 << length >> 8), lengths);
    _mm256_packus_epi16(
        shift(left, _mm256_unpacklo_epi8(low, high)),
        shift(right, _mm256_unpackhi_epi8(low, high)),
    )
}

impl Half {
    /// Gives each lane the bytes up to its place in `ends`, counted from `start`.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn refill(&mut self, spent: __m256i, ends: &[u8; 32], window: &Window, start: usize) {
        // With a count in both halves of a byte, one subtraction gives a byte's old place in its low
        // half, and in its sign whether it is fresh.
        let counts = _mm256_shuffle_epi8(twice(|count| 0x11 * count), whole_bytes(spent));
        self.used = _mm256_and_si256(spent, _mm256_set1_epi8(7));
        unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |vector| {
            // Two neighbouring lanes take at most 12 bytes, so one load serves both.
            let load = |place| {
                let before = lane_at(vector, place).checked_sub(1).map_or(0, |lane| ends[lane]);
                // SAFETY: a lane takes at most six bytes, so these 16 lie within the window.
                unsafe { _mm_loadu_si128(window.as_ptr().add(start + usize::from(before)).cast()) }
            };
            let count = _mm256_shuffle_epi8(counts, twice(|index| lane_at(vector, index / 8)));
            let fresh = _mm256_shuffle_epi8(
                _mm256_setr_m128i(load(0), load(2)),
                _mm256_add_epi8(twice(|index| index % 8), _mm256_slli_si256::<8>(count)),
            );
            let old_places = _mm256_sub_epi8(twice(|index| (index % 8) << 4 | index), count);
            let kept = _mm256_shuffle_epi8(self.words[vector], old_places);
            self.words[vector] = _mm256_blendv_epi8(kept, fresh, old_places);
            let widening = |index| if index % 8 == 0 { lane_at(vector, index / 8) } else { ZERO };
            let used = _mm256_shuffle_epi8(self.used, twice(widening));
            self.shifted[vector] = _mm256_sllv_epi64(self.words[vector], used);
        });
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn whole_bytes(bits: __m256i) -> __m256i {
    _mm256_and_si256(_mm256_srli_epi16::<3>(bits), _mm256_set1_epi8(7))
}

/// For each lane, the whole bytes that it and the lanes before it have spent.
#[inline]
#[target_feature(enable = "avx2")]
fn refill_ends(spent: __m256i) -> [u8; 32] {
    let mut bytes = whole_bytes(spent);
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<1>(bytes));
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<2>(bytes));
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<4>(bytes));
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<8>(bytes));
    let totals = _mm256_shuffle_epi8(bytes, _mm256_set1_epi8(15));
    cast(_mm256_add_epi8(bytes, _mm256_permute2x128_si256::<0x08>(totals, totals)))
}

/// The top bits of every lane's word, inverted: for each 16 lanes, three vectors of 16-bit pieces.
#[inline]
#[target_feature(enable = "avx2")]
fn top_bits<const SHAPE: Shape>(halves: &[Half; 2]) -> [[[__m256i; 3]; 2]; 2] {
    let mut bits = [[[_mm256_setzero_si256(); 3]; 2]; 2];
    unrolled!([0, 1, 2, 3], |sixteen| {
        let words = &halves[sixteen / 2].shifted[sixteen % 2 * 4..];
        // Within each 128 bits, this puts like pieces of the two words side by side.
        let pairing = twice(|index| index / 4 * 2 + index % 2 + (index & 2) * 4);
        let paired = |index: usize| _mm256_shuffle_epi8(words[index], pairing);
        let (a, b, c, d) = (paired(0), paired(1), paired(2), paired(3));
        let inverted = |piece| _mm256_xor_si256(piece, _mm256_set1_epi8(-1));
        let pieces = &mut bits[sixteen / 2][sixteen % 2];
        let upper = (_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
        pieces[0] = inverted(_mm256_unpackhi_epi64(upper.0, upper.1));
        pieces[1] = inverted(_mm256_unpacklo_epi64(upper.0, upper.1));
        if SHAPE != SHORT {
            let lower = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
            pieces[2] = inverted(_mm256_unpackhi_epi64(lower.0, lower.1));
        }
    });
    bits
}

/// Turns four steps of 32 lanes into 32 lanes of four steps.
#[inline]
#[target_feature(enable = "avx2")]
fn store_in_lane_order(symbols: &mut [MaybeUninit<u8>; 128], [a, b, c, d]: HalfRound) {
    let early = [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)];
    let late = [_mm256_unpacklo_epi8(c, d), _mm256_unpackhi_epi8(c, d)];
    let fours = symbols.as_chunks_mut::<16>().0;
    unrolled!([0, 1], |eight| {
        let lanes = [
            _mm256_unpacklo_epi16(early[eight], late[eight]),
            _mm256_unpackhi_epi16(early[eight], late[eight]),
        ];
        unrolled!([0, 1], |four| {
            store(&mut fours[2 * eight + four], _mm256_castsi256_si128(lanes[four]));
            store(&mut fours[4 + 2 * eight + four], _mm256_extracti128_si256::<1>(lanes[four]));
        });
    });
}
