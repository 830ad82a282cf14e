//! A thin sample of a stretch of input, and what each transform would make of it.

use std::ops::Range;

use super::text::Text;
use crate::arrays::Transform;
use crate::arrays::{Array, split};
use crate::code::estimate::{BIT, MAX_SAMPLE, sampled_bits};
use crate::kernel::{Kernel, vectorised};
use crate::sampling::Jitter;

/// Windows start at multiples of this, so that frames of every size keep their alignment.
const ALIGNMENT: usize = 24;
/// The bytes of a window that are counted.
pub const COUNTED: usize = 8 * ALIGNMENT;
/// With room for a frame before those, to take differences from, and for a lead.
pub const WINDOW: usize = COUNTED + ALIGNMENT;

/// A cell has room for two windows, wherever they fall.
pub const LEAST_CELL: usize = 2 * (WINDOW + ALIGNMENT);

/// A bit for each cell. No chunk has more than 64.
pub type CellSet = u64;
pub const ALL_CELLS: CellSet = CellSet::MAX;

/// The same number of windows from each of several *cells* of nearly equal length.
pub struct CellSample {
    kernel: Kernel,
    /// The windows, one after another, and one more frame of padding.
    bytes: Vec<u8>,
    windows_per_cell: usize,
    pub cells: Vec<Range<usize>>,
    /// For each cell.
    pub is_text: Vec<bool>,
    pub text: Text,
}

impl CellSample {
    /// Each cell of `stretch` must be at least [`LEAST_CELL`] long.
    pub fn take(
        kernel: Kernel,
        chunk: &[u8],
        stretch: Range<usize>,
        cell_count: usize,
        windows_per_cell: usize,
        text: Text,
    ) -> Self {
        let cell_length = stretch.len() / cell_count / 8 * 8;
        let windows_per_cell =
            windows_per_cell.min(cell_length / (WINDOW + ALIGNMENT)).min(MAX_SAMPLE / COUNTED);
        let spacing = cell_length / windows_per_cell;
        let mut cells: Vec<_> = (0..cell_count)
            .map(|cell| stretch.start + cell * cell_length)
            .map(|start| start..start + cell_length)
            .collect();
        cells[cell_count - 1].end = stretch.end;

        let mut bytes = Vec::with_capacity(cell_count * windows_per_cell * WINDOW + ALIGNMENT);
        let mut jitter = Jitter::default();
        for cell in &cells {
            for window in 0..windows_per_cell {
                let shift = jitter.below(spacing - WINDOW - ALIGNMENT);
                let start = (cell.start + window * spacing + shift).next_multiple_of(ALIGNMENT);
                bytes.extend_from_slice(&chunk[start..start + WINDOW]);
            }
        }
        bytes.extend([0; ALIGNMENT]);
        let windows = bytes.as_chunks::<WINDOW>().0.chunks_exact(windows_per_cell);
        let is_text = windows.map(|windows| text.fills(windows)).collect();
        Self { kernel, bytes, windows_per_cell, cells, is_text, text }
    }

    pub fn windows(&self, cell: usize) -> &[[u8; WINDOW]] {
        &self.bytes.as_chunks().0[cell * self.windows_per_cell..][..self.windows_per_cell]
    }

    /// Whether all cells seem to hold the same kind of data. This is far cheaper than pricing them.
    pub fn is_uniform(&self) -> bool {
        /// Chance moves a trait of noise by about 5.
        const MOST_STRAY: u32 = 20;

        let traits: Vec<_> = vectorised(
            self.kernel,
            #[inline(always)]
            || {
                let mut all = Vec::new();
                for cell in 0..self.cells.len() {
                    all.push(traits(self.windows(cell)));
                }
                all
            },
        );
        (0..TRAITS).all(|index| {
            let mean = traits.iter().map(|it| it[index]).sum::<u32>() / traits.len() as u32;
            traits.iter().all(|it| it[index].abs_diff(mean) <= MOST_STRAY.min(2 + mean / 2))
        })
    }

    /// For each cell, the bits that a byte of each plane would take. Cells that are not `wanted` are
    /// taken for noise.
    pub fn plane_bits(&self, transform: Option<Transform>, wanted: CellSet) -> Vec<u64> {
        let length = self.bytes.len() - ALIGNMENT;
        let mut dealt = Vec::new();
        if let Some(transform) = transform {
            dealt.resize(length, 0);
            let frames = &self.bytes[transform.lead.into()..][..length];
            split(self.kernel, &Array::of(transform.recipe()), frames, &mut dealt);
        }
        let bytes = if transform.is_some() { &dealt } else { &self.bytes[..length] };
        let planes = transform.map_or(1, |transform| transform.layout.frame());

        let (window, counted) = (WINDOW / planes, COUNTED / planes);
        let cell_length = self.windows_per_cell * window;
        let mut bits = Vec::with_capacity(self.cells.len() * planes);
        for cell in 0..self.cells.len() {
            if wanted >> cell & 1 == 0 {
                bits.resize(bits.len() + planes, 8 * BIT);
                continue;
            }
            for plane in bytes.chunks_exact(length / planes) {
                // Counting a common byte waits on its last count, so two tables take turns.
                let (mut counts, mut others) = ([0u16; 256], [0u16; 256]);
                for window in plane[cell * cell_length..][..cell_length].chunks_exact(window) {
                    // The first frame's difference is taken across the seam between two windows.
                    for &[even, odd] in window[1..=counted].as_chunks().0 {
                        counts[usize::from(even)] += 1;
                        others[usize::from(odd)] += 1;
                    }
                }
                counts.iter_mut().zip(others).for_each(|(count, other)| *count += other);
                bits.push(sampled_bits(&counts, counted * self.windows_per_cell));
            }
        }
        bits
    }
}

const TRAITS: usize = 13;

/// Mean differences between bytes. Eight are for each position in eight bytes, against the same
/// position before, and without the top bit, which hides a float's exponent behind its sign. Four
/// are for all bytes, against those one to four before. The last is how many in 255 are zero.
#[inline(always)]
fn traits(windows: &[[u8; WINDOW]]) -> [u32; TRAITS] {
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
