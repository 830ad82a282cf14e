//! A thin sample of a stretch of input, and what each transform would make of it.

use std::ops::Range;

use super::estimate::{MAX_SAMPLE, sampled_bits};
use crate::block::transform::Transform;
use crate::kernel::Kernel;

/// Windows start at multiples of this, so that frames of every size keep their alignment.
const ALIGNMENT: usize = 24;
/// The bytes of a window that are counted.
pub const COUNTED: usize = 8 * ALIGNMENT;
/// With room for a frame before those, to take differences from, and for a lead.
pub const WINDOW: usize = COUNTED + ALIGNMENT;

/// The same number of windows from each of several *cells* of nearly equal length.
pub struct Sample {
    kernel: Kernel,
    /// The windows, one after another, and one more frame of padding.
    bytes: Vec<u8>,
    windows_per_cell: usize,
    pub cells: Vec<Range<usize>>,
}

impl Sample {
    /// Each cell of `stretch` must be at least two windows long.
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
        // Even spacing could fall in step with an image's rows; the golden ratio never does.
        let mut jitter: u16 = 0;
        for cell in &cells {
            for window in 0..windows_per_cell {
                jitter = jitter.wrapping_add(40_503);
                let shift =
                    (((spacing - WINDOW - ALIGNMENT) as u64 * u64::from(jitter)) >> 16) as usize;
                let start = (cell.start + window * spacing + shift).next_multiple_of(ALIGNMENT);
                bytes.extend_from_slice(&chunk[start..start + WINDOW]);
            }
        }
        bytes.extend([0; ALIGNMENT]);
        Self { kernel, bytes, windows_per_cell, cells }
    }

    pub fn windows(&self, cell: usize) -> &[[u8; WINDOW]] {
        &self.bytes.as_chunks().0[cell * self.windows_per_cell..][..self.windows_per_cell]
    }

    /// For each cell, the bits that a byte of each plane would take.
    pub fn plane_bits(&self, transform: Option<Transform>) -> Vec<u64> {
        let length = self.bytes.len() - ALIGNMENT;
        let mut split = Vec::new();
        if let Some(Transform { layout, lead }) = transform {
            split.resize(length, 0);
            self.kernel.split(layout, &self.bytes[lead.into()..][..length], &mut split);
        }
        let bytes = if transform.is_some() { &split } else { &self.bytes[..length] };
        let planes = transform.map_or(1, |transform| transform.layout.planes());

        let (window, counted) = (WINDOW / planes, COUNTED / planes);
        let cell_length = self.windows_per_cell * window;
        let mut bits = Vec::with_capacity(self.cells.len() * planes);
        for cell in 0..self.cells.len() {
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
