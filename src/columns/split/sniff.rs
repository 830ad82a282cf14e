//! Tells from a few lines which splitters may suit a block. Most blocks hold no records, and must find
//! that out quickly.

use super::Splitter;
use crate::sampling::spread_over;

/// Lines are taken from so many places. Each gives a line, and more until it has given so many bytes.
const PLACES: usize = 8;
const BYTES_A_PLACE: usize = 160;
/// No line is followed for more than one part in this many of the block.
const LINE_PARTS: usize = 16;
/// A comma may be a decimal point, so these count for more where both are regular.
const DELIMITERS: [(u8, usize); 5] = [(b'\t', 5), (b';', 5), (b'|', 5), (b',', 2), (b' ', 0)];
/// JSON has a name in every so many bytes.
const MOST_BYTES_A_NAME: usize = 200;

/// What a block seems to be.
pub struct Signs {
    /// The likeliest first.
    pub splitters: Vec<Splitter>,
    pub digits_percent: usize,
}

/// What a sample has.
#[derive(Default)]
struct Tally {
    bytes: usize,
    digits: usize,
    names: usize,
    brackets: usize,
    /// For each whole line, the count of each delimiter.
    lines: Vec<[usize; DELIMITERS.len()]>,
}

pub fn sniff(block: &[u8]) -> Signs {
    let (mut tally, reach) = (Tally::default(), block.len() / LINE_PARTS);
    for at in spread_over(0..block.len() - reach, PLACES.min(block.len() >> 12)) {
        let window = &block[at..at + reach];
        let start = &window[..window.len().min(BYTES_A_PLACE)];
        if start.iter().filter(|&&byte| byte < b'\t').count() > 1 {
            continue;
        }
        let (mut ends, goal) = (memchr::memchr_iter(b'\n', window), tally.bytes + BYTES_A_PLACE);
        let (mut last, lines_before) = (ends.next().unwrap_or(0), tally.lines.len());
        while tally.bytes < goal
            && let Some(end) = ends.next()
        {
            let counts = tally.add(&window[last + 1..end]);
            tally.lines.extend((end > last + 2).then_some(counts));
            last = end;
        }
        if tally.lines.len() == lines_before {
            tally.add(start);
        }
    }
    let digits_percent = 100 * tally.digits / tally.bytes.max(1);
    let is_json =
        tally.names * MOST_BYTES_A_NAME > tally.bytes || tally.brackets * 32 > tally.bytes;
    let mut splitters = Vec::from_iter(is_json.then_some(Splitter::Json));
    splitters.extend(tally.delimiter().filter(|_| !is_json).map(Splitter::Table));
    splitters.extend((digits_percent >= 4).then_some(Splitter::Digits));
    Signs { splitters, digits_percent }
}

impl Tally {
    /// Returns the count of each delimiter.
    fn add(&mut self, line: &[u8]) -> [usize; DELIMITERS.len()] {
        let count = |is_wanted: &dyn Fn(u8, u8) -> bool| {
            line.windows(2).filter(|it| is_wanted(it[0], it[1])).count()
        };
        self.bytes += line.len() + 1;
        self.digits += line.iter().filter(|byte| byte.is_ascii_digit()).count();
        self.names += count(&|first, second| [first, second] == *b"\":");
        self.brackets += count(&|first, second| [first, second] == *b"],");
        let mut counts = [0; DELIMITERS.len()];
        for unquoted in line.split(|&byte| byte == b'"').step_by(2) {
            for (count, (delimiter, _)) in counts.iter_mut().zip(DELIMITERS) {
                *count += unquoted.iter().filter(|&&byte| byte == delimiter).count();
            }
        }
        counts[DELIMITERS.len() - 1] = 1 + count(&|first, second| first != b' ' && second == b' ');
        counts
    }

    /// The one that most lines have equally often. Between spaces, lines may be of a few kinds, and the
    /// fields must be mostly numbers.
    fn delimiter(&self) -> Option<u8> {
        let score = |&(index, &(delimiter, weight)): &(usize, &(u8, usize))| {
            let mut counts: Vec<usize> = self.lines.iter().map(|line| line[index]).collect();
            counts.sort_unstable();
            let mut alike: Vec<_> = counts
                .chunk_by(usize::eq)
                .filter(|it| it[0] > 0)
                .map(|it| (it.len(), it[0]))
                .collect();
            alike.sort_unstable_by(|a, b| b.cmp(a));
            let lines = |kinds: usize| alike.iter().take(kinds).map(|it| it.0).sum::<usize>();
            let is_regular = match delimiter {
                b' ' => 4 * lines(3) >= 3 * counts.len() && 4 * self.digits > self.bytes,
                _ => {
                    5 * lines(1) >= 3 * counts.len()
                        || 8 * lines(3) >= 7 * counts.len() && alike[0].1 > 2
                }
            };
            (counts.len() >= 3 && is_regular).then(|| weight * alike[0].1)
        };
        let best =
            DELIMITERS.iter().enumerate().filter(|_| !self.lines.is_empty()).max_by_key(score)?;
        score(&best).map(|_| best.1.0)
    }
}
