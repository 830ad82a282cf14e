//! A thin sample of a stretch of input, and what each recipe would make of it.

use std::ops::Range;

use super::text::Text;
use crate::arrays::{Array, Recipe, split};
use crate::code::estimate::{BIT, MAX_SAMPLE, sampled_bits};
use crate::kernel::{Kernel, vectorised};
use crate::sampling::Jitter;

/// Windows start at multiples of this, so that guessed frames keep their alignment. More lengthens each window.
const ALIGNMENT: usize = 24;
/// The bytes of a window that are counted. More cost time.
pub const COUNTED: usize = 8 * ALIGNMENT;
/// With room for a frame before those, to take differences from, and for a lead.
pub const WINDOW: usize = COUNTED + ALIGNMENT;

/// A cell has room for two windows, wherever they fall. Raising it makes boundaries rougher.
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
    pub text: Vec<Option<Text>>,
}

impl CellSample {
    /// Each cell of `stretch` must be at least [`LEAST_CELL`] long.
    pub fn take(
        kernel: Kernel,
        chunk: &[u8],
        stretch: Range<usize>,
        cell_count: usize,
        windows_per_cell: usize,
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
        let text = windows.map(Text::of).collect();
        Self { kernel, bytes, windows_per_cell, cells, text }
    }

    pub fn windows(&self, cell: usize) -> &[[u8; WINDOW]] {
        &self.bytes.as_chunks().0[cell * self.windows_per_cell..][..self.windows_per_cell]
    }

    /// For each cell, the bits that a byte of each plane would take. Cells that are not `wanted` are
    /// taken for noise.
    pub fn plane_bits(&self, recipe: &Recipe, wanted: CellSet) -> Vec<u64> {
        let length = self.bytes.len() - ALIGNMENT;
        let mut dealt = Vec::new();
        if !recipe.is_none() {
            dealt.resize(length, 0);
            let frames = &self.bytes[recipe.lead..][..length];
            split(self.kernel, &Array::of(recipe.clone()), frames, &mut dealt);
        }
        let bytes = if recipe.is_none() { &self.bytes[..length] } else { &dealt };
        let planes = recipe.frame();

        let (window, counted) = (WINDOW / planes, COUNTED / planes);
        debug_assert!(ALIGNMENT.is_multiple_of(planes), "each plane has whole eights");
        let cell_length = self.windows_per_cell * window;
        let mut bits = Vec::with_capacity(self.cells.len() * planes);
        for cell in 0..self.cells.len() {
            if wanted >> cell & 1 == 0 {
                bits.resize(bits.len() + planes, 8 * BIT);
                continue;
            }
            for plane in bytes.chunks_exact(length / planes) {
                let mut counts = [0; 256];
                for window in plane[cell * cell_length..][..cell_length].chunks_exact(window) {
                    // The first frame's difference is taken across the seam between two windows.
                    for eight in window[1..=counted].as_chunks::<8>().0 {
                        eight.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
                    }
                }
                let total = counted * self.windows_per_cell;
                bits.push(vectorised(
                    self.kernel,
                    #[inline(always)]
                    || sampled_bits(&counts, total),
                ));
            }
        }
        bits
    }
}
