//! Compares 32 bytes at once, to measure matches. It is too short a job for a call through a kernel, so it uses only
//! the instructions that every CPU of its architecture has.

/// The bytes that are compared at once.
pub const STRIDE: usize = 32;

/// How many bytes are equal before the first that differ.
#[inline(always)]
pub fn equal_prefix(a: &[u8; STRIDE], b: &[u8; STRIDE]) -> usize {
    #[cfg(target_arch = "x86_64")]
    return equal_bytes(a, b).trailing_ones() as usize;
    #[cfg(not(target_arch = "x86_64"))]
    {
        let [a, b]: [[[u8; 16]; 2]; 2] = [bytemuck::cast(*a), bytemuck::cast(*b)];
        let equal = |half: usize| {
            (u128::from_le_bytes(a[half]) ^ u128::from_le_bytes(b[half])).trailing_zeros() as usize
                / 8
        };
        std::hint::select_unpredictable(equal(0) < 16, equal(0), 16 + equal(1))
    }
}

/// A bit for each byte that is equal, the first lowest.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn equal_bytes(a: &[u8; STRIDE], b: &[u8; STRIDE]) -> u32 {
    use std::arch::x86_64::{__m128i, _mm_cmpeq_epi8, _mm_movemask_epi8};

    let [a, b]: [[__m128i; 2]; 2] = [bytemuck::cast(*a), bytemuck::cast(*b)];
    // SAFETY: every x86-64 CPU has SSE2.
    let equal = |half: usize| unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(a[half], b[half])) } as u32;
    equal(0) | equal(1) << 16
}

/// A place in some bytes, with room to compare a [`STRIDE`] from there or from a few steps on. That
/// room is checked once, and not for every match that is tried.
#[derive(Clone, Copy)]
pub struct Lookahead<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Lookahead<'a> {
    pub const LAST_STEP: usize = 3;
    const ROOM: usize = Self::LAST_STEP + STRIDE;

    /// How many places have that room.
    #[inline(always)]
    pub fn count_in(bytes: &[u8]) -> usize {
        (bytes.len() + 1).saturating_sub(Self::ROOM)
    }

    #[inline(always)]
    pub fn new(bytes: &'a [u8], at: usize) -> Option<Self> {
        (at < Self::count_in(bytes)).then_some(Self { bytes, at })
    }

    #[inline(always)]
    pub fn at(self) -> usize {
        self.at
    }

    #[inline(always)]
    pub fn ahead(self) -> &'a [u8; STRIDE] {
        // SAFETY: `new` has checked the room.
        unsafe { self.stride(self.at) }
    }

    /// How many of the bytes from `step` on equal those at `source`, and how far back those are.
    /// The very first bytes stand in for a source that is not before them.
    #[inline(always)]
    pub fn matched(self, step: usize, source: usize) -> (usize, usize) {
        assert!(step <= Self::LAST_STEP);
        let at = self.at + step;
        let source = std::hint::select_unpredictable(source < at, source, 0);
        // SAFETY: `new` has checked the room at every step, and the source is no later.
        let (here, there) = unsafe { (self.stride(at), self.stride(source)) };
        (equal_prefix(here, there), at - source)
    }

    /// A bit for each of the next eight bytes that equals the one `distance` before it, the first lowest.
    #[inline(always)]
    pub fn equal_bytes(self, distance: usize) -> u8 {
        // SAFETY: `new` has checked the room, and the source is no later.
        let (here, there) =
            (self.ahead(), unsafe { self.stride(self.at.saturating_sub(distance)) });
        #[cfg(target_arch = "x86_64")]
        return equal_bytes(here, there) as u8;
        #[cfg(not(target_arch = "x86_64"))]
        (0..8).fold(0, |bits, place| bits | u8::from(here[place] == there[place]) << place)
    }

    /// # Safety
    /// There are so many bytes from `at` on.
    #[inline(always)]
    unsafe fn stride(self, at: usize) -> &'a [u8; STRIDE] {
        debug_assert!(at + STRIDE <= self.bytes.len());
        // SAFETY: as the caller promises.
        unsafe { &*self.bytes.as_ptr().add(at).cast() }
    }
}

/// Asks for `item` to be brought into the cache, where the CPU has a way to.
#[inline(always)]
pub fn prefetch<T>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and the hint changes no memory.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            std::ptr::from_ref(item).cast(),
        );
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}
