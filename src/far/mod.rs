//! Far copies: long stretches of a block that earlier blocks of its stream hold.
//!
//! What is left of a block once they are taken out is its *own bytes*, which are compressed as any
//! chunk is. A far copy takes only own bytes, so copies never chain: own bytes decode with nothing
//! else, on any thread, and a block needs at most [`MAX_SOURCES`] others.
//!
//! | file | its job |
//! |---|---|
//! | `list.rs` | a block's copies, and their bytes |
//! | `parts.rs` | the body of a far block: the list and the own bytes, each coded as blocks are |
//! | `own.rs` | finds a place of a block among its own bytes |
//! | `window.rs` | keeps the own bytes of the latest blocks, in `pages.rs` |
//! | `finder.rs` | finds the copies: `anchors.rs` picks places, `table.rs` remembers them, and `search.rs` compares |
//! | `encode.rs`, `decode.rs` | write a block with them if that is smaller, and read it |

mod anchors;
mod decode;
mod encode;
mod finder;
#[cfg(test)]
mod forgery_tests;
mod list;
mod own;
mod pages;
mod parts;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod window;

pub use decode::FarDecoder;
pub use encode::FarEncoder;
pub use finder::Finder;
pub use list::{FarCopy, MAX_SOURCES};
pub use own::{OwnBuffer, OwnBytes};
pub use parts::{Part, Parts, list_of};
pub use window::{Window, WindowSize};
#[cfg(any(test, fuzzing))]
pub use {
    encode::write_block,
    list::{CopyList, LEAST_LENGTH, Source},
};
