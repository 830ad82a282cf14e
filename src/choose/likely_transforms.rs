//! Guesses from quick statistics which transforms to try, since trying them all would be slow.
//!
//! In an array of floats, every fourth byte, say, is an exponent, and takes far fewer values than the
//! others. In slowly changing integers, each differs little from the one before. Text shows neither.

use super::cells::{ALL_CELLS, COUNTED, CellSample, CellSet, WINDOW};
use crate::arrays::{Layout, Step, Transform};
use crate::code::estimate::BIT;
use crate::kernel::{Kernel, vectorised};

/// Bytes are told apart by their position in the longest frame.
const POSITIONS: usize = Layout::MAX_FRAME;
/// Byte positions whose entropies are closer than this may differ by chance.
const CLEAR_GAP: u64 = BIT;
/// Bytes that seem to cost more than this are noise.
pub const NOISE: u64 = 31 * BIT / 4;
/// The windows of a cell in which differences are measured.
const DELTA_WINDOWS: usize = 2;
/// The bytes measured in each.
const DELTA_BYTES: usize = COUNTED / 2;

/// The second-best layout is tried too if it costs under one part in this many more.
const CLOSE_SECOND: u64 = 6;

/// Each transform that cells of `sample` call for, and those cells. That for noise is first,
/// and then the most called for.
pub fn likely_transforms(kernel: Kernel, sample: &CellSample) -> Vec<(Transform, CellSet)> {
    let is_text = &sample.is_text;
    if !is_text.contains(&false) {
        return Vec::new();
    }
    let by_position = sample.plane_bits(transform(Step::Keep, POSITIONS, 1, 0), ALL_CELLS);
    let mut votes: Vec<(Transform, CellSet)> = Vec::new();
    for (cell, entropies) in
        by_position.as_chunks().0.iter().enumerate().filter(|&(cell, _)| !is_text[cell])
    {
        let differenced = for_differences(kernel, sample.windows(cell), entropies);
        for guess in for_positions(entropies).into_iter().chain(differenced).flatten() {
            match votes.iter_mut().find(|(known, _)| *known == guess) {
                Some((_, cells)) => *cells |= 1 << cell,
                None => votes.push((guess, 1 << cell)),
            }
        }
    }
    votes.sort_by_key(|&(guess, cells)| {
        (guess != Transform::IDENTITY, std::cmp::Reverse(cells.count_ones()))
    });
    votes
}

fn transform(step: Step, width: usize, channels: usize, lead: usize) -> Option<Transform> {
    Transform::new(step, width as u8, channels as u8, lead as u8)
}

fn for_positions(entropies: &[u64; POSITIONS]) -> [Option<Transform>; 2] {
    if entropies.iter().sum::<u64>() > POSITIONS as u64 * NOISE {
        return [Some(Transform::IDENTITY), None];
    }
    let repeats_every = |width: &usize| {
        (*width..POSITIONS).all(|at| entropies[at].abs_diff(entropies[at - width]) < CLEAR_GAP)
    };
    // One number over and over has no entropy at any position, whatever its width.
    let is_constant = *entropies == [0; POSITIONS];
    let width =
        [1, 2, 4].into_iter().find(repeats_every).filter(|_| !is_constant).unwrap_or(POSITIONS);
    let fall_to = |&at: &usize| entropies[(at + width - 1) % width].saturating_sub(entropies[at]);
    let top_byte = (0..width).max_by_key(fall_to).unwrap_or(0);
    [transform(Step::Keep, width, 1, 0), transform(Step::Rotate, width, 1, (top_byte + 1) % width)]
}

/// The one or two layouts with the smallest differences, if those promise a gain.
fn for_differences(
    kernel: Kernel,
    windows: &[[u8; WINDOW]],
    entropies: &[u64; POSITIONS],
) -> [Option<Transform>; 2] {
    let windows = windows.iter().step_by(windows.len().div_ceil(DELTA_WINDOWS));
    let mut ranked = [(u64::MAX, None); 2];
    for layout in Layout::ALL.into_iter().filter(|layout| layout.step == Step::Delta) {
        let cost_at = |lead: usize| {
            windows
                .clone()
                .map(|window| difference_cost(kernel, &window[lead..], layout))
                .sum::<u64>()
        };
        let (cost, lead) = (0..layout.width.into())
            .map(|lead| (cost_at(lead), lead as u8))
            .min()
            .unwrap_or_default();
        if cost < ranked[1].0 {
            ranked[1] = (cost, Some(Transform { layout, lead }));
            ranked.sort_by_key(|&(cost, _)| cost);
        }
    }
    let [(least, first), (next, second)] = ranked;
    let without_step =
        entropies.iter().sum::<u64>() * (windows.count() * DELTA_BYTES / POSITIONS) as u64;
    [
        first.filter(|_| least < without_step),
        second.filter(|_| next < without_step && next < least + least / CLOSE_SECOND),
    ]
}

fn difference_cost(kernel: Kernel, bytes: &[u8], layout: Layout) -> u64 {
    let (earlier, later) = (&bytes[..DELTA_BYTES], &bytes[layout.frame()..][..DELTA_BYTES]);
    vectorised(
        kernel,
        #[inline(always)]
        || match layout.width {
            1 => difference_cost_of::<1>(earlier, later),
            2 => difference_cost_of::<2>(earlier, later),
            4 => difference_cost_of::<4>(earlier, later),
            _ => difference_cost_of::<8>(earlier, later),
        },
    )
}

/// A difference costs its significant bits, its sign, and about one bit more to say its size.
#[inline(always)]
fn difference_cost_of<const WIDTH: usize>(earlier: &[u8], later: &[u8]) -> u64 {
    let at_top = |element: &[u8; WIDTH]| {
        let mut word = [0; 8];
        word[8 - WIDTH..].copy_from_slice(element);
        i64::from_le_bytes(word)
    };
    let pairs = earlier.as_chunks().0.iter().zip(later.as_chunks().0);
    let bits = pairs.map(|(earlier, later)| {
        let size = (at_top(later).wrapping_sub(at_top(earlier)) >> (64 - 8 * WIDTH)).unsigned_abs();
        (size.min(1 << 60) << 3 | 1).ilog2()
    });
    u64::from(bits.sum::<u32>()) * BIT
}
