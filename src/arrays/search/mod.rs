//! Finds the arrays in a chunk, and their recipes, from the bytes alone. No file format is parsed.
//!
//! 1. `survey.rs` divides the chunk into regions, and gives each a simple recipe to start from.
//! 2. `fit.rs` improves on that, except for text, noise and model weights. `period.rs` finds the
//!    size of a frame, `extent.rs` where the array starts and ends, and `fields.rs` divides the frame.
//! 3. `tune.rs` gives each field its map and lags. `places.rs`, `values.rs`, `dictionary_gain.rs`
//!    and `period.rs` make suggestions, and `price.rs` judges them.
//! 4. `tuned.rs` makes the dictionaries, once the array may win its contest.

mod cells;
mod dictionary_gain;
mod effort;
mod extent;
mod fields;
mod fit;
mod guesses;
mod misaligned;
mod period;
mod places;
mod price;
mod regions;
mod survey;
mod text;
mod tune;
mod tuned;
mod uniform;
mod values;

pub use effort::Effort;
pub use fit::{fit, frame_sizes};
pub use regions::{Kind, Region, fit_regions};
pub use survey::survey;
pub use text::Text;
pub use tune::Subject;
pub use tuned::Tuned;
pub use values::{bits_in_planes, gcd};
