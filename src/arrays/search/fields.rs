//! Divides a frame into fields.
//!
//! Every field that could start at each byte gets a rough cost. Bytes that are one number cost less
//! together, since the low byte's carries then explain the high byte's changes. The cheapest way
//! to fill the frame is a shortest path.

use super::effort::Effort;
use super::places::{integer_of, scale_of};
use super::values::{ValueCounts, common_factor, saving_on_places};
use crate::arrays::recipe::{ByteOrder, Field, Recipe};
use crate::code::estimate::{BIT, log2, sampled_entropy, weighted_log};
use crate::kernel::{Kernel, vectorised};
use crate::sampling::spread_over;

/// What each field adds to the cost, so that noise and zeros make wide fields, which are faster and let a
/// dictionary work. Raising it joins narrow numbers.
const FIELD_TOLL: u64 = BIT / 2;
/// What a field adds if its lowest byte stays the same without being zero, since that is more likely the top byte
/// of the number beside it. Raising it misreads numbers with a fixed low byte.
const STEADY_LOW_BYTE_TOLL: u64 = 3 * BIT / 4;
/// A byte stays the same if it changes in at most one frame in this many. Raising it misses slow top bytes.
const STEADY_PARTS: usize = 16;
/// Where a field is cheapest with no lag, its differences still count for one part in this many, since only they
/// show its byte order and its start. Raising it leaves those to chance.
const TIE_PARTS: u64 = 16;
/// Bytes seldom spell decimals by chance, so a field that does counts for one part in this many. Raising it lets
/// such a chance decide.
const DECIMAL_PARTS: u64 = 2;
/// What fields of several widths must save for each byte of the frame. Raising it misreads records.
const UNEVEN_TOLL: u64 = BIT / 12;
/// Frames of 24-bit numbers are sound, with up to eight channels. Raising it costs records time.
const LONGEST_FRAME_OF_TRIPLES: usize = 24;
/// Up to twice the least frames are taken, if that is at most one in this many. Raising it misreads more short
/// tables.
const FRAMES_A_SAMPLE: usize = 32;
/// The format has no wider field.
const WIDEST: usize = 8;

/// The likelier ways to divide the frames of `bytes`, the best first. Their fields have no map
/// and no lags yet.
pub fn divide(kernel: Kernel, bytes: &[u8], frame: usize, effort: &Effort) -> Vec<Recipe> {
    if frame == 1 {
        return vec![Recipe::none()];
    }
    let costs = vectorised(
        kernel,
        #[inline(always)]
        || Costs::measure(bytes, frame, effort),
    );
    let mut ways = Vec::with_capacity(8 * WIDEST);
    for order in [ByteOrder::Little, ByteOrder::Big] {
        for width in costs.widths.iter().filter(|&&width| frame.is_multiple_of(width)) {
            ways.extend((0..*width).map(|lead| (0, lead, order, std::slice::from_ref(width))));
        }
        // Whatever the fields are, one of them starts within the first eight bytes.
        let toll = UNEVEN_TOLL * frame as u64;
        ways.extend((0..frame.min(WIDEST)).map(|lead| (toll, lead, order, &costs.widths[..])));
    }
    let mut onward = vec![(0, 0); frame + 1];
    for (cost, lead, order, widths) in &mut ways {
        *cost += costs.cheapest(*lead, *order, widths, &mut onward);
    }
    ways.sort_by_key(|&(cost, ..)| cost);
    let mut recipes: Vec<Recipe> = Vec::new();
    for (_, lead, order, widths) in ways {
        costs.cheapest(lead, order, widths, &mut onward);
        let next = |&start: &usize| Some(start + onward[start].1).filter(|&next| next < frame);
        let starts = std::iter::successors(Some(0), next);
        let recipe =
            Recipe { lead, fields: starts.map(|it| Field::new(onward[it].1, order)).collect() };
        if !recipes.contains(&recipe) {
            recipes.push(recipe);
        }
        if recipes.len() == effort.alternatives {
            break;
        }
    }
    recipes
}

struct Costs {
    widths: Vec<usize>,
    /// By the byte of the frame that a field starts at, its width less one, and its byte order.
    bits: Vec<[[u64; 2]; WIDEST]>,
}

impl Costs {
    #[inline(always)]
    fn measure(bytes: &[u8], frame: usize, effort: &Effort) -> Self {
        let has_triples = frame.is_multiple_of(3) && frame <= LONGEST_FRAME_OF_TRIPLES;
        let is_possible = |&width: &usize| width <= frame && (width != 3 || has_triples);
        let widths: Vec<usize> = Field::WIDTHS.into_iter().filter(is_possible).collect();

        let frames = 1..(bytes.len() - WIDEST) / frame;
        let least =
            (frames.len() / FRAMES_A_SAMPLE).clamp(effort.least_divided, 2 * effort.least_divided);
        let count = (effort.priced_bytes(bytes.len()) / (WIDEST + frame)).max(least);
        let starts: Vec<usize> = spread_over(frames, count).map(|index| index * frame).collect();
        let word = |at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().expect("it has room"));
        let byte_bits: Vec<u64> = (0..frame)
            .map(|offset| {
                let mut counts = [0; 256];
                starts.iter().for_each(|start| counts[usize::from(bytes[start + offset])] += 1);
                sampled_entropy(&counts, starts.len())
            })
            .collect();

        let steady_toll: Vec<u64> = (0..frame)
            .map(|offset| {
                let places = starts.iter().map(|start| start + offset);
                let changes = places.filter(|&at| bytes[at] != bytes[at - frame] || bytes[at] == 0);
                let is_steady = changes.count() <= starts.len() / STEADY_PARTS;
                u64::from(is_steady) * STEADY_LOW_BYTE_TOLL
            })
            .collect();

        let mut bits = vec![[[0; 2]; WIDEST]; frame];
        let mut pairs = Vec::new();
        for (offset, bits) in bits.iter_mut().enumerate() {
            pairs.clear();
            pairs.extend(starts.iter().map(|at| [word(at + offset - frame), word(at + offset)]));
            for &width in &widths {
                let unused = 64 - 8 * width as u32;
                let little = least_difference_bits(&pairs, width, |word| word << unused);
                let big = match width {
                    1 => little,
                    _ => least_difference_bits(&pairs, width, |word| {
                        word.swap_bytes() >> unused << unused
                    }),
                };
                let as_is: u64 = (offset..offset + width).map(|at| byte_bits[at % frame]).sum();
                let mut costs = [little, big].map(|differenced| differenced.min(as_is));
                // Numbers that are cheap already have too little to gain from a dictionary.
                if effort.looks_twice && width > 1 && costs[0].min(costs[1]) > 8 * BIT {
                    let indexed = dictionary_bits(&pairs, width);
                    costs = [0, 1].map(|order| costs[order].min(indexed[order]));
                }
                bits[width - 1] =
                    [(costs[0], little), (costs[1], big)].map(|(cost, differenced)| {
                        cost + (differenced - cost) / TIE_PARTS + FIELD_TOLL
                    });
                if width > 1 {
                    bits[width - 1][ByteOrder::Little as usize] += steady_toll[offset];
                    bits[width - 1][ByteOrder::Big as usize] +=
                        steady_toll[(offset + width - 1) % frame];
                }
            }
        }
        Self { widths, bits }
    }

    /// The least cost of fields of `widths`, for frames that start at `lead`. For each byte of the frame,
    /// `onward` gets the cost from there to the end, and the width to start with.
    fn cheapest(
        &self,
        lead: usize,
        order: ByteOrder,
        widths: &[usize],
        onward: &mut [(u64, usize)],
    ) -> u64 {
        let (wrapped, first) = self.bits.split_at(lead);
        let mut start = self.bits.len();
        for bits in first.iter().chain(wrapped).rev() {
            start -= 1;
            let way = |&width: &usize| {
                Some((bits[width - 1][order as usize] + onward.get(start + width)?.0, width))
            };
            onward[start] = widths.iter().map_while(way).min().unwrap_or((u64::MAX / 2, 0));
        }
        onward[0].0
    }
}

/// The bits that the numbers which start the words of `pairs` would take as places in a dictionary,
/// for each byte order.
#[inline(always)]
fn dictionary_bits(pairs: &[[u64; 2]], width: usize) -> [u64; 2] {
    let unused = 64 - 8 * width;
    let numbers: Vec<u64> = pairs.iter().map(|[_, now]| now << unused).collect();
    let Some(bits) = ValueCounts::of(&numbers).bits() else { return [u64::MAX; 2] };
    let little: Vec<_> = pairs.iter().map(|pair| pair.map(|word| word << unused)).collect();
    let big: Vec<_> =
        little.iter().map(|pair| pair.map(|word| word.swap_bytes() << unused)).collect();
    [little, big].map(|pairs| bits.saturating_sub(saving_on_places(&pairs, WIDEST)))
}

/// As [`difference_bits`], for the numbers or the decimals that they hold, whichever is less.
#[inline(always)]
fn least_difference_bits(
    pairs: &[[u64; 2]],
    width: usize,
    number: impl Fn(u64) -> u64 + Copy,
) -> u64 {
    let unused = 64 - 8 * width as u32;
    let bits = difference_bits(pairs, unused, number);
    scale_of(pairs.iter().map(|&[_, now]| number(now) >> unused), width).map_or(bits, |scale| {
        let integer = |word| integer_of(number(word) >> unused, width, scale) << unused;
        bits.min(difference_bits(pairs, unused, integer)) / DECIMAL_PARTS
    })
}

/// The bits that the difference within a pair would take, if its size were coded and the rest
/// stored raw. `number` gives a word's number above `unused` zeros.
#[inline(always)]
fn difference_bits(pairs: &[[u64; 2]], unused: u32, number: impl Fn(u64) -> u64) -> u64 {
    let difference = |&[before, now]: &[u64; 2]| {
        (number(now).wrapping_sub(number(before)) as i64).unsigned_abs() >> unused
    };
    // Counting a common size waits on its last count, so two tables take turns.
    let (mut tables, mut all_bits) = ([[0u32; 65]; 2], 0);
    let pairs = pairs.as_chunks::<2>().0;
    for two in pairs {
        for (table, size) in tables.iter_mut().zip(two.iter().map(difference)) {
            all_bits |= size;
            table[(u64::BITS - size.leading_zeros()) as usize] += 1;
        }
    }
    let counts: [u32; 65] = std::array::from_fn(|size| tables.iter().map(|it| it[size]).sum());
    let pairs = pairs.as_flattened();
    // A divisor would take out a common factor. Most are even, and the rest are too slow to seek.
    let factor = match all_bits & 3 {
        0 => common_factor(pairs.iter().map(difference)).unwrap_or(1),
        _ => 1,
    };
    let (mut raw, mut weighed) = (0, 0);
    for (&count, size) in counts[..=64 - unused as usize].iter().zip(0..) {
        raw += u64::from(count) * size * BIT;
        weighed += weighted_log(count);
    }
    let changes = pairs.len() as u64 - u64::from(counts[0]);
    let sizes = weighted_log(pairs.len() as u32).saturating_sub(weighed);
    (raw + sizes).saturating_sub(changes * log2(factor)) / pairs.len() as u64
}
