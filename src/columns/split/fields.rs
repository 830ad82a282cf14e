//! Finds the lines of a table and their fields, 64 bytes at a time, with a bit for each byte.

use crate::kernel::text::{Span, list_bits, padded, places_of};
use crate::kernel::{Kernel, vectorised};

/// Of whole lines only: what follows the last newline is left out.
pub struct Fields {
    /// Where each field starts, and last where the next would. One byte parts a field from the next.
    pub starts: Vec<u32>,
    /// The number of each line's first field, and last that of the next line's.
    pub lines: Vec<u32>,
}

impl Fields {
    /// `None` if the lines or the fields are too short.
    pub fn of(kernel: Kernel, text: &[u8], delimiter: u8) -> Option<Self> {
        vectorised(
            kernel,
            #[inline(always)]
            || Self::find(text, delimiter),
        )
    }

    #[inline(always)]
    pub fn span(&self, field: usize) -> Span {
        let starts = &self.starts[field..field + 2];
        Span { start: starts[0], length: starts[1] - starts[0] - 1 }
    }

    #[inline(always)]
    fn find(text: &[u8], delimiter: u8) -> Option<Self> {
        /// The bytes whose fields are gathered on the stack, before they are appended.
        const STRETCH: usize = 1024;

        let (mut starts, mut lines) = (Vec::with_capacity(text.len() / 2 + 1), vec![0]);
        starts.push(0);
        let (mut new_starts, mut new_lines) = ([0; STRETCH + 64], [0; STRETCH + 64]);
        let (mut quotes, mut follows_space) = (Quotes::default(), true);
        let has_quotes = memchr::memchr(b'"', text).is_some();
        for stretch in (0..text.len()).step_by(STRETCH) {
            let (mut start_count, mut line_count) = (0, 0);
            for at in (stretch..text.len().min(stretch + STRETCH)).step_by(64) {
                let bytes = padded::<64>(text, at);
                let (newlines, mut delimiters) =
                    (places_of(&bytes, b'\n'), places_of(&bytes, delimiter));
                if delimiter == b' ' {
                    let gaps = delimiters | newlines;
                    delimiters &= !(gaps << 1 | u64::from(follows_space));
                    follows_space = gaps >> 63 == 1;
                } else if has_quotes {
                    delimiters &= !quotes.next(places_of(&bytes, b'"'), newlines);
                }
                let ends = delimiters | newlines;
                let fields_before = (starts.len() + start_count) as u32;
                line_count += list_bits::<2>(newlines, &mut new_lines[line_count..], |bits| {
                    fields_before + (ends & !bits & bits.wrapping_sub(1)).count_ones()
                });
                start_count += list_bits::<8>(ends, &mut new_starts[start_count..], |bits| {
                    at as u32 + 1 + bits.trailing_zeros()
                });
            }
            starts.extend_from_slice(&new_starts[..start_count]);
            lines.extend_from_slice(&new_lines[..line_count]);
            // Fields take less memory than lines, but not so little that most may be empty.
            if lines.len() > text.len() / super::LEAST_BYTES_A_VALUE
                || 8 * starts.len() > 5 * text.len()
            {
                return None;
            }
        }
        Some(Self { starts, lines })
    }
}

/// Follows the quotes of a text, 64 bytes at a time.
#[derive(Default)]
pub struct Quotes {
    are_open: bool,
}

impl Quotes {
    /// A bit for each of the next bytes that is or follows an odd one of its line's quotes.
    #[inline(always)]
    pub fn next(&mut self, quotes: u64, newlines: u64) -> u64 {
        let mut quoted =
            [1, 2, 4, 8, 16, 32].iter().fold(quotes, |bits, shift| bits ^ bits << shift);
        quoted ^= u64::from(self.are_open).wrapping_neg();
        // A quote that is never closed spoils only its own line.
        while quoted & newlines != 0 {
            quoted ^= u64::MAX << (quoted & newlines).trailing_zeros();
        }
        self.are_open = quoted >> 63 == 1;
        quoted
    }
}
