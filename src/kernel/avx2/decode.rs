//! Decodes rounds by comparing with the rows, 32 lanes at a time.
//!
//! A lane's next bits are held as 16-bit pieces, in two vectors of 16 lanes. Lengths and indices
//! are bytes, in one vector of 32. AVX2 cannot shift 16-bit pieces by different amounts, so they
//! are multiplied by 2^length: the low half of the product is the shifted piece, and the high half
//! the bits shifted out.

use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::MaybeUninit;

use bytemuck::{Zeroable, cast};

use super::byte_map::{ByteMap, Round};
use super::twice;
use crate::code::table::Table;
use crate::kernel::lanes::store;
use crate::kernel::lanes::{LANES, Lanes, REACH, ROUND, Refills, RowLimits, Window, decode_each};
use crate::kernel::unrolled;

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
    output: &mut Vec<u8>,
) {
    let rows = Rows::new(&RowLimits::new(table));
    let symbol_list = ByteMap::new(table.padded_symbols(), table.symbols().len());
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

    let mut found: Round = Zeroable::zeroed();
    let round = |window: &Window, symbols: &mut [MaybeUninit<u8>; ROUND]| {
        let mut bits = [top_bits(&halves[0].shifted), top_bits(&halves[1].shifted)];
        let mut spent = [halves[0].used, halves[1].used];
        let mut indices = [[_mm256_setzero_si256(); 4]; 2];
        unrolled!([0, 1, 2, 3], |step| {
            unrolled!([1, 0], |half| {
                let lengths = rows.lengths(bits[half][0][0], bits[half][1][0]);
                let codes = take_codewords(&mut bits[half], lengths);
                indices[half][step] =
                    _mm256_add_epi8(codes, _mm256_shuffle_epi8(rows.offsets, lengths));
                spent[half] = _mm256_add_epi8(spent[half], lengths);
            });
        });
        // Reading these back from memory is cheaper than extracting them from a vector, and
        // finding the symbols fills the wait.
        let ends = [refill_ends(spent[0]), refill_ends(spent[1])];
        let ends = std::hint::black_box(&ends);
        symbol_list.translate(&indices, &mut found);
        unrolled!([0, 1], |half| store_in_lane_order(
            &mut symbols.as_chunks_mut().0[half],
            &found[half]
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

/// The row limits, biased by half their range because AVX2 compares only signed numbers.
struct Rows {
    /// The length by the top four bits, up to 5.
    by_nibble: __m256i,
    /// The last top bytes of rows 5 to 8.
    byte_limits: [__m256i; 4],
    /// The last 16 bits of rows 9 to 11.
    piece_limits: [__m256i; 3],
    offsets: __m256i,
}

impl Rows {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(limits: &RowLimits) -> Self {
        // Every codeword is past a row that has none at or before it, which no limit can express.
        // Such rows are counted here, and given a limit that nothing passes.
        let leading_empty = limits.last[5..=8].iter().filter(|&&last| last < 0).count();
        let by_nibble: [u8; 16] = limits.lengths_at(0, 12);
        Self {
            by_nibble: twice(|nibble| usize::from(by_nibble[nibble ^ 8].min(5)) + leading_empty),
            byte_limits: from_fn(|row| {
                _mm256_set1_epi8((limits.last[5 + row] >> 8) as i8 ^ i8::MIN)
            }),
            piece_limits: from_fn(|row| _mm256_set1_epi16(limits.last[9 + row] as i16 ^ i16::MIN)),
            offsets: twice(|length| limits.offsets[length].into()),
        }
    }

    /// A comparison gives −1 for each row that the bits are past.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn lengths(&self, left: __m256i, right: __m256i) -> __m256i {
        let left = _mm256_xor_si256(left, _mm256_set1_epi16(i16::MIN));
        let right = _mm256_xor_si256(right, _mm256_set1_epi16(i16::MIN));
        let long = |piece| {
            let past = |row: usize| _mm256_cmpgt_epi16(piece, self.piece_limits[row]);
            _mm256_add_epi16(_mm256_add_epi16(past(0), past(1)), past(2))
        };
        let tops = _mm256_packs_epi16(_mm256_srai_epi16::<8>(left), _mm256_srai_epi16::<8>(right));
        let past = |row: usize| _mm256_cmpgt_epi8(tops, self.byte_limits[row]);
        // Saturation changes nothing here, but keeps the compiler from making one long chain of the
        // sum.
        let middle =
            _mm256_adds_epi8(_mm256_add_epi8(past(0), past(1)), _mm256_add_epi8(past(2), past(3)));
        let nibbles = _mm256_and_si256(_mm256_srli_epi16::<4>(tops), _mm256_set1_epi8(15));
        let short = _mm256_shuffle_epi8(self.by_nibble, nibbles);
        _mm256_subs_epi8(
            _mm256_sub_epi8(short, _mm256_packs_epi16(long(left), long(right))),
            middle,
        )
    }
}

/// Shifts a codeword of its length out of each lane, and returns their low bytes.
#[inline]
#[target_feature(enable = "avx2")]
fn take_codewords([left, right]: &mut [[__m256i; 3]; 2], lengths: __m256i) -> __m256i {
    let shift = |[first, second, third]: &mut [__m256i; 3], factors| {
        let codes = _mm256_mulhi_epu16(*first, factors);
        *first = _mm256_or_si256(
            _mm256_mullo_epi16(*first, factors),
            _mm256_mulhi_epu16(*second, factors),
        );
        *second = _mm256_or_si256(
            _mm256_mullo_epi16(*second, factors),
            _mm256_mulhi_epu16(*third, factors),
        );
        *third = _mm256_mullo_epi16(*third, factors);
        _mm256_and_si256(codes, _mm256_set1_epi16(0xff))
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
        let counts = whole_bytes(spent);
        self.used = _mm256_and_si256(spent, _mm256_set1_epi8(7));
        unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |vector| {
            // Two neighbouring lanes take at most 12 bytes, so one load serves both.
            let load = |place| {
                let before = lane_at(vector, place).checked_sub(1).map_or(0, |lane| ends[lane]);
                // SAFETY: a lane takes at most six bytes, so these 16 lie within the window.
                unsafe { _mm_loadu_si128(window.as_ptr().add(start + usize::from(before)).cast()) }
            };
            let spread = twice(|index| lane_at(vector, index / 8));
            let (count, within_word) =
                (_mm256_shuffle_epi8(counts, spread), twice(|index| index % 8));
            let fresh = _mm256_shuffle_epi8(
                _mm256_setr_m128i(load(0), load(2)),
                _mm256_add_epi8(within_word, _mm256_slli_si256::<8>(count)),
            );
            let kept = _mm256_shuffle_epi8(
                self.words[vector],
                _mm256_sub_epi8(twice(|index| index), count),
            );
            self.words[vector] =
                _mm256_blendv_epi8(kept, fresh, _mm256_sub_epi8(within_word, count));
            let used = _mm256_and_si256(_mm256_shuffle_epi8(spent, spread), _mm256_set1_epi64x(7));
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

/// The top 48 bits of 32 words: for each 16 of them, three vectors of 16-bit pieces.
#[inline]
#[target_feature(enable = "avx2")]
fn top_bits(words: &[__m256i; 8]) -> [[__m256i; 3]; 2] {
    let pieces = |first: usize| {
        // Within each 128 bits, this puts like pieces of the two words side by side.
        let paired = |index: usize| {
            _mm256_shuffle_epi8(
                words[first + index],
                twice(|index| index / 4 * 2 + index % 2 + (index & 2) * 4),
            )
        };
        let (a, b, c, d) = (paired(0), paired(1), paired(2), paired(3));
        let upper = (_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
        let lower = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
        [
            _mm256_unpackhi_epi64(upper.0, upper.1),
            _mm256_unpacklo_epi64(upper.0, upper.1),
            _mm256_unpackhi_epi64(lower.0, lower.1),
        ]
    };
    [pieces(0), pieces(4)]
}

/// Turns four steps of 32 lanes into 32 lanes of four steps.
#[inline]
#[target_feature(enable = "avx2")]
fn store_in_lane_order(symbols: &mut [MaybeUninit<u8>; 128], &[a, b, c, d]: &[__m256i; 4]) {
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
