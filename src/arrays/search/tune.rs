//! Chooses a map and lags for each field of a recipe.
//!
//! The map is chosen first, by how the field does with no lag and with the nearest one. Then lags
//! are added one at a time, each time the one that saves most, for as long as one saves enough.

use std::rc::Rc;

use super::Effort;
use super::period::rows;
use super::price::Pricer;
use super::values::{self, Repeats};
use crate::arrays::recipe::{Field, Lags, Map, Recipe};
use crate::arrays::stages::columns::Strided;
use crate::arrays::stages::dictionary::{Dictionary, MAX_VALUES};
use crate::code::estimate::BIT;
use crate::kernel::Kernel;

/// Frames of more fields than this are records, which do not come in rows.
pub const MOST_CHANNELS: usize = 4;
/// With fewer numbers than this for each value, the dictionary costs about what it saves.
const LEAST_USES: usize = 2;
/// The numbers priced in each field, however many fields share the effort.
const LEAST_PRICED: usize = 256;
/// An offset saves at most one bit in each plane above the lowest, and seldom more than this.
const MOST_GAIN_OF_OFFSET: u64 = 3 * BIT;

/// A recipe with all that it needs, and what it is expected to cost.
pub struct Tuned {
    pub recipe: Recipe,
    pub dictionaries: Vec<Rc<Dictionary>>,
    /// For each byte of the block.
    pub bits: u64,
}

/// One way to treat a field.
#[derive(Clone)]
struct Way {
    map: Map,
    dictionary: Option<Rc<Dictionary>>,
    lags: Lags,
    /// For each number.
    bits: u64,
}

/// What is being searched, and how hard.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub kernel: Kernel,
    pub block: &'a [u8],
    pub effort: &'a Effort,
}

pub struct Tuner<'a> {
    kernel: Kernel,
    block: &'a [u8],
    effort: &'a Effort,
    pricer: Pricer,
    /// The lag of the nearest number of the same channel.
    unit: usize,
    /// The lengths that rows may have, once they have been looked for.
    rows: Option<Vec<usize>>,
}

impl<'a> Tuner<'a> {
    pub fn new(Subject { kernel, block, effort }: Subject<'a>, frame: usize) -> Self {
        let numbers = (effort.priced_bytes(block.len()) / frame).max(LEAST_PRICED);
        Self { kernel, block, effort, pricer: Pricer::new(kernel, numbers), unit: 1, rows: None }
    }

    /// What a recipe with no dictionary would cost as it is, for each byte of the block.
    pub fn bits(mut self, recipe: &Recipe) -> u64 {
        let bits = recipe.placed_fields().map(|(offset, field)| {
            self.pricer.bits(Strided::new(self.block, recipe, offset, field), field.map, field.lags)
        });
        bits.sum::<u64>() / recipe.frame() as u64
    }

    /// `channels` is how many series take turns in each field: 1, unless they are to share tables.
    pub fn tune(mut self, mut recipe: Recipe, channels: usize) -> Tuned {
        self.unit = channels;
        if recipe.fields.len().max(channels) > MOST_CHANNELS {
            self.rows = Some(Vec::new());
        }
        let ways: Vec<Way> = recipe
            .placed_fields()
            .map(|(offset, field)| self.best_way(Strided::new(self.block, &recipe, offset, field)))
            .collect();
        for (field, way) in recipe.fields.iter_mut().zip(&ways) {
            (field.map, field.lags) = (way.map, way.lags);
        }
        let bits = ways.iter().map(|way| way.bits).sum::<u64>() / recipe.frame() as u64;
        Tuned {
            recipe,
            dictionaries: ways.into_iter().filter_map(|way| way.dictionary).collect(),
            bits,
        }
    }

    fn best_way(&mut self, numbers: Strided<'_>) -> Way {
        let unmapped = self.priced(numbers, Map::Keep, None, Lags::default());
        let unlagged_bits = unmapped.bits;
        let mut best = self.with_nearest_lag(numbers, unmapped);
        let least_gain = self.effort.least_gain(numbers.width);
        if best.bits > least_gain {
            let sample = values::scattered(numbers, self.effort.scattered_numbers(numbers.count));
            if numbers.width > 1
                && unlagged_bits < best.bits + MOST_GAIN_OF_OFFSET
                && let Some(offset) = values::offset(&sample, numbers.width)
            {
                let moved = self.priced(numbers, Map::Divide(offset), None, Lags::default());
                best = self.better(numbers, best, moved);
            }
            for mapped in self.maps(numbers, &sample, best.bits) {
                let mapped = self.with_nearest_lag(numbers, mapped);
                if mapped.bits + least_gain < best.bits {
                    best = mapped;
                }
            }
        }
        if best.bits > least_gain {
            best = self.with_more_lags(numbers, best);
        }
        if best.map == Map::Keep && Field::new(numbers.width, numbers.order).can_rotate() {
            let rotated = self.priced(numbers, Map::Rotate, None, best.lags);
            best = self.better(numbers, best, rotated);
        }
        best
    }

    /// The divisor and the dictionary, if a sample says that they may pay.
    fn maps(&mut self, numbers: Strided<'_>, sample: &[u64], best_bits: u64) -> Vec<Way> {
        let mut ways = Vec::new();
        let divisor = values::divisor(sample, numbers.width);
        if let Some(divisor) = divisor {
            ways.push(self.priced(numbers, Map::Divide(divisor), None, Lags::default()));
        }

        let most_values = MAX_VALUES.min(numbers.count / LEAST_USES);
        let step = divisor.map_or(1, |divisor| divisor.step);
        if self.dictionary_may_pay(numbers, sample, step, best_bits, most_values)
            && let Some(dictionary) = Dictionary::of(numbers, most_values)
        {
            let map = Map::Dictionary(dictionary.value_count);
            ways.push(self.priced(numbers, map, Some(Rc::new(dictionary)), Lags::default()));
        }
        ways
    }

    fn dictionary_may_pay(
        &self,
        numbers: Strided<'_>,
        sample: &[u64],
        step: u64,
        best_bits: u64,
        most_values: usize,
    ) -> bool {
        /// A first sample that has more values than one in this many is checked by a larger one.
        const DOUBTFUL_SHARE: usize = 2;
        const LARGER: usize = 4;

        let judge = |repeats: &Repeats| {
            let closes_gaps = || {
                let pairs = values::neighbours(numbers, self.unit);
                values::saving_on_places(&pairs, numbers.width) > BIT / 2
                    && !repeats.are_dense(step)
            };
            // A table of bytes skips the gaps between them anyway.
            let pays =
                || numbers.width > 1 && (repeats.index_is_shorter(best_bits) || closes_gaps());
            let count = repeats.value_count().filter(|&count| count <= most_values);
            count.filter(|_| self.effort.tries_dense_dictionary || pays())
        };
        match judge(&Repeats::of(sample)) {
            None => false,
            Some(count) if count * DOUBTFUL_SHARE < sample.len() => true,
            // Where a few values repeat and the rest never do, the count grows with the sample.
            Some(count) => judge(&Repeats::of(&values::scattered(numbers, LARGER * sample.len())))
                .is_some_and(|recount| recount < LARGER * count),
        }
    }

    fn with_nearest_lag(&mut self, numbers: Strided<'_>, way: Way) -> Way {
        if way.bits <= self.effort.least_gain(numbers.width) {
            return way;
        }
        let lagged = self.with_lags(numbers, &way, Lags::of(&[self.unit]));
        self.better(numbers, way, lagged)
    }

    fn with_more_lags(&mut self, numbers: Strided<'_>, mut best: Way) -> Way {
        let source = best.dictionary.as_ref().map_or(numbers, |it| it.indices());
        let rows = match self.rows.take() {
            Some(rows) => rows,
            None => rows(self.kernel, source, self.unit, &self.effort.rows(self.block.len())),
        };
        let so_far = best.lags;
        let with_each_row =
            rows.iter().map(|&row| (self.with_lags(numbers, &best, so_far.and(row)), row));
        let with_row = with_each_row.min_by_key(|(way, _)| way.bits);
        let row = with_row.as_ref().map(|&(_, row)| row);

        // Neighbouring channels are alike too, as the colours of a pixel are.
        let others = [Some(self.unit), (self.unit > 1).then_some(1)];
        let mut candidates: Vec<Way> = with_row.map(|(way, _)| way).into_iter().collect();
        if let Some(row) = row.filter(|_| !so_far.is_empty()) {
            candidates.push(self.with_lags(numbers, &best, Lags::of(&[row])));
        }
        while best.lags.len() < self.effort.most_lags {
            // The nearest lag alone has been tried, and has failed if there is no lag yet.
            for lag in others.into_iter().flatten().skip(best.lags.is_empty().into()) {
                candidates.push(self.with_lags(numbers, &best, best.lags.and(lag)));
            }
            let Some(cheapest) = candidates.drain(..).min_by_key(|way| way.bits) else { break };
            if cheapest.bits + self.effort.least_gain(numbers.width) >= best.bits {
                break;
            }
            best = cheapest;
            if best.lags.len() < self.effort.most_lags {
                let rows = if self.effort.tries_two_rows { &rows[..] } else { row.as_slice() };
                let untried = rows
                    .iter()
                    .filter(|row| self.effort.tries_two_rows || !best.lags.contains(row));
                candidates
                    .extend(untried.map(|&row| self.with_lags(numbers, &best, best.lags.and(row))));
            }
        }
        // The other channels of an image have rows of the same length.
        self.rows = Some(row.into_iter().collect());
        best
    }

    /// The simpler way, unless the other saves enough.
    fn better(&self, numbers: Strided<'_>, simpler: Way, other: Way) -> Way {
        if other.bits + self.effort.least_gain(numbers.width) < simpler.bits {
            other
        } else {
            simpler
        }
    }

    fn with_lags(&mut self, numbers: Strided<'_>, way: &Way, lags: Lags) -> Way {
        self.priced(numbers, way.map, way.dictionary.clone(), lags)
    }

    fn priced(
        &mut self,
        numbers: Strided<'_>,
        map: Map,
        dictionary: Option<Rc<Dictionary>>,
        lags: Lags,
    ) -> Way {
        let bits = match &dictionary {
            None => self.pricer.bits(numbers, map, lags),
            Some(dictionary) => {
                self.pricer.bits(dictionary.indices(), Map::Keep, lags)
                    + stored_bits(dictionary, numbers)
            }
        };
        Way { map, dictionary, lags, bits }
    }
}

/// Each number's share of what the dictionary itself takes, roughly.
fn stored_bits(dictionary: &Dictionary, numbers: Strided<'_>) -> u64 {
    /// The differences of sorted values lose their top byte or two, and often much more.
    const KEPT_PERCENT: u64 = 60;
    let bytes = dictionary.values.len() as u64 * KEPT_PERCENT / 100 + 8 * numbers.width as u64;
    8 * BIT * bytes / numbers.count as u64
}
