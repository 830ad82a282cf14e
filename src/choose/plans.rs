//! Proposes *plans*: ways to cut a chunk into blocks, each with its model.

use std::ops::Range;

use super::survey::{Part, Survey, SurveyEffort};
use super::text::Text;
use crate::arrays::search::{self, Effort, Tuned};
use crate::arrays::{Array, Recipe, Transform};
use crate::kernel::Kernel;

/// How hard to look for plans.
pub struct Search {
    pub survey: SurveyEffort,
    pub arrays: Effort,
}

/// A stretch of a chunk that becomes one block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub range: Range<usize>,
    pub array: Array,
    pub is_text: bool,
    /// What a byte is expected to take, if it is an array.
    pub bits: Option<u64>,
}

impl Region {
    /// Bytes as they are.
    pub fn plain(range: Range<usize>) -> Self {
        Self { range, array: Array::of(Recipe::none()), is_text: false, bits: None }
    }

    fn surveyed(part: &Part) -> Self {
        let recipe = part.transform.map_or_else(Recipe::none, Transform::recipe);
        Self {
            range: part.range.clone(),
            array: Array::of(recipe),
            is_text: part.is_text,
            bits: part.bits,
        }
    }
}

/// Takes each plan: regions that cover the chunk, and are worth encoding.
type Attempt<'a> = &'a mut dyn FnMut(&[Region]);

/// A chunk up to this long has too few cells for the survey to see a mixture of arrays in it.
const SHORT_CHUNK: usize = 256 << 10;

/// Offers one plan, or two if a sample cannot tell which is better.
pub fn likeliest(kernel: Kernel, chunk: &[u8], search: &Search, text: Text, attempt: Attempt<'_>) {
    let survey = Survey::new(kernel, chunk, &search.survey, text);
    let choice = survey.choose();
    let fitted = fitted_plans(kernel, chunk, &choice.parts, search, text).into_iter().next();
    let is_close_call = choice.is_close_call && fitted.is_none();
    let mut plan = fitted.unwrap_or_else(|| choice.parts.iter().map(Region::surveyed).collect());
    // Bytes need no new block where their kind changes, only a new table.
    plan.dedup_by(|next, region| {
        let are_bytes = next.array.recipe.is_none() && region.array.recipe.is_none();
        if are_bytes {
            let is_text =
                if next.range.len() > region.range.len() { next.is_text } else { region.is_text };
            *region = Region { is_text, ..Region::plain(region.range.start..next.range.end) };
        }
        are_bytes
    });
    attempt(&plan);
    if is_close_call {
        attempt(&[Region::surveyed(&survey.whole(None))]);
    }
}

/// The transforms that are tried on the whole of a chunk, in case the survey divided it for nothing.
const WHOLE_TRANSFORMS: usize = 2;

/// Offers every other plan that has a fair chance.
pub fn others(
    kernel: Kernel,
    chunk: &[u8],
    search: &Search,
    fitted_parts: &SurveyEffort,
    attempt: Attempt<'_>,
) {
    let survey = Survey::new(kernel, chunk, &search.survey, Text::WithoutRepeats);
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
    let parts = Survey::new(kernel, chunk, fitted_parts, Text::WithoutRepeats).choose().parts;
    fitted_plans(kernel, chunk, &parts, search, Text::WithoutRepeats)
        .iter()
        .for_each(|plan| attempt(plan));
}

/// The plan with the best recipe for each of `parts`, then the one with the second best, and so
/// on. There is none if no part has a better recipe than the survey's.
fn fitted_plans(
    kernel: Kernel,
    chunk: &[u8],
    parts: &[Part],
    search: &Search,
    text: Text,
) -> Vec<Vec<Region>> {
    let effort = &search.arrays;
    let frame_sizes = |part: &Part| match part.is_text && !effort.fits_everything {
        true => Vec::new(),
        false => search::frame_sizes(kernel, &chunk[part.range.clone()], part.transform, effort),
    };
    let sizes: Vec<_> = parts.iter().map(frame_sizes).collect();
    let mut plans = vec![Vec::new(); effort.recipes_encoded];
    let (mut done, mut plan_count) = (0, 0);
    // None of format 1's transforms suits a table, say, and so the survey may change among them.
    for sizes in sizes.chunk_by(|a, b| !a.is_empty() && a.first() == b.first()) {
        let alike = &parts[done..done + sizes.len()];
        done += sizes.len();
        let longest = (0..alike.len()).max_by_key(|&index| alike[index].range.len()).unwrap_or(0);
        let (whole, sizes) =
            (alike[0].range.start..alike[alike.len() - 1].range.end, &sizes[longest]);
        let Some(&frame) = sizes.first() else {
            plans.iter_mut().for_each(|plan| plan.push(Region::surveyed(&alike[0])));
            continue;
        };
        let extent = match effort.looks_twice {
            true => search::extent(&chunk[whole.clone()], frame),
            false => 0..whole.len(),
        };
        // A transform's lead stays right for a start that is a multiple of eight.
        let range = whole.start + extent.start.next_multiple_of(8)..whole.start + extent.end;
        let [before, after] = [whole.start..range.start, range.end..whole.end]
            .map(|piece| plan_for(kernel, chunk, piece, search, text));
        let surveyed = Region::surveyed(&alike[longest]).array.recipe;
        let found = search::fit(kernel, &chunk[range.clone()], &surveyed, sizes, effort);
        plan_count = plan_count.max(found.len());
        for (rank, plan) in plans.iter_mut().enumerate() {
            let Some(Tuned { array, bits }) = found.get(rank).or(found.first()) else {
                plan.extend(alike.iter().map(Region::surveyed));
                continue;
            };
            let fitted =
                Region { array: array.clone(), bits: Some(*bits), ..Region::plain(range.clone()) };
            plan.extend(before.iter().cloned().chain([fitted]).chain(after.iter().cloned()));
        }
    }
    plans.truncate(plan_count);
    plans
}

/// The likeliest plan for a piece of a chunk. Each piece is at most a quarter of the last, so this ends.
fn plan_for(
    kernel: Kernel,
    chunk: &[u8],
    piece: Range<usize>,
    search: &Search,
    text: Text,
) -> Vec<Region> {
    if piece.is_empty() {
        return Vec::new();
    }
    let mut first = None;
    likeliest(kernel, &chunk[piece.clone()], search, text, &mut |plan| {
        _ = first.get_or_insert_with(|| plan.to_vec())
    });
    let moved = |region: Region| Region {
        range: piece.start + region.range.start..piece.start + region.range.end,
        ..region
    };
    first.into_iter().flatten().map(moved).collect()
}
