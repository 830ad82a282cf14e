//! Judges from a sample whether a column holds numbers, and how they were printed. A wrong guess costs
//! only bytes, since a value that does not print back is kept as text.

use super::numbers::Parsed;
use super::strand::TEXT_BITS;
use crate::arrays::search::bits_in_planes;
use crate::code::estimate::{BIT, log2};
use crate::columns::clock::Clock;
use crate::columns::layout::{DECIMAL_DIGITS, Decimal};
use crate::kernel::Kernel;
use crate::kernel::pictures::{MAX_DIGITS, MAX_PICTURE, ODD, Picture};
use crate::kernel::text::Span;
use crate::sampling::spread_over;

/// The sample is so many windows of neighbouring values.
const WINDOWS: usize = 16;
const WINDOW: usize = 8;
/// Fewer values do not repay the description of their numbers.
const LEAST_VALUES: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub struct Guess {
    /// If they are no decimals, they are pictures, with these two as in the layout.
    pub decimal: Option<Decimal>,
    pub fixed: u8,
    pub clock: Option<Clock>,
}

impl Guess {
    /// `None` if the values are best kept as text.
    pub fn of(kernel: Kernel, text: &[u8], values: &[Span]) -> Option<Self> {
        if values.len() < LEAST_VALUES {
            return None;
        }
        let windows = spread_over(0..values.len() / WINDOW, WINDOWS);
        let sample: Vec<Span> =
            windows.flat_map(|at| &values[at * WINDOW..][..WINDOW]).copied().collect();
        let firsts: Vec<Span> = sample.iter().step_by(WINDOW).copied().collect();
        let with_digits = firsts.iter().map(|value| value.of(text));
        let with_digits =
            with_digits.filter(|it| it.len() <= MAX_PICTURE && it.iter().any(u8::is_ascii_digit));
        // Digits that do not fit in the number are mostly the same in all values, as a century is.
        let fixed = |value: &[u8]| {
            let mut digits = (0..value.len()).rev().filter(|&at| value[at].is_ascii_digit());
            digits.nth(MAX_DIGITS).map_or(0, |at| at as u8 + 1)
        };
        let fixed = with_digits.map(fixed).max()?;
        // Names and codes have digits too, but hardly two have one picture.
        if Parsed::as_pictures(kernel, text, &firsts, fixed).pictures.len() + 2 >= WINDOWS {
            return None;
        }

        let read = Parsed::as_pictures(kernel, text, &sample, fixed);
        let pictures = read.forms.iter().filter_map(|&form| read.pictures.get(usize::from(form)));
        let clock =
            pictures.clone().nth(sample.len() / 2).and_then(|it| Clock::in_picture(it.bytes()));
        let clock = clock.filter(|it| it.digits_after <= Clock::MOST_DIGITS_AFTER);
        let mut guesses: Vec<_> = match fixed {
            0 => decimals_for(&read)
                .into_iter()
                .map(|it| Self { decimal: Some(it), fixed, clock: None })
                .collect(),
            _ => Vec::new(),
        };
        guesses.push(Self { decimal: None, fixed, clock: None });
        guesses.extend(clock.map(|_| Self { decimal: None, fixed, clock }));

        let text_bits = |values: &mut dyn Iterator<Item = Span>| {
            TEXT_BITS * BIT * values.map(|it| u64::from(it.length) + 1).sum::<u64>()
        };
        let mut best = (None, text_bits(&mut sample.iter().copied()) * 7 / 8);
        for guess in guesses {
            let mut parsed = read.clone();
            parsed.follow(kernel, guess);
            let forms: Vec<u64> = parsed.forms.iter().map(|&form| form.into()).collect();
            let mut bits = bits_in_planes(&forms, 1) * forms.len() as u64;
            bits += text_bits(&mut parsed.odd_places().map(|place| sample[place]));
            parsed.drop_odd_numbers();
            let changes = parsed.numbers.windows(2).map(|it| (it[0] as i64).abs_diff(it[1] as i64));
            bits += changes.map(|change| log2(change.saturating_mul(2) | 1)).sum::<u64>();
            // A clock makes no change larger, so it wins a tie.
            if bits < best.1 + u64::from(guess.clock.is_some()) {
                best = (Some(guess), bits);
            }
        }
        best.0
    }
}

/// The styles that are worth pricing for a sample.
fn decimals_for(sample: &Parsed) -> Vec<Decimal> {
    let shapes: Vec<_> = sample.pictures.iter().map(DecimalShape::of).collect();
    let (mut places, mut point, mut least_length) = (Vec::new(), b'.', 0);
    for form in sample.forms.iter().filter(|&&form| form != ODD).map(|&form| usize::from(form)) {
        let Some(shape) = shapes[form] else { continue };
        places.push(shape.places.min(DECIMAL_DIGITS as u8 - 1));
        point = shape.point.unwrap_or(point);
        least_length = if shape.spaces > 0 && sample.pictures[form].length <= DECIMAL_DIGITS {
            sample.pictures[form].length as u8
        } else {
            least_length
        };
    }
    places.sort_unstable();
    let mut styles = Vec::new();
    let Some(&fewest) = places.first() else { return styles };
    // A few long values would make all numbers large, and are better off as text.
    for percent in [100, 95, 60] {
        let places = places[(places.len() - 1) * percent / 100];
        for least_places in [fewest.min(1), fewest, places] {
            let style = Decimal { places, least_places, point, least_length };
            styles.extend(Some(style).filter(|style| !styles.contains(style)));
        }
    }
    // Where the sample cannot tell, values that all have the same places keep their zeros.
    styles.sort_by_key(|style| fewest < style.places || style.least_places < fewest);
    styles
}

/// A picture such as `  -00.000`.
#[derive(Clone, Copy)]
pub struct DecimalShape {
    pub spaces: usize,
    pub is_negative: bool,
    /// The digits before the point, and those after it.
    pub whole: usize,
    pub point: Option<u8>,
    pub places: u8,
}

impl DecimalShape {
    pub fn of(picture: &Picture) -> Option<Self> {
        let mut rest = picture.bytes();
        let mut take = |wanted: u8| {
            let count = rest.iter().take_while(|&&byte| byte == wanted).count();
            rest = &rest[count..];
            count
        };
        let (spaces, signs, whole) = (take(b' '), take(b'-'), take(b'0'));
        let (point, places) = match rest {
            [] => (None, 0),
            [point @ (b'.' | b','), places @ ..]
                if !places.is_empty() && places.iter().all(|&it| it == b'0') =>
            {
                (Some(*point), places.len() as u8)
            }
            _ => return None,
        };
        (signs < 2 && whole > 0).then_some(Self {
            spaces,
            is_negative: signs == 1,
            whole,
            point,
            places,
        })
    }
}
