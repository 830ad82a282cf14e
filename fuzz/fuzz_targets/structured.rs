//! Waves, counters, images, records and decimals at every level: these reach the end of the search.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut dice = bytes.iter().copied().cycle();
    hufz::testing::properties::structured_input_round_trips(&mut || dice.next().unwrap_or(0));
});
