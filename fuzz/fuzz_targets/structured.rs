//! Waves, counters, images, records and decimals at every level: these reach the end of the search.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut dice = bytes.iter().copied().cycle();
    // What is made grows with the input, so that `-max_len` sets the pace.
    let most = 128 * bytes.len();
    hufz::testing::properties::structured_input_round_trips(most, &mut || dice.next().unwrap_or(0));
});
