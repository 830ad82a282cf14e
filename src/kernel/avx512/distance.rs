//! How much a probe differs from the bytes before it. It is the method of AVX2, with wider vectors.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::kernel::{PROBE, unrolled};

#[inline]
#[target_feature(enable = "avx512bw")]
pub fn add_distances(strip: &[u8], sums: &mut [u32]) {
    let probe: [__m512i; 2] = cast(*strip.last_chunk::<PROBE>().expect("it ends with the probe"));
    let parts = |earlier: &[u8]| {
        let earlier: [__m512i; 2] = cast(*earlier.first_chunk::<PROBE>().expect("it is as long"));
        let part = |index: usize| _mm512_sad_epu8(probe[index], earlier[index]);
        _mm512_add_epi64(part(0), part(1))
    };
    let (fours, rest) = sums.as_chunks_mut::<4>();
    let windows = strip.array_windows::<{ PROBE + 3 }>().rev().step_by(4);
    for (sums, window) in fours.iter_mut().zip(windows) {
        let mut packed = _mm512_setzero_si512();
        unrolled!([0, 1, 2, 3], |start| {
            packed = _mm512_or_si512(_mm512_slli_epi64::<16>(packed), parts(&window[start..]));
        });
        let whole = _mm_cvtsi64_si128(_mm512_reduce_add_epi64(packed));
        *sums = cast(_mm_add_epi32(cast(*sums), _mm_cvtepu16_epi32(whole)));
    }
    for (sum, earlier) in rest.iter_mut().zip(strip.windows(PROBE).rev().skip(4 * fours.len())) {
        *sum += _mm512_reduce_add_epi64(parts(earlier)) as u32;
    }
}
