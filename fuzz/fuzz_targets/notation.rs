//! Any text as the notation of a code.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    hufz::testing::properties::notation_round_trips(text);
});
