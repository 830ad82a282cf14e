//! Finds the ways to cut bits into codewords. A prefix code has at most one.

use anyhow::{Result, anyhow};

use super::codebook::Codebook;
use crate::cli::text::shortened;

/// The columns that bits or text may take in an error.
const WIDEST_QUOTE: usize = 40;

pub struct Readings {
    /// It stops at `u64::MAX`.
    pub count: u64,
    /// The symbols of each, those with shorter codewords at the start first.
    pub first_few: Vec<Vec<usize>>,
}

impl Readings {
    /// Fails if there is none, and then has `spell` say what came before the fault.
    pub fn of(
        bits: &str,
        book: &Codebook<'_>,
        most: u64,
        spell: impl Fn(&[usize]) -> String,
    ) -> Result<Self> {
        let readings = Self::find(bits, book, most);
        if readings.count > 0 {
            return Ok(readings);
        }
        let (read, rest) = bits.split_at(furthest_reach(bits, book));
        let (place, shown) = (read.len() + 1, shortened(rest, WIDEST_QUOTE));
        let before = spell(&Self::find(read, book, 1).first_few[0]);
        let after = format!(" after '{}'", shortened(&before, WIDEST_QUOTE));
        let after = if read.is_empty() { "" } else { &after };
        Err(match book.endings_of(rest).next() {
            Some(_) => anyhow!(
                "the bits end in the middle of the code that starts at bit {place}: \
                {shown} is left over{after}"
            ),
            None => anyhow!("no symbol has the code that starts at bit {place}: {shown}{after}"),
        })
    }

    fn find(bits: &str, book: &Codebook<'_>, most: u64) -> Self {
        // Each symbol that could come at a place, and the place after it.
        let steps = |at: usize| {
            book.at_start_of(&bits[at..]).flat_map(move |(length, symbols)| {
                symbols.iter().map(move |&symbol| (symbol, at + length))
            })
        };
        // Counting from the end tells which steps lead anywhere, so no dead end is ever tried.
        let mut ways_from = vec![1u64; bits.len() + 1];
        for at in (0..bits.len()).rev() {
            ways_from[at] = steps(at).fold(0, |sum, (_, end)| sum.saturating_add(ways_from[end]));
        }
        let reading = |mut to_pass: u64| {
            let (mut symbols, mut at) = (Vec::new(), 0);
            while at < bits.len() {
                for (symbol, end) in steps(at) {
                    if to_pass < ways_from[end] {
                        symbols.push(symbol);
                        at = end;
                        break;
                    }
                    to_pass -= ways_from[end];
                }
            }
            symbols
        };
        Self { count: ways_from[0], first_few: (0..ways_from[0].min(most)).map(reading).collect() }
    }
}

/// How many of the bits can be read as whole codewords.
fn furthest_reach(bits: &str, book: &Codebook<'_>) -> usize {
    let (mut is_reached, mut furthest) = (vec![false; bits.len() + 1], 0);
    for at in 0..=bits.len() {
        if at == 0 || is_reached[at] {
            furthest = at;
            book.at_start_of(&bits[at..]).for_each(|(length, _)| is_reached[at + length] = true);
        }
    }
    furthest
}
