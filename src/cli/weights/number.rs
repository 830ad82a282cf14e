//! Reads weights as exact numbers: whole, decimal or fractions.

use super::hints::{DecimalMark, Delimiter};
use super::problem::{Problem, Result, quoted};

/// `digits` × 10^`exponent` ÷ `denominator`. Only a fraction has a denominator other than 1, and it
/// has no exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub digits: u128,
    pub exponent: i32,
    pub denominator: u64,
}

/// More than a weight can keep, and few enough for `u128`.
pub const MOST_DIGITS: u128 = 10u128.pow(30);
/// Past what any double can be printed with.
const LARGEST_POWER: u16 = 400;
const MINUS_SIGNS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
/// Besides the point and the comma, what people put between thousands.
const GROUP_MARKS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}', '_'];

/// Whether it is a number under either decimal mark, negative or not.
pub fn is_number(text: &str) -> bool {
    let text = text.trim().trim_start_matches(MINUS_SIGNS);
    parse(text, DecimalMark::Point).or_else(|| parse(text, DecimalMark::Comma)).is_some()
}

/// Whether it seems meant as a number, even a mistyped or a missing one.
pub fn looks_numeric(text: &str) -> bool {
    let text =
        text.trim_start_matches(MINUS_SIGNS).trim_start_matches(['+', '.', '(', '$', '€', '£']);
    text.is_empty()
        || text.starts_with(char::is_numeric)
        || ["nan", "inf", "infinity", "null", "none", "na", "n/a", "#n/a", "?"]
            .contains(&text.to_lowercase().as_str())
}

fn parse(text: &str, mark: DecimalMark) -> Option<Number> {
    if let Ok(digits) = text.parse::<u64>() {
        return Some(Number { digits: digits.into(), exponent: 0, denominator: 1 });
    }
    if let Some((above, below)) = text.split_once('/') {
        let (digits, denominator) = (above.trim().parse::<u64>().ok()?, below.trim().parse().ok()?);
        return (denominator > 0).then_some(Number {
            digits: digits.into(),
            exponent: 0,
            denominator,
        });
    }
    let text = text.strip_prefix('+').unwrap_or(text);
    let (text, mut exponent) =
        text.strip_suffix('%').map_or((text, 0), |text| (text.trim_end(), -2));
    let (text, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    exponent +=
        i32::from(power.parse::<i16>().ok().filter(|power| power.unsigned_abs() <= LARGEST_POWER)?);

    let (decimal_mark, other_mark) =
        if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = text.split_once(decimal_mark).unwrap_or((text, ""));
    let mut groups =
        whole.split(|character| character == other_mark || GROUP_MARKS.contains(&character));
    let first = groups.next()?;
    let is_well_grouped = first.len() == whole.len()
        || (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.clone().all(|group| group.len() == 3);
    if !is_well_grouped || whole.is_empty() && fraction.is_empty() {
        return None;
    }

    let fraction = fraction.trim_end_matches('0');
    exponent -= i32::try_from(fraction.len()).ok()?;
    let mut digits: u128 = 0;
    for character in first.chars().chain(groups.flat_map(str::chars)).chain(fraction.chars()) {
        let digit = character.to_digit(10)?;
        if digits < MOST_DIGITS {
            digits = 10 * digits + u128::from(digit);
        } else {
            exponent += 1;
        }
    }
    Some(Number { digits, exponent, denominator: 1 })
}

/// Reads every weight, each given with its line, under the one decimal mark that suits them all.
pub fn parse_all<'a>(
    weights: impl Iterator<Item = (&'a str, usize)> + Clone,
    mark: Option<DecimalMark>,
    delimiter: Delimiter,
) -> Result<Vec<Number>> {
    let mark = mark.map_or_else(|| detect_mark(weights.clone(), delimiter), Ok)?;
    let read = |(text, line): (&str, usize)| {
        let magnitude = text.strip_prefix(MINUS_SIGNS).unwrap_or(text);
        let problem = match parse(magnitude, mark) {
            Some(number) if magnitude.len() == text.len() || number.digits == 0 => {
                return Ok(number);
            }
            Some(_) => Problem::Negative,
            None if is_number(text) => Problem::OtherDecimalMark,
            None => Problem::NotANumber,
        };
        Err(problem(quoted(text)).at(line))
    };
    weights.map(read).collect()
}

/// `0,25` and `1,234,567` can be read in only one way, and settle it for `1,234`.
fn detect_mark<'a>(
    weights: impl Iterator<Item = (&'a str, usize)>,
    delimiter: Delimiter,
) -> Result<DecimalMark> {
    let mut doubtful = None;
    for (text, line) in weights.filter(|(text, _)| text.contains(['.', ','])) {
        match (parse(text, DecimalMark::Point), parse(text, DecimalMark::Comma)) {
            (Some(_), None) => return Ok(DecimalMark::Point),
            (None, Some(_)) => return Ok(DecimalMark::Comma),
            // A point is the usual mark, but not where semicolons stand in for commas.
            (Some(_), Some(_)) if text.contains(',') || delimiter == Delimiter::Semicolon => {
                doubtful = doubtful.or(Some((text, line)))
            }
            _ => {}
        }
    }
    let Some((text, line)) = doubtful else { return Ok(DecimalMark::Point) };
    Err(Problem::DecimalsOrThousands(quoted(text)).at(line))
}

impl Number {
    pub fn roughly(self) -> f64 {
        self.digits as f64 * 10f64.powi(self.exponent) / self.denominator as f64
    }
}

pub fn add_up_to(total: f64, parts: impl IntoIterator<Item = Number>) -> bool {
    /// Floats that a program printed may be off in their last digits.
    const TOLERANCE: f64 = 1e-9;

    let sum: f64 = parts.into_iter().map(Number::roughly).sum();
    (sum - total).abs() <= TOLERANCE * sum
}

/// Whether those of `texts` that are numbers add up to 1.
pub fn are_probabilities<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    add_up_to(1.0, texts.filter_map(|text| parse(text, DecimalMark::Point)))
}
