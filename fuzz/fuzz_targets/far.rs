//! Far copies: those that the encoder finds in an input of versions, and forged lists behind good checks.

#![no_main]

use hufz::testing::properties::{far_copies_round_trip, far_lists_round_trip};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut dice = bytes.iter().copied().cycle();
    let mut dice = || dice.next().unwrap_or(0);
    match dice() % 4 {
        // What is made grows with the input, so that `-max_len` sets the pace.
        0 => _ = far_copies_round_trip(128 * bytes.len(), &mut dice),
        changes => _ = far_lists_round_trip(changes.into(), &mut dice),
    }
});
