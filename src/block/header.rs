//! The block header, which lets a reader check a block's place and hop over it undecoded.

use super::form::{Form, take};
use crate::error::Fault;

/// The most original bytes in a block, and the size of the chunks that input is cut into.
pub const MAX_BLOCK: usize = 1 << 20;
/// The CRC-32 that ends a block's body.
pub const CHECKSUM_BYTES: usize = 4;
/// Starts every header, so that a scan finds headers quickly.
pub const MARKER: [u8; 2] = [0xb1, 0x0c];
/// The longest header that any version can write.
pub const MAX_HEADER: usize = 255;
/// Room for a block that does not compress at all.
pub const MAX_BODY: usize = MAX_BLOCK + 4096;

const LAST: u8 = 1;
const PLACED: u8 = 2;

/// Marker, length, flags and check: the fields that every version has.
const LEAST_LENGTH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub original_length: usize,
    /// The bytes that follow the header, checksum included.
    pub body_length: usize,
    /// Whether the block ends its stream.
    pub last: bool,
    /// `None` for the only block of a stream.
    pub place: Option<Place>,
    pub form: Form,
}

/// Where a block belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// Of its first byte, in the stream's original.
    pub offset: u64,
    /// The same in every block of a stream.
    pub stream_id: u32,
    /// Depends on the content of this block and of all before it.
    pub link: u32,
}

impl Header {
    /// The bytes that tell how long a header is.
    pub const PREFIX: usize = 3;

    pub fn offset(&self) -> u64 {
        self.place.map_or(0, |place| place.offset)
    }

    pub fn length(&self) -> usize {
        14 + self.place.map_or(0, |_| 16) + self.form.fields().len()
    }

    /// The bytes of the header and the body.
    pub fn block_length(&self) -> usize {
        self.length() + self.body_length
    }

    /// Fills `bytes`, which are [`Self::length`] long.
    pub fn write(&self, bytes: &mut [u8]) {
        let flags =
            (u8::from(self.last) * LAST) | self.place.map_or(0, |_| PLACED) | self.form.flag();
        let mut end = 0;
        let mut put = |field: &[u8]| {
            bytes[end..end + field.len()].copy_from_slice(field);
            end += field.len();
        };
        put(&MARKER);
        put(&[self.length() as u8, flags]);
        put(&self.original_length.to_le_bytes()[..3]);
        put(&self.body_length.to_le_bytes()[..3]);
        if let Some(place) = self.place {
            put(&place.offset.to_le_bytes());
            put(&place.stream_id.to_le_bytes());
            put(&place.link.to_le_bytes());
        }
        self.form.fields().for_each(|byte| put(&[byte]));
        let (fields, check) = bytes.split_at_mut(end);
        check.copy_from_slice(&crc32fast::hash(fields).to_le_bytes());
    }

    /// The length of the header that starts with `prefix`.
    pub fn claimed_length([first, second, length]: [u8; Self::PREFIX]) -> Result<usize, Fault> {
        if [first, second] != MARKER {
            return Err(Fault::NoHeader);
        }
        Fault::unless_within("header length", length.into(), LEAST_LENGTH..=MAX_HEADER)
    }

    /// The header that `bytes` start with, if there is a valid one.
    pub fn at_start_of(bytes: &[u8]) -> Option<Self> {
        let length = Self::claimed_length(*bytes.first_chunk()?).ok()?;
        Self::parse(bytes.get(..length)?).ok()
    }

    /// Reads a header of the length that it claims. The check comes first, so that damage is
    /// never taken for the work of a newer version.
    pub fn parse(bytes: &[u8]) -> Result<Self, Fault> {
        let (mut fields, check) = bytes.split_last_chunk().ok_or(Fault::HeaderShape)?;
        if crc32fast::hash(fields) != u32::from_le_bytes(*check) {
            return Err(Fault::HeaderCheck);
        }
        let [_, _, _, flags] = take(&mut fields)?;
        let unknown = flags & !(LAST | PLACED | Form::FLAGS);
        if unknown != 0 {
            return Err(Fault::Newer(format!("block flags {unknown:#04x}")));
        }
        let last = flags & LAST != 0;
        let original_length = Fault::unless_within(
            "original size",
            take_size(&mut fields)?,
            usize::from(!last)..=MAX_BLOCK,
        )?;
        let body_length =
            Fault::unless_within("body size", take_size(&mut fields)?, CHECKSUM_BYTES..=MAX_BODY)?;
        let mut header =
            Self { original_length, body_length, last, place: None, form: Form::Plain };
        if flags & PLACED != 0 {
            let offset = u64::from_le_bytes(take(&mut fields)?);
            let stream_id = u32::from_le_bytes(take(&mut fields)?);
            header.place =
                Some(Place { offset, stream_id, link: u32::from_le_bytes(take(&mut fields)?) });
        }
        header.form = Form::read(flags & Form::FLAGS, &mut fields, original_length)?;
        if !fields.is_empty() || flags & (LAST | PLACED) == 0 {
            return Err(Fault::HeaderShape);
        }
        Ok(header)
    }
}

/// The header and body of each block that an encoder has just written.
pub fn blocks_in(mut bytes: &[u8]) -> impl Iterator<Item = (Header, &[u8])> {
    std::iter::from_fn(move || {
        let header = Header::at_start_of(bytes)?;
        Some((header, &bytes.split_off(..header.block_length())?[header.length()..]))
    })
}

fn take_size(fields: &mut &[u8]) -> Result<usize, Fault> {
    let [low, middle, high] = take(fields)?;
    Ok(u32::from_le_bytes([low, middle, high, 0]) as usize)
}
