//! Looks for a better recipe for a part than the survey's, asking the cheap questions first.

use super::effort::Effort;
use super::period::{self, Frames};
use super::price::LEAST_FRAMES;
use super::tune::{Subject, Tuned, Tuner};
use super::values::{self, ValueCounts};
use super::{fields, misaligned};
use crate::arrays::recipe::{ByteOrder, Field, Recipe};
use crate::arrays::stages::columns::Strided;
use crate::arrays::transform::{Layout, Step, Transform};
use crate::code::estimate::BIT;
use crate::kernel::Kernel;

/// A recipe that costs at most this much of the survey's has surely found the frames.
const SURE_PERCENT: u64 = 60;
/// A longer frame may be several true ones.
const LONG_FRAME: usize = 24;
/// Two bytes gain only from a dictionary of a few hundred values, which this many numbers show.
const SAMPLE_OF_PAIRS: usize = 192;
/// What two bytes must save as one index. Less may only mean that neighbours have a like scale.
const CLEAR_GAIN_OF_PAIR: u64 = 3 * BIT / 2;

/// The sizes that the frames of `block` may have, the likeliest first. There are none for noise and
/// model weights, for which the survey's `transform` is as good as any recipe.
pub fn frame_sizes(
    kernel: Kernel,
    block: &[u8],
    transform: Option<Transform>,
    effort: &Effort,
) -> Vec<usize> {
    if block.len() < effort.least_fitted.max(period::LEAST_BYTES) {
        return Vec::new();
    }
    let frames = Frames::scan(kernel, block, effort.frame_probes(block.len()));
    // Programs have faint frames here and there, which are not worth a short block's time.
    let is_strict = transform.is_none() && block.len() < effort.least_fitted_faint;
    let mut sizes = if is_strict && frames.are_faint() { vec![1] } else { frames.sizes() };
    let layout = transform.map(|transform| transform.layout);
    // The survey can tell noisy bytes apart by their counts, where differences show nothing.
    if let Some(layout) = layout.filter(|layout| sizes[0] == 1 && layout.frame() > 1) {
        sizes.insert(0, layout.frame());
    }
    let step = layout.map(|layout| layout.step);
    if matches!(sizes[0], 4 | 8)
        && step != Some(Step::Delta)
        && let Some(columns) = period::columns(kernel, block, sizes[0])
    {
        sizes.insert(0, columns * sizes[0]);
    }
    let frame = sizes[0];
    let is_plain = frame == 1 || step == Some(Step::Rotate) && frame <= Layout::MAX_FRAME;
    if is_plain && step != Some(Step::Delta) && !frames.neighbours_are_alike(frame) {
        if has_few_values(block, transform, effort) {
            sizes = vec![if frame == 1 { Layout::MAX_FRAME } else { frame }];
        } else if !effort.fits_everything {
            sizes.clear();
        }
    }
    sizes.truncate(effort.frame_sizes);
    // Numbers that rise steadily, such as times, repeat their low bytes every few frames. Then a
    // multiple of the true frame makes the deepest dip.
    if frame > LONG_FRAME && frame.is_multiple_of(8) && !sizes.is_empty() {
        let finer = match step {
            Some(Step::Delta) => layout.map(Layout::frame),
            _ => period::columns(kernel, block, 8).map(|columns| 8 * columns),
        };
        sizes.extend(finer.filter(|&finer| finer < frame && frame.is_multiple_of(finer)));
    }
    sizes.retain(|size| block.len() / size > LEAST_FRAMES);
    sizes
}

/// Whether numbers in no order would gain from a dictionary.
fn has_few_values(block: &[u8], transform: Option<Transform>, effort: &Effort) -> bool {
    let is_few = |lead: usize, stride: usize, width: usize, margin: u64| {
        let (bytes, count) = (&block[lead..], (block.len() - lead) / stride);
        let field = Strided { bytes, stride, count, width, order: ByteOrder::Little };
        let most = if width == 2 { SAMPLE_OF_PAIRS } else { usize::MAX };
        let sample = values::scattered(field, effort.scattered_numbers(count, width).min(most));
        ValueCounts::of(&sample)
            .index_is_shorter(values::bits_in_planes(&sample, width).saturating_sub(margin))
    };
    match transform.filter(|transform| transform.layout.step == Step::Rotate) {
        Some(Transform { layout, lead }) => {
            let (lead, width) = (lead.into(), layout.frame());
            // Doubles with two decimals have few different low halves, however many values.
            is_few(lead, width, width, 0) || width == 8 && is_few(lead, width, width / 2, 0)
        }
        // Whatever the width, one of these pairs of bytes lies within a number.
        None => (0..2).any(|lead| is_few(lead, Layout::MAX_FRAME, 2, CLEAR_GAIN_OF_PAIR)),
    }
}

/// Recipes for `block` that promise less than `surveyed` does, the best first.
pub fn fit(
    kernel: Kernel,
    block: &[u8],
    surveyed: &Recipe,
    frame_sizes: &[usize],
    effort: &Effort,
) -> Vec<Tuned> {
    let subject = Subject { kernel, block, effort };
    let mut found: Vec<Tuned> =
        frame_sizes.iter().flat_map(|&frame| for_frame(subject, frame)).collect();
    let to_beat = Tuner::new(subject, surveyed.frame()).bits(surveyed);
    // A size that was found by chance gains little. The survey's may then be the true one.
    let is_doubtful = found.iter().all(|tuned| 100 * tuned.bits > SURE_PERCENT * to_beat);
    if is_doubtful && surveyed.frame() > 1 && !frame_sizes.contains(&surveyed.frame()) {
        found.extend(for_frame(subject, surveyed.frame()));
    }
    found.retain(|tuned| {
        effort.is_clear_gain(tuned.bits, to_beat) && tuned.array.recipe != *surveyed
    });
    found.sort_by_key(|tuned| tuned.bits);
    found.truncate(effort.recipes_encoded);
    found
}

/// Tunes the likeliest ways to divide frames of one size.
fn for_frame(subject: Subject<'_>, frame: usize) -> Vec<Tuned> {
    let Subject { kernel, block, effort } = subject;
    let divisions = fields::divide(kernel, block, frame, effort.priced_bytes(block.len()));
    let tuned = |recipe: &Recipe| Tuner::new(subject, frame).tune(recipe.clone(), 1);
    let mut found = Vec::new();
    let (likeliest, others) = divisions.split_at(effort.divisions.min(divisions.len()));
    for recipe in likeliest {
        found.push(tuned(recipe));
        let channels = recipe.fields.len();
        if let Some(shared) = as_one_field(recipe).filter(|_| effort.shares_tables(channels)) {
            found.push(Tuner::new(subject, shared.frame()).tune(shared, channels));
        }
    }
    let mut as_one_number = others.iter().filter(|recipe| recipe.fields.len() == 1);
    if misaligned::may_be_one_number(&found[0].array.recipe) {
        found.extend(as_one_number.clone().next().map(tuned));
    }
    if let Some(leader) = found.iter().min_by_key(|tuned| tuned.bits) {
        let lead = misaligned::lead_with_fewer_values(block, &leader.array.recipe);
        let realigned = as_one_number.find(|recipe| Some(recipe.lead) == lead).map(tuned);
        let mirrored = misaligned::mirrored(&leader.array.recipe)
            .filter(|recipe| Tuner::new(subject, recipe.frame()).bits(recipe) < leader.bits)
            .map(|recipe| {
                let channels = frame / recipe.frame();
                Tuner::new(subject, recipe.frame()).tune(recipe, channels)
            });
        found.extend(realigned.into_iter().chain(mirrored));
    }
    found
}

/// If the recipe has several fields and they are alike, one field in which they take turns.
fn as_one_field(recipe: &Recipe) -> Option<Recipe> {
    let [first, others @ ..] = &recipe.fields[..] else { return None };
    let field: Field = *first;
    (!others.is_empty() && others.iter().all(|other| *other == field))
        .then(|| Recipe { lead: recipe.lead % field.width, fields: vec![field] })
}
