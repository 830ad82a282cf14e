use fastrand::Rng;

use super::*;
use crate::inspect::Blocks;
use crate::kernel::planes::Layout;
use crate::testing::properties::{self, first_block, reads_consistently, round_trips};
use crate::testing::{samples, specimens};
use crate::{Options, compress, compress_into};

fn levels() -> [Options; 4] {
    [Options::plain(), Options::fast(), Options::default(), Options::best()]
}

fn size(input: &[u8], options: &Options) -> usize {
    let mut output = Vec::new();
    compress_into(input, &mut output, options);
    output.len()
}

fn transforms(compressed: &[u8]) -> Vec<String> {
    Blocks::new(compressed)
        .map(|block| block.unwrap().contents.transform.unwrap_or_else(|| "none".into()))
        .collect()
}

#[test]
fn awkward_inputs_round_trip_at_every_level() {
    let all_bytes: Vec<u8> = (0..=255).cycle().take(70_000).collect();
    let nearly_one_symbol = [vec![0; 50_000], vec![1]].concat();
    let inputs = [
        vec![],
        vec![9],
        vec![9; 5000],
        all_bytes,
        nearly_one_symbol,
        specimens::fibonacci_bytes(28),
        samples::noise(3 << 19),
    ];
    for input in inputs {
        levels().iter().for_each(|options| drop(round_trips(&input, options)));
    }
}

#[test]
fn every_size_around_a_round_a_segment_or_a_block_round_trips() {
    let (text, noise, floats) = (
        samples::text(MAX_BLOCK + 300),
        samples::noise(MAX_BLOCK + 300),
        samples::of_kind("f32", MAX_BLOCK + 300),
    );
    let edges =
        [256, 512, 864, 4096, 4352, 8192, 32 << 10, 128 << 10, (128 << 10) + 256, MAX_BLOCK];
    for length in (0..40).chain(edges.into_iter().flat_map(|edge| edge - 2..=edge + 2)) {
        round_trips(&text[..length], &Options::fast());
        round_trips(&floats[..length], &Options::default());
        round_trips(&noise[..length], &Options::plain());
    }
}

#[test]
fn random_mixtures_round_trip() {
    let (mut rng, kinds) = (Rng::with_seed(10), samples::all(200_000));
    for case in 0..120 {
        let mut input = Vec::new();
        for _ in 0..rng.usize(1..6) {
            let length = 1 << rng.u32(4..if case % 4 == 0 { 18 } else { 13 });
            match kinds.get(rng.usize(..kinds.len() + 3)) {
                Some((_, bytes)) => input.extend(&bytes[..length + rng.usize(..length / 2)]),
                None => input.extend(vec![rng.u8(..); length]),
            }
        }
        round_trips(&input, &levels()[rng.usize(..4)]);
    }
}

#[test]
fn as_many_runs_as_a_block_can_hold_stay_within_the_segment_limit() {
    let input: Vec<u8> =
        (0..1023).flat_map(|run| [vec![run as u8; 1024], vec![!(run as u8)]]).flatten().collect();
    assert!(round_trips(&input, &Options::best()).len() < 8000);
}

#[test]
fn plain_takes_exactly_the_optimal_bits() {
    let input = specimens::fibonacci_bytes(25);
    let counts = crate::kernel::selected().count(&input);
    let weights: Vec<u64> = counts[..25].iter().map(|&count| count.into()).collect();
    let lengths = crate::lengths::Builder::default().build(&weights).unwrap().lengths;
    let optimal: u64 =
        weights.iter().zip(lengths).map(|(weight, length)| weight * u64::from(length)).sum();
    let compressed = round_trips(&input, &Options::plain());
    let contents = Blocks::new(&compressed[..]).next().unwrap().unwrap().contents;
    assert_eq!(contents.payload_bytes as u64, optimal.div_ceil(8));
    assert!(compressed.len() <= contents.payload_bytes + 25 + 64);
}

#[test]
fn the_default_is_within_a_percent_of_a_full_search_after_any_lead() {
    for (name, sample) in samples::all(300_000) {
        for lead in [0, 1, 3, 6] {
            let input = [&b"header"[..lead], &sample].concat();
            let every_transform = Layout::ALL.into_iter().flat_map(|layout| {
                (0..layout.width() as u8).map(move |lead| Some(Transform { layout, lead }))
            });
            let searched = every_transform
                .chain([None])
                .map(|transform| {
                    specimens::with_transform(&input, transform, Cutting::Coarse).len()
                })
                .min()
                .unwrap();
            let chosen = compress(&input);
            assert!(
                chosen.len() <= searched + searched / 100,
                "{name}+{lead}: {:?} gives {}, not {searched}",
                transforms(&chosen),
                chosen.len()
            );
        }
    }
}

#[test]
fn each_level_is_no_larger_than_the_one_before() {
    for length in [1000, 3000, 10_000, 50_000, 150_000, 1_200_000] {
        for (name, input) in samples::all(length) {
            let [_, fast, default, best] = levels().map(|options| size(&input, &options));
            assert!(
                default <= fast + fast / 1000 && best <= default,
                "{name} of {length}: {fast}, {default}, {best}"
            );
        }
    }
}

#[test]
fn text_and_noise_are_not_taken_for_numbers() {
    for length in [900, 2000, 5000, 70_000, MAX_BLOCK] {
        assert_eq!(transforms(&compress(&samples::text(length))), ["none"]);
        assert_eq!(transforms(&compress(&samples::noise(length))), ["none"]);
    }
}

#[test]
fn a_mixture_costs_about_what_its_parts_do() {
    let parts = [
        ("text", 200_001),
        ("stereo", 330_002),
        ("f32", 290_003),
        ("rgb", 400_000),
        ("u64", 250_000),
    ]
    .map(|(kind, length)| samples::of_kind(kind, length));
    let apart: usize = parts.iter().map(|part| compress(part).len()).sum();
    let together = compress(&parts.concat());
    assert!(
        together.len() < apart + apart / 50,
        "{} against {apart}: {:?}",
        together.len(),
        transforms(&together)
    );
}

#[test]
fn segments_follow_the_data() {
    let upper_case = samples::text(96 << 10).to_ascii_uppercase();
    let input =
        [samples::text(96 << 10), upper_case, vec![0; 5000], samples::noise(64 << 10)].concat();
    let compressed = compress(&input);
    let segments = Blocks::new(&compressed[..]).next().unwrap().unwrap().contents.segments;
    let kinds: Vec<_> = segments
        .iter()
        .map(|segment| (segment.length, format!("{:.3}", format!("{:?}", segment.kind))))
        .collect();
    assert_eq!(
        kinds,
        [
            (96 << 10, "Cod".into()),
            (96 << 10, "Cod".into()),
            (5000, "Run".into()),
            (64 << 10, "Raw".into())
        ]
    );
}

/// A stream of one block whose header check is right, whatever it says.
fn forged(flags: u8, original_length: u32, extra_fields: &[u8], body: &[u8]) -> Vec<u8> {
    let body = [body, &[0; 4]].concat();
    let sizes = [&original_length.to_le_bytes()[..3], &body.len().to_le_bytes()[..3]].concat();
    let fields =
        [&MARKER[..], &[14 + extra_fields.len() as u8, flags], &sizes, extra_fields].concat();
    [&crate::stream::STREAM_START[..], &fields, &crc32fast::hash(&fields).to_le_bytes(), &body]
        .concat()
}

#[test]
fn lies_behind_a_good_header_are_refused_with_their_cause() {
    let sole = |length, body: &[u8]| forged(1, length, &[], body);
    let transformed = |fields: [u8; 4]| forged(5, 8, &fields, &[8 << 2 | 3, 0]);
    // A coded segment of 256 bytes is 0x81, 0x08; then come its rounds and its table.
    let in_lanes =
        |payload: &[u8]| sole(256, &[&[0x81, 0x08, 1, 1, 2, b'a', b'b'], payload].concat());
    let cases = [
        (sole(1 << 21, &[]), "its original size is 2097152, outside the limits of 0 to 1048576"),
        (forged(2, 0, &[0; 16], &[]), "its original size is 0"),
        (forged(0, 1, &[], &[7, 0]), "length and flags disagree"),
        (forged(1, 1, &[0], &[7, 0]), "length and flags disagree"),
        (sole(4, &[5 << 2 | 3, 0]), "its segment length is 5, outside the limits of 1 to 4"),
        (sole(4, &[3, 0]), "its segment length is 0"),
        (sole(4, &[2 << 2 | 3, 0]), "too short for its segment list"),
        (sole(4, &[4 << 2, 1, 2, 3]), "too short for its raw bytes"),
        (sole(4, &[4 << 2, 1, 2, 3, 4, 5]), "payload does not end where its symbols do"),
        (sole(4, &[4 << 2, 1, 2, 3, 4]), "its checksum is 00000000"),
        (sole(4, &[4 << 2 | 2]), "no valid kind"),
        (sole(4, &[0x93, 0, 0]), "malformed"),
        (sole(5000, &[7, 0].repeat(5000)), "its segment count is 4097"),
        (sole(4, &[17, 0, 1, 3, 1, 2, 3, 0]), "over-full"),
        (sole(4, &[17, 0, 2, 1, 1, 1, 2, 0]), "incomplete"),
        (sole(4, &[17, 0, 1, 2, 7, 7, 0]), "repeats the symbol 0x07"),
        (sole(4, &[17, 0, 29]), "its longest code length is 29"),
        (sole(4, &[17, 0, 9, 0, 0, 0, 0, 0, 0, 0, 0, 0x80, 4]), "its table's symbol count is 512"),
        (sole(4, &[17, 0, 1, 2, 1, 2, 0x01]), "payload does not end"),
        (sole(4, &[17, 1, 1, 2, 1, 2]), "its round count is 1, outside the limits of 0 to 0"),
        (
            sole(256, &[0x81, 0x08, 1, 13]),
            "its longest code length is 13, outside the limits of 1 to 12",
        ),
        (in_lanes(&[0xff; 511]), "lanes have no valid start"),
        (in_lanes(&[0; 600]), "lanes have no valid start"),
        (in_lanes(&[0x08; 512]), "payload does not end"),
        (transformed([1, 3, 1, 0]), "invalid parameters: width 3, 1 channels, lead 0"),
        (transformed([2, 1, 1, 0]), "invalid parameters"),
        (transformed([3, 2, 0, 0]), "invalid parameters"),
        (transformed([3, 2, 1, 2]), "invalid parameters"),
        (transformed([3, 8, 1, 1]), "invalid parameters"),
        (transformed([1, 2, 1, 0]), "its segment length is 8, outside the limits of 1 to 4"),
    ];
    for (stream, cause) in cases {
        let message = reads_consistently(&stream).unwrap_err();
        assert!(
            message.starts_with("block 0 at offset 5 is damaged: ") && message.contains(cause),
            "{message}, not {cause}"
        );
    }
}

#[test]
fn unknown_versions_flags_and_transforms_are_a_newer_hufzs() {
    let mut next_version = compress(b"x");
    next_version[4] = 2;
    let cases = [
        (next_version, "format version 2 at offset 0"),
        (forged(0x41, 0, &[1, 2, 3], &[]), "block flags 0x40 at offset 5"),
        (forged(5, 8, &[4, 2, 1, 0], &[]), "transform 4 at offset 5"),
    ];
    for (stream, feature) in cases {
        assert_eq!(
            reads_consistently(&stream),
            Err(format!("written by a newer hufz ({feature}); upgrade to read it"))
        );
    }
}

#[test]
fn blocks_changed_at_random_are_safe_behind_good_checksums() {
    let mut rng = Rng::with_seed(11);
    for specimen in specimens::all().iter().filter(|specimen| specimen.original.len() < 20_000) {
        let (header, _) = first_block(&specimen.compressed);
        let block = &specimen.compressed[..5 + header.block_length()];
        for _ in 0..300 {
            let mut changed = block.to_vec();
            for _ in 0..rng.usize(1..4) {
                let reach = if rng.bool() { changed.len().min(60) } else { changed.len() };
                changed[rng.usize(..reach)] ^= 1 << rng.u8(..8);
            }
            properties::block_is_safe_behind_checksums(&changed);
        }
    }
}
