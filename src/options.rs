//! The choices that a caller has when compressing.

use crate::lengths::Algorithm;

/// How to compress. Within one release, equal input and options give equal bytes, on any CPU and
/// with any number of threads. The decoder needs no options.
///
/// The default finds repeats and arrays of numbers, and starts a new table wherever that saves bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) level: Level,
    pub(crate) algorithm: Algorithm,
    pub(crate) without_repeats: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Level {
    Plain,
    Fast,
    #[default]
    Default,
    Best,
}

impl Options {
    /// Huffman coding alone, with one table for each 128 KiB, from a sample.
    pub fn fast() -> Self {
        Self { level: Level::Fast, ..Self::default() }
    }

    /// Searches harder, encodes each likely way in full, and keeps the smallest. Never larger than the default.
    pub fn best() -> Self {
        Self { level: Level::Best, ..Self::default() }
    }

    /// The textbook coder: for each block one optimal table and one plain bit string.
    pub fn plain() -> Self {
        Self { level: Level::Plain, ..Self::default() }
    }

    /// Whether to look for repeats, as the default and [`best`](Self::best) do unless told not to.
    /// Without them text is compressed faster, to about twice the size.
    /// [`fast`](Self::fast) and [`plain`](Self::plain) never look.
    pub fn repeats(self, repeats: bool) -> Self {
        Self { without_repeats: !repeats, ..self }
    }

    /// Builds code lengths with `algorithm`. The compressed bytes are the same with any of them.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }
}
