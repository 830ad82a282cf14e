//! From a table's bytes to its text, within the limits on its size.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::problem::{Problem, Result};

const MAX_LINES: usize = 10_000_000;
const MAX_LINE_BYTES: usize = 1 << 20;
const MAX_BYTES: usize = 1 << 30;
/// The limits are checked after each piece.
const PIECE_BYTES: u64 = 64 << 10;
/// Enough to tell UTF-16 by its zeros.
const SAMPLE_BYTES: usize = 4096;

pub fn by_name(name: &str) -> std::result::Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or("no such encoding is known")
}

pub fn read_text(
    reader: impl Read,
    wanted: Option<&'static Encoding>,
    notes: &mut Vec<String>,
) -> Result<String> {
    let bytes = read_within_limits(reader)?;
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Problem::Utf32.at(1));
    }
    let marked = Encoding::for_bom(&bytes);
    let bytes = &bytes[marked.map_or(0, |(_, mark_length)| mark_length)..];
    let encoding =
        marked.map(|(encoding, _)| encoding).or(wanted).map_or_else(|| guess(bytes, notes), Ok)?;

    let (text, is_malformed) = encoding.decode_without_bom_handling(bytes);
    let line_of = |character| {
        1 + text
            .chars()
            .take_while(|&other| other != character)
            .filter(|&other| other == '\n')
            .count()
    };
    if is_malformed {
        return Err(Problem::NotValidIn(encoding.name()).at(line_of('\u{fffd}')));
    }
    // A DOS end-of-file mark, and the byte-order marks of files that were joined.
    Ok(text.trim_end_matches('\x1a').trim_start_matches('\u{feff}').replace("\n\u{feff}", "\n"))
}

/// Stops as soon as a limit is passed, so that an endless input is refused quickly.
fn read_within_limits(mut reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let (mut line_feeds, mut returns, mut line_start) = (0, 0, 0);
    loop {
        let start = bytes.len();
        if reader.by_ref().take(PIECE_BYTES).read_to_end(&mut bytes).map_err(Problem::Read)? == 0 {
            return Ok(bytes);
        }
        line_feeds += memchr::memchr_iter(b'\n', &bytes[start..]).count();
        returns += memchr::memchr_iter(b'\r', &bytes[start..]).count();
        line_start =
            memchr::memrchr2(b'\n', b'\r', &bytes[start..]).map_or(line_start, |at| start + at);
        let lines = line_feeds.max(returns);
        if lines > MAX_LINES {
            return Err(Problem::TooManyLines(MAX_LINES).into());
        } else if bytes.len() - line_start > MAX_LINE_BYTES {
            return Err(Problem::LineTooLong { line: lines + 1, limit: MAX_LINE_BYTES }.into());
        } else if bytes.len() > MAX_BYTES {
            return Err(Problem::TooLarge(MAX_BYTES).into());
        }
    }
}

/// For bytes with no byte-order mark.
fn guess(bytes: &[u8], notes: &mut Vec<String>) -> Result<&'static Encoding> {
    // Digits, delimiters and line ends all have a zero byte in UTF-16.
    let units = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>().0;
    let mostly_zero = |byte: usize| {
        4 * units.iter().filter(|unit| unit[byte] == 0 && unit[1 - byte] != 0).count() > units.len()
    };
    if mostly_zero(1) {
        return Ok(UTF_16LE);
    } else if mostly_zero(0) {
        return Ok(UTF_16BE);
    }
    let Err(error) = str::from_utf8(bytes) else { return Ok(UTF_8) };
    let (valid, _) = bytes.split_at(error.valid_up_to());
    let line = 1 + memchr::memchr_iter(b'\n', valid).count();
    let in_utf8: usize = bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
        .sum();
    if in_utf8 >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return Err(Problem::BrokenUtf8.at(line));
    }
    // Western text has an accent here and there. In other scripts, nearly every byte is over 127.
    let runs = || bytes.split(u8::is_ascii).map(<[u8]>::len);
    let is_unassigned = |byte: &u8| [0x81, 0x8d, 0x8f, 0x90, 0x9d].contains(byte);
    if 2 * runs().filter(|&run| run > 2).sum::<usize>() > runs().sum()
        || bytes.iter().any(is_unassigned)
    {
        return Err(Problem::UnknownEncoding.at(line));
    }
    notes.push(format!(
        "line {line} is not UTF-8, so the table is read as Windows-1252; --encoding names another"
    ));
    Ok(WINDOWS_1252)
}
