//! Repeats: a block as *literals*, which are bytes as they are, and *copies* of its earlier bytes
//! (Ziv and Lempel, 1977).
//!
//! Nothing here codes a byte. The literals, the commands and each byte of the distances become
//! planes, and get Huffman tables as any plane does.
//!
//! | file | its job |
//! |---|---|
//! | `planes.rs` | writes commands to planes. `kernel/commands.rs` has their layout |
//! | `roles.rs` | says what each plane holds |
//! | `expand.rs` | turns the planes back into the block |
//! | `probe.rs` | tells what repeats would save, with `anchors.rs` for far ones and `byte_sample.rs` for what a byte costs |
//! | `parser.rs` | finds them, in one of the next three ways |
//! | `greedy.rs` | finds them quickly, with `last_seen.rs` and `candidate.rs` |
//! | `lazy.rs` | finds better ones, with `rows.rs` |
//! | `cheapest.rs` | finds those that cost least, with `chains.rs` and `prices.rs` |
//! | `compare.rs` | hashes and compares bytes, for all of those |

mod anchors;
mod byte_sample;
mod candidate;
mod chains;
mod cheapest;
mod compare;
mod expand;
mod greedy;
mod last_seen;
mod lazy;
mod parser;
mod planes;
mod prices;
mod probe;
mod roles;
mod rows;
#[cfg(test)]
mod tests;

pub use byte_sample::ByteSample;
pub use cheapest::Breadth;
pub use expand::expand;
pub use lazy::Depth;
pub use parser::{Parse, Parser};
#[cfg(test)]
pub use planes::PLANES;
#[cfg(test)]
pub use planes::{COMMANDS, FIRST_SIDE, LITERALS, OVERFLOWS};
pub use planes::{CommandWriter, Sizes};
pub use probe::Probe;
pub use roles::RepeatsPlane;
