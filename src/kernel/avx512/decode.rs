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
use crate::kernel::lanes::{LANES, Lanes, REACH, ROUND, Refills, RowLimits, Window, decode_each};

/// The last sixteenth of the code space, which one lookup resolves to the 11 bits that matter.
const DEEP_START: u16 = 0xf000;

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
pub fn decode_rounds(
    table: &Table,
    rounds: usize,
    lanes: &mut Lanes,
    refills: &mut Refills<'_>,
    output: &mut Vec<u8>,
) {
    let limits = RowLimits::new(table);
    let by_index = |lengths: [u8; 128]| {
        let lengths: [__m512i; 2] = cast(lengths);
        move |indices| _mm512_permutex2var_epi8(lengths[0], indices, lengths[1])
    };
    let above = |bits, last: i32| _mm512_cmpgt_epu16_mask(bits, _mm512_set1_epi16(last as i16));
    // Right for every code of up to eight bits: a row's end shows in one bit fewer than the next row has.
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

struct Job<'a, 'payload> {
    table: &'a Table,
    offsets: [u8; 16],
    rounds: usize,
    lanes: &'a mut Lanes,
    refills: &'a mut Refills<'payload>,
    output: &'a mut Vec<u8>,
}

/// Where lane `8 × vector + word` of a half sits among the 32 16-bit places of [`top_bits`].
const fn place(vector: usize, word: usize) -> usize {
    4 * word + vector
}

impl Job<'_, '_> {
    /// For each 16 bits, `length_of` gives the length of the codeword at their top, in the low byte.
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

        let round = |window: &Window, symbols: &mut [MaybeUninit<u8>; ROUND]| {
            let mut position = REACH;
            for half in [1, 0] {
                let mut bits = top_bits(&words[half], used[half]);
                let mut spent = used[half];
                let mut codes = [_mm512_setzero_si512(); 4];
                let mut lengths = codes;
                for step in 0..4 {
                    let length = length_of(bits[0]);
                    codes[step] = _mm512_shldv_epi16(_mm512_setzero_si512(), bits[0], length);
                    lengths[step] = length;
                    spent = _mm512_add_epi8(spent, length);
                    bits = [
                        _mm512_shldv_epi16(bits[0], bits[1], length),
                        _mm512_shldv_epi16(bits[1], bits[2], length),
                        _mm512_shldv_epi16(bits[2], bits[2], length),
                    ];
                }
                used[half] = _mm512_and_si512(spent, _mm512_set1_epi16(7));

                for (vector, words) in words[half].iter_mut().enumerate().rev() {
                    let spent = _mm512_shuffle_epi8(
                        spent,
                        bytes(|index| 2 * place(vector, index / 8) % 16),
                    );
                    let wanted = whole_bytes(spent);
                    position -= wanted.count_ones() as usize;
                    // SAFETY: a lane takes at most six bytes, so these 64 lie within the window.
                    let fresh = unsafe { _mm512_loadu_si512(window.as_ptr().add(position).cast()) };
                    let kept =
                        _mm512_sllv_epi64(*words, _mm512_and_si512(spent, _mm512_set1_epi64(56)));
                    *words = _mm512_mask_expand_epi8(kept, wanted, fresh);
                }

                let [early, late] = [0, 2].map(|step| {
                    let pair = |of: &[__m512i; 4]| low_bytes(of[step], of[step + 1]);
                    _mm512_add_epi8(pair(&codes), _mm512_shuffle_epi8(offsets, pair(&lengths)))
                });
                for quarter in 0..2 {
                    let in_order = bytes(|index| {
                        let (lane, step) = (16 * quarter + index / 4, index % 4);
                        step / 2 * 64 + 2 * place(lane / 8, lane % 8) + step % 2
                    });
                    let found =
                        look_up(&symbol_list, _mm512_permutex2var_epi8(early, in_order, late));
                    symbols[128 * half + 64 * quarter..][..64]
                        .copy_from_slice(&cast::<_, [u8; 64]>(found).map(MaybeUninit::new));
                }
            }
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

/// The next 48 bits of 32 lanes, as three vectors of 16 bits a lane.
///
/// It is a 4 × 4 transposition within each 64-bit word, so it needs only the quick shuffles.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2")]
fn top_bits(words: &[__m512i; 4], used: __m512i) -> [__m512i; 3] {
    let halves = |first, second| {
        let upper = _mm512_mask_shuffle_epi32::<0b10_11_00_01>(second, 0x5555, first);
        (upper, _mm512_mask_shuffle_epi32::<0b10_11_00_01>(first, 0xaaaa, second))
    };
    let quarters = |even, odd| {
        let swap = bytes(|index| (index % 16) ^ 2);
        let upper = _mm512_mask_shuffle_epi8(odd, 0x3333_3333_3333_3333, even, swap);
        (upper, _mm512_mask_shuffle_epi8(even, 0xcccc_cccc_cccc_cccc, odd, swap))
    };
    let (even, odd) = (halves(words[0], words[2]), halves(words[1], words[3]));
    let ((first, second), (third, fourth)) = (quarters(even.0, odd.0), quarters(even.1, odd.1));
    [
        _mm512_shldv_epi16(first, second, used),
        _mm512_shldv_epi16(second, third, used),
        _mm512_shldv_epi16(third, fourth, used),
    ]
}

/// In each 16 bits, the low byte of `first` and then the low byte of `second`.
#[inline]
#[target_feature(enable = "avx512bw")]
fn low_bytes(first: __m512i, second: __m512i) -> __m512i {
    _mm512_mask_shuffle_epi8(first, 0xaaaa_aaaa_aaaa_aaaa, second, bytes(|index| index & 14))
}
