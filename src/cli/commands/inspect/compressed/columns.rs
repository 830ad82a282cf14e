//! Adds up the columns of all blocks by their names, and lists what each is and costs.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::{self, Write};

use hufz::inspect::{ColumnInfo, ColumnKind};
use serde::Serialize;

use crate::cli::files::Printer;
use crate::cli::text::{counted, percent, printable, shortened};
use crate::cli::view::Columns;

/// Without `--all`, the costliest are listed.
const MOST_ROWS: usize = 20;
/// Any more are added up as one, so that a log of any length takes little memory.
const MOST_NAMES: usize = 4096;
/// These two fill what the numbers leave of the screen.
const WIDEST_NAME: usize = 26;
const WIDEST_KIND: usize = 24;

#[derive(Default)]
pub struct ColumnCosts {
    /// In the order that they turned up.
    sums: Vec<Sum>,
    /// By name, and whether it is the skeleton: a header may have that word too.
    places: HashMap<(String, bool), usize>,
}

struct Sum {
    /// The part with the most values. Its kind stands for all.
    largest: ColumnInfo,
    values: u64,
    bits: u64,
}

#[derive(Serialize)]
pub struct ColumnJson<'a> {
    name: &'a str,
    kind: String,
    values: u64,
    compressed_bytes: u64,
    bits_per_value: f64,
}

impl Sum {
    fn bits_per_value(&self) -> f64 {
        self.bits as f64 / self.values.max(1) as f64
    }
}

impl ColumnCosts {
    pub fn add(&mut self, column: &ColumnInfo) {
        let mut key = (column.name.clone(), column.kind == ColumnKind::Skeleton);
        if self.sums.len() >= MOST_NAMES && !self.places.contains_key(&key) {
            key.0 = "later columns".into();
        }
        let place = *self.places.entry(key).or_insert_with_key(|(name, _)| {
            self.sums.push(Sum { largest: column.clone(), values: 0, bits: 0 });
            self.sums.last_mut().expect("it was just pushed").largest.name.clone_from(name);
            self.sums.len() - 1
        });
        let Sum { largest, values, bits } = &mut self.sums[place];
        if column.values > largest.values {
            (largest.kind, largest.words) = (column.kind.clone(), column.words);
            largest.values = column.values;
        }
        *values += column.values as u64;
        *bits += column.bits;
    }

    pub fn has(&self, name: &str) -> bool {
        self.sums.iter().any(|sum| sum.largest.name == name)
    }

    /// The skeleton comes last.
    fn in_order(&self) -> Vec<&Sum> {
        let mut sums: Vec<&Sum> = self.sums.iter().collect();
        sums.sort_by_key(|sum| sum.largest.kind == ColumnKind::Skeleton);
        sums
    }

    pub fn json(&self) -> Vec<ColumnJson<'_>> {
        let sums = self.in_order().into_iter().map(|sum| ColumnJson {
            name: &sum.largest.name,
            kind: in_words(&sum.largest),
            values: sum.values,
            compressed_bytes: sum.bits / 8,
            bits_per_value: sum.bits_per_value(),
        });
        sums.collect()
    }

    pub fn write(&self, out: &mut Printer, file_bytes: u64, shows_all: bool) -> io::Result<()> {
        let mut sums: Vec<(usize, &Sum)> = self.in_order().into_iter().enumerate().collect();
        let mut others = Vec::new();
        if sums.is_empty() {
            return Ok(());
        } else if sums.len() > MOST_ROWS && !shows_all {
            sums.sort_by_key(|(_, sum)| Reverse(sum.bits));
            others = sums.split_off(MOST_ROWS - 1);
            sums.sort_by_key(|&(place, _)| place);
        }
        let fitted = |text: &str, width: usize| {
            let width = if shows_all { width.max(4 * text.len()) } else { width };
            shortened(&printable(text.as_bytes()), width).into_owned()
        };
        let mut table = Columns::new(&["<column", "<kind", "bits a value", "of the file"]);
        for (_, sum) in sums {
            table.push(&[
                &fitted(&sum.largest.name, WIDEST_NAME),
                &fitted(&in_words(&sum.largest), WIDEST_KIND),
                &format!("{:.1}", sum.bits_per_value()),
                &percent(sum.bits, 8 * file_bytes),
            ]);
        }
        if !others.is_empty() {
            let share = percent(others.iter().map(|(_, sum)| sum.bits).sum(), 8 * file_bytes);
            table.push(&[&counted(others.len(), "other column"), &"see --all", &"", &share]);
        }
        writeln!(out, "\nWhat each column costs. For its tables, see --column NAME.")?;
        table.write(out)
    }
}

fn in_words(column: &ColumnInfo) -> String {
    match (&column.kind, column.words) {
        (ColumnKind::Skeleton, words) => counted(words.unwrap_or(0), "template"),
        (ColumnKind::Decimal(places), _) => number_in_words((*places).into()),
        (ColumnKind::Picture(picture), words) if words.is_none() || !is_wordy(picture) => {
            places_in(picture).map_or_else(|| picture_in_words(picture), number_in_words)
        }
        (_, Some(words)) => counted(words, "word"),
        _ => "text".into(),
    }
}

fn number_in_words(places: usize) -> String {
    if places == 0 {
        "whole number".into()
    } else {
        format!("decimal, {}", counted(places, "place"))
    }
}

fn is_wordy(picture: &str) -> bool {
    2 * picture.bytes().filter(u8::is_ascii_alphabetic).count() > picture.len()
}

/// The decimal places of a picture that is a plain number.
fn places_in(picture: &str) -> Option<usize> {
    let digits = picture.trim().trim_start_matches(['-', '+']);
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
    let are_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    (are_digits && !whole.is_empty()).then_some(fraction.len())
}

fn picture_in_words(picture: &str) -> String {
    const DATES: [&str; 5] = ["0000-00-00", "0000/00/00", "0/0000", "00-00-0000", "00.00.0000"];
    // The first digits of a long picture stand for themselves.
    let zeros: String =
        picture.chars().map(|it| if it.is_ascii_digit() { '0' } else { it }).collect();
    let has_time = zeros.contains("0:00") && !zeros.contains("0:000") && !zeros.contains("0.0.");
    let has_date = DATES.iter().any(|date| zeros.contains(date)) && !zeros.contains("/00000");
    match (has_date, has_time) {
        (true, true) => "date and time".into(),
        (true, false) if zeros.trim().len() <= DATES[0].len() => "date".into(),
        (false, true) if matches!(zeros.trim().find(':'), Some(1 | 2)) => "time".into(),
        _ => format!("like {}", picture.trim()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pictures_are_put_in_plain_words() {
        assert_eq!(
            [" -00.000", "00000", "0,0", "0.0.0", ""].map(places_in),
            [Some(3), Some(0), Some(1), None, None]
        );
        for (picture, words) in [
            ("2000-00-00T00:00:00.000000Z", "date and time"),
            ("0/00/0000 0:00", "date and time"),
            ("00.00.0000", "date"),
            ("00:00:00.000", "time"),
            ("00.00.0000.00", "like 00.00.0000.00"),
            ("00.000.00.000:00000", "like 00.000.00.000:00000"),
        ] {
            assert_eq!(picture_in_words(picture), words);
        }
    }
}
