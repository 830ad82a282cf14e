//! Arrays of numbers: how to rearrange one so that a Huffman code of bytes does well on it.
//!
//! A code of bytes knows nothing of a byte's neighbours. So an array is taken apart into *planes*,
//! each of which holds bytes that are alike: all the exponents, say, or the high bytes of all the
//! differences between one pixel and the next. A [`Recipe`] says how.
//!
//! | file | its job |
//! |---|---|
//! | `recipe.rs` | what a recipe can say |
//! | `roles.rs` | the planes that it makes |
//! | `transform.rs` | the fourteen recipes that format 1 can say |
//! | `names.rs` | how recipes are printed |
//! | `stages/` | each thing that a recipe can do, with its inverse beside it |
//! | `pipeline.rs` | runs the stages, forwards or backwards |
//! | `search/` | finds the recipe from the bytes alone |

mod names;
mod pipeline;
mod recipe;
mod roles;
pub mod search;
mod stages;
#[cfg(test)]
mod tests;
mod transform;

pub use pipeline::{Array, merge, split};
pub use recipe::{
    ByteOrder, Decimal, Divisor, Field, Lags, MAX_FRAME, MAX_VALUES, Map, Recipe, Scale,
};
pub use roles::ArrayPlane;
pub use stages::numbering::Numbering;
#[cfg(any(test, fuzzing))]
#[cfg(test)]
pub use transform::Layout;
pub use transform::{Step, Transform};
