//! Chooses a map and lags for each field of a recipe.
//!
//! The map is chosen first, by how the field does with no lag and with the nearest one. Then lags
//! are added one at a time, each time the one that saves most, for as long as one saves enough.

use std::rc::Rc;

use super::dictionary_gain::{Signs, most_values};
use super::effort::{Effort, MOST_CHANNELS};
use super::period::{near_misses, rows};
use super::price::{LEAST_FRAMES, Pricer};
use super::tuned::{Tuned, Wish};
use super::{places, values};
use crate::arrays::recipe::{ByteOrder, Decimal, Field, Lags, Map, Recipe};
use crate::arrays::stages::columns::Strided;
use crate::arrays::stages::decimal::Decimals;
use crate::arrays::stages::dictionary::{Dictionary, field_of_values};
use crate::code::estimate::{BIT, table_bytes};
use crate::kernel::Kernel;

/// One way to treat a field.
#[derive(Clone, Copy)]
struct Way {
    map: Map,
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
        let numbers = (effort.priced_bytes(block.len()) / frame).max(effort.least_priced);
        let pricer = Pricer::new(kernel, numbers);
        Self { kernel, block, effort, pricer, unit: 1, rows: None }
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
        self.rows = (recipe.fields.len().max(channels) > MOST_CHANNELS).then(Vec::new);
        let mut tuned = Tuned::simple(recipe.clone(), 0);
        for (index, (offset, field)) in recipe.placed_fields().enumerate() {
            let numbers = Strided::new(self.block, &recipe, offset, field);
            let as_decimals = self.as_decimals(numbers);
            let rival = as_decimals.as_ref().filter(|it| it.3.are_nearly_exact());
            let (mut way, mut index_bits) = self.best_way(numbers, rival.map(|it| it.0.bits));
            let field = &mut tuned.array.recipe.fields[index];
            if let Some((other, its_index_bits, decimal, decimals)) =
                as_decimals.filter(|it| self.is_better(numbers, way, it.0))
            {
                (way, index_bits, field.decimal) =
                    (other, index_bits.or(its_index_bits), Some(decimal));
                tuned.array.decimals.push(Rc::new(decimals));
            }
            (field.map, field.lags) = (way.map, way.lags);
            // Closing the gaps between values may save a quarter, however long an index is.
            let hoped = index_bits.map_or(way.bits, |bits| bits.min(way.bits * 3 / 4));
            tuned.bits += hoped;
            if index_bits.is_some() {
                let rows =
                    self.rows.clone().filter(|rows| !rows.is_empty() || recipe.fields.len() > 1);
                tuned.wishes.push(Wish {
                    field: index,
                    hoped,
                    to_beat: way.bits,
                    unit: channels,
                    rows,
                });
            }
        }
        Tuned { bits: tuned.bits / recipe.frame() as u64, ..tuned }
    }

    /// As [`Self::best_way`], for the integers that the field stands for, if it holds decimals.
    fn as_decimals(
        &mut self,
        floats: Strided<'_>,
    ) -> Option<(Way, Option<u64>, Decimal, Decimals)> {
        let scale = places::scale_in(floats)?;
        let decimals = Decimals::of(self.kernel, floats, scale);
        let (mut way, index_bits) = self.best_way(decimals.integers(), None);
        let stored = [(&decimals.corrections, 1), (&decimals.exceptions, floats.width)]
            .map(|(column, width)| self.stored_bits(column, Field::new(width, ByteOrder::Little)));
        way.bits += stored.iter().sum::<u64>() / floats.count as u64;
        Some((way, index_bits, Decimal { scale, exceptions: decimals.exception_count() }, decimals))
    }

    /// The best way with no dictionary, and about what an index would take if one may pay.
    /// `rival` is what the field takes as nearly exact decimals.
    fn best_way(&mut self, numbers: Strided<'_>, rival: Option<u64>) -> (Way, Option<u64>) {
        let unmapped = self.priced(numbers, Map::Keep, Lags::default());
        let (mut best, mut index_bits) = (self.with_nearest_lag(numbers, unmapped), None);
        // Floats that cost half as much again as their decimals will not catch up.
        let is_hopeless = rival.is_some_and(|rival| 2 * best.bits > 3 * rival);
        if best.bits > self.effort.least_gain(numbers.width)
            && (!is_hopeless || self.effort.is_exhaustive)
        {
            let count = self.effort.scattered_numbers(numbers.count, numbers.width);
            let sample = values::scattered(numbers, count);
            best = self.with_divisor(numbers, &sample, best, unmapped.bits);
            best = self.with_more_lags(numbers, best);
            let signs = Signs {
                sample: &sample,
                step: if let Map::Divide(divisor) = best.map { divisor.step } else { 1 },
                unit: self.unit,
                is_predictable: !best.lags.is_empty(),
                bits_to_beat: best.bits,
            };
            index_bits = signs.index_bits(numbers, self.effort);
        }
        // A lag takes out most of what rotating would.
        let may_gain = best.lags.is_empty() || self.effort.is_exhaustive;
        if may_gain
            && best.map == Map::Keep
            && Field::new(numbers.width, numbers.order).can_rotate()
        {
            let rotated = self.priced(numbers, Map::Rotate, best.lags);
            best = self.better(numbers, best, rotated);
        }
        (best, index_bits)
    }

    /// The field's dictionary, the lags for its indices and what a number then takes, if that pays.
    pub fn indexed(
        &mut self,
        numbers: Strided<'_>,
        wish: &Wish,
    ) -> Option<(Dictionary, Lags, u64)> {
        let dictionary = Dictionary::of(self.kernel, numbers, most_values(numbers))?;
        (self.unit, self.rows) = (wish.unit, wish.rows.clone());
        let indices = dictionary.indices();
        let unlagged = self.priced(indices, Map::Keep, Lags::default());
        let nearest = self.with_nearest_lag(indices, unlagged);
        let best = self.with_more_lags(indices, nearest);
        let values = self.stored_bits(&dictionary.values, field_of_values(numbers.width));
        let bits = best.bits + values / numbers.count as u64;
        let pays = bits + self.effort.least_gain(numbers.width) < wish.to_beat;
        pays.then_some((dictionary, best.lags, bits))
    }

    fn with_divisor(
        &mut self,
        numbers: Strided<'_>,
        sample: &[u64],
        mut best: Way,
        unlagged_bits: u64,
    ) -> Way {
        // An offset saves at most one bit in each plane above the lowest.
        if unlagged_bits < best.bits + (numbers.width as u64 - 1) * BIT
            && numbers.width > 1
            && let Some(offset) = values::offset(sample, numbers.width)
        {
            let moved = self.priced(numbers, Map::Divide(offset), Lags::default());
            best = self.better(numbers, best, moved);
        }
        let divisor = values::divisor(sample, numbers.width);
        if let Some(divisor) = divisor.or_else(|| values::divisor_of_changes(numbers, self.unit)) {
            let divided = self.priced(numbers, Map::Divide(divisor), Lags::default());
            let divided = self.with_nearest_lag(numbers, divided);
            best = self.better(numbers, best, divided);
        }
        best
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
        let lagged = self.priced(numbers, way.map, Lags::of([self.unit]));
        self.better(numbers, way, lagged)
    }

    fn with_more_lags(&mut self, numbers: Strided<'_>, mut best: Way) -> Way {
        if best.bits <= self.effort.least_gain(numbers.width) {
            return best;
        }
        let is_settled = self.rows.is_some() || !self.effort.looks_twice;
        let rows = self.rows.take().unwrap_or_else(|| {
            rows(self.kernel, numbers, self.unit, &self.effort.rows(self.block.len()))
        });
        let (so_far, unit) = (best.lags, self.unit);
        let mut priced_with = |row: usize| Some((self.with_lag(numbers, best, row)?, row));
        let mut priced: Vec<_> = rows.iter().filter_map(|&row| priced_with(row)).collect();
        let cheapest = |priced: &[(Way, usize)]| priced.iter().copied().min_by_key(|it| it.0.bits);
        if let Some((_, row)) =
            cheapest(&priced).filter(|it| !is_settled && it.0.bits < best.bits + BIT)
        {
            priced.extend(
                near_misses(row, unit).filter(|it| !rows.contains(it)).filter_map(priced_with),
            );
        }
        // A few rows back may seem a little better by chance.
        let with_row = cheapest(&priced).and_then(|(way, row)| {
            let is_as_good = |it: &(Way, usize)| row % it.1 == 0 && 12 * it.0.bits <= 13 * way.bits;
            priced.into_iter().filter(is_as_good).min_by_key(|it| it.1)
        });
        let row = with_row.as_ref().map(|&(_, row)| row);

        // Neighbouring channels are alike too, as the colours of a pixel are.
        let others = [Some(self.unit), (self.unit > 1).then_some(1)];
        let mut candidates: Vec<Way> = with_row.map(|(way, _)| way).into_iter().collect();
        if let Some(row) = row.filter(|_| !so_far.is_empty()) {
            candidates.push(self.priced(numbers, best.map, Lags::of([row])));
        }
        while best.lags.len() < Lags::MAX {
            // The nearest lag alone has been tried, and has failed if there is no lag yet.
            for lag in others.into_iter().flatten().skip(best.lags.is_empty().into()) {
                candidates.extend(self.with_lag(numbers, best, lag));
            }
            let Some(cheapest) = candidates.drain(..).min_by_key(|way| way.bits) else { break };
            if cheapest.bits + self.effort.least_gain(numbers.width) >= best.bits {
                break;
            }
            best = cheapest;
            if best.lags.len() < Lags::MAX {
                let rows = if self.effort.is_exhaustive { &rows[..] } else { row.as_slice() };
                let untried =
                    rows.iter().filter(|row| self.effort.is_exhaustive || !best.lags.contains(row));
                candidates.extend(untried.filter_map(|&row| self.with_lag(numbers, best, row)));
            }
        }
        // The other channels of an image have rows of the same length.
        self.rows = Some(row.into_iter().collect());
        best
    }

    /// The simpler way, unless the other saves enough.
    fn better(&self, numbers: Strided<'_>, simpler: Way, other: Way) -> Way {
        if self.is_better(numbers, simpler, other) { other } else { simpler }
    }

    fn is_better(&self, numbers: Strided<'_>, simpler: Way, other: Way) -> bool {
        other.bits + self.effort.least_gain(numbers.width) < simpler.bits
    }

    /// `way` with one more lag, if there is room for it.
    fn with_lag(&mut self, numbers: Strided<'_>, way: Way, lag: usize) -> Option<Way> {
        Some(self.priced(numbers, way.map, way.lags.and(lag)?))
    }

    fn priced(&mut self, numbers: Strided<'_>, map: Map, lags: Lags) -> Way {
        Way { map, lags, bits: self.pricer.bits(numbers, map, lags) }
    }
}
