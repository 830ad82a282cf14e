//! Commands of any shape, whether a parse would choose them or not, and then with changed planes.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [size, changes, dice @ ..] = bytes else { return };
    let mut dice = dice.iter().copied().cycle();
    // What is made grows with the input, so that `-max_len` sets the pace.
    let length = usize::from(*size) * bytes.len();
    let mut roll = || dice.next().unwrap_or(0);
    hufz::testing::properties::commands_round_trip(length, usize::from(changes % 4), &mut roll);
});
