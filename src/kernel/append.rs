//! Appends to a vector without zeroing the room first, in a shape that the compiler vectorises.

use std::mem::MaybeUninit;

/// Appends `element(0)`, `element(1)` and so on, `count` in all.
#[inline(always)]
pub fn append<const WIDTH: usize>(
    output: &mut Vec<u8>,
    count: usize,
    element: impl Fn(usize) -> [u8; WIDTH],
) {
    output.reserve(count * WIDTH);
    let room = &mut output.spare_capacity_mut().as_chunks_mut::<WIDTH>().0[..count];
    for (index, room) in room.iter_mut().enumerate() {
        *room = element(index).map(MaybeUninit::new);
    }
    // SAFETY: the loop has initialised these bytes.
    unsafe { output.set_len(output.len() + count * WIDTH) }
}
