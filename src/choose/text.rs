//! Tells text from other bytes, since text needs no search for arrays.

/// Numbers of 1, 2, 3, 4 or 8 bytes all repeat after this many.
const COMMON_PERIOD: usize = 24;

/// What counts as text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Text {
    /// Only words and lines. Without repeats, wide characters and dense lists of digits gain from
    /// being taken for numbers.
    WithoutRepeats,
    /// Any UTF-8.
    WithRepeats,
}

impl Text {
    /// Whether `windows` have only visible characters and white space, with a separator among them.
    /// Dim pixels can all be in the visible range, but then the value just under a separator occurs too.
    pub fn fills<const N: usize>(self, windows: &[[u8; N]]) -> bool {
        // One number over and over may be spelled with letters by chance.
        if windows.iter().all(|window| window[..N - COMMON_PERIOD] == window[COMMON_PERIOD..]) {
            return false;
        }
        let bytes = windows.as_flattened();
        // Most bytes that are no text show that at once. Within a window there is no early exit, so
        // that it is vectorised.
        let is_gap =
            |byte: u8| (byte == b' ') | (byte == b'\n') | (byte == b'\r') | (byte == b'\t');
        let is_control = |byte: u8| byte.is_ascii_control() & !is_gap(byte);
        if windows.iter().any(|window| has(window, is_control)) {
            return false;
        }
        let (has_gap, has_wide) = (has(bytes, is_gap), !bytes.is_ascii());
        let separates = |mark: &u8| bytes.contains(mark) && !bytes.contains(&(mark - 1));
        match self {
            Self::WithoutRepeats => has_gap && !has_wide,
            Self::WithRepeats if has_wide => windows.iter().all(is_utf8),
            Self::WithRepeats => has_gap || b",\"".iter().any(separates),
        }
    }
}

fn has(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> bool {
    bytes.iter().fold(0, |any, &byte| any | u8::from(is_wanted(byte))) > 0
}

/// A window may start and end inside a character.
fn is_utf8<const N: usize>(window: &[u8; N]) -> bool {
    let cut_off = window.iter().take(3).take_while(|&&byte| byte >> 6 == 0b10).count();
    str::from_utf8(&window[cut_off..]).err().is_none_or(|error| error.error_len().is_none())
}
