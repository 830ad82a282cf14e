//! The running sum that undoes differences, 32 bytes at a time.
//!
//! Adding a vector to itself moved along by one stride, then two, then four, leaves in each element
//! the sum of all before it. AVX2's shuffles stay within 16 bytes, so each half is summed alone,
//! and then takes in the last sums of the half before.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{ZERO, twice};
use crate::kernel::{MAX_STRIDE, for_width, portable};

#[inline]
#[target_feature(enable = "avx2")]
pub fn accumulate(width: usize, last: &mut [u8], column: &mut [u8]) {
    let (vectors, rest) = column.as_chunks_mut();
    for_width!(width, _Element, WIDTH => match last.len() {
        // The usual lag is 1, and then the shuffles' controls are constants.
        WIDTH => whole_vectors::<WIDTH>(&mut last[..WIDTH], vectors),
        _ => whole_vectors::<WIDTH>(last, vectors),
    });
    portable::accumulate(width, last, rest);
}

#[inline]
#[target_feature(enable = "avx2")]
fn whole_vectors<const WIDTH: usize>(last: &mut [u8], vectors: &mut [[u8; 32]]) {
    let add = |a, b| match WIDTH {
        1 => _mm256_add_epi8(a, b),
        2 => _mm256_add_epi16(a, b),
        4 => _mm256_add_epi32(a, b),
        _ => _mm256_add_epi64(a, b),
    };
    let stride = last.len();
    let moves = [0, 1, 2, 3]
        .map(|doubling| twice(|index| index.checked_sub(stride << doubling).unwrap_or(ZERO)));
    // Gives each byte of a half the last sum of its own series in the half before.
    let mut continuing = [0; MAX_STRIDE];
    let series = (MAX_STRIDE - stride..MAX_STRIDE).cycle();
    continuing.iter_mut().zip(series).for_each(|(control, index)| *control = index);
    let continuing = twice(|index| continuing[index]);

    let mut before = [0; 32];
    before[32 - stride..].copy_from_slice(last);
    let before: __m256i = cast(before);
    // Both halves of `carried` hold the last half that is finished.
    let mut carried = _mm256_permute2x128_si256::<0x11>(before, before);
    let twice_continuing = _mm256_shuffle_epi8(continuing, continuing);
    let into_each_half = _mm256_permute2x128_si256::<0x20>(continuing, twice_continuing);
    for vector in vectors {
        let mut sums: __m256i = cast(*vector);
        for &control in &moves[..(MAX_STRIDE / WIDTH).ilog2() as usize] {
            sums = add(sums, _mm256_shuffle_epi8(sums, control));
        }
        let lower_in_upper = _mm256_permute2x128_si256::<0x08>(sums, sums);
        sums = add(sums, _mm256_shuffle_epi8(lower_in_upper, continuing));
        *vector = cast(add(sums, _mm256_shuffle_epi8(carried, into_each_half)));
        // Made afresh and not from what was stored, so that the next turn waits for less.
        let upper = _mm256_permute2x128_si256::<0x11>(sums, sums);
        carried = add(upper, _mm256_shuffle_epi8(carried, twice_continuing));
    }
    last.copy_from_slice(&cast::<_, [u8; 32]>(carried)[32 - stride..]);
}
