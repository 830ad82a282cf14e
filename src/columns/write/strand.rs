//! Makes a strand, and chooses the lags for one of numbers.

use crate::arrays::search::{bits_in_planes, gcd};
use crate::arrays::{ByteOrder, Divisor, Field, Lags, Map};
use crate::code::estimate::BIT;
use crate::sampling::spread_over;

/// About what a byte of text takes as repeats, in a column that has few whole values twice.
pub const TEXT_BITS: u64 = 4;
/// So many numbers are priced, or one in so many if that is fewer, but no fewer than the least.
const PRICED: usize = 256;
const PRICED_PARTS: usize = 8;
const LEAST_PRICED: usize = 64;
/// A lag must save this much on each number, and one part in so many.
const LEAST_GAIN: u64 = BIT / 64;
const LEAST_GAIN_PARTS: u64 = 32;

#[derive(Default)]
pub struct Strand {
    pub bytes: Vec<u8>,
    /// How to store it as an array, unless it is text.
    pub field: Option<Field>,
    /// About what it takes so.
    pub bits: u64,
    /// Whether it holds indices, which often repeat long stretches.
    pub has_indices: bool,
}

impl Strand {
    pub fn of_text(bytes: Vec<u8>) -> Self {
        Self { bits: TEXT_BITS * BIT * bytes.len() as u64, bytes, ..Self::default() }
    }

    /// `width` is one of [`Field::WIDTHS`]. A number is most like the one `period` before it.
    pub fn of_numbers<T: Copy + Into<u64>>(numbers: &[T], width: usize, period: usize) -> Self {
        fn packed<const WIDTH: usize>(numbers: &[impl Copy + Into<u64>]) -> Vec<u8> {
            let low_bytes = |number: u64| -> [u8; WIDTH] {
                std::array::from_fn(|at| (number >> (8 * at)) as u8)
            };
            numbers
                .iter()
                .map(|&number| low_bytes(number.into()))
                .collect::<Vec<_>>()
                .into_flattened()
        }
        let bytes = match width {
            1 => packed::<1>(numbers),
            2 => packed::<2>(numbers),
            3 => packed::<3>(numbers),
            4 => packed::<4>(numbers),
            _ => packed::<8>(numbers),
        };
        let (field, bits) = field_for(numbers, width, period);
        Self { bytes, field: Some(field), bits: bits * numbers.len() as u64, has_indices: false }
    }
}

/// Also returns the bits that it takes for each number.
fn field_for<T: Copy + Into<u64>>(numbers: &[T], width: usize, period: usize) -> (Field, u64) {
    let mut field = Field::new(width, ByteOrder::Little);
    let count = (numbers.len() / PRICED_PARTS).clamp(LEAST_PRICED, PRICED);
    let places = spread_over(period.max(2)..numbers.len(), count);
    // Each number, the two before it, and the one a period before.
    let mut sample: Vec<[u64; 4]> =
        places.map(|at| [0, 1, 2, period].map(|lag| numbers[at - lag].into())).collect();
    let Some(&[first, ..]) = sample.first() else { return (field, 8 * BIT * width as u64) };

    let mut distances = sample.as_flattened().iter().map(|number| number.abs_diff(first));
    let step =
        distances.try_fold(0, |step, distance| Some(gcd(distance, step)).filter(|&it| it != 1));
    if let Some(step @ 2..) = step.filter(|_| width > 1 && sample.len() >= LEAST_PRICED) {
        field.map = Map::Divide(Divisor { step, base: first % step });
        sample.as_flattened_mut().iter_mut().for_each(|number| *number /= step);
    }

    let mut stored = Vec::with_capacity(sample.len());
    let mut price = |of: fn(&[u64; 4]) -> u64| {
        stored.clear();
        stored.extend(sample.iter().map(of));
        let used = stored.iter().fold(1, |any, number| any | number).ilog2() as usize / 8 + 1;
        bits_in_planes(&stored, used.min(width))
    };
    fn change(now: u64, before: u64) -> u64 {
        let change = now.wrapping_sub(before) as i64;
        (change << 1 ^ change >> 63) as u64
    }
    let mut best = price(|it| it[0]);
    let mut is_better = |lags: Lags, of: fn(&[u64; 4]) -> u64| {
        let bits = if best > LEAST_GAIN { price(of) } else { best };
        let is_better = bits + LEAST_GAIN + best / LEAST_GAIN_PARTS < best;
        (field.lags, best) = if is_better { (lags, bits) } else { (field.lags, best) };
        is_better
    };
    if is_better(Lags::of([1]), |it| change(it[0], it[1])) {
        is_better(Lags::of([1, 1]), |it| {
            change(it[0].wrapping_sub(it[1]), it[1].wrapping_sub(it[2]))
        });
    }
    if period > 1 {
        is_better(Lags::of([period]), |it| change(it[0], it[3]));
    }
    (field, best)
}
