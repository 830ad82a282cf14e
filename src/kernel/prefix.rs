//! Compares 32 bytes at once, to measure matches. It is too short a job for a call through a kernel, so it uses only
//! the instructions that every CPU of its architecture has.

use super::text::places_of;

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

/// The same for two strides. A match that ends anywhere in them then takes the same branch.
#[inline(always)]
pub fn equal_in_two(a: &[[u8; STRIDE]; 2], b: &[[u8; STRIDE]; 2]) -> usize {
    let [first, second] = [equal_prefix(&a[0], &b[0]), equal_prefix(&a[1], &b[1])];
    std::hint::select_unpredictable(first < STRIDE, first, STRIDE + second)
}

/// A bit for each byte that is equal, the first lowest.
#[inline(always)]
fn equal_bytes(a: &[u8; STRIDE], b: &[u8; STRIDE]) -> u32 {
    let mut differences = *a;
    differences.iter_mut().zip(b).for_each(|(a, b)| *a ^= b);
    places_of(&differences, 0) as u32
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

    /// How far `source` is before `step`. The very first byte stands in for one that is not before it.
    #[inline(always)]
    pub fn distance_to(self, step: usize, source: usize) -> usize {
        let at = self.at + step;
        at - std::hint::select_unpredictable(source < at, source, 0)
    }

    /// How many of the bytes from `step` on equal those at `source`, and how far back those are.
    #[inline(always)]
    pub fn matched(self, step: usize, source: usize) -> (usize, usize) {
        assert!(step <= Self::LAST_STEP);
        let (at, distance) = (self.at + step, self.distance_to(step, source));
        // SAFETY: `new` has checked the room at every step, and the source is no later.
        let (here, there) = unsafe { (self.stride(at), self.stride(at - distance)) };
        (equal_prefix(here, there), distance)
    }

    /// A bit for each of the bytes ahead that equals the one `distance` before it, the first lowest.
    #[inline(always)]
    pub fn equal_bytes(self, distance: usize) -> u32 {
        // SAFETY: `new` has checked the room, and the source is no later.
        equal_bytes(self.ahead(), unsafe { self.stride(self.at.saturating_sub(distance)) })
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
