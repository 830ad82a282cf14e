use fastrand::Rng;

use crate::testing::properties::{records_come_back, round_trips};
use crate::testing::samples;
use crate::{Options, compress};

fn some_records_come_back(rng: &mut fastrand::Rng) -> bool {
    let most = if rng.u8(..) < 248 { 24 << 10 } else { 200 << 10 };
    records_come_back(most, &mut || rng.u8(..))
}

#[test]
fn every_value_comes_back_as_it_was_typed() {
    let mut rng = Rng::with_seed(31);
    let with_columns = (0..300).filter(|_| some_records_come_back(&mut rng)).count();
    assert!(with_columns > 150, "{with_columns}");
}

#[test]
#[ignore = "takes minutes"]
fn very_many_records_come_back() {
    let mut rng = Rng::with_seed(32);
    assert!((0..20_000).filter(|_| some_records_come_back(&mut rng)).count() > 10_000);
}

#[test]
fn any_byte_may_be_the_first_that_a_table_lacks() {
    let mut rng = Rng::with_seed(33);
    let mut digits = || format!("{}{}", rng.u8(1..10), rng.u8(1..10));
    let table: String = (0..600)
        .map(|_| format!("{}-{}-{},{}\n", digits(), digits(), digits(), digits()))
        .collect();
    for used in 0..=u8::MAX {
        let text: Vec<u8> = (0..=used).filter(|&byte| byte != b'0').chain(table.bytes()).collect();
        round_trips(&text, &Options::level(4));
    }
}

const NAMES: [&str; 7] = ["time", "station", "reading", "count", "note", "latitude", "serial"];

/// A header, and then rows.
fn rows(count: usize) -> Vec<Vec<String>> {
    let (mut rng, mut seconds, mut reading) = (Rng::with_seed(1), 0, 0);
    let word = |rng: &mut Rng| (0..rng.usize(3..9)).map(|_| rng.lowercase()).collect::<String>();
    let words: Vec<String> = (0..400).map(|_| word(&mut rng)).collect();
    let row = |serial: usize| {
        (seconds, reading) = (seconds + rng.u32(..9), reading + rng.i32(-40..=40));
        vec![
            format!(
                "2024-05-{:02} {:02}:{:02}:{:02}",
                1 + seconds / 86_400,
                seconds / 3600 % 24,
                seconds / 60 % 60,
                seconds % 60
            ),
            words[rng.usize(..12)].clone(),
            format!("{}", f64::from(reading) / 100.0),
            if rng.u8(..10) == 0 { String::new() } else { rng.u32(..5000).to_string() },
            format!("{} {}", words[rng.usize(..400)], words[rng.usize(..400)]),
            format!("{:.5}", 40.0 + rng.f64()),
            serial.to_string(),
        ]
    };
    std::iter::once(NAMES.map(String::from).to_vec()).chain((0..count).map(row)).collect()
}

fn saved(rows: &[Vec<String>], line: impl Fn(usize, &[String]) -> String) -> String {
    rows.iter().enumerate().map(|(number, row)| line(number, row)).collect()
}

fn size(text: &str, options: &Options) -> usize {
    round_trips(text.as_bytes(), options).len()
}

#[test]
fn tables_as_people_save_them_are_about_as_small_as_a_clean_one() {
    let rows = rows(6000);
    let plain = |row: &[String]| row.join(",") + "\n";
    let clean = saved(&rows, |_, row| plain(row));
    let every = |period: usize, odd: &dyn Fn(&[String]) -> String| {
        saved(
            &rows,
            |number, row| if number % period == period - 1 { odd(row) } else { plain(row) },
        )
    };
    let variants = [
        ("CRLF", clean.replace('\n', "\r\n")),
        ("byte-order mark", format!("\u{feff}{clean}")),
        ("title", format!("Readings, by station\n# made in May; \"raw\n\n{clean}")),
        ("tabs", clean.replace(',', "\t")),
        ("decimal commas", clean.replace(',', ";").replace('.', ",")),
        ("all quoted", saved(&rows, |_, row| format!("\"{}\"\r\n", row.join("\",\"")))),
        ("spaces after commas", clean.replace(',', ", ")),
        ("a stray quote", every(4000, &|row| plain(row).replacen(' ', "\" ", 1))),
        (
            "a newline in quotes",
            every(100, &|row| {
                format!(
                    "{},\"{}\",{}",
                    row[..4].join(","),
                    row[4].replace(' ', "\n"),
                    plain(&row[5..])
                )
            }),
        ),
        ("a few ragged lines", every(70, &|row| plain(&row[..row[2].len()]))),
        ("many ragged lines", every(3, &|row| plain(&row[..6]))),
        ("half ragged", every(2, &|row| plain(&row[..3 + row[2].len() % 4]))),
        ("empty lines", every(7, &|row| plain(row) + "\n")),
        ("an empty line after each", clean.replace('\n', "\n\n")),
        ("cut within lines", clean[70..clean.len() - 9].to_owned()),
    ];
    let clean_size = size(&clean, &Options::default());
    assert!(10 * clean_size < 6 * size(&clean, &Options::default().columns(false)));
    for (name, text) in variants {
        let size = size(&text, &Options::default());
        assert!(100 * size <= 110 * clean_size, "{name}: {size} against {clean_size}");
    }
}

#[test]
fn a_table_of_a_thousand_columns_gains() {
    let mut rng = Rng::with_seed(2);
    let mut value = |place: usize| match place % 3 {
        0 => rng.u32(..100).to_string(),
        1 => format!("{:.3}", 10.0 * rng.f64()),
        _ => ["red", "green", "blue"][rng.usize(..3)].to_owned(),
    };
    let text: String =
        (0..100).map(|_| (0..1000).map(&mut value).collect::<Vec<_>>().join(",") + "\n").collect();
    assert!(
        10 * size(&text, &Options::default()) < 7 * size(&text, &Options::default().columns(false))
    );
}

#[test]
fn json_and_logs_gain_from_the_middle_levels_on() {
    let rows = &rows(3000)[1..];
    let named = |row: &[String]| {
        NAMES.iter().zip(row).map(|(name, it)| format!("\"{name}\": \"{it}\"")).collect::<Vec<_>>()
    };
    let lines = saved(rows, |_, row| format!("{{{}}}\n", named(row).join(", ")));
    let indented =
        saved(rows, |_, row| format!("  {{\n    {}\n  }},\n", named(row).join(",\n    ")));
    let log = saved(rows, |number, row| match number % 5 < row[2].len() % 5 {
        true => format!("{} INFO request {} took {}ms\n", row[0], row[6], row[2]),
        false => format!("{} WARN {} is at latitude {} now\n", row[0], row[1], row[5]),
    });
    for text in [lines, indented, log] {
        let without = size(&text, &Options::level(6).columns(false));
        assert!(10 * size(&text, &Options::level(6)) < 7 * without, "{}", &text[..99]);
    }
}

#[test]
fn json_of_long_texts_that_come_again_is_no_larger_for_columns() {
    let (prose, mut rng) = (samples::text(40_000), Rng::with_seed(4));
    let prose = String::from_utf8_lossy(&prose).replace(['"', '\\', '\n'], " ");
    let words: Vec<&str> = prose.split(' ').collect();
    let record = |number: usize| {
        let text = words[20 * rng.usize(..200)..][..20].join(" ");
        format!("{{\"shape\": \"{text}\", \"part{}\": \"It is {text}.\"}},\n", number % 9)
    };
    let text: String = (0..2000).map(record).collect();
    for options in [4, 6, 8].map(Options::level) {
        assert!(size(&text, &options) <= size(&text, &options.columns(false)));
    }
}

#[test]
fn a_table_of_rows_that_come_again_is_no_larger_for_columns() {
    let (rows, mut rng) = (rows(5000), Rng::with_seed(3));
    let drawn = [50, 300, 2000]
        .map(|kinds| (0..15_000).map(|_| rows[rng.usize(..kinds)].join(",") + "\n").collect());
    for text in drawn.iter().chain([&saved(&rows, |_, row| row.join(",") + "\n").repeat(3)]) {
        assert!(compress(text.as_bytes()).len() <= size(text, &Options::default().columns(false)));
    }
}
