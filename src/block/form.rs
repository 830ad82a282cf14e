//! What a header says of how its block is coded.

use super::recipe_bytes::{read_transform, transform_bytes};
use crate::arrays::Transform;
use crate::error::Fault;

const TRANSFORMED: u8 = 4;
const RECIPE: u8 = 8;
const REPEATS: u8 = 16;
const DECIMALS: u8 = 32;
const TAGGED: u8 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Bytes as they are.
    Plain,
    /// An array, with one of the recipes that format 1 has a name for.
    Named(Transform),
    /// The body spells out a recipe, and may have sparse segments. This is format 2.
    Spelled,
    /// The same, and its fields may be decimals. This is format 3.
    Decimals,
    /// Literals and copies. This is format 3 too.
    Repeats,
    /// From format 4 on, a new form takes a tag and not a flag, since only one flag is left.
    Tagged(Tag),
}

/// The byte that follows the flag `TAGGED`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// Far copies, around own bytes of other forms. `crate::far` reads and writes such a block.
    Far = 1,
    /// A skeleton and columns.
    Columns = 2,
}

impl Tag {
    const ALL: [Self; 2] = [Self::Far, Self::Columns];
}

impl Form {
    /// The flags that tell forms apart. At most one is set.
    pub const FLAGS: u8 = TRANSFORMED | RECIPE | REPEATS | DECIMALS | TAGGED;

    pub fn flag(self) -> u8 {
        match self {
            Self::Plain => 0,
            Self::Named(_) => TRANSFORMED,
            Self::Spelled => RECIPE,
            Self::Decimals => DECIMALS,
            Self::Repeats => REPEATS,
            Self::Tagged(_) => TAGGED,
        }
    }

    /// The bytes that its flag calls for.
    pub fn fields(self) -> impl ExactSizeIterator<Item = u8> {
        let (bytes, count) = match self {
            Self::Named(transform) => (transform_bytes(transform), 4),
            Self::Tagged(tag) => ([tag as u8; 4], 1),
            _ => ([0; 4], 0),
        };
        bytes.into_iter().take(count)
    }

    /// Takes what `flag` calls for from `fields`, for a block of `length` bytes.
    pub fn read(flag: u8, fields: &mut &[u8], length: usize) -> Result<Self, Fault> {
        Ok(match flag {
            0 => Self::Plain,
            TRANSFORMED => Self::Named(read_transform(take(fields)?, length)?),
            RECIPE => Self::Spelled,
            DECIMALS => Self::Decimals,
            REPEATS => Self::Repeats,
            TAGGED => {
                let [byte] = take(fields)?;
                let tag = Tag::ALL.into_iter().find(|&tag| tag as u8 == byte);
                Self::Tagged(tag.ok_or_else(|| Fault::Newer(format!("block tag {byte}")))?)
            }
            _ => return Err(Fault::HeaderShape),
        })
    }

    pub fn is_far(self) -> bool {
        self == Self::Tagged(Tag::Far)
    }

    /// The oldest version of the format that has it.
    pub fn format_version(self) -> u8 {
        match self {
            Self::Plain | Self::Named(_) => 1,
            Self::Spelled => 2,
            Self::Decimals | Self::Repeats => 3,
            Self::Tagged(_) => 4,
        }
    }
}

/// The next field of a header.
pub fn take<const N: usize>(fields: &mut &[u8]) -> Result<[u8; N], Fault> {
    let (field, rest) = fields.split_first_chunk().ok_or(Fault::HeaderShape)?;
    *fields = rest;
    Ok(*field)
}
