//! What the search has found. A dictionary takes a pass over the whole block, so until an array
//! may win, it only *wishes* for its dictionaries.

use std::rc::Rc;

use super::tune::{Subject, Tuner};
use crate::arrays::pipeline::Array;
use crate::arrays::recipe::{Field, Map, Recipe};
use crate::arrays::stages::columns::Strided;

/// An array, and what it is expected to cost.
#[derive(Clone)]
pub struct Tuned {
    pub array: Array,
    /// For each byte of the block, if its wishes come true.
    pub bits: u64,
    pub wishes: Vec<Wish>,
}

/// A field that may gain from a dictionary.
#[derive(Clone)]
pub struct Wish {
    pub field: usize,
    /// The bits of a number with the dictionary, and without.
    pub hoped: u64,
    pub to_beat: u64,
    /// What the tuner knew of its lags.
    pub unit: usize,
    pub rows: Option<Vec<usize>>,
}

impl Tuned {
    /// For a recipe that needs nothing more.
    pub fn simple(recipe: Recipe, bits: u64) -> Self {
        Self { array: Array::of(recipe), bits, wishes: Vec::new() }
    }

    pub fn bits_without_dictionaries(&self) -> u64 {
        let hoped_gain = self.wishes.iter().map(|wish| wish.to_beat - wish.hoped).sum::<u64>();
        self.bits + hoped_gain / self.array.recipe.frame() as u64
    }

    /// Makes the dictionaries, keeps those that pay, and corrects the price.
    pub fn make_dictionaries(&mut self, subject: Subject<'_>) {
        let (recipe, mut gain) = (self.array.recipe.clone(), 0);
        let (mut tuner, bits) =
            (Tuner::new(subject, recipe.frame()), self.bits_without_dictionaries());
        let Array { recipe: Recipe { fields, .. }, dictionaries, decimals } = &mut self.array;
        for wish in self.wishes.drain(..) {
            let (offset, field) = recipe.placed_fields().nth(wish.field).expect("it has the field");
            // Exact decimals are cheaper to list as their integers.
            let place = fields[..wish.field].iter().filter_map(|it| it.decimal).count();
            let decimal = field.decimal.filter(|_| decimals[place].are_nearly_exact());
            let numbers = match decimal {
                Some(_) => decimals[place].integers(),
                None => Strided::new(subject.block, &recipe, offset, field),
            };
            let Some((dictionary, lags, bits)) = tuner.indexed(numbers, &wish) else { continue };
            if decimal != field.decimal {
                decimals.remove(place);
            }
            let map = Map::Dictionary(dictionary.value_count);
            fields[wish.field] = Field { decimal, map, lags, ..*field };
            dictionaries.push(Rc::new(dictionary));
            gain += wish.to_beat - bits;
        }
        self.bits = bits.saturating_sub(gain / recipe.frame() as u64);
    }
}
