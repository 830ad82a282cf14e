//! Finds the lines of a table and their fields, 64 bytes at a time, with a bit for each byte.

use crate::kernel::text::{Span, padded, places_of};
use crate::kernel::{Kernel, vectorised};

/// Of whole lines only: what follows the last newline is left out.
pub struct Fields {
    /// Where each field starts, and last where the next would. One byte parts a field from the next.
    pub starts: Vec<u32>,
    /// The number of each line's first field, and last that of the next line's.
    pub lines: Vec<u32>,
}

impl Fields {
    pub fn of(kernel: Kernel, text: &[u8], delimiter: u8) -> Self {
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
    fn find(text: &[u8], delimiter: u8) -> Self {
        /// The bytes whose fields are gathered on the stack, before they are appended.
        const STRETCH: usize = 1024;

        let (mut starts, mut lines) = (Vec::with_capacity(text.len() / 2 + 1), vec![0]);
        starts.push(0);
        let (mut new_starts, mut new_lines) = ([0; STRETCH + 64], [0; STRETCH + 64]);
        let (mut is_quoted, mut follows_space) = (false, true);
        for stretch in (0..text.len()).step_by(STRETCH) {
            let (mut start_count, mut line_count) = (0, 0);
            for at in (stretch..text.len().min(stretch + STRETCH)).step_by(64) {
                let bytes = padded::<64>(text, at);
                let (mut newlines, mut delimiters) =
                    (places_of(&bytes, b'\n'), places_of(&bytes, delimiter));
                let quotes = places_of(&bytes, b'"');
                if delimiter == b' ' {
                    let gaps = delimiters | newlines;
                    delimiters &= !(gaps << 1 | u64::from(follows_space));
                    follows_space = gaps >> 63 == 1;
                } else if quotes != 0 || is_quoted {
                    let quoted = quoted(quotes, newlines, is_quoted);
                    (delimiters, is_quoted) = (delimiters & !quoted, quoted >> 63 == 1);
                }
                let ends = delimiters | newlines;
                let fields_before = (starts.len() + start_count) as u32;
                line_count += list_bits::<2>(&mut newlines, &mut new_lines[line_count..], |bits| {
                    fields_before + (ends & !bits & bits.wrapping_sub(1)).count_ones()
                });
                start_count +=
                    list_bits::<8>(&mut { ends }, &mut new_starts[start_count..], |bits| {
                        at as u32 + 1 + bits.trailing_zeros()
                    });
            }
            starts.extend_from_slice(&new_starts[..start_count]);
            lines.extend_from_slice(&new_lines[..line_count]);
        }
        Self { starts, lines }
    }
}

/// A bit for each byte that follows an odd number of its line's quotes.
#[inline(always)]
fn quoted(quotes: u64, newlines: u64, starts_quoted: bool) -> u64 {
    let mut quoted = [1, 2, 4, 8, 16, 32].iter().fold(quotes, |bits, shift| bits ^ bits << shift);
    quoted ^= u64::from(starts_quoted).wrapping_neg();
    // A quote that is never closed spoils only its own line.
    while quoted & newlines != 0 {
        quoted ^= u64::MAX << (quoted & newlines).trailing_zeros();
    }
    quoted
}

/// Stores `entry` for `bits` as they are, and again without each lowest one, and returns their count.
/// How many they are is hard to guess, so `GROUP` entries are stored at a time.
#[inline(always)]
pub fn list_bits<const GROUP: usize>(
    bits: &mut u64,
    list: &mut [u32],
    entry: impl Fn(u64) -> u32,
) -> usize {
    let count = bits.count_ones() as usize;
    for group in list[..64].as_chunks_mut::<GROUP>().0 {
        for place in group {
            // Hidden from the compiler, which would otherwise make slow vectors of these.
            *place = entry(*bits);
            *bits &= bits.wrapping_sub(1);
        }
        if *bits == 0 {
            break;
        }
    }
    count
}
