//! Whether the encoder chooses well.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::levels::COARSE;
use crate::arrays::{ByteOrder, Divisor, Field, Lags, Layout, Map, Recipe, Transform};
use crate::block::MAX_BLOCK;
use crate::block::tests::levels;
use crate::code::table::Table;
use crate::inspect::Blocks;
use crate::sampling::spread_over;
use crate::testing::stored::{self, StoredArray};
use crate::testing::{properties, recipes, samples};
use crate::{Options, compress, compress_into, kernel};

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

fn size_under(input: &[u8], recipe: Recipe) -> Option<usize> {
    Some(recipes::encode(kernel::selected(), input, recipe, COARSE)?.len())
}

/// The size that is reached when told the array's fields and rows, by encoding each field in full
/// under every map and every sensible list of lags.
fn fully_searched(array: &StoredArray) -> usize {
    let order = if array.is_big_endian { ByteOrder::Big } else { ByteOrder::Little };
    let fields = array.widths.iter().map(|&width| Field::new(width, order)).collect();
    let mut recipe = Recipe { lead: 0, fields };
    let (frame, row, mut offset) = (recipe.frame(), array.row, 0);
    recipe.lead = array.header % frame;
    let frames = &array.bytes[recipe.frames(array.bytes.len())];
    let lag_lists: [&[usize]; 7] =
        [&[], &[1], &[1, 1], &[1, 1, 1], &[row], &[1, row], &[1, 1, row]];
    let divide = Map::Divide(Divisor { step: array.step, base: 0 });
    for field in &mut recipe.fields {
        let column: Vec<u8> =
            frames.chunks(frame).flat_map(|it| &it[offset..][..field.width]).copied().collect();
        offset += field.width;
        let rotate = if field.can_rotate() { Map::Rotate } else { Map::Keep };
        let ways = [Map::Keep, rotate, Map::Dictionary(0), divide].into_iter().flat_map(|map| {
            lag_lists.map(|lags| Field { map, lags: Lags::within_limit(lags).unwrap(), ..*field })
        });
        let size = |way: &Field| size_under(&column, Recipe::of_one(*way)).unwrap_or(usize::MAX);
        *field = ways.min_by_key(size).unwrap();
    }
    size_under(&array.bytes, recipe).unwrap()
}

#[test]
fn the_search_comes_close_to_a_full_one_that_is_told_the_type() {
    let lengths = [400_000, 700_000, 1_000_000, 150_000, 550_001, 260_000];
    // Every platform writes the same bytes, and the others run under slow emulators.
    let seeds = if cfg!(target_arch = "x86_64") { 36 } else { 3 };
    for (seed, length) in (0..seeds).zip(lengths.into_iter().cycle()) {
        for array in stored::all(length, seed) {
            let searched = fully_searched(&array);
            // `--best` is slow, and its larger samples leave less to chance.
            let levels = [(Options::default(), 103), (Options::best(), 100)];
            for (options, most_percent) in levels.into_iter().take(if seed < 6 { 2 } else { 1 }) {
                let mut chosen = Vec::new();
                compress_into(&array.bytes, &mut chosen, &options);
                // A stage must save about half a percent of the input to be worth its time.
                assert!(
                    chosen.len() <= most_percent * searched / 100 + array.bytes.len() / 200,
                    "{} of seed {seed}, rows of {}: {:?} gives {}, not {searched}",
                    array.name,
                    array.row,
                    transforms(&chosen),
                    chosen.len()
                );
            }
        }
    }
}

#[test]
fn the_hurried_search_of_short_chunks_loses_little() {
    let (mut input, mut chosen, mut searched) = (0, 0, 0);
    for array in (0..6).flat_map(|seed| stored::all(64 << 10, seed)) {
        input += array.bytes.len();
        chosen += compress(&array.bytes).len();
        searched += fully_searched(&array);
    }
    // Most of the loss is from images with too few rows for the default to look for them.
    assert!(chosen <= searched + input / 100, "{chosen} against {searched}, of {input}");
}

#[test]
fn short_arrays_of_few_values_get_dictionaries() {
    const ARRAYS: usize = 16;
    let mut random = fastrand::Rng::with_seed(1);
    for (value_count, length) in [(300, 8 << 10), (1500, 64 << 10), (3000, 128 << 10)] {
        let compressed_size = |_| {
            let values: Vec<f32> = (0..value_count).map(|_| random.f32()).collect();
            let numbers = (0..length / 4).map(|_| values[random.usize(..value_count)]);
            compress(&numbers.flat_map(f32::to_le_bytes).collect::<Vec<u8>>()).len()
        };
        // Each takes up to 40% with a dictionary, and over 60% without. A small sample misses a few.
        let percent = 100 * (0..ARRAYS).map(compressed_size).sum::<usize>() / (ARRAYS * length);
        assert!(percent < 50, "{value_count} values in {length} bytes take {percent}%");
    }
}

#[test]
fn whole_numbers_held_as_doubles_are_found_at_every_short_length() {
    let mut random = fastrand::Rng::with_seed(1);
    for count in (128..1100).step_by(16) {
        let input: Vec<u8> =
            (0..count).flat_map(|_| f64::from(random.u16(..1000)).to_le_bytes()).collect();
        let size = compress(&input).len();
        assert!(size < 100 + 10 * count / 8, "{count} of them take {size}");
    }
}

#[test]
fn a_block_of_one_repeated_element_takes_next_to_nothing() {
    let noise = samples::noise(80);
    let at_random = [2, 3, 4, 8].into_iter().flat_map(|width| noise.chunks_exact(width).take(10));
    let (one, number) = (1.0f32.to_le_bytes(), 123_456_789i32.to_le_bytes());
    for element in at_random.chain([&one[..], &number, &0.1f64.to_be_bytes(), &[0, 1]]) {
        let input: Vec<u8> = element.iter().copied().cycle().take(MAX_BLOCK).collect();
        assert!(compress(&input).len() <= 300, "{element:?}: {}", compress(&input).len());
        // As the end of a longer array would be.
        let short = compress(&input[..8000]).len();
        assert!(short <= 100, "{element:?}: {short}");
    }
}

#[test]
fn the_default_is_within_a_percent_of_the_best_transform_after_any_lead() {
    for (name, sample) in samples::all(300_000) {
        for lead in [0, 1, 3, 6] {
            let input = [&b"header"[..lead], &sample].concat();
            let every_transform = Layout::ALL.into_iter().flat_map(|layout| {
                (0..layout.width).map(move |lead| Transform { layout, lead }.recipe())
            });
            let recipes = every_transform.chain([Recipe::none()]);
            let searched = recipes.filter_map(|recipe| size_under(&input, recipe)).min().unwrap();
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
fn bytes_in_front_of_an_array_cost_little_more_than_themselves() {
    for array in stored::all(400_000, 8) {
        let alone = compress(&array.bytes).len();
        let short = (1..8).chain([13, 100, 512, 777]).map(samples::text);
        for prefix in short.chain([
            samples::noise(4099),
            samples::text(33_333),
            samples::noise(33_333),
            samples::noise(200_001),
        ]) {
            let compressed = compress(&[&prefix[..], &array.bytes].concat());
            assert!(
                compressed.len() <= alone * 103 / 100 + prefix.len() + array.bytes.len() / 1000,
                "{} after {}: {:?} gives {}, not {alone}",
                array.name,
                prefix.len(),
                transforms(&compressed),
                compressed.len()
            );
        }
    }
}

#[test]
fn noise_around_a_level_is_not_left_to_be_taken_for_floats() {
    let mut rng = fastrand::Rng::with_seed(23);
    for level in [1000.0, 20_000.0, 33_790.0] {
        let pixels = (0..300_000).map(|_| (level + 25.0 * samples::bell(&mut rng)) as u16);
        let input: Vec<u8> = pixels.flat_map(u16::to_le_bytes).collect();
        let (default, best) = (compress(&input).len(), size(&input, &Options::best()));
        assert!(default <= best + best / 20, "{level}: {default} against {best}");
    }
}

#[test]
fn decimals_cost_about_what_their_integers_do() {
    let mut rng = fastrand::Rng::with_seed(22);
    let mut level = 0;
    let walk: Vec<i32> = (0..50_000)
        .map(|_| {
            level += rng.i32(-30..=30);
            level
        })
        .collect();
    let in_no_order: Vec<i32> = (0..50_000).map(|_| rng.i32(-9000..90_000)).collect();
    let floats: [fn(f64) -> f64; 3] = [
        |it| it / 1000.0,
        |it| it * 0.01,
        |it| {
            if it % 211.0 == 0.0 {
                f64::NAN
            } else if it % 997.0 == 0.0 {
                it / 7.0
            } else {
                it / 10.0
            }
        },
    ];
    for integers in [walk, in_no_order] {
        for (width, is_big_endian) in [(4, false), (4, true), (8, false), (8, true)] {
            let size_of = |bits: &dyn Fn(i32) -> u64| {
                let mut bytes: Vec<u8> = integers
                    .iter()
                    .flat_map(|&it| bits(it).to_le_bytes().into_iter().take(width))
                    .collect();
                bytes.chunks_mut(width).filter(|_| is_big_endian).for_each(<[u8]>::reverse);
                compress(&bytes).len()
            };
            let as_integers = size_of(&|it| i64::from(it) as u64);
            for (index, float) in floats.iter().enumerate() {
                let size = size_of(&|it| {
                    if width == 4 {
                        (float(it.into()) as f32).to_bits().into()
                    } else {
                        float(it.into()).to_bits()
                    }
                });
                assert!(
                    10 * size <= 11 * as_integers,
                    "{index}, {width}, {is_big_endian}: {size} against {as_integers}"
                );
            }
        }
    }
}

#[test]
fn each_level_is_no_larger_than_the_one_before() {
    for length in [1000, 3000, 10_000, 50_000, 150_000, 1_200_000] {
        let arrays = stored::all(length, 6).into_iter().map(|array| (array.name, array.bytes));
        for (name, input) in samples::all(length).into_iter().chain(arrays) {
            let [_, fast, default, best] = levels().map(|options| size(&input, &options));
            assert!(
                default <= fast + fast / 1000 && best <= default,
                "{name} of {length}: {fast}, {default}, {best}"
            );
        }
    }
}

fn round_trip_structured_inputs(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let mut rng = fastrand::Rng::with_seed(seed);
        let case = AssertUnwindSafe(|| {
            let most = match rng.u8(..) {
                0..48 => 1 << 10,
                48..200 => 24 << 10,
                200..250 => 160 << 10,
                250..255 => 600 << 10,
                255 => 2 * MAX_BLOCK,
            };
            properties::structured_input_round_trips(most, &mut || rng.u8(..))
        });
        assert!(catch_unwind(case).is_ok(), "seed {seed}");
    }
}

#[test]
fn structured_inputs_round_trip() {
    round_trip_structured_inputs(0..if cfg!(target_arch = "x86_64") { 3000 } else { 200 });
}

#[test]
#[ignore = "takes some minutes"]
fn very_many_structured_inputs_round_trip() {
    round_trip_structured_inputs(0..200_000);
}

#[test]
fn a_wave_that_gains_from_every_lag_gets_no_fourth() {
    let wave = (0..5000).map(|index| (3000.0 * (f64::from(index) / 5.03).sin()).round() as i64);
    let input: Vec<u8> = wave.flat_map(|sample| [0, sample as u8]).collect();
    for options in [Options::default().repeats(false), Options::default(), Options::best()] {
        assert!(properties::round_trips(&input, &options).len() < input.len() / 2);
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
fn fast_loses_little_on_input_built_to_fool_a_sample() {
    const LENGTH: usize = 512 << 10;
    let (text, noise) = (samples::text(LENGTH), samples::noise(LENGTH));
    let built = |byte: &dyn Fn(usize) -> u8| (0..LENGTH).map(byte).collect::<Vec<u8>>();
    let mut inputs = vec![
        // Bytes that a sample is sure to miss, runs that it sees few of, and next to nothing.
        built(&|at| if at % 9973 == 0 { 128 + (at / 9973) as u8 } else { text[at] }),
        built(&|at| noise[at / 32] >> (noise[at / 32 + 1] % 4)),
        built(&|at| noise[at / 700] & text[at]),
        built(&|at| u8::from(at % 50_000 == 77)),
    ];
    let mut only_at_spots = vec![0; LENGTH];
    for spot in spread_over(0..LENGTH / 32, LENGTH / 128).map(|window| 32 * window) {
        only_at_spots[spot..][..32].copy_from_slice(&noise[spot..][..32]);
    }
    inputs.push(only_at_spots);
    for period in [64, 128, 256, 512, 4096] {
        inputs.push(built(&|at| if at % period < 32 { text[at] } else { noise[at] }));
        inputs.push(built(&|at| if at % period < 32 { noise[at] } else { noise[at] % 3 }));
    }
    for (index, input) in inputs.iter().enumerate() {
        let fast = properties::round_trips(input, &Options::fast()).len();
        let exact_size = |piece: &[u8]| {
            let counts = kernel::selected().count(piece);
            let table = Table::optimal(&counts, 12, Default::default()).0;
            (table.cost(&counts) as usize / 8 + table.symbols().len()).min(piece.len())
        };
        let exact: usize = input.chunks(128 << 10).map(exact_size).sum();
        // What gains under 1% is stored raw, however it was counted.
        let allowed = if exact > LENGTH / 100 * 98 { LENGTH } else { exact + exact / 250 };
        assert!(fast <= allowed + 150, "input {index}: {fast}, not {exact}");
    }
}
