//! The page's "Block header".

use super::conventions::{Refusal, Result, crc32, little_endian, must, take, take_last};
use super::transform::Transform;

pub const LAST: u8 = 1;
const PLACED: u8 = 2;
const TRANSFORMED: u8 = 4;
pub const RECIPE: u8 = 8;
pub const REPEATS: u8 = 16;
pub const DECIMALS: u8 = 32;
pub const TAGGED: u8 = 64;

const FAR: u8 = 1;
pub const COLUMNS: u8 = 2;

pub struct Header {
    pub last: bool,
    pub has_recipe: bool,
    pub has_decimals: bool,
    pub has_repeats: bool,
    pub has_columns: bool,
    pub is_far: bool,
    pub original_size: usize,
    pub body_size: usize,
    /// The offset, the stream id and the link.
    pub place: Option<[u64; 3]>,
    pub transform: Option<Transform>,
}

pub fn take_header(file: &mut &[u8]) -> Result<Header> {
    must(matches!(file, [0xB1, 0x0C, 8..=255, ..]), "a marker, then a length of at least 8")?;
    let mut fields: &[u8] = take(file, usize::from(file[2]))?;
    let check: &[u8] = take_last(&mut fields, 4)?;
    must(check == crc32(fields).to_le_bytes(), "a header ends in its check")?;
    let flags: u8 = take(&mut fields, 4)?[3];
    if flags & !(LAST | PLACED | TRANSFORMED | RECIPE | REPEATS | DECIMALS | TAGGED) != 0 {
        return Err(Refusal::Newer);
    }
    must(
        (flags & (TRANSFORMED | RECIPE | REPEATS | DECIMALS | TAGGED)).count_ones() <= 1,
        "a block has one model",
    )?;
    let last: bool = flags & LAST != 0;
    let original_size: usize = little_endian(take(&mut fields, 3)?) as usize;
    must(original_size <= 1_048_576, "the original size is at most 1,048,576")?;
    must(original_size > 0 || last, "only a last block is empty")?;
    let body_size: usize = little_endian(take(&mut fields, 3)?) as usize;
    must((4..=1_052_672).contains(&body_size), "the body size is 4 to 1,052,672")?;
    let place: Option<[u64; 3]> = match flags & PLACED {
        0 => None,
        _ => Some(
            [take(&mut fields, 8)?, take(&mut fields, 4)?, take(&mut fields, 4)?]
                .map(little_endian),
        ),
    };
    let header: Header = header_of_form(flags, &mut fields, original_size, body_size)?;
    must(fields.is_empty(), "the header length is that of the fields present")?;
    Ok(Header { last, place, ..header })
}

/// Takes the transform or the tag that `flags` call for.
pub fn header_of_form(
    flags: u8,
    fields: &mut &[u8],
    original_size: usize,
    body_size: usize,
) -> Result<Header> {
    let transform: Option<Transform> = match flags & TRANSFORMED {
        0 => None,
        _ => Some(Transform::parse(take(fields, 4)?, original_size)?),
    };
    let tag: Option<u8> = if flags & TAGGED != 0 { Some(take(fields, 1)?[0]) } else { None };
    if !matches!(tag, None | Some(FAR | COLUMNS)) {
        return Err(Refusal::Newer);
    }
    Ok(Header {
        last: true,
        has_recipe: flags & (RECIPE | DECIMALS) != 0,
        has_decimals: flags & DECIMALS != 0,
        has_repeats: flags & REPEATS != 0,
        has_columns: tag == Some(COLUMNS),
        is_far: tag == Some(FAR),
        original_size,
        body_size,
        place: None,
        transform,
    })
}
