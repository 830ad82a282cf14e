//! Finds where an array starts and ends, to within a few bytes.
//!
//! A header or a neighbour adds strays to a dictionary, and misleads every sample that falls in it.
//! Each byte of a frame changes in its own way from one frame to the next, which a sample of the
//! array shows. What comes before or after it does not change in those ways.

use std::ops::Range;

use crate::code::estimate::{BIT, log2};
use crate::sampling::spread_over;

/// A change is known by its bits, 0 to 7. A byte has no more.
const SIZES: usize = 8;
/// The bytes that show how the array changes. More cost time.
const SAMPLE: usize = 512;
/// The sample has at least so many frames. More cost time on wide records.
const LEAST_FRAMES: usize = 32;
/// Once this much speaks for the array, it has begun. Raising it leaves short headers in the array.
const SURE: i64 = 1000 * BIT as i64;
/// What is foreign shows that within so many bytes of the end. More cost every array time.
const SHOWS_WITHIN: usize = 4096;
/// The survey gives more than this a region of its own. More cost time.
const MOST_FOREIGN: usize = 96 << 10;
/// Fewer bytes do not repay a block of their own. Raising it lets headers spoil dictionaries.
const LEAST_FOREIGN: usize = 256;

/// The part of `bytes` that is like their middle half, which is an array with such a `frame`.
pub fn extent(bytes: &[u8], frame: usize) -> Range<usize> {
    let size_at =
        |at: usize| (bytes[at].wrapping_sub(bytes[at - frame]) as i8).unsigned_abs().min(127);
    let size_at = |at: usize| (u8::BITS - size_at(at).leading_zeros()) as usize;
    let middle = bytes.len() / 4 / frame + 1..bytes.len() * 3 / 4 / frame;
    let mut counts = vec![[1; SIZES]; frame];
    for start in spread_over(middle, LEAST_FRAMES.max(SAMPLE / frame)).map(|index| index * frame) {
        counts.iter_mut().zip(start..).for_each(|(counts, at)| counts[size_at(at)] += 2);
    }
    // The bits that a change costs as part of the array, less those that it costs as noise.
    let surprises = |counts: &[u64; SIZES]| -> [i64; SIZES] {
        let total = counts.iter().sum::<u64>();
        std::array::from_fn(|size| log2(total << size) as i64 - log2(counts[size] << 8) as i64)
    };
    let surprises: Vec<_> = counts.iter().map(surprises).collect();
    let surprise = |(at, surprises): (usize, &[i64; SIZES])| surprises[size_at(at)];

    let (most, end) = (MOST_FOREIGN.min(bytes.len() / 4), bytes.len());
    let forwards = (frame..most).zip(surprises.iter().cycle());
    let backwards =
        (end - most..end).rev().zip(surprises.iter().rev().cycle().skip(frame - end % frame));
    foreign(forwards.map(surprise))..end - foreign(backwards.map(surprise))
}

/// How many bytes are foreign, going inwards from an end.
fn foreign(surprises: impl Iterator<Item = i64>) -> usize {
    let (mut sum, mut most, mut length) = (0, 0, 0);
    for (surprise, so_far) in surprises.zip(1..) {
        sum += surprise;
        if sum > most {
            (most, length) = (sum, so_far);
        } else if so_far > SHOWS_WITHIN && most < SURE / 2 {
            break;
        } else if sum < most - SURE {
            return if length >= LEAST_FOREIGN && most > SURE / 2 { length } else { 0 };
        }
    }
    // The array never clearly began, so it is unlike noise too faintly to tell, or unlike itself.
    0
}
