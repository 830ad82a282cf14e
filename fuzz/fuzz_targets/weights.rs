//! Any bytes as a table of weights. What is accepted must get one code from every algorithm.

#![no_main]

#[path = "../../src/cli/weights/mod.rs"]
#[expect(dead_code, unused_imports, reason = "the command uses the rest")]
mod weights;

/// Where the command has it.
mod cli {
    pub(crate) use super::weights;
}

use hufz::lengths::{Algorithm, Builder};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(table) = weights::read(bytes, &weights::Hints::default()) else { return };
    let expected = Builder::default().build(&table.weights).unwrap().lengths;
    for algorithm in [Algorithm::Heap, Algorithm::Levels, Algorithm::BelalElmasry] {
        assert_eq!(Builder::new(algorithm).build(&table.weights).unwrap().lengths, expected);
    }
    let labels: std::collections::HashSet<&str> =
        (0..expected.len()).map(|index| table.label(index)).collect();
    assert_eq!(labels.len(), expected.len());
});
