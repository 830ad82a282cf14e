//! Finds recipes from the bytes alone. No file format is parsed.
//!
//! 1. `survey.rs` divides a chunk where its kind of data changes, and gives each part the best of
//!    format 1's transforms. `nominate.rs` and `cells.rs` serve it.
//! 2. For text, noise and model weights, `fit.rs` stops the search there. For the rest, `period.rs`
//!    finds the size of a frame and `fields.rs` divides it.
//! 3. `tune.rs` gives each field its map and lags. `values.rs`, `prospect.rs` and `period.rs` make
//!    suggestions, and `price.rs` judges them. `rivals.rs` checks that the winner has not
//!    misread its bytes.
//!
//! All of it is integer arithmetic on one chunk, so every machine and every thread decides alike.

mod cells;
mod effort;
mod fields;
mod fit;
mod nominate;
mod period;
mod price;
mod prospect;
mod rivals;
mod spots;
mod survey;
mod tune;
mod values;

use std::ops::Range;
use std::rc::Rc;

use super::layout::Transform;
use super::recipe::Recipe;
use super::stages::dictionary::Dictionary;
use crate::kernel::Kernel;
use effort::{Effort, QUICK, THOROUGH};
pub use spots::spots;
use survey::{Part, Survey};

/// A stretch of a chunk that becomes one block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub range: Range<usize>,
    pub recipe: Recipe,
    /// One for each field that has one.
    pub dictionaries: Vec<Rc<Dictionary>>,
    pub is_text: bool,
}

impl Region {
    /// With no recipe.
    pub fn plain(range: Range<usize>) -> Self {
        Self { range, recipe: Recipe::none(), dictionaries: Vec::new(), is_text: false }
    }

    /// All of `block` under `recipe`, whether that pays or not, with dictionaries of the sizes that
    /// its numbers need. `None` if they are too many.
    #[cfg(any(test, fuzzing))]
    pub fn forced(block: &[u8], mut recipe: Recipe) -> Option<Self> {
        use super::{MAX_VALUES, Map, stages::columns::Strided};
        let (unsized_recipe, mut dictionaries) = (recipe.clone(), Vec::new());
        for ((offset, _), field) in unsized_recipe.placed_fields().zip(&mut recipe.fields) {
            if let Map::Dictionary(_) = field.map {
                let numbers = Strided::new(block, &unsized_recipe, offset, field);
                let dictionary = Dictionary::of(crate::kernel::selected(), numbers, MAX_VALUES)?;
                field.map = Map::Dictionary(dictionary.value_count);
                dictionaries.push(Rc::new(dictionary));
            }
        }
        Some(Self { recipe, dictionaries, ..Self::plain(0..block.len()) })
    }

    fn surveyed(part: &Part) -> Self {
        let recipe = part.transform.map_or_else(Recipe::none, Transform::recipe);
        Self { recipe, is_text: part.is_text, ..Self::plain(part.range.clone()) }
    }
}

/// Takes each *plan*: regions that cover the chunk, and are worth encoding.
type Attempt<'a> = &'a mut dyn FnMut(&[Region]);

/// A chunk up to this long has too few cells for the survey to see a mixture of arrays in it.
const SHORT_CHUNK: usize = 256 << 10;

/// Offers one plan, or two if a sample cannot tell which is better.
pub fn quick_plans(kernel: Kernel, chunk: &[u8], attempt: Attempt<'_>) {
    let survey = Survey::new(kernel, chunk, &QUICK);
    let choice = survey.choose();
    let fitted = fitted_plans(kernel, chunk, &choice.parts, &QUICK).into_iter().next();
    fitted.iter().for_each(|plan| attempt(plan));
    // An elaborate recipe for a short chunk may have been fitted to a mixture, which it suits badly.
    let is_elaborate = |it: &Region| it.recipe.fields.len() > 1 || !it.dictionaries.is_empty();
    if fitted
        .as_ref()
        .is_none_or(|plan| chunk.len() <= SHORT_CHUNK && plan.iter().any(is_elaborate))
    {
        attempt(&choice.parts.iter().map(Region::surveyed).collect::<Vec<_>>());
    }
    if choice.is_close_call && fitted.is_none() {
        attempt(&[Region::surveyed(&survey.whole(None))]);
    }
}

/// The transforms that are tried on the whole of a chunk, in case the survey divided it for nothing.
const WHOLE_TRANSFORMS: usize = 2;

/// Offers every other plan that has a fair chance.
pub fn thorough_plans(kernel: Kernel, chunk: &[u8], attempt: Attempt<'_>) {
    let survey = Survey::new(kernel, chunk, &THOROUGH);
    let parts = survey.choose().parts;
    let wholes = survey.best_for_whole(WHOLE_TRANSFORMS);
    for whole in &wholes {
        attempt(&[Region::surveyed(whole)]);
    }
    if chunk.len() <= SHORT_CHUNK {
        attempt(&[Region::surveyed(&survey.whole(None))]);
    }
    if parts.len() > 1 {
        attempt(&parts.iter().map(Region::surveyed).collect::<Vec<_>>());
    }
    let quick_parts = Survey::new(kernel, chunk, &QUICK).choose().parts;
    fitted_plans(kernel, chunk, &quick_parts, &THOROUGH).iter().for_each(|plan| attempt(plan));
}

/// The plan with the best recipe for each of `parts`, then the one with the second best, and so
/// on. There is none if no part has a better recipe than the survey's.
fn fitted_plans(kernel: Kernel, chunk: &[u8], parts: &[Part], effort: &Effort) -> Vec<Vec<Region>> {
    let sizes: Vec<_> =
        parts.iter().map(|part| fit::frame_sizes(kernel, chunk, part, effort)).collect();
    let mut plans = vec![Vec::new(); effort.recipes_encoded];
    let (mut done, mut plan_count) = (0, 0);
    // None of format 1's transforms suits a table, say, and so the survey may change among them.
    for sizes in sizes.chunk_by(|a, b| !a.is_empty() && a.first() == b.first()) {
        let alike = &parts[done..done + sizes.len()];
        done += sizes.len();
        let range = alike[0].range.start..alike[alike.len() - 1].range.end;
        let longest = (0..alike.len()).max_by_key(|&index| alike[index].range.len()).unwrap_or(0);
        let surveyed = Region::surveyed(&alike[longest]).recipe;
        let found = match &sizes[longest][..] {
            [] => Vec::new(),
            sizes => fit::fit(kernel, &chunk[range.clone()], &surveyed, sizes, effort),
        };
        plan_count = plan_count.max(found.len());
        for (rank, plan) in plans.iter_mut().enumerate() {
            match found.get(rank).or(found.first()) {
                None => plan.extend(alike.iter().map(Region::surveyed)),
                Some(tuned) => plan.push(Region {
                    recipe: tuned.recipe.clone(),
                    dictionaries: tuned.dictionaries.clone(),
                    ..Region::plain(range.clone())
                }),
            }
        }
    }
    plans.truncate(plan_count);
    plans
}
