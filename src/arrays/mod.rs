//! Arrays of numbers: how to rearrange one so that a Huffman code of bytes does well on it.
//!
//! A code of bytes knows nothing of a byte's neighbours. So an array is taken apart into *planes*,
//! each of which holds bytes that are alike: all the exponents, say, or the high bytes of all the
//! differences between one pixel and the next. A [`Recipe`] says how.
//!
//! | file | its job |
//! |---|---|
//! | `recipe.rs` | what a recipe can say |
//! | `layout.rs` | the fourteen recipes that format 1 has names for |
//! | `stages/` | each thing that a recipe can do, with its inverse beside it |
//! | `pipeline.rs` | runs the stages, forwards or backwards |
//! | `search/` | finds the recipe from the bytes alone |

mod layout;
mod pipeline;
mod recipe;
mod search;
mod stages;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use layout::Layout;
pub use layout::{Step, Transform};
pub use pipeline::{merge, split};
#[cfg(any(test, fuzzing))]
pub use recipe::Lags;
pub use recipe::{ByteOrder, Field, MAX_FRAME, Map, Recipe};
pub use search::{Region, quick_plans, spots, thorough_plans};
pub use stages::dictionary::MAX_VALUES;
pub use stages::divisor::Divisor;
