//! Compresses a file on all cores, in a few MiB of memory.
//!
//!     cargo run --release --example compress_file -- INPUT OUTPUT

use std::error::Error;
use std::fs::File;

use hufz::{Options, Pipeline};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &arguments[..] else {
        return Err("name an input and a new output".into());
    };

    // The pipeline reads and writes whole blocks, so the files need no buffers.
    let (input, output) = (File::open(input)?, File::create_new(output)?);
    let summary = Pipeline::new(0).compress(input, output, &Options::default())?;
    println!("{} bytes became {}", summary.original_bytes, summary.compressed_bytes);
    Ok(())
}
