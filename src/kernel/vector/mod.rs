//! What the vector kernels share, whatever their instructions.

mod rows;
mod sparse;

use std::mem::MaybeUninit;

pub use rows::RowLimits;
#[cfg(target_arch = "x86_64")]
pub use sparse::sift_group;
pub use sparse::{sift_groups, spread_groups};

/// Writes vectors over exactly as many bytes.
#[inline(always)]
pub fn store<V: bytemuck::Pod, const N: usize>(bytes: &mut [MaybeUninit<u8>; N], vectors: V) {
    const { assert!(size_of::<V>() == N) };
    // SAFETY: the sizes are equal, and the write needs no alignment.
    unsafe { bytes.as_mut_ptr().cast::<V>().write_unaligned(vectors) }
}
