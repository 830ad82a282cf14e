//! The page's "Table".

use super::conventions::{Result, must, take, take_bit, take_number, take_u8};

pub struct Table {
    /// How many codewords have each length, from 1 up.
    counts: Vec<usize>,
    symbols: Vec<u8>,
}

pub fn take_table(body: &mut &[u8], rounds: usize) -> Result<Table> {
    let longest: usize = usize::from(take_u8(body)?);
    must((1..=28).contains(&longest), "longest is 1 to 28")?;
    must(longest <= 12 || rounds == 0, "longest is at most 12 with rounds")?;
    let counts: Vec<usize> = (0..longest).map(|_| take_number(body)).collect::<Result<_>>()?;
    let symbol_count: u64 = counts.iter().map(|&count| count as u64).sum();
    must(symbol_count <= 256, "a table has at most 256 symbols")?;
    let symbols: Vec<u8> = take(body, symbol_count as usize)?.to_vec();
    must((0..symbols.len()).all(|i| !symbols[..i].contains(&symbols[i])), "no symbol repeats")?;
    must(counts[longest - 1] != 0, "the last count is not 0")?;
    // The sum of count[l] / 2^l, times 2^longest to keep it whole.
    let scaled_sum: u64 = counts.iter().fold(0, |sum, &count| sum * 2 + count as u64);
    must(scaled_sum == 1 << longest, "the code is complete")?;
    Ok(Table { counts, symbols })
}

pub fn take_symbol(table: &Table, bits: &[u8], position: &mut usize) -> Result<u8> {
    let (mut code, mut first_code, mut first_index): (usize, usize, usize) = (0, 0, 0);
    for &count in &table.counts {
        code = code * 2 + take_bit(bits, position)?;
        if code - first_code < count {
            return Ok(table.symbols[first_index + code - first_code]);
        }
        first_code = (first_code + count) * 2;
        first_index += count;
    }
    unreachable!("in a complete code, any bits start with a codeword")
}
