//! Writes an array through an encoder, then reads one number back without decoding the rest.
//!
//!     cargo run --example read_one_number

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use hufz::{Decoder, Encoder, Options};

const READINGS: u64 = 1_000_000;

fn main() -> io::Result<()> {
    // Any writer will do, such as a file. hufz finds out by itself that these are 64-bit numbers.
    let mut encoder = Encoder::new(Vec::new(), &Options::default());
    for index in 0..READINGS {
        let timestamp = 1_700_000_000_000 + 250 * index + index % 7;
        encoder.write_all(&timestamp.to_le_bytes())?;
    }
    let compressed = encoder.finish()?;
    println!("{} bytes became {}", 8 * READINGS, compressed.len());

    let (mut decoder, mut bytes) = (Decoder::new(Cursor::new(compressed)), [0; 8]);
    decoder.seek(SeekFrom::Start(8 * 700_000))?;
    decoder.read_exact(&mut bytes)?;
    println!("reading 700,000 is {}", u64::from_le_bytes(bytes));
    Ok(())
}
