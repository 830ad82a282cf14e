//! Compares 32 bytes at once. It is too short a job for a call through a kernel, so it uses only
//! the instructions that every CPU of its architecture has.

/// How many bytes are equal before the first that differ.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn equal_prefix(a: &[u8; 32], b: &[u8; 32]) -> usize {
    use std::arch::x86_64::{__m128i, _mm_cmpeq_epi8, _mm_movemask_epi8};

    let [a, b]: [[__m128i; 2]; 2] = [bytemuck::cast(*a), bytemuck::cast(*b)];
    // SAFETY: every x86-64 CPU has SSE2.
    let equal = |half: usize| unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(a[half], b[half])) } as u32;
    (equal(0) | equal(1) << 16).trailing_ones() as usize
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub fn equal_prefix(a: &[u8; 32], b: &[u8; 32]) -> usize {
    let [a, b]: [[[u8; 16]; 2]; 2] = [bytemuck::cast(*a), bytemuck::cast(*b)];
    let equal = |half: usize| {
        (u128::from_le_bytes(a[half]) ^ u128::from_le_bytes(b[half])).trailing_zeros() as usize / 8
    };
    std::hint::select_unpredictable(equal(0) < 16, equal(0), 16 + equal(1))
}
