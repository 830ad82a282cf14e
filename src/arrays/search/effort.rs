//! How hard the search tries. `choose/levels.rs` has the values for each level.

use super::period::RowScan;
use crate::code::estimate::BIT;

/// Sizes of samples are for a full chunk. A shorter block gets less.
pub struct Effort {
    /// A shorter part keeps the survey's recipe, since fitting would take longer than coding it.
    pub least_fitted: usize,
    /// The same for a part that has no transform, and only faint signs of frames.
    pub least_fitted_faint: usize,
    /// Whether first answers are checked: against other ends of the array, sizes and starts of its frames
    /// and lengths of its rows, and on larger samples.
    pub looks_twice: bool,
    /// Whether to fit data whose neighbours are not alike. It may still have columns that are.
    pub fits_everything: bool,
    pub frame_probes: usize,
    /// How many sizes of frame are tuned, and how many ways of dividing each into fields.
    pub frame_sizes: usize,
    pub divisions: usize,
    /// The bytes that each price is judged from.
    pub priced_bytes: usize,
    /// However wide a frame is, so many numbers of each field are priced, and so many frames show how it divides.
    pub least_priced: usize,
    pub least_divided: usize,
    /// The numbers that show whether a field has few values. n of them can count up to about n²/6.
    pub scattered_numbers: usize,
    /// Whether to make a dictionary even if a sample shows no gaps for it to close.
    pub tries_dense_dictionary: bool,
    pub rows: RowScan,
    /// Whether a second long lag is tried, as the slices of a volume need.
    pub tries_two_rows: bool,
    /// What one more stage must save to be worth its time, in thousandths of the field.
    pub least_gain: u64,
    /// What a recipe must save over the survey's, in percent. Less may be the sample's error.
    pub clear_gain: u64,
    /// How many recipes for a part are encoded in full, to see which is smallest.
    pub recipes_encoded: usize,
}

/// Frames of more fields than this are records, which do not come in rows.
pub const MOST_CHANNELS: usize = 4;
/// A block of this many KiB gets samples of the full size.
const FULL_SAMPLE_KIB: usize = 256;

/// The part of `full` that a block of `length` gets: at least a quarter.
fn scaled(full: usize, length: usize) -> usize {
    (full * (length >> 10) / FULL_SAMPLE_KIB).clamp(full / 4, full)
}

impl Effort {
    pub fn frame_probes(&self, block_length: usize) -> usize {
        scaled(self.frame_probes, block_length).max(self.frame_probes / 2)
    }

    pub fn priced_bytes(&self, block_length: usize) -> usize {
        scaled(self.priced_bytes, block_length)
    }

    /// For a field of `count` numbers, of `width` bytes.
    pub fn scattered_numbers(&self, count: usize, width: usize) -> usize {
        // Doubles gain from even the largest dictionary.
        let most = if width == 8 { 2 * self.scattered_numbers } else { self.scattered_numbers };
        // Enough to count as many values as could pay for their place.
        most.min(if width == 8 { 3 } else { 2 } * count.isqrt())
    }

    pub fn rows(&self, block_length: usize) -> RowScan {
        RowScan { probes: scaled(self.rows.probes, block_length).max(2), ..self.rows }
    }

    /// In bits for each number of `width` bytes.
    pub fn least_gain(&self, width: usize) -> u64 {
        8 * BIT * width.min(4) as u64 * self.least_gain / 1000
    }

    pub fn is_clear_gain(&self, bits: u64, surveyed_bits: u64) -> bool {
        100 * bits < (100 - self.clear_gain) * surveyed_bits
    }
}
