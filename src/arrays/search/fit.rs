//! Looks for a better recipe for a part than the survey's, asking the cheap questions first.

use super::effort::{Effort, MOST_CHANNELS};
use super::period::{self, Frames};
use super::price::LEAST_FRAMES;
use super::tune::{Subject, Tuned, Tuner};
use super::values::{self, ValueCounts};
use super::{fields, misaligned, places};
use crate::arrays::recipe::{ByteOrder, Field, Lags, Recipe};
use crate::arrays::stages::columns::Strided;
use crate::arrays::transform::{Layout, Step, Transform};
use crate::code::estimate::BIT;
use crate::kernel::Kernel;

/// A recipe that costs at most this much of the survey's has surely found the frames.
const SURE_PERCENT: u64 = 60;
/// One that costs more than this may have taken the colours of a pixel for one number.
const POOR_PERCENT: u64 = 93;
/// With more channels than this, tables for each take much of what they save.
const MOST_OWN_TABLES: usize = 32;
/// The survey always finds a transform for floats, if it has this many bytes of them.
const SURELY_SURVEYED: usize = 4 << 10;

/// The sizes that the frames of `block` may have, the likeliest first. There are none for noise and
/// model weights, for which the survey's `transform` is as good as any recipe.
pub fn frame_sizes(
    kernel: Kernel,
    block: &[u8],
    transform: Option<Transform>,
    effort: &Effort,
) -> Vec<usize> {
    if block.len() < effort.least_fitted.max(period::LEAST_BYTES) {
        // Decimals gain so much that even a few are worth the time.
        let may_be_floats = transform.is_some() || block.len() < SURELY_SURVEYED;
        let width = may_be_floats.then(|| decimal_width(block)).flatten();
        return Vec::from_iter(width.filter(|width| block.len() / width > LEAST_FRAMES));
    }
    let frames = Frames::scan(kernel, block, effort.frame_probes(block.len()));
    // Programs have faint frames here and there, which are not worth a short block's time.
    let is_strict = transform.is_none() && block.len() < effort.least_fitted_faint;
    let mut sizes = if is_strict && frames.are_faint() { vec![1] } else { frames.sizes() };
    let layout = transform.map(|transform| transform.layout);
    let step = layout.map(|layout| layout.step);
    // Zeros or grey pixels make 1 look good whatever the frame. And the survey can tell noisy bytes
    // apart by their counts, where differences show nothing.
    let surveyed = layout.map_or(1, Layout::frame);
    if sizes[0] == 1 {
        let is_likely = |&size: &usize| match surveyed {
            1 => size <= MOST_CHANNELS,
            _ => size % surveyed == 0 && step != Some(Step::Delta),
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
        && step != Some(Step::Delta)
        && let Some(columns) = period::columns(kernel, block, width)
        && (sizes[0] == width || sizes[0] % (columns * width) == 0)
    {
        sizes.retain(|&size| size != columns * width);
        sizes.insert(0, columns * width);
    }
    let frame = sizes[0];
    let is_plain = match transform {
        Some(Transform { layout, lead }) if layout.step == Step::Rotate => {
            frame <= Layout::MAX_FRAME
                && are_plain_floats(&block[lead.into()..], layout.frame(), effort)
        }
        _ => frame == 1 && step != Some(Step::Delta),
    };
    if is_plain && !frames.neighbours_are_alike(frame) && !effort.fits_everything {
        sizes.clear();
    }
    sizes.truncate(effort.frame_sizes);
    sizes.retain(|size| block.len() / size > LEAST_FRAMES);
    sizes
}

/// Whether no map can help what the survey took for floats: they are neither small nor close
/// together, as integers are, have many values, and are no decimals.
fn are_plain_floats(bytes: &[u8], width: usize, effort: &Effort) -> bool {
    /// A small integer has at least this many copies of its sign on top.
    const SIGN_BITS: u32 = 5;

    let floats = Strided::packed(bytes, width, ByteOrder::Little);
    let sample = values::scattered(floats, effort.scattered_numbers(floats.count, width));
    let is_small =
        |&&number: &&u64| floats.distance(number, 0) >> (8 * width as u32 - SIGN_BITS) == 0;
    let is_near = |&&number: &&u64| floats.distance(number, sample[sample.len() / 2]) <= 0xff;
    2 * sample.iter().filter(is_small).count() < sample.len()
        && 4 * sample.iter().filter(is_near).count() < 3 * sample.len()
        && !ValueCounts::of(&sample).index_is_shorter(values::bits_in_planes(&sample, width))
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
    let cost_over = |percent: u64| found.iter().all(|tuned| 100 * tuned.bits > percent * to_beat);
    let are_channels = surveyed.fields.len() > 1 && surveyed.fields[0].width == 1;
    // So may it be for a steady ramp, whose last digits come round every few numbers.
    let is_a_ramp = found.iter().any(|tuned| tuned.bits < BIT / 4);
    if (effort.looks_twice && cost_over(SURE_PERCENT) || is_a_ramp)
        && !surveyed.is_none()
        && !frame_sizes.contains(&surveyed.frame())
    {
        found.extend(for_frame(subject, surveyed.frame()));
    } else if cost_over(POOR_PERCENT) && are_channels {
        let fields = vec![Field::new(1, ByteOrder::Little); surveyed.frame()];
        found.extend(for_fields(subject, &Recipe { lead: 0, fields }));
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
    let divisions = fields::divide(kernel, block, frame, effort);
    let tuned = |recipe: &Recipe| Tuner::new(subject, frame).tune(recipe.clone(), 1);
    let (likeliest, others) = divisions.split_at(effort.divisions.min(divisions.len()));
    let mut found: Vec<Tuned> = likeliest.iter().flat_map(|it| for_fields(subject, it)).collect();
    let mut as_one_number = others.iter().filter(|recipe| recipe.fields.len() == 1);
    if let Some(leader) = found.iter().min_by_key(|tuned| tuned.bits) {
        let lead = effort
            .looks_twice
            .then(|| misaligned::lead_with_fewer_values(block, &leader.array.recipe))
            .flatten();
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
        _ if subject.effort.fits_everything => true,
        // A few tables cost little. But in one field, a channel can be predicted from the one beside it.
        ..=MOST_CHANNELS => bits(Lags::of([channels, 1])) < bits(Lags::of([channels])),
        _ => channels > MOST_OWN_TABLES,
    };
    let shared = (channels > 1 && are_alike && may_gain())
        .then(|| Tuner::new(subject, field.width).tune(as_one(Lags::default()), channels));
    [apart].into_iter().chain(shared)
}
