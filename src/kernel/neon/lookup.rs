//! Looks bytes up in a table of up to 256, with no more instructions than its size needs.

use std::arch::aarch64::*;

use bytemuck::cast;

pub struct ByteTable([uint8x16_t; 16]);

impl ByteTable {
    #[inline(always)]
    pub fn new(entries: &[u8; 256]) -> Self {
        Self(cast(*entries))
    }

    /// Uses the first `SIZE` entries, which is 32, 64, 96, 128 or 256. An index past them gives
    /// zero.
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn look_up<const SIZE: usize>(&self, indices: uint8x16_t) -> uint8x16_t {
        // One instruction sees up to 64 entries, and gives zero for an index outside them.
        let from = |start: usize| veorq_u8(indices, vdupq_n_u8(start as u8));
        let by_32 = |start| vqtbl2q_u8(self.part(start), from(start));
        let by_64 = |start| vqtbl4q_u8(self.part(start), from(start));
        match SIZE {
            32 => by_32(0),
            64 => by_64(0),
            96 => vorrq_u8(by_64(0), by_32(64)),
            128 => vorrq_u8(by_64(0), by_64(64)),
            _ => vorrq_u8(vorrq_u8(by_64(0), by_64(64)), vorrq_u8(by_64(128), by_64(192))),
        }
    }

    #[inline(always)]
    fn part<Part: bytemuck::Pod>(&self, start: usize) -> Part {
        let entries: &[u8] = bytemuck::cast_slice(&self.0);
        bytemuck::pod_read_unaligned(&entries[start..][..size_of::<Part>()])
    }
}
