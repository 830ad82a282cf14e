//! Fills memory of a fixed size from its start, as one appends to a vector.
//!
//! The decoder writes through this, so the same code fills a caller's slice in place, or a vector's
//! spare room without zeroing it first.

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

/// As a slice, it is the bytes written so far. Writing past its room is a bug, and panics.
pub struct Filler<'a> {
    /// If it was initialised at first, it stays so.
    room: &'a mut [MaybeUninit<u8>],
    filled: usize,
}

impl<'a> Filler<'a> {
    pub fn over(bytes: &'a mut [u8]) -> Self {
        // SAFETY: the layout is the same, and no method makes a byte uninitialised again.
        let room = unsafe { &mut *(std::ptr::from_mut(bytes) as *mut [MaybeUninit<u8>]) };
        Self { room, filled: 0 }
    }

    /// Appends to `vector` whatever `fill` writes, which is at most `most` bytes.
    pub fn append_to<T>(
        vector: &mut Vec<u8>,
        most: usize,
        fill: impl FnOnce(&mut Filler<'_>) -> T,
    ) -> T {
        vector.reserve(most);
        let mut filler = Filler { room: &mut vector.spare_capacity_mut()[..most], filled: 0 };
        let start = filler.room.as_ptr();
        let result = fill(&mut filler);
        assert!(filler.room.as_ptr() == start, "the filler was swapped for another");
        let filled = filler.filled;
        // SAFETY: the filler has initialised this much of the spare room.
        unsafe { vector.set_len(vector.len() + filled) }
        result
    }

    #[inline(always)]
    pub fn extend_from_slice(&mut self, bytes: &[u8]) {
        self.room[self.filled..][..bytes.len()].write_copy_of_slice(bytes);
        self.filled += bytes.len();
    }

    /// Appends copies of `byte` until there are `length` bytes in all.
    #[inline(always)]
    pub fn pad_to(&mut self, length: usize, byte: u8) {
        self.room[self.filled..length].fill(MaybeUninit::new(byte));
        self.filled = length;
    }

    /// Appends `element(0)`, `element(1)` and so on, in a shape that the compiler vectorises.
    #[inline(always)]
    pub fn append<const WIDTH: usize>(
        &mut self,
        count: usize,
        element: impl Fn(usize) -> [u8; WIDTH],
    ) {
        let room = &mut self.room[self.filled..].as_chunks_mut::<WIDTH>().0[..count];
        for (index, room) in room.iter_mut().enumerate() {
            *room = element(index).map(MaybeUninit::new);
        }
        self.filled += count * WIDTH;
    }

    /// The same, given `byte(element, place)`. See [`super::INTERLEAVES_AS_IT_STORES`].
    #[inline(always)]
    pub fn append_bytewise<const WIDTH: usize>(
        &mut self,
        count: usize,
        byte: impl Fn(usize, usize) -> u8,
    ) {
        let room = &mut self.room[self.filled..].as_chunks_mut::<WIDTH>().0[..count];
        for (index, room) in room.iter_mut().enumerate() {
            (0..WIDTH).for_each(|place| room[place] = MaybeUninit::new(byte(index, place)));
        }
        self.filled += count * WIDTH;
    }

    /// The room that is left.
    ///
    /// # Safety
    /// Nothing uninitialised is written to it.
    #[inline(always)]
    pub(super) unsafe fn spare(&mut self) -> &mut [MaybeUninit<u8>] {
        &mut self.room[self.filled..]
    }

    /// The filled bytes, and then the room that is left.
    ///
    /// # Safety
    /// No byte of it that was initialised is made uninitialised, unless it is in a vector's spare room.
    #[inline(always)]
    pub(super) unsafe fn whole(&mut self) -> &mut [MaybeUninit<u8>] {
        self.room
    }

    /// How many more bytes it takes.
    pub fn room_left(&self) -> usize {
        self.room.len() - self.filled
    }

    /// # Safety
    /// The first `count` bytes of [`Self::spare`] are initialised.
    #[inline(always)]
    pub(super) unsafe fn advance(&mut self, count: usize) {
        self.filled += count;
    }
}

impl Deref for Filler<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: `filled` counts only bytes that were written.
        unsafe { self.room[..self.filled].assume_init_ref() }
    }
}

impl DerefMut for Filler<'_> {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `deref`.
        unsafe { self.room[..self.filled].assume_init_mut() }
    }
}
