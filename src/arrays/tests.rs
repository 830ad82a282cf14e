use fastrand::Rng;

use super::stages::dictionary::{Dictionary, field_of_values};
use super::*;
use crate::kernel;
use crate::testing::{recipes, samples};

fn number(bytes: &[u8], order: ByteOrder) -> u128 {
    let push = |number: u128, &byte: &u8| number << 8 | u128::from(byte);
    match order {
        ByteOrder::Big => bytes.iter().fold(0, push),
        ByteOrder::Little => bytes.iter().rev().fold(0, push),
    }
}

fn values_of(dictionary: &Dictionary, width: usize) -> Vec<u128> {
    dictionary.values.chunks(width).map(|bytes| number(bytes, ByteOrder::Little)).collect()
}

/// The quotient that the format's rule turns into `number`, found a bit at a time.
fn quotient(number: u128, divisor: Divisor, bits: u32) -> u128 {
    let (mask, twos) = ((1 << bits) - 1, divisor.step.trailing_zeros());
    let distance = number.wrapping_sub(divisor.base.into()) & mask;
    let product = (distance >> twos | distance << (bits - twos)) & mask;
    let odd = u128::from(divisor.step >> twos);
    (0..bits).fold(0, |quotient, bit| quotient | ((quotient * odd) ^ product) & 1 << bit)
}

/// The planes of a field whose numbers are already mapped, in wide arithmetic.
fn planes_by_hand(field: &Field, mut numbers: Vec<u128>) -> Vec<u8> {
    let modulus = 1 << (8 * field.mapped_width());
    for &lag in field.lags.iter() {
        for index in (lag..numbers.len()).rev() {
            numbers[index] = (modulus + numbers[index] - numbers[index - lag]) % modulus;
        }
    }
    for number in numbers.iter_mut().filter(|_| !field.lags.is_empty()) {
        *number = if *number < modulus / 2 { 2 * *number } else { 2 * (modulus - *number) - 1 };
    }
    let plane = |byte: usize| numbers.iter().map(move |number| (number >> (8 * byte)) as u8);
    (0..field.mapped_width()).flat_map(plane).collect()
}

/// The float that `integer` stands for, by conversions that the library does not use.
fn decimal_by_hand(integer: u128, width: usize, scale: Scale) -> u128 {
    let (power, unit) = (format!("1e{}", scale.places), format!("1e-{}", scale.places));
    if width == 4 {
        let (whole, [power, unit]) =
            (integer as i32 as f32, [power, unit].map(|it| it.parse::<f32>().unwrap()));
        (if scale.is_multiplied { whole * unit } else { whole / power }).to_bits().into()
    } else {
        let (whole, [power, unit]) =
            (integer as i64 as f64, [power, unit].map(|it| it.parse::<f64>().unwrap()));
        (if scale.is_multiplied { whole * unit } else { whole / power }).to_bits().into()
    }
}

/// The planes of corrections and exceptions that turn `integers` into `floats`.
fn corrections_by_hand(floats: &[u128], integers: &[u128], width: usize, scale: Scale) -> Vec<u8> {
    let (modulus, mut corrections, mut exceptions) = (1 << (8 * width), Vec::new(), Vec::new());
    for (&float, &integer) in floats.iter().zip(integers) {
        corrections.push(
            match (modulus + float - decimal_by_hand(integer, width, scale)) % modulus {
                above @ ..128 => 2 * above as u8,
                below if modulus - below < 128 => 2 * (modulus - below) as u8 - 1,
                _ => {
                    exceptions.push(float);
                    255
                }
            },
        );
    }
    [corrections, planes_by_hand(&Field::new(width, ByteOrder::Little), exceptions)].concat()
}

fn split_by_hand(array: &Array, frames: &[u8]) -> Vec<u8> {
    let (mut planes, mut dictionary_planes) = (Vec::new(), Vec::new());
    let (mut dictionaries, mut decimals) = (array.dictionaries.iter(), array.decimals.iter());
    let mut decimal_planes = Vec::new();
    for (offset, field) in array.recipe.placed_fields() {
        let (width, bits) = (field.width, 8 * field.width as u32);
        let frames = frames.chunks(array.recipe.frame());
        let mut numbers: Vec<u128> =
            frames.map(|frame| number(&frame[offset..][..width], field.order)).collect();
        if let Some(decimal) = field.decimal {
            let integers = decimals.next().unwrap().integers.chunks(width);
            let floats = std::mem::replace(
                &mut numbers,
                integers.map(|it| number(it, ByteOrder::Little)).collect(),
            );
            decimal_planes.extend(corrections_by_hand(&floats, &numbers, width, decimal.scale));
        }
        let numbers = numbers.into_iter();
        let mapped = match field.map {
            Map::Keep => numbers.collect(),
            Map::Rotate => numbers.map(|it| (it << 1 | it >> (bits - 1)) % (1 << bits)).collect(),
            Map::Divide(divisor) => numbers.map(|it| quotient(it, divisor, bits)).collect(),
            Map::Dictionary(_) => {
                let values = values_of(dictionaries.next().unwrap(), width);
                let places: std::collections::HashMap<_, _> = values.iter().zip(0..).collect();
                let mapped = numbers.map(|number| places[&number]).collect();
                dictionary_planes.extend(planes_by_hand(&field_of_values(width), values));
                mapped
            }
        };
        planes.extend(planes_by_hand(field, mapped));
    }
    [planes, dictionary_planes, decimal_planes].concat()
}

fn assert_splits_and_merges(block: &[u8], recipe: Recipe) {
    let Some(array) = Array::forced(block, recipe) else { return };
    let recipe = &array.recipe;
    let frames = &block[recipe.frames(block.len())];
    let expected = split_by_hand(&array, frames);
    for kernel in kernel::available() {
        let case = format!("{}, {recipe} on {} bytes", kernel.name(), block.len());
        let mut planes = vec![0; expected.len()];
        split(kernel, &array, frames, &mut planes);
        assert!(planes == expected, "{case}: split wrongly");

        let mut unread = &planes[..];
        let lengths = recipe.plane_lengths(block.len());
        let planes: Vec<_> = lengths.map(|length| unread.split_off(..length).unwrap()).collect();
        let mut merged = vec![0; 70 + frames.len()];
        let mut merged = crate::kernel::Filler::over(&mut merged);
        merged.pad_to(70, 0xaa);
        merge(kernel, recipe, &planes, &mut merged).unwrap();
        assert!(merged[70..] == *frames, "{case}: merged wrongly");
    }
}

#[test]
fn every_kernel_splits_and_merges_every_layout_of_format_1() {
    for layout in Layout::ALL {
        let transform = Transform { layout, lead: 0 };
        assert_eq!(Transform::naming(&transform.recipe()), Some(transform));
        for count in (1..70).chain([767, 768, 769, 2048, 2049, 6144, 6145, 13_001]) {
            assert_splits_and_merges(&samples::noise(count * layout.frame()), transform.recipe());
        }
    }
}

#[test]
fn every_kernel_splits_and_merges_recipes_of_every_shape() {
    let mut rng = Rng::with_seed(19);
    for _ in 0..1500 {
        let longest = [40, 3000, 40_000][rng.usize(..3)];
        // Few different bytes make small dictionaries.
        let greatest = [1, 3, 255][rng.usize(..3)];
        let block: Vec<u8> = (0..rng.usize(1..longest)).map(|_| !rng.u8(..=greatest)).collect();
        assert_splits_and_merges(&block, recipes::arbitrary(block.len(), &mut || rng.u8(..)));
    }
}

#[test]
fn decimals_become_their_integers_and_every_other_float_comes_back() {
    let mut rng = Rng::with_seed(21);
    for (width, is_multiplied) in [(4, false), (4, true), (8, false), (8, true)] {
        for places in 0..=Scale::most_places(width) {
            let (scale, most) =
                (Scale { places, is_multiplied }, if width == 4 { 1 << 20 } else { 1 << 49 });
            let integers: Vec<u128> =
                (0..600).map(|_| (rng.i64(-most..most) >> rng.u32(..20)) as u128).collect();
            let bytes = |numbers: &[u128]| {
                numbers
                    .iter()
                    .flat_map(|it| it.to_le_bytes().into_iter().take(width))
                    .collect::<Vec<u8>>()
            };
            let mut floats: Vec<u128> =
                integers.iter().map(|&it| decimal_by_hand(it, width, scale)).collect();
            let decimal = Some(Decimal { scale, exceptions: 0 });
            let recipe = Recipe::of_one(Field { decimal, ..Field::new(width, ByteOrder::Little) });
            let decimals = &Array::forced(&bytes(&floats), recipe.clone()).unwrap().decimals[0];
            assert!(
                decimals.integers == bytes(&integers) && decimals.corrections == [0; 600],
                "{recipe}"
            );

            // Near misses, then −0, the least and the greatest, infinity, and NaNs with payloads.
            floats
                .iter_mut()
                .zip(0..300)
                .for_each(|(float, off)| *float = (*float + off).wrapping_sub(150));
            let (sign, infinity) =
                (1 << (8 * width - 1), if width == 4 { 0xff << 23 } else { 0x7ff << 52 });
            floats.extend([
                sign,
                1,
                infinity - 1,
                infinity,
                infinity + 1,
                sign - 1,
                sign + infinity + 77,
            ]);
            assert_splits_and_merges(&bytes(&floats), recipe);
        }
    }
}

#[test]
fn multiples_of_a_step_become_their_quotients() {
    let divisor = Divisor { step: 1_000_000_000, base: 17 };
    let mut column: Vec<u8> =
        [17u64, 5_000_000_017, 1_000_000_017].iter().flat_map(|it| it.to_le_bytes()).collect();
    divisor.divide(kernel::selected(), 8, &mut column);
    assert_eq!(column, [0u64, 5, 1].map(u64::to_le_bytes).as_flattened());
}

#[test]
fn a_dictionary_is_sorted_as_its_numbers_mean() {
    let sorted = |numbers: Vec<u32>| {
        let block: Vec<u8> = numbers.into_iter().flat_map(u32::to_le_bytes).collect();
        let field = Field { map: Map::Dictionary(0), ..Field::new(4, ByteOrder::Little) };
        let array = Array::forced(&block, Recipe::of_one(field)).unwrap();
        values_of(&array.dictionaries[0], 4).into_iter().map(|it| it as u32).collect::<Vec<_>>()
    };
    let readings: [fn(i32) -> u32; 3] =
        [|step| step as u32, |step| (step as f32).to_bits(), |step| step as u32 ^ 1 << 31];
    for reading in readings {
        let there_and_back = (-20..20).chain((-20..20).rev());
        let ascending: Vec<u32> = (-20..20).map(reading).collect();
        assert_eq!(sorted(there_and_back.map(reading).collect()), ascending);
    }
}

#[test]
fn recipes_have_short_names() {
    let field = Field { lags: Lags::of([1, 480]), ..Field::new(2, ByteOrder::Big) };
    let indexed = Field { map: Map::Dictionary(300), ..Field::new(8, ByteOrder::Little) };
    let recipe = Recipe { lead: 3, fields: vec![field, field, indexed] };
    assert_eq!(recipe.to_string(), "2x16be:lag1,480 64le:dict300+3");
    assert_eq!(Transform { layout: Layout::ALL[11], lead: 1 }.recipe().to_string(), "delta16x2+1");
}

#[test]
fn no_numbers_give_empty_planes_and_come_back() {
    for layout in Layout::ALL {
        let (kernel, recipe) = (kernel::selected(), Transform { layout, lead: 0 }.recipe());
        assert_eq!(recipe.plane_lengths(0).sum::<usize>(), 0);
        split(kernel, &Array::of(recipe.clone()), &[], &mut []);
        let mut nothing = kernel::Filler::over(&mut []);
        assert_eq!(merge(kernel, &recipe, &vec![&[][..]; recipe.frame()], &mut nothing), Ok(()));
    }
}
