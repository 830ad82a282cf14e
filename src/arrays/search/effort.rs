//! How hard the search tries. `choose/levels.rs` says which level takes which effort.

use super::period::RowScan;
use crate::code::estimate::BIT;

/// Sizes of samples are for a full chunk. A shorter block gets less.
pub struct Effort {
    /// The survey gives each stretch of this size one recipe.
    pub cell_bytes: usize,
    pub windows_per_cell: usize,
    /// A chunk of few cells gets more windows in each, up to this many in all.
    pub least_windows: usize,
    /// How many recipes the survey prices.
    pub most_guesses: usize,
    /// A shorter region keeps the survey's recipe, since fitting would take longer than coding it.
    pub least_fitted: usize,
    /// The same for a region that has no recipe, and only faint signs of frames.
    pub least_fitted_faint: usize,
    /// Whether first answers are checked: against other ends of the array, sizes of its frames and
    /// lengths of its rows.
    pub looks_twice: bool,
    /// Whether to try what seldom pays: fitting text and noise, a dictionary of dense values, and a
    /// second long lag, as the slices of a volume need.
    pub is_exhaustive: bool,
    pub frame_probes: usize,
    /// How many sizes of frame are tuned, and how many ways of dividing each into fields.
    pub alternatives: usize,
    /// The bytes that each price is judged from.
    pub priced_bytes: usize,
    /// However wide a frame is, so many numbers of each field are priced, and so many frames show how it divides.
    pub least_priced: usize,
    pub least_divided: usize,
    /// The numbers that show whether a field has few values. n of them can count up to about n²/6.
    pub scattered_numbers: usize,
    pub rows: RowScan,
    /// What one more stage must save to be worth its time, in thousandths of the field.
    pub least_gain: u64,
    /// What a recipe must save over the survey's, in percent. Less may be the sample's error.
    pub clear_gain: u64,
    /// What dense text is hoped to take as an array, of what it takes as bytes. It is searched only if the
    /// other models do worse, as repeats often do in a short chunk.
    pub text_hope_percent: u64,
}

/// Frames of more fields than this are records, which do not come in rows. Raising it costs tables time.
pub const MOST_CHANNELS: usize = 4;
/// A block of this many KiB gets samples of the full size. Raising it makes middling blocks larger.
const FULL_SAMPLE_KIB: usize = 256;

/// The part of `full` that a block of `length` gets: at least a quarter.
fn scaled(full: usize, length: usize) -> usize {
    (full * (length >> 10) / FULL_SAMPLE_KIB).clamp(full / 4, full)
}

/// A chunk up to this long gets the hurried search. Raising it makes middling arrays larger.
const MOST_HURRIED: usize = 128 << 10;

impl Effort {
    /// For a short chunk, where the search would take twice as long as the coding. It loses about 1%
    /// in size on average, and far more on an array that needs a second look.
    const HURRIED: Self = Self {
        least_windows: 8,
        looks_twice: false,
        priced_bytes: 1 << 10,
        least_priced: 96,
        least_divided: 48,
        text_hope_percent: 80,
        ..Self::QUICK
    };

    /// Reads about 2% of a chunk. Raising any sample costs the default its speed.
    pub const QUICK: Self = Self {
        cell_bytes: 64 << 10,
        windows_per_cell: 6,
        least_windows: 18,
        most_guesses: 7,
        least_fitted: 8 << 10,
        least_fitted_faint: 256 << 10,
        looks_twice: true,
        is_exhaustive: false,
        frame_probes: 16,
        alternatives: 1,
        priced_bytes: 4 << 10,
        least_priced: 256,
        least_divided: 96,
        scattered_numbers: 512,
        rows: RowScan { longest: 8192, least_rows: 24, probes: 3, candidates: 3 },
        least_gain: 4,
        clear_gain: 2,
        text_hope_percent: 66,
    };

    /// For `--best`. Raising any sample costs time, and gains little.
    pub const THOROUGH: Self = Self {
        cell_bytes: 16 << 10,
        windows_per_cell: 24,
        least_windows: 24,
        most_guesses: 12,
        least_fitted: 0,
        least_fitted_faint: 0,
        looks_twice: true,
        is_exhaustive: true,
        frame_probes: 64,
        alternatives: 2,
        priced_bytes: 32 << 10,
        least_priced: 256,
        least_divided: 96,
        scattered_numbers: 2048,
        rows: RowScan { longest: 65_536, least_rows: 4, probes: 4, candidates: 8 },
        least_gain: 1,
        clear_gain: 0,
        text_hope_percent: 66,
    };

    pub fn for_chunk(&self, length: usize) -> &Self {
        if length <= MOST_HURRIED && !self.is_exhaustive { &Self::HURRIED } else { self }
    }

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
}
