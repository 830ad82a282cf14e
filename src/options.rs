//! The choices that a caller has when compressing.

use crate::far::WindowSize;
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
    pub(crate) without_columns: bool,
    window: Option<WindowSize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Level {
    Plain,
    Fast,
    #[default]
    Default,
    Brisk,
    Middle,
    High,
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

    /// The level that the command has for `-1` to `-9`. A number outside those is taken as the nearest.
    ///
    /// 1 is [`fast`](Self::fast), 2 the default without repeats, 3 the default, and 9 [`best`](Self::best).
    /// From 4 on, columns are found in JSON and logs too, and 4, 6 and 8 each look harder for repeats.
    /// 5 is as 4, and 7 as 6.
    pub fn level(number: u32) -> Self {
        match number {
            ..=1 => Self::fast(),
            2 => Self::default().repeats(false),
            3 => Self::default(),
            4 | 5 => Self { level: Level::Brisk, ..Self::default() },
            6 | 7 => Self { level: Level::Middle, ..Self::default() },
            8 => Self { level: Level::High, ..Self::default() },
            9.. => Self::best(),
        }
    }

    /// Whether to look for repeats, as the default and [`best`](Self::best) do unless told not to.
    /// Without them text is compressed faster, to about twice the size.
    /// [`fast`](Self::fast) and [`plain`](Self::plain) never look.
    pub fn repeats(self, repeats: bool) -> Self {
        Self { without_repeats: !repeats, ..self }
    }

    /// Whether to take tables, JSON and logs apart into columns, as every level with repeats does unless
    /// told not to. Without them, records are decoded faster, and often come out twice as large. Releases
    /// that know only format 3 can then read the stream, unless it is [`long`](Self::long).
    pub fn columns(self, columns: bool) -> Self {
        Self { without_columns: !columns, ..self }
    }

    /// Whether to also copy from the last 128 MiB or more, which suits archives and backups.
    ///
    /// Threads, ranges and recovery still work. But writing and reading the stream take that much more
    /// memory, and a damaged block also costs the stretches that were copied from it.
    /// [`fast`](Self::fast) and [`plain`](Self::plain) never copy. If the window cannot be had,
    /// [`Encoder`](crate::Encoder) and [`Pipeline`](crate::Pipeline) fail, and
    /// [`compress_into`](crate::compress_into) aborts, as it does when its output cannot grow.
    ///
    /// ```
    /// let chapter: Vec<u8> = (0..500_000u32).flat_map(|n| (n ^ n.wrapping_mul(n)).to_le_bytes()).collect();
    /// let mut twice = Vec::new();
    /// hufz::compress_into(&chapter.repeat(2), &mut twice, &hufz::Options::default().long(true));
    /// assert!(twice.len() < hufz::compress(&chapter).len() * 11 / 10);
    /// ```
    pub fn long(self, long: bool) -> Self {
        Self { window: long.then_some(WindowSize::MOST), ..self }
    }

    /// As [`long`](Self::long), with a window of 2^`log` bytes. `log` is brought within 20 to 27.
    pub fn long_window(self, log: u32) -> Self {
        Self { window: Some(WindowSize::nearest(log)), ..self }
    }

    /// How far back copies may reach, if they may leave their block.
    pub(crate) fn window(&self) -> Option<WindowSize> {
        self.window.filter(|_| !matches!(self.level, Level::Plain | Level::Fast))
    }

    /// Builds code lengths with `algorithm`. The compressed bytes are the same with any of them.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }
}
