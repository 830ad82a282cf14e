//! How much a probe differs from the bytes before it, with the probe in registers.

use std::arch::aarch64::*;

use bytemuck::cast;

use crate::kernel::PROBE;

#[inline]
#[target_feature(enable = "neon")]
pub fn add_distances(strip: &[u8], sums: &mut [u32]) {
    let vectors = |bytes: &[u8; PROBE]| -> [uint8x16_t; PROBE / 16] { cast(*bytes) };
    let probe = vectors(strip.last_chunk().expect("it ends with the probe"));
    for (sum, earlier) in sums.iter_mut().zip(strip.array_windows().rev()) {
        let mut parts = vdupq_n_u16(0);
        for (now, before) in probe.into_iter().zip(vectors(earlier)) {
            parts = vpadalq_u8(parts, vabdq_u8(now, before));
        }
        *sum += vaddlvq_u16(parts);
    }
}
