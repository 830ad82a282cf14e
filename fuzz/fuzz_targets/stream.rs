//! Any bytes, through every kernel, the streaming decoder and recovery.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = hufz::testing::properties::reads_consistently(bytes);
});
