use fastrand::Rng;

use crate::block::MAX_BLOCK;
use crate::code::estimate::BIT;
use crate::inspect::Blocks;
use crate::testing::properties::{commands_round_trip, reads_consistently, round_trips};
use crate::testing::{commands, samples};
use crate::{Options, Pipeline, compress, kernel};

use super::{COMMANDS, CommandWriter, FIRST_SIDE, LITERALS, OVERFLOWS, Parse, Parser, Probe};

/// For each block.
fn has_repeats(compressed: &[u8]) -> Vec<bool> {
    Blocks::new(compressed).map(|block| block.unwrap().contents.repeats.is_some()).collect()
}

#[test]
fn any_commands_round_trip_and_changed_ones_give_no_wrong_byte() {
    let mut rng = Rng::with_seed(30);
    let mut refused = 0;
    for case in 0..400 {
        let length = rng.usize(..[50, 700, 9000, 150_000][case % 4]);
        refused += usize::from(commands_round_trip(length, 1 + case % 3, &mut || rng.u8(..)));
    }
    assert!(refused > 200, "only {refused} changes were noticed");
}

#[test]
fn forged_commands_are_refused_with_their_cause() {
    let original = [&b"abcd".repeat(100)[..], b"end"].concat();
    let (counts, near_distances) = (FIRST_SIDE, FIRST_SIDE + 2);
    let cases: [(usize, &[u8], &str); 10] = [
        (near_distances, &[5], "a copy at its byte 4 starts 5 bytes back, before the block does"),
        (near_distances, &[], "take more counts, lengths or distances than it has"),
        (near_distances, &[4, 4], "take fewer counts, lengths, overflows or distances than it has"),
        (counts, &[8], "take more literals than it has"),
        (OVERFLOWS, &[0xff, 0xff, 0xff, 0x7f], "make more bytes than its original size"),
        (OVERFLOWS, &[0], "make fewer bytes than its original size"),
        (OVERFLOWS, &[], "too short for its overflows"),
        (OVERFLOWS, &[0x80, 0], "a number in its overflows is malformed"),
        (LITERALS, b"abcdends", "make more bytes than its original size"),
        (COMMANDS, &[0; 800], "its total size of planes is 812, outside the limits of 0 to 806"),
    ];
    for (plane, bytes, cause) in cases {
        let mut commands = CommandWriter::default();
        commands.start(&original);
        commands.copy(&original, 4, 396, 4);
        commands.finish(&original);
        commands.planes[plane] = bytes.to_vec();
        let stream = commands::encode(kernel::selected(), &original, &commands);
        let message = reads_consistently(&stream).unwrap_err();
        assert!(message.contains(cause), "{message}, not {cause}");
    }
}

#[test]
fn decoding_in_place_leaves_the_bytes_after_a_block_alone() {
    let mut rng = Rng::with_seed(31);
    for length in 0..300 {
        let (original, commands) = commands::arbitrary(length, &mut || rng.u8(..));
        let stream = commands::encode(kernel::selected(), &original, &commands);
        let mut output = vec![0xa5; original.len() + 100];
        assert_eq!(
            Pipeline::new(1).decompress_slice(&stream, &mut output).unwrap(),
            original.len()
        );
        assert_eq!(output, [original, vec![0xa5; 100]].concat());
    }
}

#[test]
fn every_short_length_round_trips_under_both_parses() {
    let lines = samples::log(70).repeat(5);
    for length in 0..lines.len() {
        for options in [Options::default(), Options::best()] {
            let compressed = round_trips(&lines[..length], &options);
            assert!(length < 150 || compressed.len() < 125, "{length}: {}", compressed.len());
        }
    }
}

#[test]
fn a_pattern_of_any_period_costs_about_one_period() {
    let noise = samples::noise(400_000);
    for period in (1..=70).chain([255, 256, 257, 1000, 4096, 65_537, 300_000, 400_000]) {
        let input: Vec<u8> = noise[..period].iter().copied().cycle().take(MAX_BLOCK).collect();
        let size = compress(&input).len();
        assert!(size <= period + period / 50 + 300, "{period}: {size}");
    }
}

#[test]
fn a_second_copy_of_noise_is_found_far_away() {
    let noise = samples::noise(MAX_BLOCK);
    for (copied, gap) in [(300_000, 0), (100_000, 200_000), (100_001, 300_000), (200_000, 600_000)]
    {
        let input = [&noise[..copied + gap], &noise[..copied]].concat();
        let size = round_trips(&input, &Options::default()).len();
        assert!(size < copied + gap + 1000, "{copied} after {gap}: {size}");
    }
}

#[test]
fn text_between_arrays_gets_repeats_and_the_arrays_do_not() {
    let parts = [("f32", 350_000), ("log", 250_000), ("stereo", 400_000)]
        .map(|(kind, length)| samples::of_kind(kind, length));
    let compress = |input: &[u8]| {
        let mut compressed = Vec::new();
        crate::compress_into(input, &mut compressed, &Options::default().columns(false));
        compressed
    };
    let apart: usize = parts.iter().map(|part| compress(part).len()).sum();
    let together = compress(&parts.concat());
    assert_eq!(has_repeats(&together), [false, true, false]);
    assert!(together.len() < apart + apart / 50, "{} against {apart}", together.len());
}

#[test]
fn repeats_are_used_only_where_they_save_and_are_wanted() {
    let log = samples::log(100_000);
    for options in [Options::default(), Options::best()].map(|it| it.columns(false)) {
        assert_eq!(has_repeats(&round_trips(&log, &options)), [true]);
        assert_eq!(has_repeats(&round_trips(b"abracadabra, abracadabra", &options)), [false]);
        let noise = samples::noise(100_000);
        assert_eq!(
            has_repeats(&round_trips(&[&noise[..], &noise[..2000]].concat(), &options)),
            [false]
        );
        assert!(!has_repeats(&round_trips(&log, &options.repeats(false))).contains(&true));
    }
    for options in [Options::fast(), Options::plain()] {
        assert_eq!(has_repeats(&round_trips(&log, &options.repeats(true))), [false]);
    }
}

#[test]
fn inputs_that_slow_other_parsers_round_trip() {
    let (mut word, mut before) = (b"ab".to_vec(), 1);
    while word.len() < MAX_BLOCK {
        let length = word.len();
        word.extend_from_within(..before);
        before = length;
    }
    let two_symbols: Vec<u8> = samples::noise(300_000).iter().map(|byte| b'a' + byte % 2).collect();
    for options in [Options::default(), Options::best()] {
        assert!(round_trips(&word[..MAX_BLOCK], &options).len() < 4000);
        assert!(round_trips(&two_symbols, &options).len() < two_symbols.len() / 8 + 200);
    }
}

#[test]
fn the_last_distance_is_found_again_after_any_few_changed_bytes() {
    let noise = samples::noise(100_000);
    for changed in 1..=9 {
        // Each record has three bytes of the one before, which is too few for a hash.
        let mut input = noise[..64].repeat(2);
        for fresh in noise[64..].chunks(changed).take(5000) {
            input.extend_from_slice(fresh);
            input.extend_from_within(input.len() - 64..input.len() - 61);
        }
        let mut commands = CommandWriter::default();
        Parser::default().parse(kernel::selected(), Parse::Greedy, &input, 8 * BIT, &mut commands);
        let copies = commands.planes[COMMANDS].len();
        assert!(copies > 4900, "{changed}: {copies}");
    }
}

#[test]
fn short_repeats_among_cheap_bytes_are_found() {
    let counting: String = (1..100_000).map(|number| format!("{number}\n")).collect();
    assert!(compress(counting.as_bytes()).len() < counting.len() / 5);

    // Like a program: words of four costly bytes, from a large stock, and runs of zeros.
    let (mut rng, stock) = (Rng::with_seed(32), samples::noise(24_000));
    let mut program = Vec::new();
    while program.len() < 150_000 {
        program.extend(stock.chunks(12).nth(rng.usize(..2000) * rng.usize(..100) / 100).unwrap());
        program.resize(program.len() + 4 * rng.usize(..3), 0);
    }
    assert!(compress(&program).len() < program.len() / 3);
}

#[test]
fn the_probe_knows_that_the_last_distance_is_cheap() {
    const RECORD: usize = 32;
    let (mut record, mut table) = (samples::noise(RECORD), Vec::new());
    for counter in samples::noise(4096) {
        record[10] = counter;
        table.extend_from_slice(&record);
    }
    let with = Probe::of(kernel::selected(), &table).outlook(0..table.len()).with;
    assert!(with > 0, "it saw nothing");
    // A record is one literal and one command. With its distance, it would take over 28 bits.
    let bits_of_a_record = with * RECORD as u64 / BIT;
    assert!(bits_of_a_record < 22, "{bits_of_a_record}");
}
