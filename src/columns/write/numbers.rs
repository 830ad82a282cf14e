//! Reads a column's numbers. Each value is first a picture and its digits. Whether it prints back as a
//! decimal is then mostly a matter of its picture, and is worked out once for each of those.

use super::strand::Strand;
use super::style::{DecimalShape, Guess};
use crate::arrays::Field;
use crate::columns::clock::Clock;
use crate::columns::layout::{DECIMAL_DIGITS, Decimal, Numbers, Style};
use crate::kernel::pictures::{Gallery, ODD, POWERS_OF_TEN, Picture};
use crate::kernel::text::Span;
use crate::kernel::{Kernel, vectorised};

/// A form and a number for each value. That of an odd value means nothing.
#[derive(Clone)]
pub struct Parsed {
    pub pictures: Vec<Picture>,
    pub forms: Vec<u8>,
    pub numbers: Vec<u64>,
    style: Style,
}

/// What becomes of the values of one picture.
#[derive(Clone, Copy)]
struct Rule {
    form: u8,
    /// With less, its digits start with a zero that would not be printed, or it is `-0`.
    least_digits: u64,
    /// Whether a zero at its end would be dropped.
    drops_zero: bool,
    factor: i64,
}

impl Rule {
    const ODD: Self = Self::keep(ODD);

    const fn keep(form: u8) -> Self {
        Self { form, least_digits: 0, drops_zero: false, factor: 1 }
    }

    fn for_decimal(picture: &Picture, style: Decimal) -> Option<Self> {
        let DecimalShape { spaces, is_negative, whole, point, places } = DecimalShape::of(picture)?;
        let least_length = usize::from(style.least_length);
        let prints_back = (style.least_places..=style.places).contains(&places)
            && point.is_none_or(|point| point == style.point)
            && whole + usize::from(style.places) <= DECIMAL_DIGITS
            && (picture.length == least_length || spaces == 0 && picture.length > least_length);
        prints_back.then(|| Self {
            form: 0,
            least_digits: match whole {
                1 => is_negative.into(),
                _ => POWERS_OF_TEN[whole + usize::from(places) - 1],
            },
            drops_zero: places > style.least_places,
            factor: POWERS_OF_TEN[usize::from(style.places - places)] as i64
                * if is_negative { -1 } else { 1 },
        })
    }
}

impl Parsed {
    /// `None` if all values are odd.
    pub fn of(kernel: Kernel, text: &[u8], values: &[Span], guess: Guess) -> Option<Self> {
        let mut parsed = Self::as_pictures(kernel, text, values, guess.fixed);
        parsed.follow(kernel, guess);
        parsed.forms.iter().any(|&form| form != ODD).then_some(parsed)
    }

    /// Every picture is kept, even one with no digits.
    pub fn as_pictures(kernel: Kernel, text: &[u8], values: &[Span], fixed: u8) -> Self {
        let (mut forms, mut numbers) = (vec![0; values.len()], vec![0; values.len()]);
        let mut gallery = Gallery::new(fixed.into());
        kernel.read_pictures(&mut gallery, text, values, (&mut forms, &mut numbers));
        let style = Style::Pictures { count: gallery.pictures.len() as u8, fixed, clock: None };
        Self { pictures: gallery.pictures, forms, numbers, style }
    }

    /// Takes the values in the guessed style. Those that it would not print back become odd.
    pub fn follow(&mut self, kernel: Kernel, Guess { decimal, fixed, clock }: Guess) {
        let (mut rules, found) = ([Rule::ODD; 256], std::mem::take(&mut self.pictures));
        if let Some(decimal) = decimal {
            for (rule, picture) in rules.iter_mut().zip(&found) {
                *rule = Rule::for_decimal(picture, decimal).unwrap_or(Rule::ODD);
            }
            self.style = Style::Decimal(decimal);
        } else {
            // A picture takes as many bytes as a value, so it must be used twice.
            let uses = kernel.count(&self.forms);
            for (form, picture) in found.iter().enumerate() {
                if uses[form] > 1 && picture.places != 0 {
                    rules[form] = Rule::keep(self.pictures.len() as u8);
                    self.pictures.push(*picture);
                }
            }
            self.style = Style::Pictures { count: self.pictures.len() as u8, fixed, clock };
        }
        vectorised(
            kernel,
            #[inline(always)]
            || self.apply(&rules, clock),
        );
    }

    #[inline(always)]
    fn apply(&mut self, rules: &[Rule; 256], clock: Option<Clock>) {
        for (form, number) in self.forms.iter_mut().zip(&mut self.numbers) {
            let rule = rules[usize::from(*form)];
            let is_odd =
                (*number < rule.least_digits) | rule.drops_zero & number.is_multiple_of(10);
            *form = rule.form | u8::from(is_odd).wrapping_neg();
            *number = number.wrapping_mul(rule.factor as u64);
        }
        let Some(clock) = clock else { return };
        for (form, number) in self.forms.iter_mut().zip(&mut self.numbers) {
            (*form, *number) = clock.count(*number).map_or((ODD, 0), |count| (*form, count));
        }
    }

    /// Puts up to 65,536 values in order, the odd ones last. Returns where each was before.
    pub fn sort(&mut self) -> Vec<u16> {
        let keys = self.forms.iter().zip(&self.numbers).zip(0..=u16::MAX);
        let key = |((&form, &number), place): ((&u8, &u64), u16)| {
            let number = if form == ODD { 0 } else { number ^ 1 << 63 };
            u128::from(form) << 80 | u128::from(number) << 16 | u128::from(place)
        };
        let mut keys: Vec<u128> = keys.map(key).collect();
        keys.sort_unstable();
        self.forms = keys.iter().map(|key| (key >> 80) as u8).collect();
        self.numbers = keys.iter().map(|key| (key >> 16) as u64 ^ 1 << 63).collect();
        keys.iter().map(|&key| key as u16).collect()
    }

    pub fn odd_places(&self) -> impl Iterator<Item = usize> {
        memchr::memchr_iter(ODD, &self.forms)
    }

    /// Leaves only the numbers of the values that are not odd.
    pub fn drop_odd_numbers(&mut self) {
        let Some(mut kept) = self.odd_places().next() else { return };
        for (place, &form) in self.forms.iter().enumerate().skip(kept) {
            self.numbers[kept] = self.numbers[place];
            kept += usize::from(form != ODD);
        }
        self.numbers.truncate(kept);
    }

    /// Returns how the numbers are stored, and the strands of forms and of numbers.
    pub fn into_strands(mut self, kernel: Kernel, period: usize) -> (Numbers, [Strand; 2]) {
        self.drop_odd_numbers();
        let (base, any_bits, any_form) = vectorised(
            kernel,
            #[inline(always)]
            || {
                let base =
                    self.numbers.iter().map(|&number| number as i64).fold(i64::MAX, i64::min);
                let mut any_bits = 0;
                for number in &mut self.numbers {
                    *number = number.wrapping_sub(base as u64);
                    any_bits |= *number;
                }
                (base, any_bits, self.forms.iter().fold(0, |any, form| any | form))
            },
        );
        let width =
            Field::WIDTHS.into_iter().find(|&width| width == 8 || any_bits >> (8 * width) == 0);
        let width = width.expect("eight bytes hold any");
        let forms = if any_form == 0 {
            Strand::default()
        } else {
            Strand::of_numbers(&self.forms, 1, period)
        };
        (
            Numbers { style: self.style, width, base },
            [forms, Strand::of_numbers(&self.numbers, width, period)],
        )
    }
}
