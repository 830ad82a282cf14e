//! Packs rounds, eight lanes to a vector.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{bytes, look_up, whole_bytes};
use crate::code::table::Table;
use crate::kernel::lanes::{LANES, Lanes, ROUND, Room, encode_each};

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
pub fn encode_rounds(table: &Table, symbols: &[u8], lanes: &mut Lanes, output: &mut Vec<u8>) {
    // An entry is 16 bits, length << 12 | codeword, looked up a byte at a time.
    let (mut low, mut high) = ([0u8; 256], [0u8; 256]);
    table.for_each_codeword(|symbol, length, code| {
        let entry = (length << 12) as u16 | code as u16;
        [low[usize::from(symbol)], high[usize::from(symbol)]] = entry.to_le_bytes();
    });
    let (low, high): ([__m512i; 4], [__m512i; 4]) = (cast(low), cast(high));
    if table.symbols().is_ascii() {
        let half =
            |table: &[__m512i; 4], symbols| _mm512_permutex2var_epi8(table[0], symbols, table[1]);
        pack(table, symbols, lanes, output, |symbols| (half(&low, symbols), half(&high, symbols)));
    } else {
        pack(table, symbols, lanes, output, |symbols| {
            (look_up(&low, symbols), look_up(&high, symbols))
        });
    }
}

/// `entries_of` gives the low and the high bytes of the entries of 64 symbols.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
fn pack(
    table: &Table,
    symbols: &[u8],
    lanes: &mut Lanes,
    output: &mut Vec<u8>,
    entries_of: impl Fn(__m512i) -> (__m512i, __m512i),
) {
    // A lane's live bits are kept at the top of `tops`. The low three bits of `excess` are 7 −
    // used.
    let mut tops: [__m512i; 8] =
        cast::<[u64; LANES], _>(std::array::from_fn(|lane| lanes.words[lane] << lanes.used[lane]));
    let mut excess: [__m512i; 8] = cast(lanes.used.map(|used| u64::from(7 - used)));
    let seven = _mm512_set1_epi64(7);

    let round = |symbols: &[u8; ROUND], room: &mut Room| {
        let mut written = 0;
        for (quarter, &symbols) in symbols.as_chunks::<64>().0.iter().enumerate() {
            // Unpacking works within 128-bit parts; this order makes the lanes come out in turn.
            let symbols =
                _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7), cast(symbols));
            let (low, high) = entries_of(symbols);
            let entries = [_mm512_unpacklo_epi8(low, high), _mm512_unpackhi_epi8(low, high)];
            for (group, entries) in (2 * quarter..).zip(entries) {
                let (pairs, pair_bits) = join_pairs(entries);
                let second_bits = _mm512_srli_epi64::<32>(pair_bits);
                let words =
                    _mm512_srlv_epi64(tops[group], _mm512_andnot_si512(excess[group], seven));
                // A funnel shift takes its count modulo 64, and only that many of the new bits.
                let with_second =
                    _mm512_shrdv_epi64(tops[group], _mm512_srli_epi64::<32>(pairs), second_bits);
                tops[group] = _mm512_shrdv_epi64(with_second, pairs, pair_bits);

                let total = _mm512_add_epi64(
                    _mm512_and_si512(excess[group], seven),
                    _mm512_add_epi64(pair_bits, second_bits),
                );
                excess[group] = total;
                let emitted = whole_bytes(_mm512_shuffle_epi8(total, bytes(|index| index & 8)));
                let packed = _mm512_mask_compress_epi8(words, emitted, words);
                // SAFETY: a lane emits at most six bytes, so these 64 lie within the room.
                unsafe { _mm512_storeu_si512(room.as_mut_ptr().add(written).cast(), packed) };
                written += emitted.count_ones() as usize;
            }
        }
        written
    };
    // SAFETY: each group stores 64 bytes at the end of what is written, and keeps at most 48.
    unsafe { encode_each(table, symbols, output, round) };

    let (tops, excess): ([u64; LANES], [u64; LANES]) = (cast(tops), cast(excess));
    lanes.used = excess.map(|excess| !excess as u8 & 7);
    lanes.words = std::array::from_fn(|lane| tops[lane] >> lanes.used[lane]);
}

/// Joins neighbouring entries into 32-bit halves: their bits, and how many there are.
#[inline]
#[target_feature(enable = "avx512bw")]
fn join_pairs(entries: __m512i) -> (__m512i, __m512i) {
    let ones = _mm512_set1_epi16(1);
    let codes = _mm512_and_si512(entries, _mm512_set1_epi16(0x0fff));
    // first × 2^(length of second) + second × 1
    let factors = _mm512_sllv_epi16(ones, _mm512_srli_epi32::<28>(entries));
    (_mm512_madd_epi16(codes, factors), _mm512_madd_epi16(_mm512_srli_epi16::<12>(entries), ones))
}
