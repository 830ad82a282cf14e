//! Remembers the last 16 places of each hash, side by side, so that one fetch from memory brings them all.

use super::compare::{Hasher, word};
use crate::block::MAX_BLOCK;
use crate::kernel::prefetch;
use crate::kernel::text::places_where;

const PLACES: usize = 16;
/// A row is fetched this many places before it is needed.
const FETCHED_AHEAD: usize = 12;
/// More rows remember further back, but outgrow the second cache.
const MOST_ROWS: usize = 1 << 14;

/// The latest place first. Above its place, each entry has more bits of its hash, the *tag*.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Row([u32; PLACES]);

pub struct Rows<'a> {
    rows: &'a mut [Row],
    block: &'a [u8],
    hasher: Hasher,
    /// Of a longer stretch that is passed over, only so many last places are remembered.
    remembered: usize,
    /// The places before this have been dealt with.
    reached: usize,
}

impl<'a> Rows<'a> {
    /// For places that are known by their first `hashed` bytes.
    pub fn new(rows: &'a mut Vec<Row>, block: &'a [u8], hashed: usize, remembered: usize) -> Self {
        rows.clear();
        rows.resize(
            (block.len() / PLACES).next_power_of_two().min(MOST_ROWS),
            Row([u32::MAX; PLACES]),
        );
        Self { rows, block, hasher: Hasher::of(hashed), remembered, reached: 0 }
    }

    /// The row and the tag of the place that starts with `word`.
    #[inline(always)]
    fn row_of(&mut self, word: u64) -> (&mut Row, u32) {
        let hash = self.hasher.hash(word);
        (
            &mut self.rows[(hash >> 48) as usize & (self.rows.len() - 1)],
            (hash >> 16) as u32 & !(MAX_BLOCK as u32 - 1),
        )
    }

    /// The places before `at` that most likely start as it does, the nearest first. There must be 32
    /// bytes from `at` on.
    #[inline(always)]
    pub fn before(&mut self, at: usize) -> impl Iterator<Item = usize> + use<> {
        // Knowing this, the compiler checks no index.
        assert!(!self.rows.is_empty());
        let first = self.reached.clamp(at.saturating_sub(self.remembered), at);
        let windows =
            self.block[first..at + FETCHED_AHEAD + 7].array_windows::<{ FETCHED_AHEAD + 8 }>();
        for (place, bytes) in (first as u32..).zip(windows) {
            prefetch(self.row_of(word(bytes, FETCHED_AHEAD)).0);
            let (Row(row), tag) = self.row_of(word(bytes, 0));
            let earlier = *row;
            row[1..].copy_from_slice(&earlier[..PLACES - 1]);
            row[0] = tag | place;
        }
        self.reached = self.reached.max(at);

        // Without its tag, an entry that has another is far past any place.
        let (&mut Row(mut places), tag) = self.row_of(word(self.block, at));
        let mut are_before = [0; PLACES];
        for (place, is_before) in places.iter_mut().zip(&mut are_before) {
            *place ^= tag;
            *is_before = u8::from(*place < at as u32);
        }
        let mut left = places_where(&are_before, |is_before| is_before != 0);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let place = *places.get(left.trailing_zeros() as usize)?;
                left &= left - 1;
                Some(place as usize)
            },
        )
    }
}
