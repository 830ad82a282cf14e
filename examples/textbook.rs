//! The whole method on one page: from a message to its table and bits, and back.
//!
//!     cargo run --example textbook -- abracadabra
//!
//! `hufz compress --plain` writes this very table and these very bits. The other levels cut the
//! input into pieces first, and then do the same to each piece, only faster.

use std::error::Error;

use hufz::code::{Bits, Code};
use hufz::lengths::Builder;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Step 1. Count how often each byte occurs. Bytes that never do need no codeword.
fn count(message: &[u8]) -> (Vec<u8>, Vec<u64>) {
    let mut counts = [0; 256];
    for &byte in message {
        counts[usize::from(byte)] += 1;
    }
    (0..=u8::MAX).zip(counts).filter(|&(_, count)| count > 0).unzip()
}

/// Step 2. Give each byte a length. Huffman's algorithm merges the two lightest weights, again and
/// again, until one is left. A byte's length is the number of merges that it took part in, so rare
/// bytes get long codewords. `src/lengths/heap.rs` has the loop.
fn lengths(counts: &[u64]) -> Result<Vec<u8>> {
    Ok(Builder::default().build(counts)?.lengths)
}

/// Step 3. Make the table. The lengths are all that matters of Huffman's tree, so the codewords are
/// simply handed out in counting order, shortest first. That is a *canonical* code, and it can be
/// written down as `counts;symbols`: how many codewords each length has, and the bytes in order.
fn table(bytes: &[u8], lengths: &[u8]) -> Result<String> {
    let (code, order) = Code::from_lengths(lengths)?;
    let symbols: Vec<u8> = order.into_iter().map(|index| bytes[index]).collect();
    Ok(code.with_symbols(&symbols)?.to_string())
}

/// Step 4. Replace each byte with its codeword. Nothing need separate them, since no codeword is
/// the start of another.
fn pack(code: &Code, message: &[u8]) -> Result<Bits> {
    Ok(code.encode(message.iter().map(|&byte| usize::from(byte)))?)
}

/// Step 5. Decode, with no tree. The codewords of one length are a *row*, and are consecutive
/// numbers. So fetch bits one at a time, going down a row with each. Once the bits so far, less the
/// first code on the row, are under the row's count, that difference is the byte's place in the row.
/// `src/code/bitwise.rs` has the loop.
fn unpack(code: &Code, bits: &Bits) -> Result<Vec<u8>> {
    let mut message = Vec::new();
    code.trace(bits, |step| {
        let (row, width) = (step.row, usize::from(step.row.length));
        print!("  {:0width$b} - {:0width$b} = {}", step.fetched, row.first_code, step.difference);
        match step.symbol.map(|symbol| symbol as u8) {
            None => println!(", not under {}: fetch another bit", row.count),
            Some(byte) => {
                println!(", under {}: {}", row.count, byte.escape_ascii());
                message.push(byte);
            }
        }
    })?;
    Ok(message)
}

/// Steps 1 to 4. The table and the bits are all that the decoder is given.
fn compress(message: &[u8]) -> Result<(String, Bits)> {
    let (bytes, counts) = count(message);
    let table = table(&bytes, &lengths(&counts)?)?;
    let bits = pack(&table.parse()?, message)?;
    Ok((table, bits))
}

fn main() -> Result<()> {
    let message = std::env::args().nth(1).unwrap_or_else(|| "abracadabra".into());
    let (table, bits) = compress(message.as_bytes())?;
    println!("table: {table}\nbits:  {bits}\ndecoding:");
    let decoded = unpack(&table.parse()?, &bits)?;
    println!("message: {}", String::from_utf8(decoded)?);
    Ok(())
}

#[test]
fn the_table_and_bits_are_those_that_plain_writes() -> Result<()> {
    use hufz::inspect::{Blocks, SegmentKind};

    for message in [&b"abracadabra"[..], include_bytes!("textbook.rs")] {
        let (table, bits) = compress(message)?;
        assert_eq!(unpack(&table.parse()?, &bits)?, message);

        let mut file = Vec::new();
        hufz::compress_into(message, &mut file, &hufz::Options::plain());
        let contents = Blocks::new(&file[..]).next().ok_or("no block")??.contents;
        let SegmentKind::Coded { code, .. } = &contents.segments[0].kind else { panic!("no code") };
        assert_eq!(code.to_string(), table);
        // The payload comes last but for a checksum of 4 bytes, and is padded with zeros.
        let payload = &file[file.len() - 4 - contents.payload_bytes..file.len() - 4];
        let written: String = payload.iter().map(|byte| format!("{byte:08b}")).collect();
        let padded = bits.iter().len().next_multiple_of(8);
        assert_eq!(written, format!("{:0<padded$}", bits.to_string()));
    }
    Ok(())
}
