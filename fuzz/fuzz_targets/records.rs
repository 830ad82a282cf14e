//! Tables, JSON and logs with awkward values, under every splitter.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut dice = bytes.iter().copied().cycle();
    hufz::testing::properties::records_come_back(&mut || dice.next().unwrap_or(0));
});
