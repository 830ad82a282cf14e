//! What each level does. Every setting that differs between levels is on this page.

use super::plans::Search;
use super::survey::SurveyEffort;
use crate::arrays::search::{Effort, RowScan};
use crate::options::Level;
use crate::segments::{Coded, Cutting, Policy};

/// Where plans for a chunk come from, and the ways in which each is encoded.
pub struct Pass {
    pub plans: Plans,
    pub codings: &'static [Coding],
}

pub enum Plans {
    /// One block of bytes as they are.
    Bytes,
    /// One plan, or two if a sample cannot tell which is better. The search is for the chunk's length.
    Likeliest { search_for: fn(usize) -> &'static Search },
    /// Every other plan that has a fair chance. The parts to fit recipes to are as `parts` finds them.
    Others { search: &'static Search, parts: &'static SurveyEffort },
    /// One block of repeats, whatever a probe would say.
    Repeats,
}

/// The smallest result of all its passes is kept.
pub fn passes(level: Level) -> &'static [Pass] {
    match level {
        Level::Plain => &[Pass { plans: Plans::Bytes, codings: &[TEXTBOOK] }],
        Level::Fast => &[Pass { plans: Plans::Bytes, codings: &[FIXED] }],
        Level::Default => &[Pass { plans: DEFAULT_PLANS, codings: &[GREEDY] }],
        // The passes of the other levels are among these, so that none of them does better.
        Level::Best => &[
            Pass { plans: Plans::Bytes, codings: &[FIXED] },
            Pass { plans: DEFAULT_PLANS, codings: &[GREEDY] },
            Pass { plans: Plans::Likeliest { search_for: |_| &QUICK }, codings: &[CHEAPEST] },
            Pass {
                plans: Plans::Others { search: &THOROUGH, parts: &QUICK.survey },
                codings: &[FINE],
            },
            Pass { plans: Plans::Repeats, codings: &[CHEAPEST] },
        ],
    }
}

/// How repeats are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parse {
    Greedy,
    Cheapest,
}

/// How a plan is encoded.
#[derive(Clone, Copy)]
pub struct Coding {
    pub policy: Policy,
    /// Text is seldom mostly one byte, so looking for that is seldom worth the time.
    pub text_may_be_sparse: bool,
    /// `Options::repeats(false)` takes this away.
    pub repeats: Option<Parse>,
}

const fn coding(cutting: Cutting, coded: Coded, uses_lanes: bool, sparse: Sparse) -> Coding {
    let may_be_sparse = !matches!(sparse, Sparse::Never);
    let policy = Policy { cutting, coded, uses_lanes, may_be_sparse };
    Coding { policy, text_may_be_sparse: matches!(sparse, Sparse::Anywhere), repeats: None }
}

enum Sparse {
    Never,
    ExceptInText,
    Anywhere,
}

const LANES: bool = true;

/// For a chunk that would otherwise grow.
pub const RAW: Coding = coding(Cutting::Whole, Coded::Never, !LANES, Sparse::Never);
pub const TEXTBOOK: Coding = coding(Cutting::Whole, Coded::Always, !LANES, Sparse::Never);
const FIXED: Coding = coding(Cutting::Fixed, Coded::IfWorthItsTime, LANES, Sparse::Never);
pub const COARSE: Coding =
    coding(Cutting::Coarse, Coded::IfWorthItsTime, LANES, Sparse::ExceptInText);
pub const FINE: Coding = coding(Cutting::Fine, Coded::IfSmaller, LANES, Sparse::Anywhere);
pub const GREEDY: Coding = Coding { repeats: Some(Parse::Greedy), ..COARSE };
pub const CHEAPEST: Coding = Coding { repeats: Some(Parse::Cheapest), ..FINE };

/// For the planes of repeats. Finer segments would save 0.5%, and decode 4% slower.
pub fn for_repeats(parse: Parse) -> Policy {
    let table_toll = match parse {
        Parse::Greedy => 24,
        Parse::Cheapest => 0,
    };
    Policy { coded: Coded::IfClearlySmaller { table_toll }, ..COARSE.policy }
}

const DEFAULT_PLANS: Plans = Plans::Likeliest {
    search_for: |length| if length <= MOST_HURRIED { &HURRIED } else { &QUICK },
};
const MOST_HURRIED: usize = 128 << 10;

/// For a short chunk, where [`QUICK`] would take twice as long as the coding. It loses about 1% in
/// size on average, and far more on an array that needs a second look.
const HURRIED: Search = Search {
    survey: SurveyEffort { small_chunk_windows: 8, ..QUICK.survey },
    arrays: Effort {
        looks_twice: false,
        priced_bytes: 1 << 10,
        least_priced: 96,
        least_divided: 48,
        ..QUICK.arrays
    },
};

/// Reads about 2% of a chunk.
const QUICK: Search = Search {
    survey: SurveyEffort {
        cell_bytes: 64 << 10,
        windows_per_cell: 6,
        small_chunk_windows: 18,
        most_transforms: 7,
        joins_like_cells: true,
    },
    arrays: Effort {
        least_fitted: 8 << 10,
        least_fitted_faint: 256 << 10,
        looks_twice: true,
        fits_everything: false,
        frame_probes: 16,
        frame_sizes: 1,
        divisions: 1,
        priced_bytes: 4 << 10,
        least_priced: 256,
        least_divided: 96,
        scattered_numbers: 512,
        tries_dense_dictionary: false,
        rows: RowScan { longest: 8192, least_rows: 24, probes: 3, candidates: 3 },
        tries_two_rows: false,
        least_gain: 4,
        clear_gain: 2,
        recipes_encoded: 1,
    },
};

const THOROUGH: Search = Search {
    survey: SurveyEffort {
        cell_bytes: 16 << 10,
        windows_per_cell: 24,
        small_chunk_windows: 24,
        most_transforms: 12,
        joins_like_cells: false,
    },
    arrays: Effort {
        least_fitted: 0,
        least_fitted_faint: 0,
        looks_twice: true,
        fits_everything: true,
        frame_probes: 64,
        frame_sizes: 2,
        divisions: 2,
        priced_bytes: 32 << 10,
        least_priced: 256,
        least_divided: 96,
        scattered_numbers: 2048,
        tries_dense_dictionary: true,
        rows: RowScan { longest: 65_536, least_rows: 4, probes: 4, candidates: 8 },
        tries_two_rows: true,
        least_gain: 1,
        clear_gain: 0,
        recipes_encoded: 2,
    },
};
