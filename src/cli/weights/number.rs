//! Reads weights as exact decimal numbers, and scales them to integers.

use anyhow::{Result, anyhow, bail};

use super::quoted;
use super::records::Delimiter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

/// `digits` × 10^`exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    digits: u128,
    exponent: i32,
}

/// More than a weight can keep, and few enough for `u128`.
const MOST_DIGITS: u128 = 10u128.pow(30);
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
        return Some(Number { digits: digits.into(), exponent: 0 });
    }
    let text = text.strip_prefix('+').unwrap_or(text);
    let (text, mut exponent) =
        text.strip_suffix('%').map_or((text, 0), |text| (text.trim_end(), -2));
    let (text, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    exponent += i32::from(power.parse::<i16>().ok().filter(|power| power.unsigned_abs() <= 400)?);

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
    Some(Number { digits, exponent })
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
        let fault = match parse(magnitude, mark) {
            Some(number) if magnitude.len() == text.len() || number.digits == 0 => {
                return Ok(number);
            }
            Some(_) => "is negative; weights are counts or probabilities",
            None if is_number(text) => {
                "marks its decimals unlike the rest of the table; make them agree, or see --decimal"
            }
            None => {
                "is not a number; if the line is a title, pass it with --skip, and if it is divided wrongly see --delimiter"
            }
        };
        Err(anyhow!("line {line}: the weight {} {fault}", quoted(text)))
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
    bail!(
        "line {line}: the weight {} could have decimals or thousands; settle it with --decimal point or --decimal comma",
        quoted(text)
    )
}

impl Number {
    /// Times 10^`decimals`, rounded, but never down to zero. `None` if that overflows.
    fn scaled(self, decimals: i32) -> Option<u64> {
        let shift = self.exponent + decimals;
        let factor = 10u128.checked_pow(shift.unsigned_abs());
        let scaled = match factor {
            _ if self.digits == 0 => 0,
            _ if shift >= 0 => self.digits.checked_mul(factor?)?,
            Some(divisor) => ((self.digits + divisor / 2) / divisor).max(1),
            None => 1,
        };
        scaled.try_into().ok()
    }

    fn roughly(self) -> f64 {
        self.digits as f64 * 10f64.powi(self.exponent)
    }
}

pub fn is_sum_of(total: Number, parts: &[Number]) -> bool {
    let sum: f64 = parts.iter().map(|part| part.roughly()).sum();
    (sum - total.roughly()).abs() <= 1e-9 * sum
}

/// The weights times the least power of ten that makes them whole, and that power. If their total
/// would then pass 64 bits, decimals are rounded away until it fits.
pub fn to_integers(
    numbers: &[Number],
    lines: &[usize],
    notes: &mut Vec<String>,
) -> Result<(Vec<u64>, u32)> {
    // The index at which the total overflows, if it does.
    let overflow_at = |decimals: i32| {
        let mut total: u64 = 0;
        numbers.iter().position(|number| {
            number
                .scaled(decimals)
                .and_then(|weight| total.checked_add(weight))
                .map(|sum| total = sum)
                .is_none()
        })
    };
    if let Some(index) = overflow_at(0) {
        bail!(
            "line {}: the total of the weights overflows the limit of {} here; scale them down",
            lines[index],
            u64::MAX
        );
    }
    let needed = numbers
        .iter()
        .filter(|number| number.digits > 0)
        .map(|number| -number.exponent)
        .max()
        .unwrap_or(0)
        .max(0);
    let choices: Vec<i32> = (1..=needed.min(500)).collect();
    let decimals = choices.partition_point(|&decimals| overflow_at(decimals).is_none()) as i32;
    if decimals < needed {
        notes.push(format!(
            "the weights are rounded to {decimals} decimals, so that their total fits 64 bits"
        ));
    }
    Ok((numbers.iter().filter_map(|number| number.scaled(decimals)).collect(), decimals as u32))
}
