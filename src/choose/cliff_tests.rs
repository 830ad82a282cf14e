//! Regular inputs on which a choice from samples can go far wrong.

use fastrand::Rng;

use crate::block::MAX_BLOCK;
use crate::testing::properties::round_trips;
use crate::testing::samples;
use crate::{Options, compress};

fn zstd_size(input: &[u8]) -> usize {
    let mut output = vec![0u8; 2 * input.len() + 100];
    zstd_safe::compress(&mut output[..], input, 3).unwrap()
}

/// Holds the default to 1.25 times zstd's size and 1.03 times that of `-2`, plus 0.2% of the input.
fn assert_no_cliff(name: &str, input: &[u8]) {
    let input = &input[..input.len().min(MAX_BLOCK)];
    let size = round_trips(input, &Options::default()).len().saturating_sub(input.len() / 500);
    let (zstd, unparsed) =
        (zstd_size(input), round_trips(input, &Options::default().repeats(false)).len());
    assert!(100 * size <= (125 * zstd).min(103 * unparsed), "{name}: {size}, {zstd}, {unparsed}");
}

#[test]
fn a_line_in_each_page_is_parsed() {
    let log = samples::log(MAX_BLOCK / 4);
    for page in [512, 4000, 4096, 16_384] {
        let lines = log.split_inclusive(|&byte| byte == b'\n').take(MAX_BLOCK / page);
        let pages = lines.flat_map(|line| line.iter().copied().chain([0].repeat(page)).take(page));
        assert_no_cliff(&format!("pages of {page}"), &pages.collect::<Vec<u8>>());
    }
}

#[test]
fn an_array_that_comes_again_is_copied() {
    let (mut rng, mut hundredths) = (Rng::with_seed(1), 10_000);
    for period in [365, 8760, 50_000] {
        let mut next = |_| {
            hundredths += rng.i32(-8..=8);
            (f64::from(hundredths) / 100.0).to_le_bytes()
        };
        let year: Vec<u8> = (0..period).flat_map(&mut next).collect();
        assert_no_cliff(&format!("{period} decimals"), &year.repeat(MAX_BLOCK / year.len() + 1));
    }
    let (weights, log) = (samples::of_kind("f32", 200_000), samples::log(230_001));
    let twice = [&weights, &log[..110_001], &weights, &log[110_001..]].concat();
    assert_no_cliff("weights twice", &twice);
}

#[test]
fn recurring_ids_are_remembered() {
    let mut rng = Rng::with_seed(2);
    for pool in [2000, 8000, 20_000] {
        let ids: Vec<u128> = (0..pool).map(|_| rng.u128(..)).collect();
        let drawn: Vec<u128> = (0..MAX_BLOCK / 16).map(|_| ids[rng.usize(..pool)]).collect();
        let binary: Vec<u8> = drawn.iter().flat_map(|id| id.to_le_bytes()).collect();
        let text: String = drawn.iter().map(|id| format!("{id:032x}\n")).collect();
        assert_no_cliff(&format!("{pool} binary ids"), &binary);
        assert_no_cliff(&format!("{pool} ids in text"), text.as_bytes());
    }
}

#[test]
fn counting_in_text_is_predicted() {
    let items: [fn(u32) -> String; 4] = [
        |number| format!("{},", 1_000_000 + number),
        |number| format!("{}.{:02}\n", number / 100, number % 100),
        |number| format!("{number} "),
        |number| format!("user{number}\r\n"),
    ];
    for item in items {
        let text: String = (0..140_000).map(item).collect();
        assert_no_cliff(&item(1), text.as_bytes());
        assert!(compress(text.as_bytes()).len() < text.len() / 25, "{}", item(1));
    }
}

#[test]
fn wide_characters_that_never_repeat_are_taken_for_numbers() {
    let mut rng = Rng::with_seed(3);
    let text: String = (0..100_000).map(|_| rng.char('\u{4e00}'..'\u{4e80}')).collect();
    assert_no_cliff("Chinese", text.as_bytes());
}
