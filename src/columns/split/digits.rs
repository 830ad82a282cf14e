//! Finds runs of digits in any text, such as a log. Signs like those of a date join them, and their key is
//! the text before them.

use super::keyed::Found;
use crate::columns::write::folded_product;
use crate::kernel::text::{first_bytes, padded, places_where};
use crate::kernel::{Kernel, vectorised};

/// So many bytes before a value make its key.
const CONTEXT: usize = 12;
/// Fewer bytes than this since the last value say too little, so that one's key counts too.
const LEAST_CONTEXT: usize = 4;
/// In a list, the values after so many share a key.
const MOST_CHAINED: usize = 16;

pub fn values(kernel: Kernel, text: &[u8]) -> Found {
    vectorised(
        kernel,
        #[inline(always)]
        || find(text),
    )
}

#[inline(always)]
fn find(text: &[u8]) -> Found {
    let mut found = Found::default();
    let (mut start, mut last_end, mut key, mut chained) = (0, 0, 0, 0);
    let (mut after_digit, mut after_run) = (0, 0);
    // One round more ends a run that reaches the end.
    for at in (0..=text.len()).step_by(64) {
        let bytes = padded::<64>(text, at);
        let digits = places_where(&bytes, |byte| byte.is_ascii_digit());
        let signs = places_where(&bytes, |byte| {
            matches!(byte, b'-' | b'.' | b'/') | (byte == b':') | (byte == b'T')
        });
        let before_digit = u64::from(text.get(at + 64).is_some_and(u8::is_ascii_digit));
        let runs =
            digits | signs & (digits << 1 | after_digit) & (digits >> 1 | before_digit << 63);
        let mut edges = runs ^ (runs << 1 | after_run);
        (after_digit, after_run) = (digits >> 63, runs >> 63);
        while edges != 0 {
            let edge = edges.trailing_zeros() as usize;
            edges &= edges - 1;
            if runs >> edge & 1 == 1 {
                start = at + edge;
                continue;
            }
            if let [.., before, b'-'] = text[last_end..start] {
                start -= usize::from(!before.is_ascii_alphanumeric());
            }
            let context = context_of(text, last_end, start);
            let is_near = context.1 < LEAST_CONTEXT && context.1 == start - last_end;
            chained = if is_near { chained + 1 } else { 0 };
            if chained <= MOST_CHAINED {
                key = folded_product(
                    context.0 ^ if is_near { key } else { 0 },
                    0x9e37_79b9_7f4a_7c15,
                );
            }
            last_end = at + edge;
            found.push(start, last_end, key);
        }
    }
    found
}

/// A hash of the last bytes before `start`, as far back as `earliest` or the start of the line, and how
/// many those are.
#[inline(always)]
fn context_of(text: &[u8], earliest: usize, start: usize) -> (u64, usize) {
    let Some(before) = text[..start].last_chunk::<16>() else { return (0, 0) };
    let in_line = (places_where(before, |byte| byte == b'\n') as u16).leading_zeros() as usize;
    let count = CONTEXT.min(start - earliest).min(in_line);
    let context = u128::from_le_bytes(*before) & !u128::from_le_bytes(*first_bytes(16 - count));
    (
        folded_product(
            context as u64 ^ 0xd6e8_feb8_6659_fd93,
            (context >> 64) as u64 ^ 0x9e37_79b1_85eb_ca87,
        ),
        count,
    )
}
