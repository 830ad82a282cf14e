//! Guesses from quick statistics which simple recipes to try, since trying them all would be slow.
//!
//! In an array of floats, every fourth byte, say, is an exponent, and takes far fewer values than the
//! others. In slowly changing integers, each differs little from the one before. Text shows neither.

use std::cell::LazyCell;

use super::cells::{ALL_CELLS, COUNTED, CellSample, CellSet, WINDOW};
use super::text::item_length;
use crate::arrays::recipe::{ByteOrder, Field, Lags, Map, Recipe};
use crate::code::estimate::BIT;
use crate::kernel::{Kernel, vectorised};

/// Bytes are told apart by their position in the widest number. The format has none wider.
const POSITIONS: usize = 8;
/// Bytes that seem to cost more than this are noise. Raising it lets noise into the arrays beside it.
pub const NOISE: u64 = 31 * BIT / 4;
/// The windows of a cell in which differences are measured. More cost time.
const DELTA_WINDOWS: usize = 2;
/// The widths and channels of the commonest sounds, images and series. Each one more costs time.
const SMOOTH_FRAMES: [(usize, usize); 7] = [(1, 1), (1, 3), (1, 4), (2, 1), (2, 2), (4, 1), (8, 1)];

/// What a cell may hold.
#[derive(Clone, PartialEq)]
pub enum Guess {
    Noise,
    /// Text in short items of this length, each much like the last, as in counting.
    Items(usize),
    /// Bytes as they are count as an array here, with the recipe that does nothing.
    Array(Recipe),
}

impl Guess {
    pub fn recipe(&self) -> Recipe {
        match self {
            Self::Noise => Recipe::none(),
            &Self::Items(length) => differences(1, length, 0),
            Self::Array(recipe) => recipe.clone(),
        }
    }
}

fn differences(width: usize, channels: usize, lead: usize) -> Recipe {
    let field = Field { lags: Lags::of([1]), ..Field::new(width, ByteOrder::Little) };
    Recipe::of_channels(field, channels, lead)
}

/// Each guess that cells of `sample` call for, and those cells. Noise is first, and then the most
/// called for.
pub fn guesses(kernel: Kernel, sample: &CellSample) -> Vec<(Guess, CellSet)> {
    let mut votes: Vec<(Guess, CellSet)> = Vec::new();
    let mut vote = |guess: Guess, cell: usize| match votes.iter_mut().find(|it| it.0 == guess) {
        Some((_, cells)) => *cells |= 1 << cell,
        None => votes.push((guess, 1 << cell)),
    };
    let widest = Recipe::of_one(Field::new(POSITIONS, ByteOrder::Little));
    let by_position = LazyCell::new(|| sample.plane_bits(&widest, ALL_CELLS));
    for (cell, text) in sample.text.iter().enumerate() {
        let windows = sample.windows(cell);
        if text.is_some() {
            item_length(&windows[windows.len() / 2]).inspect(|&it| vote(Guess::Items(it), cell));
        } else {
            let entropies = &by_position.as_chunks().0[cell];
            let differenced = for_differences(kernel, windows, entropies);
            let guesses = for_positions(entropies).into_iter().chain([differenced]);
            guesses.flatten().for_each(|guess| vote(guess, cell));
        }
    }
    // A few such cells among other text are left to repeats.
    let of_items = |(guess, cells): &(Guess, CellSet)| {
        matches!(guess, Guess::Items(_)).then_some(cells.count_ones())
    };
    if 2 * votes.iter().filter_map(of_items).sum::<u32>() < sample.cells.len() as u32 {
        votes.retain(|vote| of_items(vote).is_none());
    }
    votes.sort_by_key(|(guess, cells)| (*guess != Guess::Noise, cells.count_zeros()));
    votes
}

fn for_positions(entropies: &[u64; POSITIONS]) -> [Option<Guess>; 2] {
    if entropies.iter().sum::<u64>() > POSITIONS as u64 * NOISE {
        return [Some(Guess::Noise), None];
    }
    // Less than a bit may be chance.
    let repeats_every = |width: &usize| {
        (*width..POSITIONS).all(|at| entropies[at].abs_diff(entropies[at - width]) < BIT)
    };
    // One number over and over has no entropy at any position, whatever its width.
    let is_constant = *entropies == [0; POSITIONS];
    let width =
        [1, 2, 4].into_iter().find(repeats_every).filter(|_| !is_constant).unwrap_or(POSITIONS);
    let fall_to = |&at: &usize| entropies[(at + width - 1) % width].saturating_sub(entropies[at]);
    let top_byte = (0..width).max_by_key(fall_to).unwrap_or(0);
    [(Map::Keep, 0), (Map::Rotate, (top_byte + 1) % width)].map(|(map, lead)| {
        let field = Field { map, ..Field::new(width, ByteOrder::Little) };
        (width > 1).then(|| Guess::Array(Recipe::of_channels(field, 1, lead)))
    })
}

/// The kind of frame with the smallest differences, if that promises a gain.
fn for_differences(
    kernel: Kernel,
    windows: &[[u8; WINDOW]],
    entropies: &[u64; POSITIONS],
) -> Option<Guess> {
    let windows = windows.iter().step_by(windows.len().div_ceil(DELTA_WINDOWS));
    let ranked = SMOOTH_FRAMES.map(|(width, channels)| {
        let cost_at = |lead: usize| {
            let cost =
                |window: &[u8; WINDOW]| difference_cost(kernel, &window[lead..], width, channels);
            windows.clone().map(cost).sum::<u64>()
        };
        let (cost, lead) = (0..width).map(|lead| (cost_at(lead), lead)).min().unwrap_or_default();
        (cost, width, channels, lead)
    });
    // With no carry in the sample, one wide number ties with its halves. Carries elsewhere favour it.
    let rank = |&(cost, width, channels, _): &_| (cost, width * channels, channels);
    let (cost, width, channels, lead) = ranked.into_iter().min_by_key(rank)?;
    let unlagged =
        entropies.iter().sum::<u64>() * (windows.count() * COUNTED / 2 / POSITIONS) as u64;
    (cost < unlagged).then(|| Guess::Array(differences(width, channels, lead)))
}

/// Half of a window is enough.
fn difference_cost(kernel: Kernel, bytes: &[u8], width: usize, channels: usize) -> u64 {
    let (earlier, later) = (&bytes[..COUNTED / 2], &bytes[width * channels..][..COUNTED / 2]);
    vectorised(
        kernel,
        #[inline(always)]
        || match width {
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
