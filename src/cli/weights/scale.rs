//! Code lengths are built from integers. This scales exact weights to integers, and back for showing.

use super::number::{MOST_DIGITS, Number};
use super::problem::{Problem, Result};

/// No number that can be read has more decimals that matter.
const MOST_DECIMALS: i32 = 500;

/// What the integers are to be divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// Ten to this power.
    Decimals(u32),
    /// The common denominator of a table with fractions in it.
    Denominator(u64),
}

impl Default for Scale {
    fn default() -> Self {
        Self::Decimals(0)
    }
}

impl Scale {
    /// A weight or a sum of them, exactly, in the way that the table wrote its own.
    pub fn text(self, scaled: u128) -> String {
        match self {
            Self::Decimals(0) => scaled.to_string(),
            Self::Decimals(decimals) => {
                let digits = format!("{scaled:0width$}", width = decimals as usize + 1);
                let (whole, fraction) = digits.split_at(digits.len() - decimals as usize);
                format!("{whole}.{fraction}").trim_end_matches('0').trim_end_matches('.').to_owned()
            }
            Self::Denominator(denominator) => {
                let common = gcd(scaled, denominator.into());
                match u128::from(denominator) / common {
                    1 => (scaled / common).to_string(),
                    below => format!("{}/{below}", scaled / common),
                }
            }
        }
    }

    /// The same as a decimal number. That is rounded only for fractions.
    pub fn decimal(self, scaled: u128) -> String {
        match self {
            Self::Decimals(_) => self.text(scaled),
            Self::Denominator(denominator) => (scaled as f64 / denominator as f64).to_string(),
        }
    }
}

/// The weights times the smallest factor that makes them all whole. If their total would then pass
/// 64 bits, decimals are rounded away until it fits.
pub fn to_integers(
    numbers: &[Number],
    lines: &[usize],
    notes: &mut Vec<String>,
) -> Result<(Vec<u64>, Scale)> {
    let has_fractions = numbers.iter().any(|number| number.denominator > 1);
    if has_fractions && let Some(exact) = over_one_denominator(numbers) {
        return Ok(exact);
    }
    // The index at which the total overflows, if it does.
    let overflow_at = |decimals: i32| {
        let mut total: u64 = 0;
        numbers.iter().position(|&number| {
            let sum = scaled(number, decimals).and_then(|weight| total.checked_add(weight));
            sum.map(|sum| total = sum).is_none()
        })
    };
    if let Some(index) = overflow_at(0) {
        return Err(Problem::Overflow.at(lines[index]));
    }
    let decimals_of = |&number: &Number| -as_decimal(number).exponent;
    let needed = numbers.iter().filter(|it| it.digits > 0).map(decimals_of).max().unwrap_or(0);
    let choices: Vec<i32> = (1..=needed.min(MOST_DECIMALS)).collect();
    let decimals = choices.partition_point(|&decimals| overflow_at(decimals).is_none()) as i32;
    if decimals < needed {
        notes.push(format!(
            "the weights are rounded to {decimals} decimals, so that their total fits 64 bits"
        ));
    }
    let weights = numbers.iter().filter_map(|&number| scaled(number, decimals)).collect();
    Ok((weights, Scale::Decimals(decimals as u32)))
}

/// `None` if the denominator or the total passes 64 bits.
fn over_one_denominator(numbers: &[Number]) -> Option<(Vec<u64>, Scale)> {
    let as_fraction = |number: &Number| {
        let power = 10u128.checked_pow(number.exponent.unsigned_abs())?;
        Some(match number.exponent {
            ..0 => (number.digits, power),
            _ => (number.digits.checked_mul(power)?, number.denominator.into()),
        })
    };
    let fractions: Vec<(u128, u128)> = numbers.iter().map(as_fraction).collect::<Option<_>>()?;
    let common = fractions.iter().try_fold(1, |common: u64, &(_, below)| {
        (below / gcd(below, common.into())).checked_mul(common.into())?.try_into().ok()
    })?;
    let whole = |&(above, below): &(u128, u128)| {
        u64::try_from(above.checked_mul(u128::from(common) / below)?).ok()
    };
    let weights: Vec<u64> = fractions.iter().map(whole).collect::<Option<_>>()?;
    weights.iter().try_fold(0, |total: u64, &weight| total.checked_add(weight))?;
    Some((weights, Scale::Denominator(common)))
}

/// Long division, to more digits than a weight can keep.
fn as_decimal(number: Number) -> Number {
    let below = u128::from(number.denominator);
    if below == 1 {
        return number;
    }
    let (mut digits, mut remainder, mut exponent) =
        (number.digits / below, number.digits % below, 0);
    while remainder > 0 && digits < MOST_DIGITS {
        (digits, remainder) = (10 * digits + 10 * remainder / below, 10 * remainder % below);
        exponent -= 1;
    }
    Number { digits, exponent, denominator: 1 }
}

/// Times 10^`decimals`, rounded, but never down to zero. `None` if that overflows.
fn scaled(number: Number, decimals: i32) -> Option<u64> {
    let Number { digits, exponent, .. } = as_decimal(number);
    let shift = exponent + decimals;
    let factor = 10u128.checked_pow(shift.unsigned_abs());
    let scaled = match factor {
        _ if digits == 0 => 0,
        _ if shift >= 0 => digits.checked_mul(factor?)?,
        Some(divisor) => ((digits + divisor / 2) / divisor).max(1),
        None => 1,
    };
    scaled.try_into().ok()
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
