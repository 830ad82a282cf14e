//! Chooses a map and lags for each field of a recipe.
//!
//! The map is chosen first, by how the field does with no lag and with the nearest one. Then lags
//! are added one at a time, each time the one that saves most, for as long as one saves enough.

use std::rc::Rc;

use super::dictionary_gain::Signs;
use super::effort::{Effort, MOST_CHANNELS};
use super::period::{near_misses, rows};
use super::price::{LEAST_FRAMES, Pricer};
use super::values;
use crate::arrays::pipeline::Array;
use crate::arrays::recipe::{Field, Lags, MAX_VALUES, Map, Recipe};
use crate::arrays::stages::columns::Strided;
use crate::arrays::stages::dictionary::{Dictionary, field_of_values};
use crate::code::estimate::BIT;
use crate::kernel::Kernel;

/// With fewer numbers than this for each value, the dictionary costs about what it saves.
const LEAST_USES: usize = 2;
/// The numbers priced in each field, however many fields share the effort.
const LEAST_PRICED: usize = 256;
/// An offset saves at most one bit in each plane above the lowest, and seldom more than this.
const MOST_GAIN_OF_OFFSET: u64 = 3 * BIT;
/// What the bytes of a mask or a drawing cost at most.
const CHEAP_BYTE: u64 = 4 * BIT;

/// An array, and what it is expected to cost.
pub struct Tuned {
    pub array: Array,
    /// For each byte of the block.
    pub bits: u64,
}

/// One way to treat a field.
#[derive(Clone)]
struct Way {
    map: Map,
    dictionary: Option<Priced>,
    lags: Lags,
    /// For each number.
    bits: u64,
}

/// A dictionary, and each number's share of what storing it takes.
#[derive(Clone)]
struct Priced {
    dictionary: Rc<Dictionary>,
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
        let dictionaries = ways.into_iter().filter_map(|way| Some(way.dictionary?.dictionary));
        Tuned { array: Array { recipe, dictionaries: dictionaries.collect() }, bits }
    }

    fn best_way(&mut self, numbers: Strided<'_>) -> Way {
        let unmapped = self.priced(numbers, Map::Keep, None, Lags::default());
        let unlagged_bits = unmapped.bits;
        let mut best = self.with_nearest_lag(numbers, unmapped);
        // Bytes that are neither cheap nor like their neighbours are a program's, or the like.
        let is_hopeless = numbers.stride == 1 && best.lags.is_empty() && best.bits > CHEAP_BYTE;
        if best.bits > self.effort.least_gain(numbers.width)
            && (!is_hopeless || self.effort.fits_everything)
        {
            best = self.with_maps_and_lags(numbers, best, unlagged_bits);
        }
        if best.map == Map::Keep && Field::new(numbers.width, numbers.order).can_rotate() {
            let rotated = self.priced(numbers, Map::Rotate, None, best.lags);
            best = self.better(numbers, best, rotated);
        }
        best
    }

    fn with_maps_and_lags(
        &mut self,
        numbers: Strided<'_>,
        mut best: Way,
        unlagged_bits: u64,
    ) -> Way {
        let count = self.effort.scattered_numbers(numbers.count, numbers.width);
        let sample = values::scattered(numbers, count);
        if numbers.width > 1
            && unlagged_bits < best.bits + MOST_GAIN_OF_OFFSET
            && let Some(offset) = values::offset(&sample, numbers.width)
        {
            let moved = self.priced(numbers, Map::Divide(offset), None, Lags::default());
            best = self.better(numbers, best, moved);
        }
        let divisor = values::divisor(&sample, numbers.width)
            .or_else(|| values::divisor_of_changes(numbers, self.unit));
        if let Some(divisor) = divisor {
            let divided = self.priced(numbers, Map::Divide(divisor), None, Lags::default());
            let divided = self.with_nearest_lag(numbers, divided);
            best = self.better(numbers, best, divided);
        }
        let mut signs = Signs {
            sample: &sample,
            step: if let Map::Divide(divisor) = best.map { divisor.step } else { 1 },
            unit: self.unit,
            is_predictable: !best.lags.is_empty(),
            bits_to_beat: best.bits,
        };
        let indexed = self.indexed(numbers, signs, Lags::default());
        let has_tried_dictionary = indexed.is_some();
        if let Some(indexed) = indexed {
            let indexed = self.with_nearest_lag(numbers, indexed);
            best = self.better(numbers, best, indexed);
        }
        if best.bits > self.effort.least_gain(numbers.width) {
            best = self.with_more_lags(numbers, best);
        }
        // Where only a far number is alike, the first look at a dictionary has missed that.
        if !has_tried_dictionary && !signs.is_predictable && !best.lags.is_empty() {
            signs.is_predictable = true;
            if let Some(indexed) = self.indexed(numbers, signs, best.lags) {
                best = self.better(numbers, best, indexed);
            }
        }
        best
    }

    /// The field with a dictionary, if a sample says that one may pay.
    fn indexed(&mut self, numbers: Strided<'_>, signs: Signs<'_>, lags: Lags) -> Option<Way> {
        let most_values = MAX_VALUES.min(numbers.count / LEAST_USES);
        if !signs.may_pay(numbers, most_values, self.effort) {
            return None;
        }
        let dictionary = Rc::new(Dictionary::of(self.kernel, numbers, most_values)?);
        let bits = self.stored_bits(&dictionary, numbers.width) / numbers.count as u64;
        let map = Map::Dictionary(dictionary.value_count);
        Some(self.priced(numbers, map, Some(Priced { dictionary, bits }), lags))
    }

    /// What the dictionary itself takes.
    fn stored_bits(&mut self, dictionary: &Dictionary, width: usize) -> u64 {
        /// The entries of its planes in the segment list, for each byte of the width.
        const ENTRY_BYTES: usize = 3;

        let (bytes, count) = (&dictionary.values[..], dictionary.value_count);
        if count < LEAST_FRAMES {
            return 8 * BIT * ((count + ENTRY_BYTES) * width) as u64;
        }
        let field = field_of_values(width);
        let values = Strided { bytes, stride: width, count, width, order: field.order };
        self.pricer.bits(values, field.map, field.lags) * count as u64
    }

    fn with_nearest_lag(&mut self, numbers: Strided<'_>, way: Way) -> Way {
        if way.bits <= self.effort.least_gain(numbers.width) {
            return way;
        }
        let lagged = self.with_lags(numbers, &way, Lags::of(&[self.unit]));
        self.better(numbers, way, lagged)
    }

    fn with_more_lags(&mut self, numbers: Strided<'_>, mut best: Way) -> Way {
        let source = best.dictionary.as_ref().map_or(numbers, |it| it.dictionary.indices());
        let is_known = self.rows.is_some();
        let rows = self.rows.take().unwrap_or_else(|| {
            rows(self.kernel, source, self.unit, &self.effort.rows(self.block.len()))
        });
        let (so_far, unit) = (best.lags, self.unit);
        let mut priced_with = |row: usize| (self.with_lags(numbers, &best, so_far.and(row)), row);
        let mut with_row = rows.iter().map(|&row| priced_with(row)).min_by_key(|(way, _)| way.bits);
        if let Some((way, row)) =
            with_row.take_if(|(way, _)| !is_known && way.bits < best.bits + BIT)
        {
            let others = near_misses(row, unit).filter(|other| !rows.contains(other));
            with_row = [(way, row)]
                .into_iter()
                .chain(others.map(priced_with))
                .min_by_key(|(way, _)| way.bits);
        }
        let row = with_row.as_ref().map(|&(_, row)| row);

        // Neighbouring channels are alike too, as the colours of a pixel are.
        let others = [Some(self.unit), (self.unit > 1).then_some(1)];
        let mut candidates: Vec<Way> = with_row.map(|(way, _)| way).into_iter().collect();
        if let Some(row) = row.filter(|_| !so_far.is_empty()) {
            candidates.push(self.with_lags(numbers, &best, Lags::of(&[row])));
        }
        while best.lags.len() < Lags::MAX {
            // The nearest lag alone has been tried, and has failed if there is no lag yet.
            for lag in others.into_iter().flatten().skip(best.lags.is_empty().into()) {
                candidates.push(self.with_lags(numbers, &best, best.lags.and(lag)));
            }
            let Some(cheapest) = candidates.drain(..).min_by_key(|way| way.bits) else { break };
            if cheapest.bits + self.effort.least_gain(numbers.width) >= best.bits {
                break;
            }
            best = cheapest;
            if best.lags.len() < Lags::MAX {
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
        dictionary: Option<Priced>,
        lags: Lags,
    ) -> Way {
        let bits = match &dictionary {
            None => self.pricer.bits(numbers, map, lags),
            Some(Priced { dictionary, bits }) => {
                self.pricer.bits(dictionary.indices(), Map::Keep, lags) + bits
            }
        };
        Way { map, dictionary, lags, bits }
    }
}
