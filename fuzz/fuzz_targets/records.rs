//! Tables, JSON and logs with awkward values, under every splitter.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut dice = bytes.iter().copied().cycle();
    // What is made grows with the input, so that `-max_len` sets the pace.
    let most = 32 * bytes.len();
    hufz::testing::properties::records_come_back(most, &mut || dice.next().unwrap_or(0));
});
