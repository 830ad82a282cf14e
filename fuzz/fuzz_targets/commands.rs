//! Commands of any shape, whether a parse would choose them or not, and then with changed planes.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [size, changes, dice @ ..] = bytes else { return };
    let mut dice = dice.iter().copied().cycle();
    // Squared, so that most blocks are short and some have distances of three bytes.
    let length = 2 * usize::from(*size).pow(2);
    let mut roll = || dice.next().unwrap_or(0);
    hufz::testing::properties::commands_round_trip(length, usize::from(changes % 4), &mut roll);
});
