//! Finds the stretches of a plane that are mostly one byte.
//!
//! A Huffman code spends at least a bit on each byte. One byte of a bitmap says for eight
//! bytes whether they are the common one. So its code can spend much less, on fewer symbols.

use std::ops::Range;

use super::cutting::next_run;
use crate::kernel::{Kernel, vectorised};

/// A byte with this share gets a one-bit code, so a bitmap costs no more even if it is stored raw.
const LEAST_PERCENT: usize = 40;
/// A stretch goes on through pieces with this share, since stopping would cost two more tables.
const LEAST_PERCENT_TO_GO_ON: usize = 25;
/// The bytes that are looked at to guess a piece's commonest.
const GUESS_SAMPLE: usize = 48;
/// A shorter stretch cannot repay its bitmap's table.
const LEAST_LENGTH: usize = 256;

pub struct Stretch {
    pub range: Range<usize>,
    pub common: u8,
    /// How often `common` occurs.
    count: usize,
}

/// In order. They start and end where pieces of `piece_length` do.
pub fn stretches(
    kernel: Kernel,
    plane: &[u8],
    piece_length: usize,
    least_run: usize,
) -> Vec<Stretch> {
    let mut found: Vec<Stretch> = Vec::new();
    if plane.len() < LEAST_LENGTH {
        return found;
    }
    for (piece, start) in plane.chunks(piece_length).zip((0..).step_by(piece_length)) {
        let end = start + piece.len();
        let count_if = |byte: u8, percent: usize| {
            Some(occurrences(kernel, piece, byte))
                .filter(|count| 100 * count >= percent * piece.len())
        };
        if let Some(open) = found.last_mut().filter(|last| last.range.end == start)
            && let Some(count) = count_if(open.common, LEAST_PERCENT_TO_GO_ON)
        {
            (open.range.end, open.count) = (end, open.count + count);
        } else if let Some(common) = likely_common(piece)
            && may_be_common(kernel, piece, common)
            && let Some(count) = count_if(common, LEAST_PERCENT)
        {
            found.push(Stretch { range: start..end, common, count });
        }
    }
    found.retain(|stretch| is_sparse_between_runs(plane, stretch, least_run));
    found
}

/// The commonest byte of a small sample, if it might have [`LEAST_PERCENT`] of the whole.
fn likely_common(piece: &[u8]) -> Option<u8> {
    let (mut counts, mut commonest) = ([0u8; 256], (0, 0));
    // An odd step is less likely to fall in with the data's own period.
    for &byte in piece.iter().step_by((piece.len() / GUESS_SAMPLE) | 1) {
        counts[usize::from(byte)] += 1;
        commonest = commonest.max((counts[usize::from(byte)], byte));
    }
    (usize::from(commonest.0) >= GUESS_SAMPLE / 4).then_some(commonest.1)
}

/// A second look, which spares most of the count for a float's commonest exponent.
fn may_be_common(kernel: Kernel, piece: &[u8], common: u8) -> bool {
    const PART: usize = 512;
    let parts = piece.chunks(piece.len().div_ceil(4)).map(|it| &it[..it.len().min(PART)]);
    let mut shares = parts.map(|part| 100 * occurrences(kernel, part, common) / part.len());
    shares.any(|percent| percent >= LEAST_PERCENT)
}

fn occurrences(kernel: Kernel, bytes: &[u8], wanted: u8) -> usize {
    // Counts that fit in a byte are kept 64 to a vector or two.
    let (groups, rest) = bytes.as_chunks::<64>();
    let in_groups: usize = vectorised(
        kernel,
        #[inline(always)]
        || {
            let mut total = 0;
            for groups in groups.chunks(u8::MAX.into()) {
                let mut counts = [0u8; 64];
                for group in groups {
                    for (count, &byte) in counts.iter_mut().zip(group) {
                        *count += u8::from(byte == wanted);
                    }
                }
                total += counts.iter().map(|&count| usize::from(count)).sum::<usize>();
            }
            total
        },
    );
    in_groups + rest.iter().filter(|&&byte| byte == wanted).count()
}

/// Long runs are cheap without a bitmap, so they do not count towards one.
fn is_sparse_between_runs(plane: &[u8], stretch: &Stretch, least_run: usize) -> bool {
    let bytes = &plane[stretch.range.clone()];
    let (mut length, mut count, mut start) = (bytes.len(), stretch.count, 0);
    if count == length {
        return false;
    }
    while let Some(run) = next_run(bytes, start, least_run) {
        length -= run.len();
        count -= if bytes[run.start] == stretch.common { run.len() } else { 0 };
        start = run.end;
    }
    length >= LEAST_LENGTH && 100 * count >= LEAST_PERCENT_TO_GO_ON * length
}
