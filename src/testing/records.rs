//! Tables, JSON and logs with values as people type them, since random bytes never become columns.

use super::structured::{Dice, noise};

/// Values that a number would not print back as, and bytes that mean something to a splitter.
const AWKWARD: &[&[u8]] = &[
    b"-0",
    b"+1",
    b"007",
    b"1.",
    b".5",
    b"1e5",
    b"-0.0",
    b"0.10",
    b"00",
    b"-",
    b"--1",
    b"1..2",
    b"1,5",
    b"NA",
    b"",
    b" ",
    b" 1",
    b"1 ",
    b"9999999999999999",
    b"10000000000000000",
    b"-9223372036854775808",
    b"18446744073709551615",
    b"18446744073709551616",
    b"0.0000000000000001",
    b"1234567890123456789012345678901234567890",
    b"2023-02-30 24:60:61",
    b"0000-00-00 00:00:00",
    b"23:59:60",
    b"\"a\nb\"",
    b"\"",
    b"\"\"",
    b"\\",
    b"\\\"",
    b"\":",
    b"\r",
    b"\n",
    b"\0",
    b"1\0",
    b"\x01",
    b"\0\x01\x02",
    b"\xff",
    "٣٫٥".as_bytes(),
];

/// Gives the value in a row.
type Column = Box<dyn Fn(usize) -> Vec<u8>>;

fn column(dice: &mut Dice<'_>) -> Column {
    let (seed, range, step) = (dice.below(1 << 20), dice.magnitude(60), dice.magnitude(20));
    let (start, kinds) =
        (dice.pick(&[0.0, 0.0, 1.0, -1.0]) * dice.magnitude(50), dice.magnitude(12));
    let (course, places, width) = (dice.below(4), dice.below(18), dice.pick(&[0, 0, 0, 7, 16, 24]));
    let number = move |row: usize| match course {
        0 => start + range * noise(seed, row),
        1 => start + step * row as f64,
        2 => start + range * noise(seed, (kinds * noise(seed, row).abs()) as usize),
        _ => start + step * (row / kinds as usize) as f64,
    } as i64;
    let decimal = move |row: usize| {
        let digits = format!("{:01$}", number(row).unsigned_abs(), places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        format!("{}{whole}.{fraction}", if number(row) < 0 { "-" } else { "" })
    };
    let time = move |row: usize| {
        let seconds = number(row).unsigned_abs();
        let (day, hour) = (1 + seconds / 86_400 % 28, seconds / 3600 % 24);
        format!("2024-05-{day:02}T{hour:02}:{:02}:{:02}", seconds / 60 % 60, seconds % 60)
    };
    let kind = dice.below(11);
    let text = move |row: usize| match kind {
        0 => number(row).to_string(),
        1 => decimal(row).trim_end_matches('.').to_owned(),
        2 => decimal(row).trim_end_matches('0').trim_end_matches('.').to_owned(),
        3 => decimal(row).replace('.', ","),
        4 => time(row),
        5 => format!("{}.{:02$}Z", time(row), row % 10, places),
        6 => time(row)[5..16].to_owned(),
        7 => format!("{:.1$e}", number(row) as f64, places),
        8 => format!("10.{}.{}", number(row) as u8, row % 300),
        9 => format!("{:x}", number(row)).repeat(1 + places),
        _ => format!("{:01$}", number(row), places),
    };
    let (awkward_share, oddities) = (dice.pick(&[0.0, 0.0, 0.003, 0.1, 0.6]), dice.magnitude(6));
    Box::new(move |row| match noise(seed + 1, row).abs() < awkward_share {
        true => AWKWARD[(seed + (oddities * noise(seed + 2, row).abs()) as usize) % AWKWARD.len()]
            .to_vec(),
        false => format!("{:>width$}", text(row)).into_bytes(),
    })
}

/// Up to `most` bytes, which may start and end within a line. `dice` gives the bytes that choose them.
pub fn arbitrary(most: usize, dice: &mut dyn FnMut() -> u8) -> Vec<u8> {
    let dice = &mut Dice(dice);
    let columns: Vec<Column> =
        (0..dice.pick(&[1, 2, 3, 3, 5, 9, 30, 300])).map(|_| column(dice)).collect();
    // What starts a record, stands before a value and after it, parts values, and ends the record.
    let [start, before, after, between, end] = dice.pick(&[
        ["", "", "", ",", "\n"],
        ["", "", "", "\t", "\r\n"],
        ["", "\"", "\"", ";", "\r\n"],
        ["", "", "", ", ", "\n"],
        ["v ", "", "", " ", "\n"],
        ["{", "\"#\":", "", ",", "}\n"],
        ["{", "\n  \"#\": \"", "\"", ",", "\n},"],
        ["[", "", "", ", ", "], "],
        ["INFO ", "field#=", "ms", " and ", "\n"],
    ]);
    let (length, seed, ragged_share) =
        (dice.below(most + 1), dice.below(999), dice.pick(&[0.0, 0.01, 0.4]));
    let (mut text, huge_row) = (Vec::new(), dice.below(4000));
    for row in 0.. {
        let is_ragged = noise(seed, row).abs() < ragged_share;
        text.extend(start.bytes());
        for (place, column) in
            columns.iter().enumerate().take(if is_ragged { row % 3 } else { usize::MAX })
        {
            text.extend(if place > 0 { between } else { "" }.bytes());
            text.extend(
                before.replace('#', &format!("{}", (b'a' + place as u8 % 26) as char)).bytes(),
            );
            text.extend(if (row, place) == (huge_row, 0) {
                b"7".repeat(70_000)
            } else {
                column(row)
            });
            text.extend(after.bytes());
        }
        text.extend(end.bytes());
        if text.len() >= length {
            break;
        }
    }
    // This leaves few bytes or none to be the mark.
    let used = dice.pick(&[0, 0, 0, 0, 10, 48, 255, 256]);
    text.splice(text.len() / 2..text.len() / 2, (0..used).map(|byte| byte as u8));
    text.truncate(most.min(text.len() - dice.below(4).min(text.len())));
    text.split_off(dice.below(4).min(text.len()))
}
