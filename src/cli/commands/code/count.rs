//! Counts the symbols of a message, a piece at a time, so that it may be of any size.

use std::collections::HashMap;
use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{DecoderResult, Encoding, UTF_8};

use crate::cli::weights::WeightTable;

const PIECE_BYTES: u64 = 64 << 10;
/// The limits on words are those on a table's lines.
const MOST_WORDS: usize = 10_000_000;
const LONGEST_WORD: usize = 1 << 20;
const MOST_BYTES_OF_WORDS: usize = 1 << 30;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Unit {
    #[default]
    #[value(alias = "chars")]
    Characters,
    Bytes,
    Words,
}

impl Unit {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Characters => "character",
            Self::Bytes => "byte",
            Self::Words => "word",
        }
    }
}

/// The symbols are sorted, as a canonical code has them. Bytes are labelled as in the notation.
pub fn count(
    reader: impl Read,
    unit: Unit,
    encoding: Option<&'static Encoding>,
) -> Result<WeightTable> {
    let encoding = encoding.unwrap_or(UTF_8);
    let counts = match unit {
        Unit::Bytes => count_bytes(reader)?,
        Unit::Characters => count_characters(reader, encoding)?,
        Unit::Words => count_words(reader, encoding)?,
    };
    let table = WeightTable::of_counts(counts.into_iter().filter(|&(_, count)| count > 0));
    ensure!(!table.weights.is_empty(), "has no {}s, so there is nothing to code", unit.noun());
    Ok(table)
}

fn count_bytes(reader: impl Read) -> Result<Vec<(String, u64)>> {
    let mut counts = [0; 256];
    for_each_piece(reader, |bytes| {
        bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        Ok(())
    })?;
    Ok((0..=u8::MAX).map(|byte| hufz::code::escape(&[byte])).zip(counts).collect())
}

fn count_characters(reader: impl Read, encoding: &'static Encoding) -> Result<Vec<(String, u64)>> {
    let mut counts = vec![0; char::MAX as usize + 1];
    for_each_text(reader, encoding, |text| {
        text.chars().for_each(|character| counts[character as usize] += 1);
        Ok(())
    })?;
    let seen = ('\0'..=char::MAX).filter(|&character| counts[character as usize] > 0);
    Ok(seen.map(|character| (character.into(), counts[character as usize])).collect())
}

fn count_words(reader: impl Read, encoding: &'static Encoding) -> Result<Vec<(String, u64)>> {
    let (mut counts, mut bytes_kept) = (HashMap::<String, u64>::new(), 0);
    let mut count_in = |text: &str| {
        for word in text.split_whitespace() {
            if let Some(count) = counts.get_mut(word) {
                *count += 1;
            } else {
                counts.insert(word.into(), 1);
                bytes_kept += word.len();
            }
        }
        let fits = counts.len() <= MOST_WORDS && bytes_kept <= MOST_BYTES_OF_WORDS;
        ensure!(fits, "its distinct words pass the limit of {MOST_WORDS}, or of 1 GiB");
        Ok(())
    };
    // A piece may end in the middle of a word.
    let mut unfinished = String::new();
    for_each_text(reader, encoding, |text| {
        let (whole, rest) =
            text.split_at(text.trim_end_matches(|it: char| !it.is_whitespace()).len());
        if !whole.is_empty() {
            count_in(&(std::mem::take(&mut unfinished) + whole))?;
        }
        unfinished += rest;
        ensure!(
            unfinished.len() <= LONGEST_WORD,
            "a word passes the limit of {LONGEST_WORD} bytes"
        );
        Ok(())
    })?;
    count_in(&unfinished)?;
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_unstable();
    Ok(counts)
}

/// The last piece is empty.
fn for_each_piece(mut reader: impl Read, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut piece = Vec::new();
    loop {
        piece.clear();
        reader.by_ref().take(PIECE_BYTES).read_to_end(&mut piece).context("cannot read")?;
        visit(&piece)?;
        if piece.is_empty() {
            return Ok(());
        }
        // At a terminal, reading on after the end would wait for another Ctrl-D.
        if (piece.len() as u64) < PIECE_BYTES {
            return visit(&[]);
        }
    }
}

/// A byte-order mark overrides `encoding`, and is not part of the text.
fn for_each_text(
    reader: impl Read,
    encoding: &'static Encoding,
    mut visit: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let (mut decoder, mut text, mut line) = (encoding.new_decoder(), String::new(), 1);
    for_each_piece(reader, |bytes| {
        text.clear();
        text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
        let (result, _) =
            decoder.decode_to_string_without_replacement(bytes, &mut text, bytes.is_empty());
        line += memchr::memchr_iter(b'\n', text.as_bytes()).count();
        if result != DecoderResult::InputEmpty {
            let name = decoder.encoding().name();
            bail!("line {line} is not valid {name}; use --by bytes, or name its --encoding");
        }
        visit(&text)
    })
}
