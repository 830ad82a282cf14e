//! Tells text from other bytes, since most text needs no search for arrays.

use crate::sampling::changes;

#[derive(Clone, Copy, PartialEq)]
pub enum Text {
    /// Words and lines in ASCII.
    Plain,
    /// Wide characters, or lists with no white space. It may still gain from being taken for numbers.
    Dense,
}

impl Text {
    /// `None` unless `windows` have only visible characters and white space, with a separator among them.
    pub fn of<const N: usize>(windows: &[[u8; N]]) -> Option<Self> {
        // One number over and over may be spelled with letters by chance. Each width divides 24.
        if windows.iter().all(|window| window[..N - 24] == window[24..]) {
            return None;
        }
        // Most bytes that are no text show that at once. Within a window there is no early exit, so
        // that it is vectorised.
        let is_gap =
            |byte: u8| (byte == b' ') | (byte == b'\n') | (byte == b'\r') | (byte == b'\t');
        if windows.iter().any(|window| has(window, |byte| byte.is_ascii_control() & !is_gap(byte)))
        {
            return None;
        }
        let bytes = windows.as_flattened();
        // Dim pixels can all be in the visible range, but then the value just under a separator occurs too.
        let separates = |mark: &u8| bytes.contains(mark) && !bytes.contains(&(mark - 1));
        match bytes.is_ascii() {
            true if has(bytes, is_gap) => Some(Self::Plain),
            true => b",\";|".iter().any(separates).then_some(Self::Dense),
            false => windows.iter().all(is_utf8).then_some(Self::Dense),
        }
    }
}

/// A window may start and end inside a character.
fn is_utf8<const N: usize>(window: &[u8; N]) -> bool {
    let cut_off = window.iter().take(3).take_while(|&&byte| byte >> 6 == 0b10).count();
    str::from_utf8(&window[cut_off..]).err().is_none_or(|error| error.error_len().is_none())
}

/// The length of the items in `window`, if two thirds of each is as in the last.
pub fn item_length(window: &[u8]) -> Option<usize> {
    // Whatever stands between two letters or digits must come again an item later.
    let start = window.iter().position(|byte| !byte.is_ascii_alphanumeric())?;
    let next = window[start..].iter().take(32).enumerate().skip(3);
    let lengths = next.filter(|&(_, &byte)| byte == window[start]).map(|(length, _)| length);
    // Deep indentation is alike at any length, and most of all at 1.
    let most = |length: usize| ((window.len() - length).div_ceil(3)).min(changes(window, 1));
    lengths.take(2).find(|&length| changes(window, length) < most(length))
}

fn has(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> bool {
    bytes.iter().fold(0, |any, &byte| any | u8::from(is_wanted(byte))) > 0
}
