//! Where to take samples, and a first look at one.

use std::ops::Range;

/// Numbers that cover a range evenly and never repeat in step. Samples at equal distances could
/// fall in with an image's rows; multiples of the golden ratio never do.
#[derive(Default)]
pub struct Jitter(u16);

impl Jitter {
    /// 2^16 over the golden ratio.
    const STEP: u16 = 40_503;

    /// The next number under `limit`, or 0 if there is none.
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(Self::STEP);
        ((limit as u64 * u64::from(self.0)) >> 16) as usize
    }
}

/// One place in each of `count` equal parts of `range`, or every place if there are no more.
pub fn spread_over(
    range: Range<usize>,
    count: usize,
) -> impl ExactSizeIterator<Item = usize> + Clone {
    let count = count.min(range.len());
    // In 1/65,536ths, so that the last part reaches the end.
    let spacing = ((range.len() as u64) << 16) / count.max(1) as u64;
    (0..count).map(move |part| {
        let edge = |part: usize| ((part as u64 * spacing) >> 16) as usize;
        let shift =
            Jitter(Jitter::STEP.wrapping_mul(part as u16)).below(edge(part + 1) - edge(part));
        range.start + edge(part) + shift
    })
}

/// How many bytes of a short `sample` differ from the one `distance` before.
#[inline]
pub fn changes(sample: &[u8], distance: usize) -> usize {
    let pairs = sample.iter().zip(&sample[distance..]);
    pairs.map(|(earlier, later)| u16::from(earlier != later)).sum::<u16>().into()
}
