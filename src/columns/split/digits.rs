//! Finds runs of digits in any text, such as a log. Signs like those of a date join them, and their key is
//! the text before them.

use std::hint::select_unpredictable;

use super::keyed::{Edges, Syntax, hash_before};
use crate::kernel::text::{Span, padded, places_of, places_where};

/// So many bytes before a value make its key.
const CONTEXT: usize = 12;
/// Fewer bytes than this since the last value say too little, so that one's key counts too.
const LEAST_CONTEXT: usize = 4;
/// In a list, the values after so many share a key.
const MOST_CHAINED: usize = 16;

#[derive(Default)]
pub struct Digits {
    last_key: u64,
    chained: usize,
}

impl Syntax for Digits {
    #[inline(always)]
    fn find(text: &[u8], edges: &mut Edges) {
        let mut after_digit = 0;
        for at in (0..=text.len()).step_by(64) {
            let bytes = padded::<64>(text, at);
            let digits = places_where(&bytes, |byte| byte.is_ascii_digit());
            let is_sign =
                |byte: u8| matches!(byte, b'-' | b'.' | b'/') | (byte == b':') | (byte == b'T');
            let before_digit = u64::from(text.get(at + 64).is_some_and(u8::is_ascii_digit));
            let between_digits = (digits << 1 | after_digit) & (digits >> 1 | before_digit << 63);
            edges.add(at, digits | places_where(&bytes, is_sign) & between_digits);
            after_digit = digits >> 63;
        }
    }

    /// A minus belongs to the number, unless it follows a word.
    #[inline(always)]
    fn value(text: &[u8], run: Span, last_end: usize) -> (Span, bool) {
        let sign = match text[last_end..run.start()] {
            [.., before, b'-'] => u32::from(!before.is_ascii_alphanumeric()),
            _ => 0,
        };
        (Span { start: run.start - sign, length: run.length + sign }, true)
    }

    #[inline(always)]
    fn key(&mut self, text: &[u8], glue: Span) -> u64 {
        let newlines = text[..glue.end()].last_chunk::<16>().map_or(0, |it| places_of(it, b'\n'));
        let in_line = (newlines as u16).leading_zeros() as usize;
        let context = hash_before(text, glue.end(), CONTEXT.min(glue.length()).min(in_line));
        let is_near = (glue.length() < LEAST_CONTEXT) & (glue.length() <= in_line);
        self.chained = (self.chained + 1) * usize::from(is_near);
        let key = context.wrapping_add(self.last_key.rotate_left(17) * u64::from(is_near));
        self.last_key = select_unpredictable(self.chained > MOST_CHAINED, self.last_key, key);
        self.last_key
    }
}
