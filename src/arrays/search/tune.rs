//! Chooses a map and lags for each field of a recipe.
//!
//! The map is chosen first, by how the field does with no lag and with the nearest one. Then lags
//! are added one at a time, each time the one that saves most, for as long as one saves enough.

use std::rc::Rc;

use super::dictionary_gain::Signs;
use super::effort::{Effort, MOST_CHANNELS};
use super::period::{near_misses, rows};
use super::price::{LEAST_FRAMES, Pricer};
use super::{places, values};
use crate::arrays::pipeline::Array;
use crate::arrays::recipe::{ByteOrder, Decimal, Field, Lags, MAX_VALUES, Map, Recipe};
use crate::arrays::stages::columns::Strided;
use crate::arrays::stages::decimal::Decimals;
use crate::arrays::stages::dictionary::{Dictionary, field_of_values};
use crate::code::estimate::{BIT, table_bytes};
use crate::kernel::Kernel;

/// So many ways that cost less than one part in this many more than the best get a second look, at a
/// sample that is so many times as large.
const RIVALS: usize = 2;
const CLOSE_PARTS: u64 = 16;
const LARGER_SAMPLE: usize = 3;
/// What the bytes of a mask or a drawing cost at most.
const CHEAP_BYTE: u64 = 4 * BIT;
/// With fewer numbers for each value, a dictionary costs what it saves.
const LEAST_USES: usize = 2;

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
    /// The ways that have been priced for the field in hand.
    tried: Vec<Way>,
    /// The lag of the nearest number of the same channel.
    unit: usize,
    /// The lengths that rows may have, once they have been looked for.
    rows: Option<Vec<usize>>,
}

impl<'a> Tuner<'a> {
    pub fn new(Subject { kernel, block, effort }: Subject<'a>, frame: usize) -> Self {
        let numbers = (effort.priced_bytes(block.len()) / frame).max(effort.least_priced);
        Self {
            kernel,
            block,
            effort,
            pricer: Pricer::new(kernel, numbers),
            tried: Vec::new(),
            unit: 1,
            rows: None,
        }
    }

    /// What a recipe with no dictionary would cost as it is, for each byte of the block.
    pub fn bits(mut self, recipe: &Recipe) -> u64 {
        let bits = recipe.placed_fields().map(|(offset, field)| {
            self.pricer.bits(Strided::new(self.block, recipe, offset, field), field.map, field.lags)
        });
        bits.sum::<u64>() / recipe.frame() as u64
    }

    /// `channels` is how many series take turns in each field: 1, unless they are to share tables.
    pub fn tune(mut self, recipe: Recipe, channels: usize) -> Tuned {
        self.unit = channels;
        if recipe.fields.len().max(channels) > MOST_CHANNELS {
            self.rows = Some(Vec::new());
        }
        let (mut array, mut bits) = (Array::of(recipe.clone()), 0);
        for ((offset, _), field) in recipe.placed_fields().zip(&mut array.recipe.fields) {
            let numbers = Strided::new(self.block, &recipe, offset, field);
            let as_decimals = self.as_decimals(numbers);
            let mut way = self.best_way(
                numbers,
                as_decimals.as_ref().filter(|it| it.2.are_nearly_exact()).map(|it| it.0.bits),
            );
            if let Some((other, decimal, decimals)) =
                as_decimals.filter(|it| self.is_better(numbers, &way, &it.0))
            {
                (way, field.decimal) = (other, Some(decimal));
                array.decimals.push(Rc::new(decimals));
            }
            (field.map, field.lags, bits) = (way.map, way.lags, bits + way.bits);
            array.dictionaries.extend(way.dictionary.map(|it| it.dictionary));
        }
        Tuned { array, bits: bits / recipe.frame() as u64 }
    }

    /// The best way for the integers that the field stands for, if it holds decimals.
    fn as_decimals(&mut self, floats: Strided<'_>) -> Option<(Way, Decimal, Decimals)> {
        let scale = places::scale_in(floats)?;
        let decimals = Decimals::of(self.kernel, floats, scale);
        let mut way = self.best_way(decimals.integers(), None);
        let stored = [(&decimals.corrections, 1), (&decimals.exceptions, floats.width)]
            .map(|(column, width)| self.stored_bits(column, Field::new(width, ByteOrder::Little)));
        way.bits += stored.iter().sum::<u64>() / floats.count as u64;
        Some((way, Decimal { scale, exceptions: decimals.exception_count() }, decimals))
    }

    /// `rival` is what the field takes as nearly exact decimals.
    fn best_way(&mut self, numbers: Strided<'_>, rival: Option<u64>) -> Way {
        let unmapped = self.priced(numbers, Map::Keep, None, Lags::default());
        let unlagged_bits = unmapped.bits;
        let mut best = self.with_nearest_lag(numbers, unmapped);
        // Bytes that are neither cheap nor like their neighbours are a program's, or the like. And
        // floats that cost half as much again as their decimals will not catch up.
        let is_hopeless = numbers.stride == 1 && best.lags.is_empty() && best.bits > CHEAP_BYTE
            || rival.is_some_and(|rival| 2 * best.bits > 3 * rival);
        if best.bits > self.effort.least_gain(numbers.width)
            && (!is_hopeless || self.effort.fits_everything)
        {
            best = self.with_maps_and_lags(numbers, best, unlagged_bits);
        }
        // A lag takes out most of what rotating would.
        let may_gain = best.lags.is_empty() || self.effort.fits_everything;
        if may_gain
            && best.map == Map::Keep
            && Field::new(numbers.width, numbers.order).can_rotate()
        {
            let rotated = self.priced(numbers, Map::Rotate, None, best.lags);
            best = self.better(numbers, best, rotated);
        }
        if !self.effort.looks_twice {
            self.tried.clear();
            return best;
        }
        self.second_look(numbers, best)
    }

    /// Prices `best` and its closest rivals again, from a larger sample.
    fn second_look(&mut self, numbers: Strided<'_>, best: Way) -> Way {
        let is_close = |way: &Way, to: &Way| way.bits < to.bits + to.bits / CLOSE_PARTS;
        // A map that did about as well with the nearest lag may do better with all of them.
        let nearest = |way: &&Way| *way.lags == [self.unit];
        let own = self.tried.iter().filter(nearest).find(|way| way.map == best.map).cloned();
        let maps = self.tried.iter().filter(nearest).filter(|way| {
            way.map != best.map && own.as_ref().is_some_and(|own| is_close(way, own))
        });
        for way in maps
            .filter(|way| way.lags != best.lags && way.map != Map::Rotate)
            .cloned()
            .collect::<Vec<_>>()
        {
            self.with_lags(numbers, &way, best.lags);
        }
        let mut rivals = std::mem::take(&mut self.tried);
        rivals.retain(|way| {
            is_close(way, &best)
                && (way.map, way.lags) != (best.map, best.lags)
                && way.map != Map::Rotate
        });
        rivals.sort_by_key(|way| way.bits);
        rivals.truncate(RIVALS);
        if rivals.is_empty() || best.bits <= self.effort.least_gain(numbers.width) {
            return best;
        }
        self.pricer.enlargement = LARGER_SAMPLE;
        let mut winner = self.with_lags(numbers, &best, best.lags);
        let bits_of_best = winner.bits;
        for rival in rivals {
            let rival = self.with_lags(numbers, &rival, rival.lags);
            winner = self.better(numbers, winner, rival);
        }
        self.pricer.enlargement = 1;
        self.tried.clear();
        // Other recipes are priced from the small sample, and share its errors.
        Way { bits: best.bits * winner.bits / bits_of_best.max(1), ..winner }
    }

    fn with_maps_and_lags(
        &mut self,
        numbers: Strided<'_>,
        mut best: Way,
        unlagged_bits: u64,
    ) -> Way {
        let count = self.effort.scattered_numbers(numbers.count, numbers.width);
        let sample = values::scattered(numbers, count);
        // An offset saves at most one bit in each plane above the lowest.
        if unlagged_bits < best.bits + (numbers.width as u64 - 1) * BIT
            && numbers.width > 1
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
        let most_values = MAX_VALUES.min(numbers.count / LEAST_USES);
        let mut signs = Signs {
            sample: &sample,
            step: if let Map::Divide(divisor) = best.map { divisor.step } else { 1 },
            unit: self.unit,
            is_predictable: !best.lags.is_empty(),
            bits_to_beat: best.bits,
        };
        let has_tried_dictionary = signs.may_pay(numbers, most_values, self.effort);
        if has_tried_dictionary
            && let Some(indexed) = self.indexed(numbers, most_values, Lags::default())
        {
            let indexed = self.with_nearest_lag(numbers, indexed);
            best = self.better(numbers, best, indexed);
        }
        if best.bits > self.effort.least_gain(numbers.width) {
            best = self.with_more_lags(numbers, best);
        }
        // Where only a far number is alike, the first look at a dictionary has missed that.
        if !has_tried_dictionary && !signs.is_predictable && !best.lags.is_empty() {
            signs.is_predictable = true;
            if signs.may_pay(numbers, most_values, self.effort)
                && let Some(indexed) = self.indexed(numbers, most_values, best.lags)
            {
                let indexed = self.with_more_lags(numbers, indexed);
                best = self.better(numbers, best, indexed);
            }
        }
        best
    }

    /// The field with a dictionary, unless it has too many values.
    fn indexed(&mut self, numbers: Strided<'_>, most_values: usize, lags: Lags) -> Option<Way> {
        let dictionary = Rc::new(Dictionary::of(self.kernel, numbers, most_values)?);
        let bits = self.stored_bits(&dictionary.values, field_of_values(numbers.width))
            / numbers.count as u64;
        let map = Map::Dictionary(dictionary.value_count);
        Some(self.priced(numbers, map, Some(Priced { dictionary, bits }), lags))
    }

    /// What a whole column takes, such as the values of a dictionary.
    fn stored_bits(&mut self, column: &[u8], field: Field) -> u64 {
        let numbers = Strided::packed(column, field.width, field.order);
        if numbers.count < LEAST_FRAMES {
            return 8
                * BIT
                * (column.len() + column.len().min(field.width) * table_bytes(1)) as u64;
        }
        self.pricer.bits(numbers, field.map, field.lags) * numbers.count as u64
    }

    fn with_nearest_lag(&mut self, numbers: Strided<'_>, way: Way) -> Way {
        if way.bits <= self.effort.least_gain(numbers.width) {
            return way;
        }
        let lagged = self.with_lags(numbers, &way, Lags::of([self.unit]));
        self.better(numbers, way, lagged)
    }

    fn with_more_lags(&mut self, numbers: Strided<'_>, mut best: Way) -> Way {
        let source = best.dictionary.as_ref().map_or(numbers, |it| it.dictionary.indices());
        let is_settled = self.rows.is_some() || !self.effort.looks_twice;
        let rows = self.rows.take().unwrap_or_else(|| {
            rows(self.kernel, source, self.unit, &self.effort.rows(self.block.len()))
        });
        let (so_far, unit) = (best.lags, self.unit);
        let mut priced_with = |row: usize| Some((self.with_lag(numbers, &best, row)?, row));
        let mut with_row =
            rows.iter().filter_map(|&row| priced_with(row)).min_by_key(|(way, _)| way.bits);
        if let Some((way, row)) =
            with_row.take_if(|(way, _)| !is_settled && way.bits < best.bits + BIT)
        {
            let others = near_misses(row, unit).filter(|other| !rows.contains(other));
            with_row = [(way, row)]
                .into_iter()
                .chain(others.filter_map(priced_with))
                .min_by_key(|(way, _)| way.bits);
        }
        let row = with_row.as_ref().map(|&(_, row)| row);

        // Neighbouring channels are alike too, as the colours of a pixel are.
        let others = [Some(self.unit), (self.unit > 1).then_some(1)];
        let mut candidates: Vec<Way> = with_row.map(|(way, _)| way).into_iter().collect();
        if let Some(row) = row.filter(|_| !so_far.is_empty()) {
            candidates.push(self.with_lags(numbers, &best, Lags::of([row])));
        }
        while best.lags.len() < Lags::MAX {
            // The nearest lag alone has been tried, and has failed if there is no lag yet.
            for lag in others.into_iter().flatten().skip(best.lags.is_empty().into()) {
                candidates.extend(self.with_lag(numbers, &best, lag));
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
                candidates.extend(untried.filter_map(|&row| self.with_lag(numbers, &best, row)));
            }
        }
        // The other channels of an image have rows of the same length.
        self.rows = Some(row.into_iter().collect());
        best
    }

    /// The simpler way, unless the other saves enough.
    fn better(&self, numbers: Strided<'_>, simpler: Way, other: Way) -> Way {
        if self.is_better(numbers, &simpler, &other) { other } else { simpler }
    }

    fn is_better(&self, numbers: Strided<'_>, simpler: &Way, other: &Way) -> bool {
        other.bits + self.effort.least_gain(numbers.width) < simpler.bits
    }

    /// `way` with one more lag, if there is room for it.
    fn with_lag(&mut self, numbers: Strided<'_>, way: &Way, lag: usize) -> Option<Way> {
        Some(self.with_lags(numbers, way, way.lags.and(lag)?))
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
        self.tried.push(Way { map, dictionary, lags, bits });
        self.tried[self.tried.len() - 1].clone()
    }
}
