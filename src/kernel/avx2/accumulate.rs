//! The running sum that undoes differences, 16 bytes at a time: AVX2 shuffles reach no further.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::kernel::planes::{self, Layout};

/// In a shuffle's control, asks for a zero byte.
const ZERO: usize = 0x80;

/// As [`planes::accumulate`].
#[inline]
#[target_feature(enable = "avx2")]
pub fn accumulate(layout: Layout, frames: &mut [u8], start: usize) {
    let done = match (layout.width(), layout.planes()) {
        (1, 1) => whole_vectors::<1, 1>(frames, start),
        (1, 3) => whole_vectors::<1, 3>(frames, start),
        (1, 4) => whole_vectors::<1, 4>(frames, start),
        (2, 2) => whole_vectors::<2, 2>(frames, start),
        (2, 4) => whole_vectors::<2, 4>(frames, start),
        // With wider elements, scalar code is as quick.
        _ => start,
    };
    planes::accumulate(layout, frames, done);
}

/// Returns where it stopped.
#[inline]
#[target_feature(enable = "avx2")]
fn whole_vectors<const WIDTH: usize, const FRAME: usize>(frames: &mut [u8], start: usize) -> usize {
    let add = |a, b| if WIDTH == 1 { _mm_add_epi8(a, b) } else { _mm_add_epi16(a, b) };
    let (done, pending) = frames.split_at_mut(start);
    let mut previous: __m128i =
        done.last_chunk::<16>().map_or(_mm_setzero_si128(), |&last| cast(last));
    let vectors = pending.as_chunks_mut::<16>().0;
    for vector in vectors.iter_mut() {
        let zigzag: __m128i = cast(*vector);
        let lowest_bits = _mm_and_si128(zigzag, bytes(|index| usize::from(index % WIDTH == 0)));
        let halved = _mm_srli_epi64::<1>(_mm_xor_si128(zigzag, lowest_bits));
        let odd = _mm_xor_si128(add(lowest_bits, _mm_set1_epi8(-1)), _mm_set1_epi8(-1));
        let mut sums = _mm_xor_si128(halved, odd);
        for lag in [FRAME, 2 * FRAME, 4 * FRAME, 8 * FRAME] {
            sums = add(
                sums,
                _mm_shuffle_epi8(sums, bytes(|index| index.checked_sub(lag).unwrap_or(ZERO))),
            );
        }
        previous = add(sums, _mm_shuffle_epi8(previous, bytes(|index| 16 - FRAME + index % FRAME)));
        *vector = cast(previous);
    }
    start + 16 * vectors.len()
}

#[inline(always)]
fn bytes(byte: impl Fn(usize) -> usize) -> __m128i {
    cast::<[u8; 16], _>(std::array::from_fn(|index| byte(index) as u8))
}
