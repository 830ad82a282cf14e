//! Joins a bitmap and the uncommon bytes, with one instruction for 64 places.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::kernel::portable;

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
pub fn spread(bitmap: &[u8], common: u8, mut others: &[u8], bytes: &mut [u8]) {
    let mut done = 0;
    for (group, &marks) in bytes.as_chunks_mut::<64>().0.iter_mut().zip(bitmap.as_chunks().0) {
        let Some(&next) = others.first_chunk::<64>() else { break };
        let marks = u64::from_le_bytes(marks);
        *group = cast(_mm512_mask_expand_epi8(_mm512_set1_epi8(common as i8), marks, cast(next)));
        (others, done) = (&others[marks.count_ones() as usize..], done + 1);
    }
    portable::spread(&bitmap[8 * done..], common, others, &mut bytes[64 * done..]);
}
