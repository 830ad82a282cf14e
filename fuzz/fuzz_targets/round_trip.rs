//! Any input at any level: every kernel against the others and against the reference coder.

#![no_main]

use hufz::Options;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    let options = match choice % 10 {
        0 => Options::plain(),
        level => Options::level(level.into()),
    };
    // Repeating lets a short input reach the lanes and the search for transforms.
    let input = bytes.repeat(1 + usize::from(choice / 10) % 8);
    hufz::testing::properties::round_trips(&input, &options);
});
