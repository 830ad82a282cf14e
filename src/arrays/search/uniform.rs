//! Tells whether all cells of a sample seem to hold one kind of data. This is far cheaper than pricing
//! each, which would take a sixth of the time for model weights.

use super::cells::{COUNTED, CellSample, WINDOW};
use crate::kernel::{Kernel, vectorised};

/// Chance moves a trait of noise by about 5. Raising it misses changes of kind.
const MOST_STRAY: u32 = 20;

pub fn is_uniform(kernel: Kernel, sample: &CellSample) -> bool {
    let mut all = Vec::with_capacity(sample.cells.len());
    for cell in 0..sample.cells.len() {
        all.push(vectorised(
            kernel,
            #[inline(always)]
            || traits(sample.windows(cell)),
        ));
    }
    (0..all[0].len()).all(|index| {
        let mean = all.iter().map(|it| it[index]).sum::<u32>() / all.len() as u32;
        all.iter().all(|it| it[index].abs_diff(mean) <= MOST_STRAY.min(2 + mean / 2))
    })
}

/// Mean differences between bytes. Eight are for each position in eight bytes, against the same
/// position before, and without the top bit, which hides a float's exponent behind its sign. Four
/// are for all bytes, against those one to four before. The last is how many in 255 are zero.
#[inline(always)]
fn traits(windows: &[[u8; WINDOW]]) -> [u32; 13] {
    let mut sums = [[0u16; 32]; 6];
    for window in windows {
        for start in (8..8 + COUNTED).step_by(32) {
            let at = |lag: usize| *window[start - lag..].first_chunk::<32>().expect("it has room");
            let now = at(0);
            for (place, before) in at(8).into_iter().enumerate() {
                sums[0][place] += u16::from((now[place] << 1).abs_diff(before << 1));
                sums[5][place] += 255 * u16::from(now[place] == 0);
            }
            for (lag, sums) in sums.iter_mut().enumerate().take(5).skip(1) {
                for (place, before) in at(lag).into_iter().enumerate() {
                    sums[place] += u16::from(now[place].abs_diff(before));
                }
            }
        }
    }
    let mean = |sums: &[u16], step: usize| {
        let sum: u32 = sums.iter().step_by(step).map(|&sum| u32::from(sum)).sum();
        sum / (windows.len() * COUNTED / step) as u32
    };
    std::array::from_fn(|index| match index {
        0..8 => mean(&sums[0][index..], 8),
        _ => mean(&sums[index - 7], 1),
    })
}
