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

use super::byte_map::ByteMap;
use super::{ZERO, twice};
use crate::code::table::Table;
use crate::kernel::lanes::{LANES, Lanes, REACH, ROUND, Refills, RowLimits, Window, decode_each};

/// The lane, of 32, whose word is kept at `place` of `vector`. [`top_bits`] and packing undo this order.
const fn lane_at(vector: usize, place: usize) -> usize {
    place / 2 * 16 + vector / 4 * 8 + vector % 2 * 4 + place % 2 * 2 + vector / 2 % 2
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

    let round = |window: &Window, symbols: &mut [MaybeUninit<u8>; ROUND]| {
        let mut bits = [0, 1].map(|half| top_bits(&halves[half].shifted));
        let mut spent = [0, 1].map(|half| halves[half].used);
        let mut indices = [[_mm256_setzero_si256(); 4]; 2];
        for step in 0..4 {
            for half in [1, 0] {
                let lengths;
                (indices[half][step], lengths) = rows.take_codewords(&mut bits[half]);
                spent[half] = _mm256_add_epi8(spent[half], lengths);
            }
        }
        let mut position = REACH;
        for half in [1, 0] {
            position = halves[half].refill(spent[half], window, position);
        }
        for (symbols, indices) in symbols.as_chunks_mut::<128>().0.iter_mut().zip(indices) {
            *symbols =
                cast::<_, [u8; 128]>(symbol_list.get(in_lane_order(indices))).map(MaybeUninit::new);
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

    /// Shifts one codeword out of each lane. Returns their indices in the symbol list, and their lengths.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn take_codewords(&self, bits: &mut [[__m256i; 3]; 2]) -> (__m256i, __m256i) {
        let lengths = self.lengths([bits[0][0], bits[1][0]]);
        let low = _mm256_shuffle_epi8(twice(|length| 1 << length), lengths);
        let high = _mm256_shuffle_epi8(twice(|length| 1 << length >> 8), lengths);
        let factors = [_mm256_unpacklo_epi8(low, high), _mm256_unpackhi_epi8(low, high)];
        let codes = [0, 1].map(|side| {
            let [first, second, third] = bits[side];
            let kept = |piece| _mm256_mullo_epi16(piece, factors[side]);
            let carried = |piece| _mm256_mulhi_epu16(piece, factors[side]);
            bits[side] = [
                _mm256_or_si256(kept(first), carried(second)),
                _mm256_or_si256(kept(second), carried(third)),
                kept(third),
            ];
            _mm256_and_si256(carried(first), _mm256_set1_epi16(0xff))
        });
        let codes = _mm256_packus_epi16(codes[0], codes[1]);
        (_mm256_add_epi8(codes, _mm256_shuffle_epi8(self.offsets, lengths)), lengths)
    }

    /// A comparison gives −1 for each row that the bits are past.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn lengths(&self, pieces: [__m256i; 2]) -> __m256i {
        let add = |a, b| _mm256_add_epi8(a, b);
        let biased = pieces.map(|piece| _mm256_xor_si256(piece, _mm256_set1_epi16(i16::MIN)));
        let long = biased.map(|piece| {
            let past = self.piece_limits.map(|limit| _mm256_cmpgt_epi16(piece, limit));
            _mm256_add_epi16(_mm256_add_epi16(past[0], past[1]), past[2])
        });
        let tops = _mm256_packs_epi16(
            _mm256_srai_epi16::<8>(biased[0]),
            _mm256_srai_epi16::<8>(biased[1]),
        );
        let past = self.byte_limits.map(|limit| _mm256_cmpgt_epi8(tops, limit));
        let nibbles = _mm256_and_si256(_mm256_srli_epi16::<4>(tops), _mm256_set1_epi8(15));
        let short = _mm256_sub_epi8(
            _mm256_shuffle_epi8(self.by_nibble, nibbles),
            _mm256_packs_epi16(long[0], long[1]),
        );
        _mm256_sub_epi8(short, add(add(past[0], past[1]), add(past[2], past[3])))
    }
}

impl Half {
    /// Takes each lane's whole spent bytes from before `end`, and returns where they start.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn refill(&mut self, spent: __m256i, window: &Window, end: usize) -> usize {
        self.used = _mm256_and_si256(spent, _mm256_set1_epi8(7));
        let shifts = _mm256_xor_si256(spent, self.used);
        let ends: [u8; 32] = cast(running_sums(_mm256_srli_epi16::<3>(shifts)));
        // Reading these back from memory is cheaper than extracting them from a vector.
        let ends = std::hint::black_box(&ends);
        let start = end - usize::from(ends[31]);
        for vector in 0..8 {
            let [a, b, c, d] = from_fn(|place| {
                let end = start + usize::from(ends[lane_at(vector, place)]);
                // SAFETY: a lane takes at most six bytes, so these eight lie within the window.
                _mm256_set1_epi64x(unsafe {
                    window.as_ptr().add(end - 8).cast::<i64>().read_unaligned()
                })
            });
            let fresh = _mm256_blend_epi32::<0xf0>(
                _mm256_blend_epi32::<0x0c>(a, b),
                _mm256_blend_epi32::<0xc0>(c, d),
            );
            let widen =
                twice(|index| if index % 8 == 0 { lane_at(vector, index / 8) } else { ZERO });
            let shift = _mm256_shuffle_epi8(shifts, widen);
            let fresh = _mm256_srlv_epi64(fresh, _mm256_sub_epi64(_mm256_set1_epi64x(64), shift));
            self.words[vector] =
                _mm256_or_si256(_mm256_sllv_epi64(self.words[vector], shift), fresh);
            self.shifted[vector] =
                _mm256_sllv_epi64(self.words[vector], _mm256_shuffle_epi8(self.used, widen));
        }
        start
    }
}

/// Each byte plus all those before it.
#[inline]
#[target_feature(enable = "avx2")]
fn running_sums(mut bytes: __m256i) -> __m256i {
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<1>(bytes));
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<2>(bytes));
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<4>(bytes));
    bytes = _mm256_add_epi8(bytes, _mm256_slli_si256::<8>(bytes));
    let totals = _mm256_shuffle_epi8(bytes, _mm256_set1_epi8(15));
    _mm256_add_epi8(bytes, _mm256_permute2x128_si256::<0x08>(totals, totals))
}

/// The top 48 bits of 32 words: for each 16 of them, three vectors of 16-bit pieces.
#[inline]
#[target_feature(enable = "avx2")]
fn top_bits(words: &[__m256i; 8]) -> [[__m256i; 3]; 2] {
    [0, 4].map(|first| {
        let floats = |index: usize| _mm256_castsi256_ps(words[first + index]);
        let upper = |index| {
            _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(
                floats(index),
                floats(index + 1),
            ))
        };
        let lower = |index| {
            _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(
                floats(index),
                floats(index + 1),
            ))
        };
        let high_pieces =
            |even, odd| _mm256_blend_epi16::<0xaa>(_mm256_srli_epi32::<16>(even), odd);
        [
            high_pieces(upper(0), upper(2)),
            _mm256_blend_epi16::<0xaa>(upper(0), _mm256_slli_epi32::<16>(upper(2))),
            high_pieces(lower(0), lower(2)),
        ]
    })
}

/// Turns four steps of 32 lanes into 32 lanes of four steps.
#[inline]
#[target_feature(enable = "avx2")]
fn in_lane_order(steps: [__m256i; 4]) -> [__m256i; 4] {
    let order = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7);
    let [a, b, c, d] = steps.map(|step| _mm256_permutevar8x32_epi32(step, order));
    let (early_low, early_high) = (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b));
    let (late_low, late_high) = (_mm256_unpacklo_epi8(c, d), _mm256_unpackhi_epi8(c, d));
    [
        _mm256_unpacklo_epi16(early_low, late_low),
        _mm256_unpackhi_epi16(early_low, late_low),
        _mm256_unpacklo_epi16(early_high, late_high),
        _mm256_unpackhi_epi16(early_high, late_high),
    ]
}
