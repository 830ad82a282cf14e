use std::io::Write;

use fastrand::Rng;

use super::bit_string::{BitReader, BitWriter};
use super::lanes::ROUND;
use super::reference::{self, Coded};
use super::*;
use crate::lengths::Algorithm;
use crate::testing::samples;

#[test]
fn says_which_kernels_this_cpu_cannot_run() {
    let names = crate::available_kernels();
    for missing in ["avx512", "avx2", "neon"].into_iter().filter(|name| !names.contains(name)) {
        // Written directly, since the test harness would swallow `eprintln!`.
        writeln!(std::io::stderr(), "NOT TESTED: this CPU cannot run the {missing} kernel")
            .unwrap();
    }
    assert_eq!(names.last(), Some(&"portable"));
    assert_eq!(names[0] == "neon", cfg!(all(target_arch = "aarch64", target_endian = "little")));
}

/// Tables of every shape: few or many symbols, flat or steep, ASCII or not.
fn random_table(rng: &mut Rng, limit: usize) -> Table {
    let mut bytes: Vec<u8> = (0..=[255, 127, 40][rng.usize(..3)]).collect();
    rng.shuffle(&mut bytes);
    let count = if rng.bool() { bytes.len() } else { rng.usize(2..=bytes.len()) };
    let (steepness, mut histogram) = (rng.u32(1..24), [0; 256]);
    for &byte in &bytes[..count] {
        histogram[usize::from(byte)] = 1
            << if rng.u8(..8) == 0 {
                rng.u32(..steepness)
            } else {
                rng.u32(..steepness.div_ceil(4))
            };
    }
    Table::optimal(&histogram, limit, Algorithm::default()).0
}

/// Uniform over the table, or over its end, so that long codes are far commoner than in real data.
fn random_symbols(rng: &mut Rng, table: &Table, count: usize) -> Vec<u8> {
    let symbols = table.symbols();
    let choices =
        [0..symbols.len(), symbols.len() - 2..symbols.len(), 0..2][rng.usize(..3)].clone();
    (0..count).map(|_| symbols[rng.usize(choices.clone())]).collect()
}

#[test]
fn every_kernel_counts_exactly_at_every_length_and_alignment() {
    let mixed = [samples::text(5000), samples::noise(5000), vec![0xc3; 9000]].concat();
    for (start, length) in (0..200).chain([4095, 4096, 4097, 8256, 18_000]).enumerate() {
        assert_counts(&mixed[start % 67..][..length]);
    }
}

#[test]
fn every_kernel_counts_exactly_whatever_share_the_commonest_bytes_have() {
    let mut rng = Rng::with_seed(21);
    for case in 0..200 {
        let (first, commons) = (rng.u8(..), rng.u8(1..24));
        // The start is what chooses how to count, and the rest may be nothing like it.
        let mut bytes = Vec::new();
        for length in [rng.usize(..600), rng.usize(..if case == 0 { 1 << 20 } else { 20_000 })] {
            let one_in = [1, 3, 10, 70, 5000][rng.usize(..5)];
            bytes.extend((0..length).map(|_| match rng.u16(..one_in) {
                0 => rng.u8(..),
                _ => first.wrapping_add(rng.u8(..commons)),
            }));
        }
        assert_counts(&bytes);
    }
}

fn assert_counts(bytes: &[u8]) {
    let counted = |bytes: &[u8]| {
        let mut counts = [0; 256];
        bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        counts
    };
    let (expected, seen) = (counted(bytes), counted(&bytes[..bytes.len() / 4]));
    let unseen: Histogram = std::array::from_fn(|it| expected[it] * u32::from(seen[it] == 0));
    for kernel in available() {
        assert_eq!(kernel.count(bytes), expected, "{} on {} bytes", kernel.name(), bytes.len());
        assert_eq!(kernel.count_unseen(bytes, &seen), unseen, "{}", kernel.name());
    }
}

#[test]
fn every_kernel_packs_as_the_reference_does_and_unpacks_it() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..400 {
        let mut segments = Vec::new();
        for _ in 0..rng.usize(1..4) {
            let (limit, rounds) = (rng.usize(8..=20).min(12), rng.usize(1..6));
            let table = random_table(&mut rng, limit);
            let symbols = random_symbols(&mut rng, &table, rounds * ROUND);
            segments.push((table, symbols));
        }
        // With 256 codes of eight bits in order, the tail is its own symbols.
        let (identity, tail) = (
            Table::optimal(&[1; 256], 8, Algorithm::default()).0,
            samples::noise(rng.usize(512..520)),
        );
        let coded =
            |table: &Table, symbols, rounds| Coded { code: table.to_code(), rounds, symbols };
        let mut all: Vec<_> = segments
            .iter()
            .map(|(table, symbols)| coded(table, symbols, symbols.len() / ROUND))
            .collect();
        all.push(coded(&identity, &tail, 0));
        let expected = reference::payload(&all);

        for kernel in available() {
            let mut payload = tail.clone();
            let mut lanes = Lanes::taking_end_of(&mut payload);
            segments.iter().rev().for_each(|(table, symbols)| {
                kernel.encode_rounds(table, symbols, &mut lanes, &mut payload)
            });
            lanes.close(&mut payload);
            assert!(payload == expected, "{} packs differently", kernel.name());

            let (mut lanes, mut refills) = Lanes::open(&expected).unwrap();
            for (table, symbols) in &segments {
                let mut decoded = vec![0; symbols.len()];
                kernel.decode_rounds(
                    table,
                    symbols.len() / ROUND,
                    &mut lanes,
                    &mut refills,
                    &mut super::Filler::over(&mut decoded),
                );
                assert!(decoded == *symbols, "{} misreads {:?}", kernel.name(), table.counts());
            }
            assert_eq!([refills.unread().unwrap(), &lanes.held_bytes().unwrap()].concat(), tail);
        }
    }
}

#[test]
fn symbols_that_the_table_lacks_take_no_more_room_than_its_longest_code() {
    let mut rng = Rng::with_seed(17);
    for _ in 0..60 {
        let table = random_table(&mut rng, 12);
        for (kernel, byte) in available().into_iter().flat_map(|it| (0..=255).map(move |b| (it, b)))
        {
            let mut output = vec![0; 512];
            let mut lanes = Lanes::taking_end_of(&mut output);
            kernel.encode_rounds(&table, &[byte; 2 * ROUND], &mut lanes, &mut output);
            assert!(output.len() <= 2 * ROUND * table.longest() / 8, "{}: {byte}", kernel.name());
        }
    }
}

#[test]
fn every_kernel_notices_a_stream_that_runs_dry() {
    let table = random_table(&mut Rng::with_seed(8), 12);
    for kernel in available() {
        let (mut lanes, mut refills) = Lanes::open(&[0xff; 600]).unwrap();
        let room = &mut [0; 50 * ROUND];
        kernel.decode_rounds(&table, 50, &mut lanes, &mut refills, &mut super::Filler::over(room));
        assert_eq!(refills.unread(), None, "{}", kernel.name());
    }
}

#[test]
fn the_plain_bit_string_is_the_reference_coders() {
    let mut rng = Rng::with_seed(9);
    for _ in 0..300 {
        let mut pieces = Vec::new();
        for count in [rng.usize(..5), rng.usize(..3000), rng.usize(..40)] {
            let table = random_table(&mut rng, 28);
            pieces.push((random_symbols(&mut rng, &table, count), table));
        }
        let mut bytes = Vec::new();
        let mut writer = BitWriter::new(&mut bytes);
        pieces.iter().for_each(|(symbols, table)| writer.write(table, symbols));
        let coded: Vec<_> = pieces
            .iter()
            .map(|(symbols, table)| Coded { code: table.to_code(), rounds: 0, symbols })
            .collect();
        assert_eq!(bytes, reference::payload(&coded));

        let mut reader = BitReader::new(&bytes);
        for (symbols, table) in &pieces {
            let mut decoded = vec![0; symbols.len()];
            reader.read(table, &mut decoded);
            assert_eq!(decoded, *symbols);
        }
        assert!(reader.ended_exactly());
    }
}

#[test]
fn every_kernel_accumulates_at_every_width_and_stride() {
    let shapes = [1, 2, 4, 8].into_iter().flat_map(|width| {
        (width..=MAX_STRIDE).step_by(width).map(move |stride: usize| (width, stride))
    });
    for (width, stride) in shapes {
        for count in (0..70).chain([255, 256, 1001]) {
            let start = samples::noise(stride + count * width);
            let mut expected = start.clone();
            for element in (stride..expected.len()).step_by(width) {
                let mut carry = 0;
                for at in element..element + width {
                    carry += u16::from(expected[at]) + u16::from(expected[at - stride]);
                    (expected[at], carry) = (carry as u8, carry >> 8);
                }
            }
            for kernel in available() {
                let (mut last, mut column) = (start[..stride].to_vec(), start[stride..].to_vec());
                kernel.accumulate(width, &mut last, &mut column);
                let case = format!("{}: {count} of width {width}, {stride} apart", kernel.name());
                assert!(column == expected[stride..], "{case}");
                assert_eq!(last, expected[count * width..], "{case}");
            }
        }
    }
}

#[test]
fn every_kernel_sifts_and_spreads_at_every_density() {
    let mut rng = Rng::with_seed(18);
    for length in (1..150).chain([4095, 4096, 20_001]) {
        let (common, others_in_256) = (rng.u8(..), [0, 1, 30, 128, 250, 256][rng.usize(..6)]);
        let byte = |_| if rng.u16(..256) < others_in_256 { common ^ rng.u8(1..) } else { common };
        let bytes: Vec<u8> = (0..length).map(byte).collect();
        let others: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != common).collect();
        let mark = |marks: u8, &byte: &u8| marks << 1 | u8::from(byte != common);
        let bitmap: Vec<u8> = bytes.chunks(8).map(|it| it.iter().rev().fold(0, mark)).collect();
        for kernel in available() {
            let (mut marked, mut sifted) = (vec![0; bitmap.len()], vec![7]);
            kernel.sift(&bytes, common, &mut marked, &mut sifted);
            assert!(marked == bitmap && sifted[1..] == others, "{}: {length}", kernel.name());
            let mut spread = vec![0; length];
            kernel.spread(&bitmap, common, &others, &mut spread);
            assert!(spread == bytes, "{}: {length}", kernel.name());
        }
    }
}

#[test]
fn every_kernel_adds_the_same_distances() {
    for count in [1, 2, 7, 8, 9, 257, 1000] {
        let strip = samples::noise(PROBE + count - 1);
        let probe = &strip[count - 1..];
        let distance = |lag: usize| -> u32 {
            let pairs = probe.iter().zip(&strip[count - 1 - lag..]);
            5 + pairs.map(|(now, before)| u32::from(now.abs_diff(*before))).sum::<u32>()
        };
        for kernel in available() {
            let mut sums = vec![5; count];
            kernel.add_distances(&strip, &mut sums);
            assert_eq!(sums, (0..count).map(distance).collect::<Vec<_>>(), "{}", kernel.name());
        }
    }
}
