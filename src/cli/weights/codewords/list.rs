//! Reads a list that has neither signs nor columns: `a 0, b 10`, `a-0 b-10`, `(a, 0)` or `0, 10, 11`.

use super::{CodewordTable, Given, is_codeword};
use crate::cli::weights::number::is_number;
use crate::cli::weights::pairs::{BETWEEN_PAIRS, QUOTES};
use crate::cli::weights::problem::{Problem, Result};
use crate::cli::weights::sideways::{CLOSING, OPENING};

pub fn read(text: &str) -> Result<CodewordTable> {
    let lines = text.lines().zip(1..);
    let mut items: Vec<_> =
        lines.flat_map(|(text, line)| items(text).map(move |it| (it, line))).collect();
    // Before the last entry, `and` is no symbol.
    if let [.., _, ("and", _), _, _] = items[..] {
        items.remove(items.len() - 3);
    }
    let halves = items.iter().map(|&(item, line)| {
        item.rsplit_once(['-', '–']).map(|(symbol, codeword)| [(symbol, line), (codeword, line)])
    });
    let items = halves.collect::<Option<Vec<_>>>().map_or(items, Vec::into_flattened);
    let mut table = CodewordTable::default();
    if !items.iter().any(|(item, _)| item.contains(char::is_numeric)) {
        return Err(Problem::NoCodewords.into());
    } else if items.iter().all(|(item, _)| is_codeword(item)) {
        table.notes.push("the codewords have no symbols, so these are called s1, s2...".into());
        for (&(codeword, line), number) in items.iter().zip(1..) {
            table.entries.push(Given::new(&format!("s{number}"), codeword, line)?);
        }
        return Ok(table);
    }
    // Symbols come first, unless each codeword stands before something that is no number.
    let is_reversed = items.chunks_exact(2).all(|it| is_codeword(it[0].0) && !is_number(it[1].0));
    for pair in items.chunks(2) {
        let (first, line) = pair[0];
        // An entry that ran on to the next line would hide a missing codeword.
        let second = pair.get(1).filter(|it| it.1 == line).map_or("", |it| it.0);
        let (symbol, codeword) = if is_reversed { (second, first) } else { (first, second) };
        table.entries.push(Given::new(symbol, codeword, line)?);
    }
    Ok(table)
}

/// What stands between spaces, commas and brackets. An item in quotes may hold those.
fn items(mut rest: &str) -> impl Iterator<Item = &str> {
    let is_gap = |it: char| {
        it.is_whitespace()
            || [&BETWEEN_PAIRS[..], &OPENING, &CLOSING].iter().any(|gaps| gaps.contains(&it))
    };
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_gap);
        let first = rest.chars().next()?;
        let closing = QUOTES.contains(&first).then(|| rest[1..].find(first)).flatten();
        let least = closing.map_or(0, |at| at + 2);
        let item;
        (item, rest) =
            rest.split_at(rest[least..].find(is_gap).map_or(rest.len(), |at| least + at));
        Some(item)
    })
}
