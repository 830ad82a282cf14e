//! Columns: text that is made of records, as a *skeleton* and the values that fill its holes.
//!
//! In a table, JSON or a log, a value is like the one in the same place of the record before, and unlike
//! its neighbours. So the values of each place are gathered into a *column*. All of it ends as byte
//! strings, the *strands*, and each of those is then coded as a block would be: as bytes, an array or
//! repeats.
//!
//! | file | its job |
//! |---|---|
//! | `layout.rs` | what a block says of its columns |
//! | `clock.rs` | counts a time of day in seconds |
//! | `split/` | finds the values. Only this knows a syntax, and any split comes back exactly |
//! | `write/` | turns each column's values into strands |
//! | `read/` | turns the strands back into the block |

pub mod clock;
pub mod layout;
mod read;
mod split;
#[cfg(test)]
mod tests;
mod write;

pub use layout::Layout;
pub use read::merge;
pub use split::{Prospect, Splitter, sniff};
pub use write::{Care, Strand};
