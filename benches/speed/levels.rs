//! Each level beside the level of zstd that it is meant to beat.

use std::time::Duration;

use hufz::Options;

use crate::zstd::Zstd;
use crate::{Inputs, compressed, geometric_mean, print_row, support};

/// hufz's level, whether it may use columns, and zstd's level.
const RUNGS: [(u32, bool, i32); 11] = [
    (1, true, 3),
    (2, true, 3),
    (3, true, 3),
    (4, true, 3),
    (6, true, 3),
    (8, true, 3),
    (9, true, 3),
    (3, false, 3),
    (4, false, 6),
    (6, false, 9),
    (8, false, 15),
];

pub fn print(inputs: &Inputs) {
    println!("\nLevels: geometric means, as multiples of zstd at the level named.");
    println!("{:27}{:>8}{:>8}{:>8}", "", "size", "compr.", "decomp.");
    for (level, columns, zstd_level) in RUNGS {
        let options = Options::level(level).columns(columns);
        let rows: Vec<_> =
            inputs.iter().map(|(_, input)| measure(input, &options, zstd_level)).collect();
        let name =
            format!("-{level}{}, zstd -{zstd_level}", if columns { "" } else { " --no-columns" });
        print_row(&name, geometric_mean(&rows), 3);
    }
}

fn measure(input: &[u8], options: &Options, zstd_level: i32) -> [f64; 3] {
    let (mut zstd, mut by_zstd, mut by_hufz) =
        (Zstd::at(zstd_level), Vec::new(), compressed(input, options));
    let budget = Duration::from_millis(150);
    let packing = support::race(
        budget,
        &mut [&mut || zstd.compress(input, &mut by_zstd), &mut || {
            by_hufz.clear();
            hufz::compress_into(input, &mut by_hufz, options);
        }],
    );
    let (mut from_zstd, mut from_hufz) = (vec![0; input.len()], Vec::new());
    let unpacking = support::race(
        budget / 3,
        &mut [&mut || zstd.decompress(&by_zstd, &mut from_zstd), &mut || {
            from_hufz.clear();
            hufz::decompress_into(&by_hufz, &mut from_hufz).expect("it was just written");
        }],
    );
    [
        by_hufz.len() as f64 / by_zstd.len() as f64,
        packing[0] / packing[1],
        unpacking[0] / unpacking[1],
    ]
}
