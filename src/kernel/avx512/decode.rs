//! Decodes rounds with the rows in registers, 32 lanes to a vector.
//!
//! Each symbol waits for the length of the one before, so the time of a round is the latency of
//! that chain. The loop is therefore compiled once for each way of finding a length, and a table
//! gets the quickest way that is right for it.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use bytemuck::cast;

use super::{bytes, look_up, whole_bytes};
use crate::code::table::Table;
use crate::kernel::Filler;
use crate::kernel::lanes::{LANES, Lanes, REACH, ROUND, Refills, Window, decode_each};
use crate::kernel::unrolled;
use crate::kernel::vector::{RowLimits, store};

/// The last sixteenth of the code space, which one lookup resolves to the 11 bits that matter.
const DEEP_START: u16 = 0xf000;

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
pub fn decode_rounds(
    table: &Table,
    rounds: usize,
    lanes: &mut Lanes,
    refills: &mut Refills<'_>,
    output: &mut Filler<'_>,
) {
    let limits = RowLimits::new(table);
    let by_index = |lengths: [u8; 128]| {
        let lengths: [__m512i; 2] = cast(lengths);
        move |indices| _mm512_permutex2var_epi8(lengths[0], indices, lengths[1])
    };
    let above = |bits, last: i32| _mm512_cmpgt_epu16_mask(bits, _mm512_set1_epi16(last as i16));
    // Right for every code of up to eight bits: a row's end shows in one bit fewer than the next
    // row has.
    let short = by_index(limits.lengths_at(0, 9));
    let short = |bits| short(_mm512_srli_epi16::<9>(bits));

    let job = Job { table, offsets: limits.offsets, rounds, lanes, refills, output };
    if table.longest() <= 8 {
        job.run(short);
    } else if limits.last[8] >= i32::from(DEEP_START) - 1 {
        let deep = by_index(limits.lengths_at(DEEP_START, 5));
        job.run(|bits| {
            let is_deep = above(bits, i32::from(DEEP_START) - 1);
            _mm512_mask_blend_epi16(is_deep, short(bits), deep(_mm512_srli_epi16::<5>(bits)))
        });
    } else {
        job.run(|bits| {
            let past = |row: usize, no, yes| {
                _mm512_mask_blend_epi16(above(bits, limits.last[row]), no, yes)
            };
            let length = |length| _mm512_set1_epi16(length);
            let long = past(10, past(9, length(9), length(10)), past(11, length(11), length(12)));
            past(8, short(bits), long)
        });
    }
}

struct Job<'a, 'payload, 'room> {
    table: &'a Table,
    offsets: [u8; 16],
    rounds: usize,
    lanes: &'a mut Lanes,
    refills: &'a mut Refills<'payload>,
    output: &'a mut Filler<'room>,
}

/// Where lane `8 × vector + word` of a half sits among the 32 16-bit places of [`top_bits`].
const fn place(vector: usize, word: usize) -> usize {
    4 * word + vector
}

impl Job<'_, '_, '_> {
    /// For each 16 bits, `length_of` gives the length of the codeword at their top, in the low
    /// byte.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
    fn run(self, length_of: impl Fn(__m512i) -> __m512i) {
        let symbol_list: [__m512i; 4] = cast(*self.table.padded_symbols());
        let offsets = _mm512_broadcast_i32x4(cast(self.offsets));
        let place_of = |lane: usize| lane / 32 * 32 + place(lane % 32 / 8, lane % 8);
        let mut words: [[__m512i; 4]; 2] = cast(self.lanes.words);
        let mut used = [0u16; LANES];
        (0..LANES).for_each(|lane| used[place_of(lane)] = self.lanes.used[lane].into());
        let mut used: [__m512i; 2] = cast(used);

        let transposer = Transposer::new();

        let round = |window: &Window, symbols: &mut [MaybeUninit<u8>; ROUND]| {
            let mut bits =
                [transposer.top_bits(&words[0], used[0]), transposer.top_bits(&words[1], used[1])];
            let mut codes = [[_mm512_setzero_si512(); 4]; 2];
            let mut lengths = codes;
            unrolled!([0, 1, 2, 3], |step| {
                unrolled!([1, 0], |half| {
                    let [first, second, third] = &mut bits[half];
                    let length = length_of(*first);
                    codes[half][step] = _mm512_shldv_epi16(_mm512_setzero_si512(), *first, length);
                    lengths[half][step] = length;
                    used[half] = _mm512_add_epi8(used[half], length);
                    *first = _mm512_shldv_epi16(*first, *second, length);
                    *second = _mm512_shldv_epi16(*second, *third, length);
                    *third = _mm512_shldv_epi16(*third, *third, length);
                });
            });

            let mut position = REACH;
            unrolled!([1, 0], |half| {
                unrolled!([3, 2, 1, 0], |vector| {
                    let spent = _mm512_shuffle_epi8(
                        used[half],
                        bytes(|index| 2 * place(vector, index / 8) % 16),
                    );
                    let wanted = whole_bytes(spent);
                    position -= wanted.count_ones() as usize;
                    // SAFETY: a lane takes at most six bytes, so these 64 lie within the window.
                    let fresh = unsafe { _mm512_loadu_si512(window.as_ptr().add(position).cast()) };
                    let kept = _mm512_sllv_epi64(
                        words[half][vector],
                        _mm512_and_si512(spent, _mm512_set1_epi64(56)),
                    );
                    words[half][vector] = _mm512_mask_expand_epi8(kept, wanted, fresh);
                });
                used[half] = _mm512_and_si512(used[half], _mm512_set1_epi16(7));
            });

            unrolled!([0, 1], |half| {
                let indices = |step: usize| {
                    let lengths = low_bytes(lengths[half][step], lengths[half][step + 1]);
                    _mm512_add_epi8(
                        low_bytes(codes[half][step], codes[half][step + 1]),
                        _mm512_shuffle_epi8(offsets, lengths),
                    )
                };
                let (early, late) = (indices(0), indices(2));
                unrolled!([0, 1], |quarter| {
                    let in_order = bytes(|index| {
                        let (lane, step) = (16 * quarter + index / 4, index % 4);
                        step / 2 * 64 + 2 * place(lane / 8, lane % 8) + step % 2
                    });
                    let found =
                        look_up(&symbol_list, _mm512_permutex2var_epi8(early, in_order, late));
                    store(&mut symbols.as_chunks_mut::<64>().0[2 * half + quarter], found);
                });
            });
            REACH - position
        };
        // SAFETY: both halves write both of their quarters of the symbols.
        unsafe { decode_each(self.table, self.rounds, self.refills, self.output, round) };

        let used: [u16; LANES] = cast(used);
        *self.lanes = Lanes {
            words: cast(words),
            used: std::array::from_fn(|lane| used[place_of(lane)] as u8),
        };
    }
}

/// Transposes 4 × 4 pieces of 16 bits within each 64-bit word, which needs only quick shuffles.
struct Transposer {
    low_halves: __mmask16,
    low_pieces: __mmask64,
}

impl Transposer {
    fn new() -> Self {
        // If it can see the masks, the compiler swaps the shuffles for permutes of twice the
        // latency.
        std::hint::black_box(Self { low_halves: 0x5555, low_pieces: 0x3333_3333_3333_3333 })
    }

    /// The next 48 bits of 32 lanes, as three vectors of 16 bits a lane.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi2")]
    fn top_bits(&self, words: &[__m512i; 4], used: __m512i) -> [__m512i; 3] {
        let halves = |first, second| {
            let upper = _mm512_mask_shuffle_epi32::<0b10_11_00_01>(second, self.low_halves, first);
            (upper, _mm512_mask_shuffle_epi32::<0b10_11_00_01>(first, !self.low_halves, second))
        };
        let pieces = |even, odd| {
            let swap = bytes(|index| (index % 16) ^ 2);
            let upper = _mm512_mask_shuffle_epi8(odd, self.low_pieces, even, swap);
            (upper, _mm512_mask_shuffle_epi8(even, !self.low_pieces, odd, swap))
        };
        let (even, odd) = (halves(words[0], words[2]), halves(words[1], words[3]));
        let ((first, second), (third, fourth)) = (pieces(even.0, odd.0), pieces(even.1, odd.1));
        [
            _mm512_shldv_epi16(first, second, used),
            _mm512_shldv_epi16(second, third, used),
            _mm512_shldv_epi16(third, fourth, used),
        ]
    }
}

/// In each 16 bits, the low byte of `first` and then the low byte of `second`.
#[inline]
#[target_feature(enable = "avx512bw")]
fn low_bytes(first: __m512i, second: __m512i) -> __m512i {
    _mm512_mask_shuffle_epi8(first, 0xaaaa_aaaa_aaaa_aaaa, second, bytes(|index| index & 14))
}
