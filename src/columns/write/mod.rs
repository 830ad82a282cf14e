//! Turns each column's values into strands.
//!
//! | file | its job |
//! |---|---|
//! | `words.rs` | numbers the distinct values |
//! | `style.rs` | judges from a sample how a column's numbers were printed |
//! | `numbers.rs` | reads the numbers |
//! | `strand.rs` | makes a strand, and chooses its lags |

mod numbers;
mod strand;
mod style;
mod words;

pub use strand::Strand;
pub use words::{Words, folded_product};

use super::layout::{COLUMN_STRANDS, Column, Indexing, Layout, MAX_COLUMNS};
use crate::kernel::Kernel;
use crate::kernel::text::Span;
use numbers::Parsed;
use style::Guess;

/// How hard to look for the best way to store a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Care {
    /// A rule of thumb picks between numbers and a dictionary of them.
    Quick,
    /// Indices are also tried as repeats.
    Thorough,
    /// So are all strands, and numbers are priced both with a dictionary and without.
    Exhaustive,
}

/// Takes the columns of one block, and then its skeleton.
pub struct Writer<'a> {
    pub kernel: Kernel,
    pub block: &'a [u8],
    pub mark: u8,
    pub care: Care,
    columns: Vec<Column>,
    strands: Vec<Strand>,
}

/// One way to store a column.
struct Stored {
    column: Column,
    strands: [Strand; COLUMN_STRANDS],
}

impl Stored {
    fn bits(&self) -> u64 {
        self.strands.iter().map(|strand| strand.bits).sum()
    }
}

impl<'a> Writer<'a> {
    /// `None` if the block leaves no byte to be the mark.
    pub fn new(kernel: Kernel, block: &'a [u8], care: Care) -> Option<Self> {
        let mark = match memchr::memchr(0, block) {
            None => 0,
            Some(_) => {
                // Pictures have a `0` for each digit, even if the block has none.
                let counts = kernel.count(block);
                (0..=u8::MAX).find(|&byte| counts[usize::from(byte)] == 0 && byte != b'0')?
            }
        };
        Some(Self { kernel, block, mark, care, columns: Vec::new(), strands: Vec::new() })
    }

    /// How many more columns it takes.
    pub fn room(&self) -> usize {
        MAX_COLUMNS - self.columns.len()
    }

    /// Adds a column, in which a value is most like the one `period` before. Returns the bytes that stand
    /// for it in a template, or `None` if all values are the same, and so belong in the template.
    pub fn column(&mut self, values: &[Span], period: usize) -> Option<[u8; 2]> {
        let guess = Guess::of(self.kernel, self.block, values);
        let most_words = match (guess, self.care) {
            (Some(_), Care::Quick | Care::Thorough) => values.len() / 4,
            _ => values.len() * 3 / 4,
        };
        let stored = match Words::of(self.kernel, self.block, values, most_words) {
            Some(words) if words.firsts.len() == 1 => return None,
            Some(words) if guess.is_some() && self.care == Care::Exhaustive => {
                let both = [self.as_list(values, guess, period), self.as_words(words, period)];
                both.into_iter().min_by_key(Stored::bits)?
            }
            Some(words) => self.as_words(words, period),
            None => self.as_list(values, guess, period),
        };
        self.columns.push(stored.column);
        self.strands.extend(stored.strands);
        Some([self.mark, self.columns.len() as u8])
    }

    fn as_list(&self, values: &[Span], guess: Option<Guess>, period: usize) -> Stored {
        let parsed = guess.and_then(|guess| Parsed::of(self.kernel, self.block, values, guess));
        self.list_of(values, parsed, period)
    }

    fn as_words(&self, mut words: Words, period: usize) -> Stored {
        let guess = Guess::of(self.kernel, self.block, &words.firsts);
        let mut parsed =
            guess.and_then(|it| Parsed::of(self.kernel, self.block, &words.firsts, it));
        // In order, numbers are cheap to list, and close ones get close indices.
        if let Some(parsed) = &mut parsed {
            words.reorder(&parsed.sort());
        }
        let mut stored = self.list_of(&words.firsts, parsed, 1);
        let (indexing, indices) = words.into_strand(period);
        (stored.column.indexing, stored.strands[0]) = (Some(indexing), indices);
        stored
    }

    fn list_of(&self, values: &[Span], parsed: Option<Parsed>, period: usize) -> Stored {
        let mut text = Vec::new();
        let mut add_text = |span: Span, source: &[u8]| {
            span.append(source, &mut text);
            text.push(self.mark);
        };
        let (kind, [forms, numbers]) = match parsed {
            Some(parsed) => {
                parsed
                    .pictures
                    .iter()
                    .for_each(|it| add_text(Span::between(0, it.length), &it.outline));
                parsed.odd_places().for_each(|place| add_text(values[place], self.block));
                let (kind, strands) = parsed.into_strands(self.kernel, period);
                (Some(kind), strands)
            }
            None => {
                values.iter().for_each(|&value| add_text(value, self.block));
                Default::default()
            }
        };
        let strands = [Strand::default(), forms, numbers, Strand::of_text(text)];
        Stored { column: Column { indexing: None, numbers: kind }, strands }
    }

    /// `records` are words of `skeleton`: each is a template. `None` if there are no columns.
    pub fn finish(mut self, skeleton: &[u8], records: Words) -> Option<(Layout, Vec<Strand>)> {
        let mut templates = Vec::new();
        records.firsts.iter().for_each(|template| template.append(skeleton, &mut templates));
        if self.columns.is_empty() || templates.len() > self.block.len() {
            return None;
        }
        let (records, indices): (Indexing, _) = records.into_strand(1);
        self.strands.splice(..0, [Strand::of_text(templates), indices]);
        Some((Layout { mark: self.mark, records, columns: self.columns }, self.strands))
    }
}
