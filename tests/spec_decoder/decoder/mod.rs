//! A slow, obvious decoder written from `docs/format.md` alone, with a file for each of that
//! page's topics. This one has "Files and streams".

pub mod body;
mod columns;
pub mod conventions;
mod decimals;
mod far;
pub mod header;
mod payload;
mod recipe;
mod repeats;
mod segments;
mod strands;
mod table;
mod transform;

use body::decode_body;
use conventions::{Refusal, Result, crc32, must, take, take_u8};
use far::{Earlier, Window, decode_far};
use header::{Header, take_header};

pub fn decode(mut file: &[u8]) -> Result<Vec<u8>> {
    let mut content: Vec<u8> = take_stream(&mut file)?;
    while !file.is_empty() {
        match file {
            [0, rest @ ..] => file = rest,
            _ => content.extend(take_stream(&mut file)?),
        }
    }
    Ok(content)
}

fn take_stream(file: &mut &[u8]) -> Result<Vec<u8>> {
    must(take(file, 4)? == [0x89, 0x48, 0x55, 0x46], "a stream starts with the magic")?;
    let version: u8 = take_u8(file)?;
    let step =
        [0x87, 0x96, 0xA5, 0xB4, 0xC3, 0xD2, 0xE1, 0xF0].iter().position(|&it| it == version);
    if version != 1 && step.is_none() {
        return Err(Refusal::Newer);
    }
    let mut window: Window =
        Window { size: step.map_or(0, |step| 1_048_576 << step), blocks: Vec::new() };
    let mut original: Vec<u8> = Vec::new();
    let mut stream_id: Option<u64> = None;
    let mut link_before: [u8; 4] = [0; 4];
    loop {
        let header: Header = take_header(file)?;
        let body: &[u8] = take(file, header.body_size)?;
        if let Some([offset, id, link]) = header.place {
            must(offset == original.len() as u64, "the offset is the sum of earlier sizes")?;
            must(id == *stream_id.get_or_insert(id), "a stream has one id")?;
            let expected: u32 = crc32(&[&link_before[..], &body[body.len() - 4..]].concat());
            must(
                link == u64::from(expected),
                "the link follows from the one before and the checksum",
            )?;
            link_before = expected.to_le_bytes();
        } else {
            // Any earlier block was placed, and so has left its id.
            must(stream_id.is_none() && header.last, "an unplaced block is first and last")?;
        }
        let offset: u64 = original.len() as u64;
        must(window.size > 0 || !header.is_far, "a far block is in a stream with a window")?;
        if header.is_far {
            let (bytes, earlier): (Vec<u8>, Earlier) = decode_far(body, &header, offset, &window)?;
            window.add(earlier);
            original.extend(bytes);
        } else {
            let bytes: Vec<u8> = decode_body(body, &header)?;
            if window.size > 0 {
                window.add(Earlier {
                    offset,
                    own: bytes.iter().copied().map(Some).collect(),
                    copy_count: 0,
                });
            }
            original.extend(bytes);
        }
        if header.last {
            return Ok(original);
        }
    }
}
