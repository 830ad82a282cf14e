//! Tells from a few lines which splitters may suit a block. Most blocks hold no records, and must find
//! that out quickly.

use super::Splitter;
use super::fields::Quotes;
use crate::kernel::text::{padded, places_of, places_where};
use crate::kernel::{Kernel, vectorised};
use crate::sampling::spread_over;

/// Lines are taken from so many places. If those seem to be records, it is made sure of with more.
const PLACES: [usize; 2] = [8, 40];
/// Each place gives a line, and more until it has given so many bytes.
const TAKEN_BYTES: usize = 128;
/// A line is followed for one part in this many of the block.
const LINE_PARTS: usize = 8;
/// With what each counts for where several are regular. A comma may be a decimal point.
const DELIMITERS: [(u8, usize); 5] = [(b'\t', 5), (b';', 5), (b'|', 5), (b',', 2), (b' ', 0)];
/// JSON has a name in every so many bytes, or an array that another follows.
const MOST_BYTES_A_NAME: usize = 200;
const MOST_BYTES_AN_ARRAY: usize = 48;
/// Text with fewer digits than this in a hundred bytes has no columns of them.
const LEAST_DIGITS: usize = 4;
/// Repeats are slow where values are short, and there columns can keep up: with fields of up to so many
/// bytes, fewer between spaces, and in JSON with so many digits in a hundred bytes.
const DENSE_FIELD: usize = 32;
const DENSE_SPACED_FIELD: usize = 10;
const DENSE_DIGITS: usize = 40;
/// Longer numbers are mostly noise, and gain too little for their time.
const MOST_DIGITS_A_VALUE: usize = 14;

/// How well a splitter seems to suit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prospect {
    /// Another one is most likely better.
    Faint,
    Likely,
    /// It is also about as fast as repeats.
    Quick,
}

/// What a sample has.
#[derive(Default)]
struct Tally {
    bytes: usize,
    digits: usize,
    names: usize,
    arrays: usize,
    commas: usize,
    /// For each whole line, the count of each delimiter.
    lines: Vec<[usize; DELIMITERS.len()]>,
}

/// The splitters that seem to suit at least so well, the likeliest first.
pub fn sniff(kernel: Kernel, block: &[u8], least: Prospect) -> Vec<(Splitter, Prospect)> {
    let suiting = |places: usize| {
        let mut found = prospects(kernel, block, places);
        found.retain(|&(_, prospect)| prospect >= least);
        found
    };
    if suiting(PLACES[0]).is_empty() { Vec::new() } else { suiting(PLACES[1]) }
}

fn prospects(kernel: Kernel, block: &[u8], places: usize) -> Vec<(Splitter, Prospect)> {
    let tally = vectorised(
        kernel,
        #[inline(always)]
        || Tally::of(block, places),
    );
    let Tally { bytes, digits, names, arrays, commas, .. } = tally;
    let quick_if =
        |is_dense: bool, values: usize| match is_dense && digits <= MOST_DIGITS_A_VALUE * values {
            true => Prospect::Quick,
            false => Prospect::Likely,
        };
    let mut found = Vec::new();
    if names * MOST_BYTES_A_NAME > bytes || arrays * MOST_BYTES_AN_ARRAY > bytes {
        found.push((Splitter::Json, quick_if(100 * digits > DENSE_DIGITS * bytes, commas)));
    } else if let Some((delimiter, fields)) = tally.table() {
        let most = if delimiter == b' ' { DENSE_SPACED_FIELD } else { DENSE_FIELD };
        // Lines of a program or of a list may end with a comma each.
        let has_fields = fields > 2 * tally.lines.len() || 4 * digits > bytes;
        found.push((
            Splitter::Table(delimiter),
            quick_if(has_fields && bytes <= most * fields, fields),
        ));
    }
    if 100 * digits > LEAST_DIGITS * bytes {
        let is_outdone = matches!(found[..], [(Splitter::Json, _) | (_, Prospect::Quick)]);
        found.push((Splitter::Digits, if is_outdone { Prospect::Faint } else { Prospect::Likely }));
    }
    found
}

impl Tally {
    #[inline(always)]
    fn of(block: &[u8], places: usize) -> Self {
        let mut tally = Self::default();
        for at in spread_over(0..block.len().saturating_sub(TAKEN_BYTES), places) {
            let window = &block[at..block.len().min(at + TAKEN_BYTES + block.len() / LINE_PARTS)];
            if places_where::<64>(&padded(window, 0), |byte| byte < b'\t').count_ones() > 1 {
                continue;
            }
            let (mut ends, goal) = (memchr::memchr_iter(b'\n', window), tally.bytes + TAKEN_BYTES);
            let (mut last, lines_before) = (ends.next().unwrap_or(0), tally.lines.len());
            while tally.bytes < goal
                && let Some(end) = ends.next()
            {
                let counts = tally.add(block, at + last + 1..at + end);
                tally.lines.extend((end > last + 2).then_some(counts));
                last = end;
            }
            if tally.lines.len() == lines_before {
                tally.add(block, at..at + TAKEN_BYTES);
            }
        }
        tally
    }

    /// Returns the count of each delimiter. Between spaces that is the count of fields, since even one makes
    /// a column.
    #[inline(always)]
    fn add(&mut self, block: &[u8], line: std::ops::Range<usize>) -> [usize; DELIMITERS.len()] {
        let (mut counts, mut quotes) = ([0, 0, 0, 0, 1], Quotes::default());
        self.bytes += line.len() + 1;
        for at in line.clone().step_by(64) {
            let (bytes, next) = (padded::<64>(block, at), padded::<64>(block, at + 1));
            let in_line = u64::MAX >> (at + 64).saturating_sub(line.end);
            let count = |places: u64| (places & in_line).count_ones() as usize;
            self.digits += count(places_where(&bytes, |byte| byte.is_ascii_digit()));
            self.names += count(places_of(&bytes, b'"') & places_of(&next, b':'));
            self.arrays += count(places_of(&bytes, b']') & places_of(&next, b','));
            self.commas += count(places_of(&bytes, b','));
            let quoted = quotes.next(places_of(&bytes, b'"'), 0);
            for (total, (delimiter, _)) in counts.iter_mut().zip(DELIMITERS) {
                *total += count(match delimiter {
                    b' ' => !places_of(&bytes, b' ') & places_of(&next, b' '),
                    _ => places_of(&bytes, delimiter) & !quoted,
                });
            }
        }
        counts
    }

    /// The delimiter that most lines have equally often, and about how many fields it gives the sample.
    /// Between spaces, lines may be of a few kinds, and the fields must be mostly numbers.
    fn table(&self) -> Option<(u8, usize)> {
        let mut best = None;
        for (index, (delimiter, weight)) in DELIMITERS.into_iter().enumerate() {
            let counts = || self.lines.iter().map(|line| line[index]).filter(|&count| count > 0);
            let all = self.lines.len();
            if all < 3
                || 5 * counts().count() < 3 * all
                || delimiter == b' ' && 4 * self.digits < self.bytes
            {
                continue;
            }
            let mut sorted: Vec<usize> = counts().collect();
            sorted.sort_unstable();
            let mut alike: Vec<_> =
                sorted.chunk_by(usize::eq).map(|it| (it.len(), it[0])).collect();
            alike.sort_unstable_by(|a, b| b.cmp(a));
            let (lines, count) = alike[0];
            let of_three_kinds =
                alike.iter().take(3).map(|it| it.0).filter(|&it| it > 1).sum::<usize>();
            // With several fields, lines are seldom alike by chance, so more of them may be ragged.
            let is_enough = match delimiter {
                b' ' => 8 * of_three_kinds >= 7 * all,
                _ => 3 * lines >= all && 4 * sorted.len() >= 3 * all,
            };
            if 5 * lines >= 3 * all || is_enough && count > 2 {
                best = best.max(Some((weight * count, delimiter, (count + 1) * all)));
            }
        }
        best.map(|(_, delimiter, fields)| (delimiter, fields))
    }
}
