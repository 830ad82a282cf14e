//! hufz against huff0 in memory, on one thread, for every kernel that this CPU can run.
//!
//!     cargo bench --bench speed [-- FOLDER]
//!
//! With no folder it uses generated data. `HUFZ_KERNEL` limits it to one kernel.

mod huff0;
#[path = "../../src/testing/samples.rs"]
mod samples;
#[path = "../support/mod.rs"]
mod support;

use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{env, fs, io};

use huff0::Huff0;
use hufz::Options;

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
        print_speeds(&inputs()?);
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

fn print_sizes(inputs: &Inputs) {
    println!(
        "\nSizes in bytes. \"shifted\" is the most that 1 to 7 bytes in front add to the default."
    );
    let titles = ["original", "huff0", "--plain", "--fast", "default", "--best"];
    println!(
        "{:18}{}{:>10}{:>10}",
        "",
        titles.map(|title| format!("{title:>10}")).concat(),
        "default %",
        "shifted"
    );
    let print_row = |name: &str, sizes: [usize; 6]| {
        print!(
            "{name:18}{}{:10.2}",
            sizes.map(|size| format!("{size:10}")).concat(),
            100.0 * sizes[4] as f64 / sizes[0] as f64
        );
    };
    let mut totals = [0; 6];
    for (name, input) in inputs {
        let mut peer = Huff0::for_length(input.len());
        peer.compress(input);
        let [plain, fast, default, best] =
            [Options::plain(), Options::fast(), Options::default(), Options::best()]
                .map(|options| compressed(input, &options).len());
        let sizes = [input.len(), peer.compressed_bytes(), plain, fast, default, best];
        totals = std::array::from_fn(|column| totals[column] + sizes[column]);
        let shifted = (1..8)
            .map(|lead| hufz::compress(&[&b"leading"[..lead], input].concat()).len())
            .max()
            .unwrap_or(0);
        print_row(name, sizes);
        println!("{:+9.2}%", 100.0 * (shifted as f64 / default as f64 - 1.0));
    }
    print_row("total", totals);
    println!();
}

fn print_speeds(inputs: &Inputs) {
    println!("\nKernel {}: huff0 in GB/s, and hufz as multiples of that.", hufz::kernel_name());
    println!("{:18}{:^27}{:^27}", "", "compress", "decompress");
    println!("{:18}{}", "", format!("{:>9}{:>9}{:>9}", "huff0", "--fast", "default").repeat(2));
    let print_row = |name: &str, row: [f64; 6]| {
        println!("{name:18}{}", row.map(|value| format!("{value:9.2}")).concat())
    };
    let mean = |rows: Vec<[f64; 6]>| {
        std::array::from_fn(|column| {
            (rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64).exp()
        })
    };
    let whole = inputs.iter().map(|(name, input)| {
        let row = measure(&[input], Duration::from_millis(600));
        print_row(name, row);
        row
    });
    print_row("geometric mean", mean(whole.collect()));
    for size in [64 << 10, 4 << 10] {
        // Many different pieces, so that the branch predictor cannot learn one table by heart.
        let in_pieces = inputs.iter().map(|(_, input)| {
            let pieces: Vec<&[u8]> =
                input.chunks(size).step_by(input.len().div_ceil(64 * size)).collect();
            measure(&pieces, Duration::from_millis(150))
        });
        print_row(&format!("{} KiB a call", size >> 10), mean(in_pieces.collect()));
    }
}

/// For compressing and then decompressing: huff0's GB/s, and both levels as multiples of it.
fn measure(pieces: &[&[u8]], budget: Duration) -> [f64; 6] {
    let original = pieces.concat();
    let mut peers: Vec<Huff0> = pieces.iter().map(|piece| Huff0::for_length(piece.len())).collect();
    let (mut fast, mut default) = (vec![Vec::new(); pieces.len()], vec![Vec::new(); pieces.len()]);
    let compress = |outputs: &mut [Vec<u8>], options: Options| {
        for (piece, output) in pieces.iter().zip(outputs) {
            output.clear();
            hufz::compress_into(piece, output, &options);
        }
    };
    let packing = support::race(
        budget,
        &mut [
            &mut || peers.iter_mut().zip(pieces).for_each(|(peer, piece)| peer.compress(piece)),
            &mut || compress(&mut fast, Options::fast()),
            &mut || compress(&mut default, Options::default()),
        ],
    );

    let (mut from_peer, mut from_fast, mut from_default) =
        (vec![0; original.len()], Vec::new(), Vec::new());
    let decompress = |inputs: &[Vec<u8>], output: &mut Vec<u8>| {
        output.clear();
        inputs
            .iter()
            .for_each(|input| hufz::decompress_into(input, output).expect("it was just written"));
    };
    let unpacking = support::race(
        budget,
        &mut [
            &mut || {
                peers
                    .iter_mut()
                    .zip(from_peer.chunks_mut(pieces[0].len()))
                    .for_each(|(peer, output)| peer.decompress(output))
            },
            &mut || decompress(&fast, &mut from_fast),
            &mut || decompress(&default, &mut from_default),
        ],
    );
    assert!([from_peer, from_fast, from_default].iter().all(|restored| *restored == original));

    let [packing, unpacking] = [packing, unpacking].map(|times| {
        [original.len() as f64 / times[0] / 1e9, times[0] / times[1], times[0] / times[2]]
    });
    [packing[0], packing[1], packing[2], unpacking[0], unpacking[1], unpacking[2]]
}
