//! Finds the strings and numbers of JSON that are no names. A value's key is the text before it, which ends
//! with its name, and the text before the last value.

use super::fields::Quotes;
use super::keyed::{Edges, Syntax, hash_before};
use crate::kernel::text::{Span, padded, places_of, places_where};

#[derive(Default)]
pub struct Json {
    last_context: u64,
}

impl Syntax for Json {
    #[inline(always)]
    fn find(text: &[u8], edges: &mut Edges) {
        // The block may start within a string, so it is taken from the end of its first name.
        let first = memchr::memmem::find(text, b"\":").map_or(0, |at| at + 2);
        let (mut quotes, mut is_escaped) = (Quotes::default(), false);
        for at in (first..=text.len()).step_by(64) {
            let bytes = padded::<64>(text, at);
            let mut escaped = u64::from(is_escaped);
            let mut backslashes = places_of(&bytes, b'\\') & !escaped;
            is_escaped = false;
            while backslashes != 0 {
                let backslash = backslashes & backslashes.wrapping_neg();
                (escaped, is_escaped) = (escaped | backslash << 1, backslash >> 63 == 1);
                backslashes &= !(backslash | backslash << 1);
            }
            let strings = quotes.next(places_of(&bytes, b'"') & !escaped, places_of(&bytes, b'\n'));
            let bare = |byte: u8| {
                byte.is_ascii_alphanumeric() | (byte == b'-') | (byte == b'.') | (byte == b'+')
            };
            edges.add(at, strings | places_where(&bytes, bare));
        }
    }

    #[inline(always)]
    fn value(text: &[u8], run: Span, _: usize) -> (Span, bool) {
        let (is_string, after) =
            (u32::from(text[run.start()] == b'"'), padded::<4>(text, run.end()));
        let is_name =
            (after[0] == b'"') & ((after[1] == b':') | (after[1] == b' ') & (after[2] == b':'));
        (Span { start: run.start + is_string, length: run.length - is_string }, !is_name)
    }

    #[inline(always)]
    fn key(&mut self, text: &[u8], glue: Span) -> u64 {
        // Where names are alike or missing, the depth of indentation may still differ.
        let context = hash_before(text, glue.end(), glue.length()) ^ u64::from(glue.length.min(64));
        std::mem::replace(&mut self.last_context, context).rotate_left(17) ^ context
    }
}
