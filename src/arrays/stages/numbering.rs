//! Numbers values from 0, in the order that they are first seen.
//!
//! It is a hash table, and not the standard one because its lookup is most of the time that a
//! dictionary takes.

use crate::arrays::recipe::MAX_VALUES;

pub struct Numbering {
    /// A value's place plus one, or 0 if the slot is empty. The length is a power of two.
    slots: Vec<u16>,
    pub values: Vec<u64>,
    most_values: usize,
}

/// A lookup that misses its first slot costs a mispredicted branch, so most slots are left empty.
const SLOTS_PER_VALUE: usize = 8;
/// The values that fit before the table first grows.
const FIRST_ROOM: usize = 512;
/// Past this, a table would leave the cache, and it is allowed to fill up to a quarter.
const MOST_SLOTS: usize = 4 * MAX_VALUES;
/// Only values that were chosen to collide need more. They get no dictionary, and so cannot make
/// the encoder slow.
pub const MOST_PROBES: usize = 64;

/// Where a table of `slot_count`, a power of two, first looks for `value`.
#[inline(always)]
pub fn slot_of(value: u64, slot_count: usize) -> usize {
    // 2^64 over the golden ratio. Folding first lets a float's top bits count for more.
    let mixed = (value ^ value >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed >> 40) as usize & (slot_count - 1)
}

impl Numbering {
    pub fn new(most_values: usize) -> Self {
        let room = most_values.min(FIRST_ROOM);
        let slots = vec![0; (room * SLOTS_PER_VALUE).next_power_of_two()];
        Self {
            slots,
            values: Vec::with_capacity(room),
            most_values: most_values.min(u16::MAX.into()),
        }
    }

    /// Nearly all numbers are in their first slot. Those are placed in a loop with no branch to
    /// mispredict, which marks the others for later.
    #[inline(never)]
    pub fn place_all(&mut self, numbers: &[u64], places: &mut [[u8; 2]]) -> Option<()> {
        const GROUP: usize = u64::BITS as usize;
        self.place(numbers[0])?;
        for (numbers, places) in numbers.chunks(GROUP).zip(places.chunks_mut(GROUP)) {
            // Masks and backgrounds are mostly runs.
            if numbers.iter().all(|&number| number == numbers[0]) {
                places.fill((self.place(numbers[0])? as u16).to_le_bytes());
                continue;
            }
            let (slots, values, mut missed) = (&self.slots[..], &self.values[..], 0u64);
            assert!(!slots.is_empty());
            for (&number, place) in numbers.iter().zip(&mut *places) {
                let slot = slots[slot_of(number, slots.len())];
                let found = slot.saturating_sub(1);
                *place = found.to_le_bytes();
                missed = missed << 1 | u64::from(values[usize::from(found)] != number);
            }
            while missed != 0 {
                let index = numbers.len() - 1 - missed.trailing_zeros() as usize;
                places[index] = (self.place(numbers[index])? as u16).to_le_bytes();
                missed &= missed - 1;
            }
        }
        Some(())
    }

    /// Adds the value if it is new. `None` if there are too many.
    #[inline]
    pub fn place(&mut self, value: u64) -> Option<usize> {
        let slot = self.slot_for(value)?;
        if self.slots[slot] > 0 {
            return Some(self.slots[slot] as usize - 1);
        }
        if self.values.len() == self.most_values {
            return None;
        }
        self.values.push(value);
        self.slots[slot] = self.values.len() as u16;
        if self.values.len() * SLOTS_PER_VALUE > self.slots.len() && self.slots.len() < MOST_SLOTS {
            self.grow()?;
        }
        Some(self.values.len() - 1)
    }

    #[cold]
    fn grow(&mut self) -> Option<()> {
        self.slots = vec![0; MOST_SLOTS.min(2 * self.slots.len())];
        for place in 0..self.values.len() {
            let slot = self.slot_for(self.values[place])?;
            self.slots[slot] = place as u16 + 1;
        }
        Some(())
    }

    /// The slot that has `value`, or else the empty one where it belongs.
    #[inline]
    fn slot_for(&self, value: u64) -> Option<usize> {
        let first = slot_of(value, self.slots.len());
        (first..first + MOST_PROBES).map(|slot| slot & (self.slots.len() - 1)).find(|&slot| {
            self.slots[slot] == 0 || self.values[self.slots[slot] as usize - 1] == value
        })
    }
}
