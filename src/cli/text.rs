//! Makes bytes from a user's file, or its name, safe to show.

use std::borrow::Cow;
use std::path::Path;

/// The columns that text is fitted to, where it can be.
pub const SCREEN_WIDTH: usize = 80;

/// Whether a character would act on a terminal, or hide or reorder its neighbours.
pub fn is_unprintable(character: char) -> bool {
    const DIRECTION_MARKS: [char; 3] = ['\u{61c}', '\u{200e}', '\u{200f}'];
    const INVISIBLE: [char; 4] = ['\u{200b}', '\u{feff}', '\u{fffe}', '\u{ffff}'];
    character.is_control()
        || DIRECTION_MARKS.contains(&character)
        || INVISIBLE.contains(&character)
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text, with `\xNN` for each byte of an unprintable character or of invalid UTF-8.
pub fn printable(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes)
        && !text.contains(is_unprintable)
    {
        return text.into();
    }
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_unprintable(character) {
                text += &hufz::code::escape(character.encode_utf8(&mut [0; 4]).as_bytes());
            } else {
                text.push(character);
            }
        }
        text += &hufz::code::escape(chunk.invalid());
    }
    text.into()
}

/// A symbol's label, made safe. Spaces at its ends would not show, so they are escaped too, as they
/// are in the notation.
pub fn symbol(label: &str) -> Cow<'_, str> {
    if label.is_empty() {
        return "\"\"".into();
    } else if label.trim() == label {
        return printable(label.as_bytes());
    }
    let (before, rest) = label.split_at(label.len() - label.trim_start().len());
    let (middle, after) = rest.split_at(rest.trim_end().len());
    let [before, after] = [before, after].map(|spaces| hufz::code::escape(spaces.as_bytes()));
    format!("{before}{}{after}", printable(middle.as_bytes())).into()
}

/// The text, cut with "..." if it is wider than `width` columns.
pub fn shortened(text: &str, width: usize) -> Cow<'_, str> {
    // Combining marks take no column, so their number needs a limit of its own.
    match text.char_indices().nth(4 * width) {
        Some((end, _)) => {
            format!("{}...", console::truncate_str(&text[..end], width - 3, "")).into()
        }
        None if console::measure_text_width(text) <= width => text.into(),
        None => console::truncate_str(text, width, "..."),
    }
}

/// Breaks `text` at spaces into lines that fit the screen, each after `indent` spaces.
pub fn wrapped(text: &str, indent: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        let width = |text: &str| console::measure_text_width(text);
        match lines.last_mut() {
            Some(line) if width(line) + 1 + width(word) <= SCREEN_WIDTH => line.extend([" ", word]),
            _ => lines.push(" ".repeat(indent) + word),
        }
    }
    lines
}

/// An argument as it would be typed in a shell, for a command that a message suggests.
pub fn shell_word(text: &str) -> String {
    let is_plain = |it: char| it.is_alphanumeric() || "._-/".contains(it);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.into();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

pub fn path_name(path: &Path) -> String {
    printable(path.as_os_str().as_encoded_bytes()).into_owned()
}

/// For example "1 block" and "2 blocks".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

/// `part` as a percentage of `whole`.
pub fn percent(part: u64, whole: u64) -> String {
    if whole == 0 { "-".into() } else { format!("{:.1}%", 100.0 * part as f64 / whole as f64) }
}
