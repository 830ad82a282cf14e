//! Whether a dictionary may pay. Making one takes a pass over the whole field, so a sample decides.

use super::effort::Effort;
use super::values::{self, ValueCounts};
use crate::arrays::recipe::MAX_VALUES;
use crate::arrays::stages::columns::Strided;
use crate::code::estimate::BIT;

/// With up to so many values, a dictionary is tried even where a divisor fits. Raising it costs time.
const FEW_VALUES: usize = 512;

/// With fewer than two numbers for each value, a dictionary costs what it saves.
pub fn most_values(numbers: Strided<'_>) -> usize {
    MAX_VALUES.min(numbers.count / 2)
}

/// What is known of a field before its dictionary is made.
#[derive(Clone, Copy)]
pub struct Signs<'a> {
    /// Numbers from all over the field.
    pub sample: &'a [u64],
    /// What its numbers are a whole number of apart.
    pub step: u64,
    /// The lag of the nearest number of the same channel.
    pub unit: usize,
    /// Whether a lag pays even with no dictionary.
    pub is_predictable: bool,
    /// For each number.
    pub bits_to_beat: u64,
}

impl Signs<'_> {
    /// About what an index would take, if a dictionary may pay.
    pub fn index_bits(&self, numbers: Strided<'_>, effort: &Effort) -> Option<u64> {
        let larger;
        let mut counts = ValueCounts::of(self.sample);
        let (first, mut most) = (counts.value_count()?, most_values(numbers));
        // In a program a few values recur and the rest never do. Then the count grows with the sample.
        if 2 * first >= self.sample.len() && first <= most {
            larger = values::scattered(numbers, 4 * self.sample.len());
            counts = ValueCounts::of(&larger);
            let is_a_program = counts.has_favourites() && !effort.is_exhaustive;
            most = most.min(4 * first).min(if is_a_program { MAX_VALUES / 4 } else { most });
        }
        let values = counts.value_count().filter(|&values| values <= most)?;
        // A table of bytes skips the gaps between them anyway.
        if numbers.width == 1 {
            return effort.is_exhaustive.then_some(self.bits_to_beat);
        }
        let by_lag =
            values::saving_on_places(&values::neighbours(numbers, self.unit), numbers.width);
        // The step of floats may hold only within one power of two.
        let step = if values <= FEW_VALUES { 1 } else { self.step };
        let closes_gaps = || {
            (self.is_predictable || by_lag > BIT / 2)
                && (effort.is_exhaustive || !counts.are_dense(step))
        };
        let bits = counts.bits()?;
        (bits < self.bits_to_beat || closes_gaps()).then_some(bits.saturating_sub(by_lag))
    }
}
