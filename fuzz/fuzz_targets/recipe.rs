//! Any input under any valid recipe, whether the search would choose it or not.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choices, bytes)) = bytes.split_first_chunk::<96>() else { return };
    let mut dice = choices.iter().copied().cycle();
    // Repeating lets a short input reach the lanes, and fill more than one tile.
    let input = bytes.repeat(1 + usize::from(choices[0]) % 8);
    hufz::testing::properties::round_trips_under_any_recipe(&input, &mut || dice.next().unwrap());
});
