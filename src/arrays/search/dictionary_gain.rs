//! Whether a dictionary may pay. Making one takes a pass over the whole field, so a sample decides.

use super::effort::Effort;
use super::values::{self, ValueCounts};
use crate::arrays::recipe::MAX_VALUES;
use crate::arrays::stages::columns::Strided;
use crate::code::estimate::BIT;

/// A first sample that has more values than one in this many is checked by a larger one.
const DOUBTFUL_SHARE: usize = 2;
const LARGER: usize = 4;
const FEW_VALUES: usize = 512;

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
    pub fn may_pay(&self, numbers: Strided<'_>, most_values: usize, effort: &Effort) -> bool {
        let judge = |counts: &ValueCounts| {
            let places_are_predictable = || {
                let pairs = values::neighbours(numbers, self.unit);
                values::saving_on_places(&pairs, numbers.width) > BIT / 2
            };
            // The step of floats may hold only within one power of two, and so few values are quickly tried.
            let step = if counts.value_count() <= Some(FEW_VALUES) { 1 } else { self.step };
            let closes_gaps = || {
                (self.is_predictable || places_are_predictable())
                    && (effort.tries_dense_dictionary || !counts.are_dense(step))
            };
            // A table of bytes skips the gaps between them anyway.
            let pays = || match numbers.width {
                1 => effort.tries_dense_dictionary,
                _ => counts.index_is_shorter(self.bits_to_beat) || closes_gaps(),
            };
            counts.value_count().filter(|&count| count <= most_values && pays())
        };
        match judge(&ValueCounts::of(self.sample)) {
            None => false,
            Some(count) if count * DOUBTFUL_SHARE < self.sample.len() => true,
            // Where a few values repeat and the rest never do, the count grows with the sample.
            Some(count) => {
                let larger =
                    ValueCounts::of(&values::scattered(numbers, LARGER * self.sample.len()));
                let most = if larger.has_favourites() && !effort.fits_everything {
                    MAX_VALUES / LARGER
                } else {
                    MAX_VALUES
                };
                judge(&larger).is_some_and(|recount| recount < most.min(LARGER * count))
            }
        }
    }
}
