//! Tells text from other bytes, since text needs no search for arrays.

use super::cells::{COUNTED, WINDOW};

/// Visible ASCII and white space, with some of the latter. Dim pixels can all be in the visible
/// range, but not with its very edge among them and nothing past it.
pub fn is_text(windows: &[[u8; WINDOW]]) -> bool {
    // One number over and over may be spelled with letters by chance.
    if windows.iter().all(|window| window[..COUNTED] == window[WINDOW - COUNTED..]) {
        return false;
    }
    let bytes = windows.as_flattened();
    // Folding, unlike `all` and `any`, has no early exit to keep it from being vectorised.
    let (only_text, has_gap) = bytes.iter().fold((true, false), |(only_text, has_gap), &byte| {
        let is_gap = (byte == b' ') | (byte == b'\n') | (byte == b'\r') | (byte == b'\t');
        (only_text & (is_gap | byte.is_ascii_graphic()), has_gap | is_gap)
    });
    only_text && has_gap
}
