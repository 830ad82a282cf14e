//! How much a probe differs from the bytes before it, for four distances at a time.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::kernel::{PROBE, unrolled};

#[inline]
#[target_feature(enable = "avx2")]
pub fn add_distances(strip: &[u8], sums: &mut [u32]) {
    let probe: [__m256i; 4] = cast(*strip.last_chunk::<PROBE>().expect("it ends with the probe"));
    // Each quarter of the result has a part of the sum, in its low 16 bits.
    let parts = |earlier: &[u8]| {
        let earlier: [__m256i; 4] = cast(*earlier.first_chunk::<PROBE>().expect("it is as long"));
        let part = |index: usize| _mm256_sad_epu8(probe[index], earlier[index]);
        _mm256_add_epi64(_mm256_add_epi64(part(0), part(1)), _mm256_add_epi64(part(2), part(3)))
    };
    let (fours, rest) = sums.as_chunks_mut::<4>();
    let windows = strip.array_windows::<{ PROBE + 3 }>().rev().step_by(4);
    for (sums, window) in fours.iter_mut().zip(windows) {
        // A whole sum fits in 16 bits, so four of them can be added up side by side.
        let mut packed = _mm256_setzero_si256();
        unrolled!([0, 1, 2, 3], |start| {
            packed = _mm256_or_si256(_mm256_slli_epi64::<16>(packed), parts(&window[start..]));
        });
        let halves =
            _mm_add_epi16(_mm256_castsi256_si128(packed), _mm256_extracti128_si256::<1>(packed));
        let whole = _mm_add_epi16(halves, _mm_srli_si128::<8>(halves));
        *sums = cast(_mm_add_epi32(cast(*sums), _mm_cvtepu16_epi32(whole)));
    }
    for (sum, earlier) in rest.iter_mut().zip(strip.windows(PROBE).rev().skip(4 * fours.len())) {
        *sum += cast::<_, [u64; 4]>(parts(earlier)).iter().sum::<u64>() as u32;
    }
}
