//! Guesses the types of a block's numbers, for people to read.
//!
//! A file stores only widths and byte orders. Floats give themselves away by their exponents, which
//! keep to a narrow range.

use std::ops::RangeInclusive;

use hufz::inspect::{Contents, FieldInfo, FieldMap};

/// The powers of two that measurements and weights usually lie between.
const USUAL_EXPONENTS: RangeInclusive<i64> = -40..=20;
/// A wider range, where there is other evidence. It stops short of today's Unix times, which as
/// float32 have exponents over 60.
const POSSIBLE_EXPONENTS: RangeInclusive<i64> = -100..=50;
/// So many of a sample must fit a guess. The rest may be a header, or marks for missing values.
const FITTING_PERCENT: usize = 90;
/// The middle half of a tensor's magnitudes spans about two powers of two. That is 256 steps of a
/// bfloat16 and 2,048 of a float16, while noise spans 16,384.
const WIDEST_BFLOAT16_SPREAD: u64 = 900;
const WIDEST_FLOAT16_SPREAD: u64 = 6000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Float {
    Brain16,
    Ieee16,
    Ieee32,
    Ieee64,
}

impl Float {
    pub fn name(self) -> &'static str {
        match self {
            Self::Brain16 => "bfloat16",
            Self::Ieee16 => "float16",
            Self::Ieee32 => "float32",
            Self::Ieee64 => "float64",
        }
    }
}

/// Whether nearly all of the sample is UTF-8, with no control code but white space.
pub fn is_text(contents: &Contents) -> bool {
    let characters = contents.sample.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let readable = characters.filter(|it| !it.is_control() || it.is_whitespace());
    contents.transform.is_none()
        && is_nearly_all(readable.map(char::len_utf8).sum(), contents.sample.len())
}

/// For each field, the kind of float that it seems to hold.
pub fn floats(contents: &Contents) -> Vec<Option<Float>> {
    let frame: usize = contents.fields.iter().map(|field| field.width).sum();
    let mut offset = 0;
    let guess = |field: &FieldInfo| {
        let numbers = contents.sample.chunks_exact(frame).map(|frame| {
            let (bytes, join) = (frame[offset..][..field.width].iter(), |high: u64, &low| {
                high << 8 | u64::from(low)
            });
            if field.big_endian { bytes.fold(0, join) } else { bytes.rev().fold(0, join) }
        });
        // Zero is the same in every type.
        let numbers: Vec<u64> = numbers.filter(|&number| number != 0).collect();
        offset += field.width;
        float_among(field, &numbers)
    };
    contents.fields.iter().map(guess).collect()
}

fn float_among(field: &FieldInfo, numbers: &[u64]) -> Option<Float> {
    // Rotating mostly pays for floats, so it needs less proof. Now and then it suits integers too.
    let is_rotated = field.map == FieldMap::Rotate;
    let usual = if is_rotated || field.width == 8 { POSSIBLE_EXPONENTS } else { USUAL_EXPONENTS };
    match field.width {
        4 if field.decimal_places.is_some() => Some(Float::Ieee32),
        8 if field.decimal_places.is_some() => Some(Float::Ieee64),
        4 => have_exponents(numbers, 4, 8, usual).then_some(Float::Ieee32),
        8 => have_exponents(numbers, 8, 11, usual).then_some(Float::Ieee64),
        2 if field.lags.is_empty() => {
            let [low, _, high] = quartiles(numbers.iter().map(|number| number & 0x7fff))?;
            let (spread, is_mirrored) = (high - low, have_mirrored_signs(numbers));
            if spread <= WIDEST_BFLOAT16_SPREAD && have_exponents(numbers, 2, 8, USUAL_EXPONENTS) {
                (is_mirrored || is_rotated).then_some(Float::Brain16)
            } else {
                (is_mirrored && spread <= WIDEST_FLOAT16_SPREAD).then_some(Float::Ieee16)
            }
        }
        _ => None,
    }
}

fn have_exponents(numbers: &[u64], width: usize, bits: usize, usual: RangeInclusive<i64>) -> bool {
    let (all_ones, fraction_bits) = ((1 << bits) - 1, 8 * width - 1 - bits);
    let is_float = |&&number: &&u64| {
        let exponent = (number >> fraction_bits) as i64 & all_ones;
        // A missing value is often NaN. A small negative integer would be too, but with its sign set.
        let is_missing = exponent == all_ones && number >> (8 * width - 1) == 0;
        is_missing || usual.contains(&(exponent - all_ones / 2))
    };
    is_nearly_all(numbers.iter().filter(is_float).count(), numbers.len())
}

/// A float and its negative differ in the top bit alone, which is far from true of integers.
fn have_mirrored_signs(numbers: &[u64]) -> bool {
    let of_sign =
        |sign| quartiles(numbers.iter().filter(|&it| it >> 15 == sign).map(|it| it & 0x7fff));
    of_sign(0)
        .zip(of_sign(1))
        .is_some_and(|([low, _, high], [_, median, _])| (low..=high).contains(&median))
}

fn quartiles(numbers: impl Iterator<Item = u64>) -> Option<[u64; 3]> {
    let mut numbers: Vec<u64> = numbers.collect();
    numbers.sort_unstable();
    (!numbers.is_empty()).then(|| [1, 2, 3].map(|quarter| numbers[quarter * numbers.len() / 4]))
}

fn is_nearly_all(part: usize, whole: usize) -> bool {
    100 * part > FITTING_PERCENT * whole
}
