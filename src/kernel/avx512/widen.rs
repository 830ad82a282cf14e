//! Widens 64 commands at a time. One instruction hands the bytes of a side plane to the commands
//! that take them.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::bytes;
use crate::kernel::commands::*;
use crate::kernel::unrolled;

#[target_feature(enable = "avx512bw,avx512cd,avx512vbmi,avx512vbmi2,popcnt")]
pub fn widen(commands: &[u8], sides: &Sides<'_>, batch: &mut Batch) -> [usize; SIDE_PLANES] {
    let (whole, rest) = commands.as_chunks::<64>();
    // A command of 0 takes nothing from the side.
    let mut last = [0; 64];
    last[..rest.len()].copy_from_slice(rest);
    let all = |byte: u8| _mm512_set1_epi8(byte as i8);
    let mut taken = [0; SIDE_PLANES];
    // The commands that `takers` marks get the plane's next bytes. The others keep their `own`.
    let mut take = |plane: usize, takers: __mmask64, own: __m512i| {
        let next: [u8; 64] = *sides[plane][taken[plane]..].first_chunk().expect("it has room");
        taken[plane] += takers.count_ones() as usize;
        _mm512_mask_expand_epi8(own, takers, cast(next))
    };
    let mut before = _mm512_set1_epi32(batch.last_distance as i32);

    for group in 0..commands.len().min(BATCH).div_ceil(64) {
        let commands: __m512i = cast(*whole.get(group).unwrap_or(&last));

        let count = _mm512_and_si512(_mm512_srli_epi16::<COUNT_SHIFT>(commands), all(3));
        let is_aside = _mm512_cmpeq_epi8_mask(count, all(COUNT_ASIDE));
        batch.counts.as_chunks_mut::<64>().0[group] = cast(take(COUNTS, is_aside, count));

        let length = _mm512_and_si512(commands, all(LENGTH_ASIDE));
        let is_aside = _mm512_cmpeq_epi8_mask(length, all(LENGTH_ASIDE));
        let length = _mm512_add_epi8(length, all(LEAST_LENGTH as u8));
        batch.lengths.as_chunks_mut::<64>().0[group] = cast(take(LENGTHS, is_aside, length));

        let widths = _mm512_and_si512(commands, all(3 << WIDTH_SHIFT));
        let mut parts = [_mm512_setzero_si512(); 3];
        unrolled!([1, 2, 3], |width| {
            let has_width = _mm512_cmpeq_epi8_mask(widths, all((width as u8) << WIDTH_SHIFT));
            for (byte, part) in parts[..width].iter_mut().enumerate() {
                *part = take(distances_of(width) + byte, has_width, *part);
            }
        });
        let any = _mm512_or_si512(_mm512_or_si512(parts[0], parts[1]), parts[2]);
        let is_stored = _mm512_test_epi8_mask(any, any);
        unrolled!([0, 1, 2, 3], |quarter| {
            let stored = joined(parts, 16 * quarter);
            before = filled_in(stored, (is_stored >> (16 * quarter)) as u16, before);
            batch.distances.as_chunks_mut::<16>().0[4 * group + quarter] = cast(before);
        });
    }
    batch.last_distance = cast::<_, [u32; 16]>(before)[15];
    taken
}

/// 16 numbers of 32 bits, whose three low bytes are in `parts` from `start` on.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn joined([low, middle, high]: [__m512i; 3], start: usize) -> __m512i {
    const LOW_TWO: __mmask64 = 0x3333_3333_3333_3333;
    const THIRD: __mmask64 = 0x4444_4444_4444_4444;
    // An index of 64 or more is in the second vector.
    let sources = bytes(|index| start + index / 4 + index % 2 * 64);
    let low_two = _mm512_maskz_permutex2var_epi8(LOW_TWO, low, sources, middle);
    _mm512_mask_permutexvar_epi8(low_two, THIRD, sources, high)
}

/// Gives each distance that is not stored the last one that was, or else the last of `before`.
#[inline]
#[target_feature(enable = "avx512f,avx512cd")]
fn filled_in(distances: __m512i, is_stored: u16, before: __m512i) -> __m512i {
    let so_far = cast::<[u32; 16], _>(std::array::from_fn(|place| (2 << place) - 1));
    let stored_so_far = _mm512_and_si512(_mm512_set1_epi32(is_stored.into()), so_far);
    // The place of the highest bit. With none it is −1, which picks the last of the second vector.
    let owners = _mm512_sub_epi32(_mm512_set1_epi32(31), _mm512_lzcnt_epi32(stored_so_far));
    _mm512_permutex2var_epi32(distances, owners, before)
}
