//! Divides a chunk where its kind of data changes, and gives each part a first, rough recipe.
//!
//! The chunk is cut into *cells*, and a sample of each tells what size each guessed transform would
//! give it. Where another transform does better, and saves more than a new block costs, a new part
//! starts. Its exact start is then looked for in the two cells on either side.

use std::ops::Range;

use super::cells::{ALL_CELLS, CellSample, CellSet, LEAST_CELL, WINDOW};
use super::likely_transforms::{NOISE, likely_transforms};
use super::text::Text;
use crate::arrays::{Step, Transform};
use crate::code::estimate::{BIT, table_bytes};
use crate::kernel::Kernel;

/// How closely to look.
pub struct SurveyEffort {
    /// Each stretch of this size gets one transform.
    pub cell_bytes: usize,
    pub windows_per_cell: usize,
    /// A chunk of few cells gets more windows in each, up to this many in all.
    pub small_chunk_windows: usize,
    /// How many transforms are priced.
    pub most_transforms: usize,
    /// Whether a chunk whose cells all look alike is priced as one cell.
    pub joins_like_cells: bool,
}

/// A stretch of a chunk that one transform suits. It starts at a multiple of eight, so that a
/// transform's lead is the same from its start as from the chunk's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub range: Range<usize>,
    pub transform: Option<Transform>,
    /// Whether most of it is plain text.
    pub is_text: bool,
    /// What a byte is expected to take, if it has a transform.
    pub bits: Option<u64>,
}

pub struct Choice {
    pub parts: Vec<Part>,
    /// Whether transforms promise little, and only in some cells, as in a program with a few tables
    /// of addresses. A sample cannot tell whether that beats no transform at all.
    pub is_close_call: bool,
}

/// Too few bytes to judge, or to pay for more than one table.
const LEAST_CHUNK: usize = 4 * WINDOW;
/// A guess at the symbols in one plane's table.
const PLANE_SYMBOLS: usize = 32;
/// The parts that the two cells beside a boundary are divided into.
const BOUNDARY_CELLS: usize = 16;

/// The windows sampled in each of those.
const BOUNDARY_WINDOWS: usize = 4;
/// The further windows of a small chunk are no more than one for so many bytes.
const BYTES_PER_WINDOW: usize = 512;
/// A chunk whose cells all look alike is priced as one cell, with this many windows.
const ONE_KIND_WINDOWS: usize = 32;
/// What a change of transform must save: this for a new block's header and lanes, and one part in
/// [`CELL_NOISE`] of a cell for the error in that cell's price.
const BLOCK_BYTES: u64 = 64;
const CELL_NOISE: u64 = 24;
/// Transforms that save less than one part in this many make a close call.
const CLOSE_CALL: u64 = 8;
/// With less than one part in this many they nearly always lose, and are not tried.
const TOO_CLOSE: u64 = 50;
/// What a transform must save, in thousandths of a cell, and one more for each plane. So the
/// simpler choice wins unless the other is clearly better.
const HANDICAP: u64 = 12;
/// Rotating gains floats too little to measure surely, so it has the benefit of the doubt.
const ROTATE_HANDICAP: u64 = 8;
/// Noise costs the same under any transform, but would spoil the search for the array beside it. So
/// it has a candidate of its own, [`Transform::IDENTITY`], and costs this much more under any other.
const NOISE_HANDICAP: u64 = BIT;
/// About what repeats make of text, which is what earns it a block of its own.
const TEXT_SHRINKS_BY: u64 = 2;

pub struct Survey<'a> {
    kernel: Kernel,
    chunk: &'a [u8],
    sample: Option<CellSample>,
    /// No transform comes first, and so wins ties.
    candidates: Vec<Candidate>,
}

struct Candidate {
    transform: Option<Transform>,
    /// For each cell.
    prices: Vec<u64>,
}

impl<'a> Survey<'a> {
    pub fn new(kernel: Kernel, chunk: &'a [u8], effort: &SurveyEffort, text: Text) -> Self {
        let cells = (chunk.len() / effort.cell_bytes).max(1);
        let windows = (chunk.len() / BYTES_PER_WINDOW)
            .min(effort.small_chunk_windows / cells)
            .max(effort.windows_per_cell);
        if chunk.len() < LEAST_CHUNK {
            return Self { kernel, chunk, sample: None, candidates: Vec::new() };
        }
        let take =
            |cells, windows| CellSample::take(kernel, chunk, 0..chunk.len(), cells, windows, text);
        let mut sample = take(cells, windows);
        if cells * windows > ONE_KIND_WINDOWS
            && effort.joins_like_cells
            && !sample.is_text.contains(&true)
            && sample.is_uniform()
        {
            sample = take(1, ONE_KIND_WINDOWS);
        }
        let mut guesses = likely_transforms(kernel, &sample);
        guesses.truncate(effort.most_transforms);
        let candidates = shortlist(&sample, &guesses);
        Self { kernel, chunk, sample: Some(sample), candidates }
    }

    /// The whole chunk under each of the `most` transforms that suit the whole of it best.
    pub fn best_for_whole(&self, most: usize) -> Vec<Part> {
        let mut ranked: Vec<_> = self.candidates.iter().collect();
        ranked.sort_by_key(|it| it.prices.iter().sum::<u64>());
        let transforms = ranked.into_iter().map(|it| it.transform);
        let transforms = transforms.chain(self.candidates.is_empty().then_some(None));
        transforms.take(most).map(|transform| self.whole(transform)).collect()
    }

    pub fn whole(&self, transform: Option<Transform>) -> Part {
        let range = 0..self.chunk.len();
        Part { is_text: self.is_mostly_text(&range), range, transform, bits: None }
    }

    fn is_mostly_text(&self, range: &Range<usize>) -> bool {
        let cells = self.sample.iter().flat_map(|sample| sample.cells.iter().zip(&sample.is_text));
        let text = cells.filter(|&(_, &is_text)| is_text).map(|(cell, _)| overlap(cell, range));
        2 * text.sum::<usize>() > range.len()
    }

    pub fn choose(&self) -> Choice {
        let Some(sample) = self.sample.as_ref().filter(|_| self.candidates.len() > 1) else {
            return Choice { parts: vec![self.whole(None)], is_close_call: false };
        };
        let prices: Vec<&[u64]> = self.candidates.iter().map(|it| &it.prices[..]).collect();
        let path = self.cheapest_path(sample, &prices);
        let cell_prices = || {
            path.iter().enumerate().map(|(cell, &choice)| (prices[choice][cell], prices[0][cell]))
        };
        let (chosen, untransformed) =
            cell_prices().fold((0, 0), |sums, cell| (sums.0 + cell.0, sums.1 + cell.1));
        // One cell for a whole chunk cannot show what a table for each stretch would gain, and
        // differences leave such tables nothing to gain.
        let is_delta =
            self.candidates[path[0]].transform.is_some_and(|it| it.layout.step == Step::Delta);
        let is_blurred = is_delta && sample.cells.len() == 1;
        let is_close_call = chosen < untransformed
            && CLOSE_CALL * (untransformed - chosen) < untransformed
            && (is_blurred || cell_prices().any(|(chosen, untransformed)| chosen >= untransformed));

        if is_close_call && TOO_CLOSE * (untransformed - chosen) < untransformed {
            return Choice { parts: vec![self.whole(None)], is_close_call: false };
        }

        let mut parts: Vec<Part> = Vec::new();
        for (cell, choice) in sample.cells.iter().zip(path) {
            let (mut range, transform) = (cell.clone(), self.candidates[choice].transform);
            if let Some(previous) = parts.last_mut() {
                if previous.transform == transform {
                    previous.range.end = cell.end;
                    continue;
                }
                let start = cell.start.saturating_sub(sample.cells[0].len());
                let around = start.max(previous.range.start)..cell.end;
                range.start = self.boundary(sample.text, around, [previous.transform, transform]);
                previous.range.end = range.start;
            }
            parts.push(Part { range, transform, is_text: false, bits: None });
        }
        for part in &mut parts {
            part.is_text = part.transform.is_none() && self.is_mostly_text(&part.range);
            part.bits = self.bits_of(sample, part);
        }
        Choice { parts, is_close_call }
    }

    /// From the cells that `part` has any of.
    fn bits_of(&self, sample: &CellSample, part: &Part) -> Option<u64> {
        let candidate = self.candidates[1..].iter().find(|it| it.transform == part.transform)?;
        let bits = sample.cells.iter().zip(&candidate.prices).map(|(cell, price)| {
            8 * BIT * price * overlap(cell, &part.range) as u64 / cell.len() as u64
        });
        Some(bits.sum::<u64>() / part.range.len() as u64)
    }

    /// A candidate for each cell, by Viterbi's algorithm.
    fn cheapest_path(&self, sample: &CellSample, prices: &[&[u64]]) -> Vec<usize> {
        let tables = |choice: usize| {
            self.candidates[choice].transform.map_or(1, |it| it.layout.frame() as u64)
                * table_bytes(PLANE_SYMBOLS) as u64
        };
        let toll = BLOCK_BYTES + sample.cells[0].len() as u64 / CELL_NOISE;
        let cheapest =
            |totals: &[u64]| (0..totals.len()).min_by_key(|&choice| totals[choice]).unwrap_or(0);

        let mut totals: Vec<u64> = (0..prices.len()).map(tables).collect();
        let mut came_from = Vec::with_capacity(sample.cells.len() * prices.len());
        for cell in 0..sample.cells.len() {
            let leader = cheapest(&totals);
            let lead_total = totals[leader];
            for (choice, (total, prices)) in totals.iter_mut().zip(prices).enumerate() {
                let switched = lead_total + toll + tables(choice);
                came_from.push(if switched < *total { leader } else { choice });
                *total = switched.min(*total) + prices[cell];
            }
        }
        let mut path = vec![cheapest(&totals); sample.cells.len()];
        for cell in (1..path.len()).rev() {
            path[cell - 1] = came_from[cell * prices.len() + path[cell]];
        }
        path
    }

    /// Where, strictly inside `around`, to change from one transform to the other.
    fn boundary(
        &self,
        text: Text,
        around: Range<usize>,
        transforms: [Option<Transform>; 2],
    ) -> usize {
        let sample = CellSample::take(
            self.kernel,
            self.chunk,
            around,
            BOUNDARY_CELLS,
            BOUNDARY_WINDOWS,
            text,
        );
        let [before, after] = transforms.map(|it| prices(&sample, it, ALL_CELLS));
        let total = |&at: &usize| before[..at].iter().chain(&after[at..]).sum::<u64>();
        let at = (1..BOUNDARY_CELLS).min_by_key(total).unwrap_or(1);
        let closer = sample.cells[at - 1].start..sample.cells[at].end;
        match closer.len() >= BOUNDARY_CELLS * LEAST_CELL {
            true => self.boundary(text, closer, transforms),
            false => sample.cells[at].start,
        }
    }
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> usize {
    a.end.min(b.end).saturating_sub(a.start.max(b.start))
}

/// No transform, and each guess that leads in some cell that called for it. Pricing is most of the
/// survey's time, so the others are never priced in the rest. With no guesses there is no list.
fn shortlist(sample: &CellSample, guesses: &[(Transform, CellSet)]) -> Vec<Candidate> {
    if guesses.is_empty() {
        return Vec::new();
    }
    let mut listed = vec![Candidate { transform: None, prices: prices(sample, None, ALL_CELLS) }];
    for &(transform, callers) in guesses {
        let transform = Some(transform);
        let mut own = prices(sample, transform, callers);
        let is_caller = |cell: &usize| callers >> cell & 1 == 1;
        let leads_in = |cell: usize| listed.iter().all(|other| own[cell] < other.prices[cell]);
        if (0..own.len()).filter(is_caller).any(leads_in) {
            if callers.count_ones() < own.len() as u32 {
                let others = prices(sample, transform, !callers);
                (0..own.len()).filter(|it| !is_caller(it)).for_each(|it| own[it] = others[it]);
            }
            listed.push(Candidate { transform, prices: own });
        }
    }
    listed
}

/// The bytes that each cell would take, plus a handicap against the sample's noise.
fn prices(sample: &CellSample, transform: Option<Transform>, cells: CellSet) -> Vec<u64> {
    let planes = transform.map_or(1, |transform| transform.layout.frame());
    let thousandths = transform.map_or(0, |transform| {
        planes as u64
            + if transform.layout.step == Step::Rotate { ROTATE_HANDICAP } else { HANDICAP }
    });
    let handicap = 8 * BIT * thousandths / 1000;
    let finds_repeats = transform.is_none() && sample.text == Text::WithRepeats;
    let price = |(cell, bits): (usize, &[u64])| {
        let bits = bits.iter().sum::<u64>() / planes as u64;
        let bits = match transform {
            Some(Transform::IDENTITY) => 8 * BIT,
            _ => bits + if bits > NOISE { NOISE_HANDICAP } else { handicap },
        };
        let bits =
            if finds_repeats && sample.is_text[cell] { bits / TEXT_SHRINKS_BY } else { bits };
        bits * sample.cells[cell].len() as u64 / (8 * BIT)
    };
    sample.plane_bits(transform, cells).chunks(planes).enumerate().map(price).collect()
}
