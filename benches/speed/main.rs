//! hufz against zstd and huff0 in memory, on one thread, for every kernel that this CPU can run.
//!
//!     cargo bench --bench speed [-- FOLDER]
//!
//! With no folder it uses generated data. `HUFZ_KERNEL` limits it to one kernel.

mod huff0;
mod levels;
#[path = "../../src/testing/samples.rs"]
mod samples;
#[path = "../support/mod.rs"]
mod support;
mod zstd;

use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{env, fs, io};

use huff0::Huff0;
use hufz::Options;
use zstd::Zstd;

type Inputs = Vec<(String, Vec<u8>)>;

fn main() -> io::Result<()> {
    let folder = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let inputs = || match &folder {
        Some(folder) => read_folder(Path::new(folder)),
        None => Ok(samples::all(4 << 20)
            .into_iter()
            .map(|(name, bytes)| (name.into(), bytes))
            .collect()),
    };
    if env::var_os("HUFZ_KERNEL").is_some() {
        let inputs = inputs()?;
        print_speeds(&inputs);
        levels::print(&inputs);
        return Ok(());
    }
    print_sizes(&inputs()?);
    // A process chooses its kernel once, so each kernel gets a process.
    for kernel in hufz::available_kernels() {
        let status =
            Command::new(env::current_exe()?).args(&folder).env("HUFZ_KERNEL", kernel).status()?;
        assert!(status.success(), "the {kernel} kernel failed");
    }
    Ok(())
}

fn read_folder(folder: &Path) -> io::Result<Inputs> {
    let mut inputs = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.path().is_file() && entry.metadata()?.len() > 0 {
            inputs
                .push((entry.file_name().to_string_lossy().into_owned(), fs::read(entry.path())?));
        }
    }
    inputs.sort();
    Ok(inputs)
}

fn compressed(input: &[u8], options: &Options) -> Vec<u8> {
    let mut output = Vec::new();
    hufz::compress_into(input, &mut output, options);
    assert!(hufz::decompress(&output).is_ok_and(|restored| restored == input));
    output
}

fn geometric_mean<const N: usize>(rows: &[[f64; N]]) -> [f64; N] {
    std::array::from_fn(|column| {
        (rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64).exp()
    })
}

fn print_row<const N: usize>(name: &str, row: [f64; N], places: usize) {
    println!("{name:27}{}", row.map(|value| format!("{value:8.places$}")).concat());
}

fn print_sizes(inputs: &Inputs) {
    println!(
        "\nSizes in percent. \"shifted\" is the default's largest with 1 to 7 bytes in front."
    );
    let titles = ["zstd", "huff0", "--plain", "--fast", "-2", "default", "--best", "shifted"];
    println!("{:27}{}", "", titles.map(|title| format!("{title:>8}")).concat());
    let mut rows = Vec::new();
    for (name, input) in inputs {
        let (mut huff0, mut by_zstd) = (Huff0::for_length(input.len()), Vec::new());
        huff0.compress(input);
        Zstd::at(3).compress(input, &mut by_zstd);
        let levels = [
            Options::plain(),
            Options::fast(),
            Options::default().repeats(false),
            Options::default(),
            Options::best(),
        ];
        let [plain, fast, quick, default, best] = levels.map(|it| compressed(input, &it).len());
        let after = |lead| hufz::compress(&[&b"leading"[..lead], input].concat()).len();
        let shifted = (1..8).map(after).max().unwrap_or(0);
        let sizes =
            [by_zstd.len(), huff0.compressed_bytes(), plain, fast, quick, default, best, shifted];
        rows.push(sizes.map(|size| 100.0 * size as f64 / input.len() as f64));
        print_row(name, rows[rows.len() - 1], 2);
    }
    let mean = |column| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64;
    print_row::<8>("mean", std::array::from_fn(mean), 2);
    let means = geometric_mean(&rows);
    print_row("geometric mean, to zstd", means.map(|mean| mean / means[0]), 3);
}

fn print_speeds(inputs: &Inputs) {
    println!(
        "\nKernel {}: each peer in GB/s, and then hufz as multiples of it.",
        hufz::kernel_name()
    );
    println!("{:35}{:^48}{:^48}", "", "compress", "decompress");
    let titles =
        ["zstd", "default", "huff0", "--fast", "-2", "default"].map(|it| format!("{it:>8}"));
    println!("{:>35}{}", "size to zstd", titles.concat().repeat(2));
    let whole = inputs.iter().map(|(name, input)| {
        let row = measure(&[input], Duration::from_millis(600));
        print_row(name, row, 2);
        row
    });
    print_row("geometric mean", geometric_mean(&whole.collect::<Vec<_>>()), 2);
    for size in [64 << 10, 4 << 10] {
        // Many different pieces, so that the branch predictor cannot learn one table by heart.
        let in_pieces = inputs.iter().map(|(_, input)| {
            let pieces: Vec<&[u8]> =
                input.chunks(size).step_by(input.len().div_ceil(64 * size)).collect();
            measure(&pieces, Duration::from_millis(150))
        });
        print_row(
            &format!("{} KiB a call", size >> 10),
            geometric_mean(&in_pieces.collect::<Vec<_>>()),
            2,
        );
    }
}

/// A row of [`print_speeds`].
fn measure(pieces: &[&[u8]], budget: Duration) -> [f64; 13] {
    let (original, mut zstd) = (pieces.concat(), Zstd::at(3));
    let mut huff0s: Vec<Huff0> =
        pieces.iter().map(|piece| Huff0::for_length(piece.len())).collect();
    let [mut by_zstd, mut fast, mut quick, mut default] =
        [(); 4].map(|()| vec![Vec::new(); pieces.len()]);
    let compress = |outputs: &mut [Vec<u8>], options: Options| {
        for (piece, output) in pieces.iter().zip(outputs) {
            output.clear();
            hufz::compress_into(piece, output, &options);
        }
    };
    let packing = support::race(
        budget,
        &mut [
            &mut || {
                pieces
                    .iter()
                    .zip(&mut by_zstd)
                    .for_each(|(piece, output)| zstd.compress(piece, output))
            },
            &mut || huff0s.iter_mut().zip(pieces).for_each(|(huff0, piece)| huff0.compress(piece)),
            &mut || compress(&mut fast, Options::fast()),
            &mut || compress(&mut quick, Options::default().repeats(false)),
            &mut || compress(&mut default, Options::default()),
        ],
    );

    let mut restored = [(); 5].map(|()| vec![0; original.len()]);
    let [from_zstd, from_huff0, from_fast, from_quick, from_default] = &mut restored;
    let decompress = |inputs: &[Vec<u8>], output: &mut Vec<u8>| {
        output.clear();
        inputs
            .iter()
            .for_each(|input| hufz::decompress_into(input, output).expect("it was just written"));
    };
    let step = pieces[0].len();
    let unpacking = support::race(
        budget,
        &mut [
            &mut || {
                by_zstd
                    .iter()
                    .zip(from_zstd.chunks_mut(step))
                    .for_each(|(input, output)| zstd.decompress(input, output))
            },
            &mut || {
                huff0s
                    .iter_mut()
                    .zip(from_huff0.chunks_mut(step))
                    .for_each(|(huff0, output)| huff0.decompress(output))
            },
            &mut || decompress(&fast, from_fast),
            &mut || decompress(&quick, from_quick),
            &mut || decompress(&default, from_default),
        ],
    );
    assert!(restored.iter().all(|restored| *restored == original));

    let mut row = vec![default.concat().len() as f64 / by_zstd.concat().len() as f64];
    for times in [packing, unpacking] {
        let speed = |contestant: usize| original.len() as f64 / times[contestant] / 1e9;
        row.extend([speed(0), speed(4) / speed(0), speed(1)]);
        row.extend((2..5).map(|level| speed(level) / speed(1)));
    }
    row.try_into().expect("it has 13 columns")
}
