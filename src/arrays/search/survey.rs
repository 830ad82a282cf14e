//! Divides a chunk where its kind of data changes, and gives each region a first, simple recipe.
//!
//! The chunk is cut into *cells*, and a sample of each tells what size each guess would give it.
//! Where another guess does better, and saves more than a new block costs, a new region starts. Its
//! exact start is then looked for in the two cells on either side.

use std::ops::Range;

use super::cells::{ALL_CELLS, CellSample, CellSet, LEAST_CELL, WINDOW};
use super::effort::Effort;
use super::guesses::{Guess, NOISE, guesses};
use super::regions::{Kind, Region};
use super::text::Text;
use super::tuned::Tuned;
use super::uniform::is_uniform;
use crate::arrays::recipe::{Map, Recipe};
use crate::code::estimate::BIT;
use crate::kernel::Kernel;
use crate::sampling::changes;

/// The parts that the two cells beside a boundary are divided into. More cost time.
const BOUNDARY_CELLS: usize = 16;
/// The windows sampled in each of those. More cost time.
const BOUNDARY_WINDOWS: usize = 4;
/// About what a table or a header takes. Raising it leaves short arrays as bytes.
const TABLE_BYTES: u64 = 50;
/// A change of guess must save one part in this many of a cell, for the error in its price. Raising it cuts more
/// blocks for nothing.
const CELL_NOISE: u64 = 24;
/// What a recipe must save, in thousandths of a cell, and one more for each plane. Raising it leaves arrays that
/// gain little as bytes.
const HANDICAP: u64 = 12;
/// Less, since rotating gains too little to measure surely. Raising it leaves weights unrotated.
const ROTATE_HANDICAP: u64 = 8;

/// A guess, and the bytes that each cell would take under it.
struct Priced {
    guess: Guess,
    prices: Vec<u64>,
}

/// Regions that cover `chunk`. Each starts at a multiple of eight, so that a recipe's lead is the
/// same from its start as from the chunk's.
pub fn survey(kernel: Kernel, chunk: &[u8], effort: &Effort) -> Vec<Region> {
    // So few bytes cannot be judged, nor pay for more than one table.
    if chunk.len() < 4 * WINDOW {
        return vec![Region::bytes(0..chunk.len())];
    }
    let cells = (chunk.len() / effort.cell_bytes).max(1);
    let windows =
        effort.windows_per_cell.max((effort.least_windows / cells).min(chunk.len() / (2 * WINDOW)));
    let mut sample = CellSample::take(kernel, chunk, 0..chunk.len(), cells, windows);
    // Cells that all look alike are priced as one, from a third of the windows.
    let may_join = cells * windows > 3 * effort.least_windows && !effort.is_exhaustive;
    if may_join && sample.text.iter().all(Option::is_none) && is_uniform(kernel, &sample) {
        sample = CellSample::take(kernel, chunk, 0..chunk.len(), 1, cells * windows / 3);
    }
    let mut guesses = guesses(kernel, &sample);
    guesses.truncate(effort.most_guesses);
    let listed = shortlist(&sample, guesses);
    let path = cheapest_path(&sample, &listed);

    let mut stretches: Vec<(Range<usize>, usize)> = Vec::new();
    for (cell, choice) in sample.cells.iter().zip(path) {
        let mut range = cell.clone();
        if let Some((previous, its_choice)) = stretches.last_mut() {
            if *its_choice == choice {
                previous.end = cell.end;
                continue;
            }
            let around =
                cell.start.saturating_sub(sample.cells[0].len()).max(previous.start)..cell.end;
            range.start =
                boundary(kernel, chunk, around, [*its_choice, choice].map(|it| &listed[it].guess));
            previous.end = range.start;
        }
        stretches.push((range, choice));
    }
    stretches
        .into_iter()
        .map(|(range, choice)| region(&sample, range, listed.get(choice)))
        .collect()
}

/// What `range` holds, judged from the cells that it has any of.
fn region(sample: &CellSample, range: Range<usize>, chosen: Option<&Priced>) -> Region {
    let overlap =
        |cell: &Range<usize>| cell.end.min(range.end).saturating_sub(cell.start.max(range.start));
    let kind = match chosen {
        Some(Priced { guess, prices }) if !guess.recipe().is_none() => {
            let bits = |(cell, price): (&Range<usize>, &u64)| {
                8 * BIT * price * overlap(cell) as u64 / cell.len() as u64
            };
            let bits = sample.cells.iter().zip(prices).map(bits).sum::<u64>() / range.len() as u64;
            Kind::Array(vec![Tuned::simple(guess.recipe(), bits)])
        }
        _ => {
            let is_mostly = |is_wanted: fn(&Option<Text>) -> bool| {
                let cells =
                    sample.cells.iter().zip(&sample.text).filter(|(_, text)| is_wanted(text));
                2 * cells.map(|(cell, _)| overlap(cell)).sum::<usize>() > range.len()
            };
            match is_mostly(Option::is_some) {
                true if is_mostly(|&text| text == Some(Text::Dense)) => Kind::Text(Text::Dense),
                true => Kind::Text(Text::Plain),
                false => Kind::Bytes,
            }
        }
    };
    Region { range, kind }
}

/// One of the `listed` guesses for each cell, by Viterbi's algorithm. The first wins ties.
fn cheapest_path(sample: &CellSample, listed: &[Priced]) -> Vec<usize> {
    if listed.len() < 2 {
        return vec![0; sample.cells.len()];
    }
    let tables: Vec<u64> =
        listed.iter().map(|it| TABLE_BYTES * it.guess.recipe().frame() as u64).collect();
    let toll = TABLE_BYTES + sample.cells[0].len() as u64 / CELL_NOISE;
    let cheapest =
        |totals: &[u64]| (0..totals.len()).min_by_key(|&choice| totals[choice]).unwrap_or(0);

    let mut totals = tables.clone();
    let mut came_from = Vec::with_capacity(sample.cells.len() * listed.len());
    for cell in 0..sample.cells.len() {
        let leader = cheapest(&totals);
        let lead_total = totals[leader];
        for (choice, total) in totals.iter_mut().enumerate() {
            let switched = lead_total + toll + tables[choice];
            came_from.push(if switched < *total { leader } else { choice });
            *total = switched.min(*total) + listed[choice].prices[cell];
        }
    }
    let mut path = vec![cheapest(&totals); sample.cells.len()];
    for cell in (1..path.len()).rev() {
        path[cell - 1] = came_from[cell * listed.len() + path[cell]];
    }
    path
}

/// Where, strictly inside `around`, to change from one guess to the other.
fn boundary(kernel: Kernel, chunk: &[u8], around: Range<usize>, guesses: [&Guess; 2]) -> usize {
    let sample = CellSample::take(kernel, chunk, around, BOUNDARY_CELLS, BOUNDARY_WINDOWS);
    let [before, after] = guesses.map(|guess| prices(&sample, guess, ALL_CELLS));
    let total = |&at: &usize| before[..at].iter().chain(&after[at..]).sum::<u64>();
    let at = (1..BOUNDARY_CELLS).min_by_key(total).unwrap_or(1);
    let closer = sample.cells[at - 1].start..sample.cells[at].end;
    match closer.len() >= BOUNDARY_CELLS * LEAST_CELL {
        true => boundary(kernel, chunk, closer, guesses),
        false => sample.cells[at].start,
    }
}

/// Bytes as they are, and each guess that leads in some cell that called for it. Pricing is most of
/// the survey's time, so the others are never priced in the rest. With no guesses there is no list.
fn shortlist(sample: &CellSample, guesses: Vec<(Guess, CellSet)>) -> Vec<Priced> {
    if guesses.is_empty() {
        return Vec::new();
    }
    let guess = Guess::Array(Recipe::none());
    let mut listed = vec![Priced { prices: prices(sample, &guess, ALL_CELLS), guess }];
    for (guess, callers) in guesses {
        let mut own = prices(sample, &guess, callers);
        let is_caller = |cell: &usize| callers >> cell & 1 == 1;
        let leads_in = |cell: usize| listed.iter().all(|other| own[cell] < other.prices[cell]);
        if (0..own.len()).filter(is_caller).any(leads_in) {
            if callers.count_ones() < own.len() as u32 {
                let others = prices(sample, &guess, !callers);
                (0..own.len()).filter(|it| !is_caller(it)).for_each(|it| own[it] = others[it]);
            }
            listed.push(Priced { guess, prices: own });
        }
    }
    listed
}

/// The bytes that each cell would take, plus a handicap against the sample's errors.
fn prices(sample: &CellSample, guess: &Guess, cells: CellSet) -> Vec<u64> {
    let lengths = sample.cells.iter().map(|cell| cell.len() as u64);
    let recipe = match guess {
        Guess::Noise => return lengths.collect(),
        // A byte that changes takes about a third of itself.
        &Guess::Items(item) => {
            let price = |(length, cell): (u64, usize)| {
                let bytes = sample.windows(cell).as_flattened();
                length * changes(bytes, item) as u64 / (3 * bytes.len()) as u64
            };
            return lengths.zip(0..).map(price).collect();
        }
        Guess::Array(recipe) => recipe,
    };
    let planes = recipe.frame();
    let thousandths = match recipe.fields[0].map {
        _ if recipe.is_none() => 0,
        Map::Rotate => ROTATE_HANDICAP + planes as u64,
        _ => HANDICAP + planes as u64,
    };
    let price = |(cell, bits): (usize, &[u64])| {
        let bits = match bits.iter().sum::<u64>() / planes as u64 {
            // Noise costs the same under any recipe, but would spoil the search for the array beside it.
            bits if bits > NOISE => bits + BIT,
            // Repeats about halve text, which earns it a block of its own.
            bits if recipe.is_none() && sample.text[cell].is_some() => bits / 2,
            bits => bits + 8 * BIT * thousandths / 1000,
        };
        bits * sample.cells[cell].len() as u64 / (8 * BIT)
    };
    sample.plane_bits(recipe, cells).chunks(planes).enumerate().map(price).collect()
}
