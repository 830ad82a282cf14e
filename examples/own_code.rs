//! Builds a Huffman code for symbols of your own, and codes a message with it.
//!
//!     cargo run --example own_code

use std::error::Error;

use hufz::code::Code;
use hufz::lengths::Builder;

const WEATHER: [&str; 4] = ["rain", "sun", "snow", "fog"];
const DAYS: [u64; 4] = [90, 240, 10, 25];

fn main() -> Result<(), Box<dyn Error>> {
    let lengths = Builder::default().build(&DAYS)?.lengths;
    // The code's symbols are 0, 1, 2... by length, and `order` leads back to ours.
    let (code, order) = Code::from_lengths(&lengths)?;
    let names: Vec<&str> = order.iter().map(|&index| WEATHER[index]).collect();
    for codeword in code.codewords() {
        let length = usize::from(codeword.length);
        println!("{:4} {:0length$b}", names[codeword.symbol], codeword.bits);
    }

    let week = ["sun", "sun", "fog", "rain", "sun", "snow", "sun"];
    let bits = code.encode(week.iter().filter_map(|day| names.iter().position(|it| it == day)))?;
    let decoded: Vec<&str> = code.decode(&bits)?.into_iter().map(|symbol| names[symbol]).collect();
    println!("{bits} is {}", decoded.join(" "));
    Ok(())
}
