//! Packs rounds four lanes to a vector, then stores each lane's bytes with scalar code.

use std::arch::x86_64::*;

use bytemuck::{Zeroable, cast, cast_ref};

use super::byte_map::{ByteMap, Round};
use crate::code::table::Table;
use crate::kernel::lanes::{LANES, Lanes, ROUND, Room, encode_each};
use crate::kernel::unrolled;

/// Unpacking works within 128-bit halves, which swaps lanes 2 and 3 of every eight with 4 and 5.
const fn swapped(lane: usize) -> usize {
    lane & !6 | (lane & 2) << 1 | (lane & 4) >> 1
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn encode_rounds(table: &Table, symbols: &[u8], lanes: &mut Lanes, output: &mut Vec<u8>) {
    // An entry is 16 bits, the codeword at the top and its length in the low four.
    let (mut low, mut high) = ([0u8; 256], [0u8; 256]);
    table.for_each_codeword(|symbol, length, code| {
        let entry = (code << (16 - length)) as u16 | length as u16;
        [low[usize::from(symbol)], high[usize::from(symbol)]] = entry.to_le_bytes();
    });
    let alphabet = table.symbols().iter().max().map_or(0, |&last| usize::from(last) + 1);
    let (low, high) = (ByteMap::new(&low, alphabet), ByteMap::new(&high, alphabet));
    let mut words: [__m256i; 16] =
        cast::<[u64; LANES], _>(std::array::from_fn(|place| lanes.words[swapped(place)]));
    let mut used: [__m256i; 16] =
        cast::<[u64; LANES], _>(std::array::from_fn(|place| lanes.used[swapped(place)].into()));

    let (mut lows, mut highs): (Round, Round) = Zeroable::zeroed();
    let (mut old_words, mut emitted): ([__m256i; 16], [__m256i; 16]) = Zeroable::zeroed();
    let round = |symbols: &[u8; ROUND], room: &mut Room| {
        let symbols = cast(*symbols);
        low.translate(&symbols, &mut lows);
        high.translate(&symbols, &mut highs);

        for (eight, (&low, &high)) in
            lows.as_flattened().iter().zip(highs.as_flattened()).enumerate()
        {
            let entries = [_mm256_unpacklo_epi8(low, high), _mm256_unpackhi_epi8(low, high)];
            unrolled!([0, 1], |pair| {
                let group = 2 * eight + pair;
                let (bits, bit_count) = join(entries[pair]);
                let free = _mm256_sub_epi64(used[group], bit_count);
                used[group] = _mm256_and_si256(free, _mm256_set1_epi64x(7));
                let shift = _mm256_sub_epi64(used[group], free);
                (old_words[group], emitted[group]) = (words[group], _mm256_srli_epi64::<3>(shift));
                words[group] = _mm256_or_si256(
                    _mm256_srlv_epi64(words[group], shift),
                    _mm256_srlv_epi64(bits, used[group]),
                );
            });
        }
        // Reading these back from memory is cheaper than extracting them from vectors.
        let [old_words, emitted]: [&[u64; LANES]; 2] =
            std::hint::black_box([cast_ref(&old_words), cast_ref(&emitted)]);
        let mut written = 0;
        for first in (0..LANES).step_by(8) {
            unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |lane| {
                let place = first + swapped(lane);
                // SAFETY: whatever the symbol, its length is an entry of `low`, and
                // `encode_each` has checked that none is over 12. So a lane emits at most
                // six bytes, and these eight lie within the room.
                unsafe {
                    room.as_mut_ptr().add(written).cast::<u64>().write_unaligned(old_words[place])
                };
                written += emitted[place] as usize;
            });
        }
        written
    };
    // SAFETY: each lane stores eight bytes at the end of what is written, and keeps at most six.
    unsafe { encode_each(table, symbols, output, round) };

    let (words, used): (&[u64; LANES], &[u64; LANES]) = (cast_ref(&words), cast_ref(&used));
    lanes.words = std::array::from_fn(|lane| words[swapped(lane)]);
    lanes.used = std::array::from_fn(|lane| used[swapped(lane)] as u8);
}

/// Joins the four entries of each 64 bits: their codewords at the top, and how many bits they take.
#[inline]
#[target_feature(enable = "avx2")]
fn join(entries: __m256i) -> (__m256i, __m256i) {
    let zero = _mm256_setzero_si256();
    let lengths = _mm256_and_si256(entries, _mm256_set1_epi16(15));
    let codes = _mm256_xor_si256(entries, lengths);
    let seconds = _mm256_and_si256(entries, _mm256_set1_epi32(!0xf_ffff));
    let first_lengths = _mm256_and_si256(entries, _mm256_set1_epi32(15));
    let pairs =
        _mm256_or_si256(_mm256_slli_epi32::<16>(codes), _mm256_srlv_epi32(seconds, first_lengths));

    let second_pairs = _mm256_blend_epi32::<0b0101_0101>(pairs, zero);
    let first_pair_lengths = _mm256_madd_epi16(lengths, _mm256_set1_epi64x(0x1_0001));
    let bits = _mm256_or_si256(
        _mm256_slli_epi64::<32>(pairs),
        _mm256_srlv_epi64(second_pairs, first_pair_lengths),
    );
    (bits, _mm256_sad_epu8(lengths, zero))
}
