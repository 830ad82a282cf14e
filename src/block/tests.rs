use fastrand::Rng;

use super::*;
use crate::Options;
use crate::inspect::Blocks;
use crate::testing::properties::{round_trips, round_trips_under_any_recipe};
use crate::testing::{samples, specimens, stored};

pub fn levels() -> [Options; 4] {
    [Options::plain(), Options::fast(), Options::default(), Options::best()]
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
fn stored_arrays_round_trip_at_every_level() {
    for (seed, length) in [(1, 20_000), (2, 60_001), (3, 300_000)] {
        for array in stored::all(length, seed) {
            levels().iter().for_each(|options| drop(round_trips(&array.bytes, options)));
        }
    }
}

#[test]
fn any_recipe_round_trips_on_any_data() {
    let (mut rng, arrays) = (Rng::with_seed(20), stored::all(50_000, 4));
    let mut tested = 0;
    for _ in 0..600 {
        let bytes = &arrays[rng.usize(..arrays.len())].bytes;
        let longest = [300, 5000, bytes.len()][rng.usize(..3)];
        let input = &bytes[..rng.usize(..longest)];
        tested += usize::from(round_trips_under_any_recipe(input, &mut || rng.u8(..)));
    }
    assert!(tested > 200, "only {tested} recipes gave a block");
}

#[test]
fn only_blocks_that_need_a_newer_format_have_it() {
    let versions = |input: &[u8], options: &Options| -> Vec<u8> {
        let compressed = round_trips(input, options);
        Blocks::new(&compressed[..]).map(|block| block.unwrap().format_version).collect()
    };
    for array in stored::all(100_000, 5) {
        let found = levels().map(|options| versions(&array.bytes, &options).into_iter().max());
        let newest = if ["metres-f32", "decimals-f64", "table-f64be"].contains(&array.name) {
            2..=3
        } else {
            2..=2
        };
        assert_eq!(found[..2], [Some(1); 2], "{}", array.name);
        assert!(
            found[2..].iter().flatten().all(|it| newest.contains(it)),
            "{}: {found:?}",
            array.name
        );
    }
    for kind in ["text", "noise", "bf16", "f32", "grey"] {
        assert_eq!(
            versions(&samples::of_kind(kind, 300_000), &Options::default().repeats(kind != "text")),
            [1],
            "{kind}"
        );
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
fn segments_follow_the_data() {
    let upper_case = samples::text(96 << 10).to_ascii_uppercase();
    let input =
        [samples::text(96 << 10), upper_case, vec![0; 5000], samples::noise(64 << 10)].concat();
    let compressed = round_trips(&input, &Options::default().repeats(false));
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
