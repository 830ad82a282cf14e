//! Cuts a message into a code's symbols, and joins symbols into a message.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result, anyhow};
use hufz::code::{escape, unescape};

use super::count::Unit;
use crate::cli::text::{shortened, symbol};

/// The columns that a symbol may take in an error.
const WIDEST_SYMBOL: usize = 40;

/// What people write in a table of characters for the space, which is hard to see.
const NAMES_OF_SPACE: [&str; 6] = [r"\x20", "space", "Space", "SPACE", "(space)", "␣"];

pub struct Speller<'a> {
    /// A label's index is its rank.
    labels: Vec<&'a str>,
    /// `None` for a table whose labels may be anything.
    unit: Option<Unit>,
}

impl<'a> Speller<'a> {
    pub fn new(mut labels: Vec<&'a str>, unit: Option<Unit>) -> Self {
        if unit.is_some() {
            return Self { labels, unit };
        }
        let is_character = |label: &&str| label.chars().count() == 1;
        if let Some(space) = labels.iter().position(|label| NAMES_OF_SPACE.contains(label))
            && !labels.contains(&" ")
            && labels.iter().all(|label| is_character(label) || *label == labels[space])
        {
            labels[space] = " ";
        }
        Self { unit: labels.iter().all(is_character).then_some(Unit::Characters), labels }
    }

    /// Bytes are typed as in the notation, since most cannot be typed otherwise.
    pub fn ranks_of_typed(&self, text: &[u8]) -> Result<Vec<usize>> {
        match self.unit {
            Some(Unit::Bytes) => self.ranks_of(&unescape(text)?),
            _ => self.ranks_of(text),
        }
    }

    pub fn ranks_of(&self, bytes: &[u8]) -> Result<Vec<usize>> {
        let ranks: HashMap<&str, usize> = self.labels.iter().copied().zip(0..).collect();
        let text = || str::from_utf8(bytes).context("the text is not valid UTF-8");
        let symbols: Vec<String> = match self.unit {
            Some(Unit::Bytes) => bytes.chunks(1).map(escape).collect(),
            Some(Unit::Characters) => text()?.chars().map(String::from).collect(),
            Some(Unit::Words) => text()?.split_whitespace().map(String::from).collect(),
            None => return by_longest_labels(text()?, &ranks),
        };
        let rank_of = |(index, label): (usize, &String)| {
            ranks.get(label.as_str()).copied().ok_or_else(|| not_in_code(index, label))
        };
        symbols.iter().enumerate().map(rank_of).collect()
    }

    /// The labels, one after another. Words get a space between them, unless that is a symbol too.
    pub fn labels_of(&self, ranks: &[usize]) -> String {
        let is_spaced = match self.unit {
            Some(unit) => unit == Unit::Words,
            None => !self.labels.contains(&" "),
        };
        let labels: Vec<&str> = ranks.iter().map(|&rank| self.labels[rank]).collect();
        labels.join(if is_spaced { " " } else { "" })
    }

    /// The same, with bytes as themselves.
    pub fn text_of(&self, ranks: &[usize]) -> Vec<u8> {
        let labels = self.labels_of(ranks).into_bytes();
        if self.unit == Some(Unit::Bytes) { unescape(&labels).unwrap_or(labels) } else { labels }
    }
}

/// Takes the longest label at each place, and goes back for a shorter one if the rest then cannot be
/// spelled. White space that no label takes is passed over.
fn by_longest_labels(text: &str, ranks: &HashMap<&str, usize>) -> Result<Vec<usize>> {
    let lengths: BTreeSet<usize> =
        ranks.keys().map(|label| label.len()).filter(|&it| it > 0).collect();
    let (mut path, mut is_dead_end) =
        (Vec::<(usize, Option<usize>)>::new(), vec![false; text.len() + 1]);
    // The place, and how many symbols came before it.
    let (mut at, mut furthest) = (0, (0, 0));
    while let Some(first) = text[at..].chars().next() {
        let labels = lengths.range(..=text.len() - at).rev().filter_map(|&length| {
            Some((at + length, Some(*ranks.get(text.get(at..at + length)?)?)))
        });
        let space = first.is_whitespace().then_some((at + first.len_utf8(), None));
        if let Some((end, rank)) = labels.chain(space).find(|&(end, _)| !is_dead_end[end]) {
            path.push((at, rank));
            at = end;
            continue;
        }
        if at >= furthest.0 {
            furthest = (at, path.iter().filter(|(_, rank)| rank.is_some()).count());
        }
        is_dead_end[at] = true;
        let unknown = || text[furthest.0..].split_whitespace().next().unwrap_or_default();
        (at, _) = path.pop().ok_or_else(|| not_in_code(furthest.1, unknown()))?;
    }
    Ok(path.into_iter().filter_map(|(_, rank)| rank).collect())
}

fn not_in_code(index: usize, label: &str) -> anyhow::Error {
    let (place, name) = (index + 1, symbol(label));
    anyhow!("symbol {place} of the text, '{}', is not in the code", shortened(&name, WIDEST_SYMBOL))
}
