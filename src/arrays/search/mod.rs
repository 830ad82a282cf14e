//! Finds a recipe from the bytes alone. No file format is parsed.
//!
//! 1. For noise and model weights, `fit.rs` stops the search at once. For the rest, `period.rs`
//!    finds the size of a frame and `fields.rs` divides it.
//! 2. `tune.rs` gives each field its map and lags. `places.rs`, `values.rs`, `dictionary_gain.rs`
//!    and `period.rs` make suggestions, and `price.rs` judges them.
//! 3. `misaligned.rs` checks that the winner has not misread its bytes.

mod dictionary_gain;
mod effort;
mod extent;
mod fields;
mod fit;
mod misaligned;
mod period;
mod places;
mod price;
mod tune;
mod values;

pub use effort::Effort;
pub use extent::extent;
pub use fit::{fit, frame_sizes};
pub use period::RowScan;
pub use tune::Tuned;
