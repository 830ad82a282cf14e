//! The running sum that undoes differences, 64 bytes at a time.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::bytes;
use crate::kernel::planes::{self, Layout};

/// As [`planes::accumulate`].
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
pub fn accumulate(layout: Layout, frames: &mut [u8], start: usize) {
    let done = match (layout.width(), layout.planes()) {
        (1, 1) => whole_vectors::<1, 1>(frames, start),
        (1, 3) => whole_vectors::<1, 3>(frames, start),
        (1, 4) => whole_vectors::<1, 4>(frames, start),
        (2, 2) => whole_vectors::<2, 2>(frames, start),
        (2, 4) => whole_vectors::<2, 4>(frames, start),
        (4, 4) => whole_vectors::<4, 4>(frames, start),
        (8, 8) => whole_vectors::<8, 8>(frames, start),
        _ => start,
    };
    planes::accumulate(layout, frames, done);
}

/// Returns where it stopped.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn whole_vectors<const WIDTH: usize, const FRAME: usize>(frames: &mut [u8], start: usize) -> usize {
    let add = |a, b| match WIDTH {
        1 => _mm512_add_epi8(a, b),
        2 => _mm512_add_epi16(a, b),
        4 => _mm512_add_epi32(a, b),
        _ => _mm512_add_epi64(a, b),
    };
    let (done, pending) = frames.split_at_mut(start);
    let mut previous: __m512i =
        done.last_chunk::<64>().map_or(_mm512_setzero_si512(), |&last| cast(last));
    let vectors = pending.as_chunks_mut::<64>().0;
    for vector in vectors.iter_mut() {
        let zigzag: __m512i = cast(*vector);
        let lowest_bits = _mm512_and_si512(zigzag, bytes(|index| usize::from(index % WIDTH == 0)));
        let halved = _mm512_srli_epi64::<1>(_mm512_xor_si512(zigzag, lowest_bits));
        // Even elements are done. For odd ones −halved − 1 is wanted, and that is !halved.
        let even = add(lowest_bits, _mm512_set1_epi8(-1));
        let mut sums = _mm512_ternarylogic_epi64::<0xc3>(halved, even, even);
        for doubling in 0..6 {
            let lag = FRAME << doubling;
            if lag < 64 {
                let earlier = bytes(|index| index.wrapping_sub(lag));
                sums = add(sums, _mm512_maskz_permutexvar_epi8(u64::MAX << lag, earlier, sums));
            }
        }
        previous =
            add(sums, _mm512_permutexvar_epi8(bytes(|index| 64 - FRAME + index % FRAME), previous));
        *vector = cast(previous);
    }
    start + 64 * vectors.len()
}
