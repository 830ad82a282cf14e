//! Finds the values in a block. A *splitter* knows one syntax, and need not be right: whatever it calls a
//! value comes back as it was, so a stray quote costs a few bytes and nothing else.
//!
//! | file | its job |
//! |---|---|
//! | `sniff.rs` | tells from a few lines which splitters may suit |
//! | `fields.rs` | finds the lines of a table, and their fields |
//! | `table.rs` | makes a column of each field |
//! | `json.rs`, `digits.rs` | find values, and give each a key for the place that it has |
//! | `keyed.rs` | makes a column of each common key |

mod digits;
mod fields;
mod json;
mod keyed;
mod sniff;
mod table;

pub use sniff::{Prospect, sniff};

use super::layout::Layout;
use super::write::{Care, Strand, Writer};
use crate::kernel::Kernel;

/// Each line of a table, and each value elsewhere, takes some 30 bytes of memory. So text with more than
/// one in this many bytes gets no columns.
const LEAST_BYTES_A_VALUE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Splitter {
    /// Lines of fields with this byte between them. Spaces after a space belong to the next field.
    Table(u8),
    /// The strings and numbers that are no keys.
    Json,
    /// Runs of digits, in any text.
    Digits,
}

impl Splitter {
    /// The layout and its strands. `None` if the block has no columns.
    pub fn split(self, kernel: Kernel, block: &[u8], care: Care) -> Option<(Layout, Vec<Strand>)> {
        let writer = Writer::new(kernel, block, care)?;
        match self {
            Self::Table(delimiter) => table::split(writer, delimiter),
            Self::Json => keyed::split::<json::Json>(writer),
            Self::Digits => keyed::split::<digits::Digits>(writer),
        }
    }
}
