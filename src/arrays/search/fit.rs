//! Looks for a better recipe for a region than the survey's, asking the cheap questions first.

use super::effort::{Effort, MOST_CHANNELS};
use super::period::{self, Frames};
use super::price::LEAST_FRAMES;
use super::tune::{Subject, Tuner};
use super::tuned::Tuned;
use super::values::{self, ValueCounts};
use super::{fields, misaligned, places};
use crate::arrays::recipe::{ByteOrder, Field, Lags, Map, Recipe};
use crate::arrays::stages::columns::Strided;
use crate::code::estimate::BIT;

/// A recipe that costs this much of the survey's has surely found the frames. Raising it keeps more false ones.
const SURE_PERCENT: u64 = 60;
/// Up to so many channels keep tables of their own. Raising it spends more bytes on tables.
const MOST_OWN_TABLES: usize = 32;
/// The survey always finds a recipe for so many bytes of floats. Raising it costs short programs time.
const SURELY_SURVEYED: usize = 4 << 10;

/// The sizes that the frames of `block` may have, the likeliest first. There are none for noise and
/// model weights, for which the survey's `simple` recipe is as good as any recipe.
pub fn frame_sizes(Subject { kernel, block, effort }: Subject<'_>, simple: &Recipe) -> Vec<usize> {
    if block.len() < effort.least_fitted.max(period::LEAST_BYTES) {
        // Decimals gain so much that even a few are worth the time.
        let may_be_floats = !simple.is_none() || block.len() < SURELY_SURVEYED;
        let width = may_be_floats.then(|| decimal_width(block)).flatten();
        return Vec::from_iter(width.filter(|width| block.len() / width > LEAST_FRAMES));
    }
    let frames = Frames::scan(kernel, block, effort.frame_probes(block.len()));
    // Programs have faint frames here and there, which are not worth a short block's time.
    let is_strict = simple.is_none() && block.len() < effort.least_fitted_faint;
    let mut sizes = if is_strict && frames.are_faint() { vec![1] } else { frames.sizes() };
    let has_lag = !simple.fields[0].lags.is_empty();
    // Zeros or grey pixels make 1 look good whatever the frame. And the survey can tell noisy bytes
    // apart by their counts, where differences show nothing.
    let surveyed = simple.frame();
    if sizes[0] == 1 {
        let is_likely = |&size: &usize| match surveyed {
            1 => size <= MOST_CHANNELS,
            _ => size % surveyed == 0 && !has_lag,
        };
        let likely = sizes[1..]
            .iter()
            .copied()
            .find(is_likely)
            .or_else(|| decimal_width(block))
            .unwrap_or(surveyed);
        sizes.retain(|&size| size != likely);
        sizes.insert(0, likely);
    }
    // The noisy bytes of floats hide their columns, or make several frames look like one.
    if let Some(width) = [8, 4].into_iter().find(|width| sizes[0] % width == 0)
        && !has_lag
        && let Some(columns) = period::columns(kernel, block, width)
        && (sizes[0] == width || sizes[0] % (columns * width) == 0)
    {
        sizes.retain(|&size| size != columns * width);
        sizes.insert(0, columns * width);
    }
    let frame = sizes[0];
    let is_plain = match simple.fields[0].map {
        Map::Rotate => frame <= 8 && are_plain_floats(&block[simple.lead..], surveyed, effort),
        _ => frame == 1 && !has_lag,
    };
    if is_plain && !frames.neighbours_are_alike(frame) && !effort.is_exhaustive {
        sizes.clear();
    }
    sizes.truncate(effort.alternatives);
    sizes.retain(|size| block.len() / size > LEAST_FRAMES);
    sizes
}

/// Whether no map can help what the survey took for floats: they are not small, as
/// integers are, have many values, and are no decimals.
fn are_plain_floats(bytes: &[u8], width: usize, effort: &Effort) -> bool {
    /// A small integer has at least this many copies of its sign on top. Raising it takes more for floats.
    const SIGN_BITS: u32 = 5;

    let floats = Strided::packed(bytes, width, ByteOrder::Little);
    let sample = values::scattered(floats, effort.scattered_numbers(floats.count, width));
    let is_small =
        |&&number: &&u64| floats.distance(number, 0) >> (8 * width as u32 - SIGN_BITS) == 0;
    2 * sample.iter().filter(is_small).count() < sample.len()
        && ValueCounts::of(&sample)
            .bits()
            .is_none_or(|it| it >= values::bits_in_planes(&sample, width))
        && decimal_width(bytes).is_none()
}

/// The width of floats that are decimals, wherever they start and in either byte order.
fn decimal_width(bytes: &[u8]) -> Option<usize> {
    let is_at = |width, lead: usize, order| {
        places::scale_in(Strided::packed(&bytes[lead..], width, order)).is_some()
    };
    let fits = |&width: &usize| {
        (0..width.min(bytes.len()))
            .any(|lead| is_at(width, lead, ByteOrder::Little) || is_at(width, lead, ByteOrder::Big))
    };
    [8, 4].into_iter().find(fits)
}

/// Recipes for `block` that promise less than `surveyed` does, the best first.
pub fn fit(subject: Subject<'_>, surveyed: &Recipe, frame_sizes: &[usize]) -> Vec<Tuned> {
    if frame_sizes.is_empty() {
        return Vec::new();
    }
    let effort = subject.effort;
    let mut found: Vec<Tuned> =
        frame_sizes.iter().flat_map(|&frame| for_frame(subject, frame)).collect();
    let to_beat = Tuner::new(subject, surveyed.frame()).bits(surveyed);
    // A size that was found by chance gains little. The survey's may then be the true one.
    let cost_over = |percent: u64| {
        found.iter().all(|tuned| 100 * tuned.bits_without_dictionaries() > percent * to_beat)
    };
    // So may it be for a steady ramp, whose last digits come round every few numbers.
    let is_a_ramp = found.iter().any(|tuned| tuned.bits < BIT / 4);
    if (effort.looks_twice && cost_over(SURE_PERCENT) || is_a_ramp)
        && !surveyed.is_none()
        && !frame_sizes.contains(&surveyed.frame())
    {
        found.extend(for_frame(subject, surveyed.frame()));
    }
    // What is less than a clear gain may be the sample's error.
    let to_beat = to_beat * (100 - effort.clear_gain) / 100;
    found.retain(|it| it.bits < to_beat && (it.array.recipe != *surveyed || !it.wishes.is_empty()));
    // The survey's comes back into play if their dictionaries disappoint.
    found.extend(found.first().map(|_| Tuned::simple(surveyed.clone(), to_beat)));
    found.sort_by_key(|tuned| tuned.bits);
    found
}

/// Tunes the likeliest ways to divide frames of one size.
fn for_frame(subject: Subject<'_>, frame: usize) -> Vec<Tuned> {
    let Subject { kernel, block, effort } = subject;
    let divisions = fields::divide(kernel, block, frame, effort);
    let mut found: Vec<Tuned> = divisions.iter().flat_map(|it| for_fields(subject, it)).collect();
    if let Some(leader) = found.iter().min_by_key(|tuned| tuned.bits)
        && let Some(recipe) = misaligned::mirrored(&leader.array.recipe)
        && Tuner::new(subject, recipe.frame()).bits(&recipe) < leader.bits
    {
        let channels = frame / recipe.frame();
        found.push(Tuner::new(subject, recipe.frame()).tune(recipe, channels));
    }
    found
}

/// Tunes the fields apart. If they turn out alike, also tunes one field in which they take turns.
fn for_fields(subject: Subject<'_>, recipe: &Recipe) -> impl Iterator<Item = Tuned> + use<> {
    let apart = Tuner::new(subject, recipe.frame()).tune(recipe.clone(), 1);
    let (field, channels) = (recipe.fields[0], recipe.fields.len());
    let kind = |field: &Field| (field.width, field.decimal.map(|decimal| decimal.scale));
    let are_alike = apart.array.recipe.fields.windows(2).all(|it| kind(&it[0]) == kind(&it[1]));
    let as_one = |lags: Lags| Recipe {
        lead: recipe.lead % field.width,
        fields: vec![Field { lags, ..field }],
    };
    let bits = |lags: Lags| Tuner::new(subject, field.width).bits(&as_one(lags));
    let may_gain = || match channels {
        _ if subject.effort.is_exhaustive => true,
        // A few tables cost little. But in one field, a channel can be predicted from the one beside it.
        ..=MOST_CHANNELS => bits(Lags::of([channels, 1])) < bits(Lags::of([channels])),
        _ => channels > MOST_OWN_TABLES,
    };
    let shared = (channels > 1 && are_alike && may_gain())
        .then(|| Tuner::new(subject, field.width).tune(as_one(Lags::default()), channels));
    [apart].into_iter().chain(shared)
}
