//! The page's "Far copies".

use super::body::decode_body;
use super::conventions::{
    Refusal, Result, crc32, little_endian, must, take, take_last, take_number, take_u8,
};
use super::header::{Header, header_of_form};

/// What later blocks can see of a block.
pub struct Earlier {
    pub offset: u64,
    /// `None` for each byte that a far copy made.
    pub own: Vec<Option<u8>>,
    pub copy_count: usize,
}

impl Earlier {
    fn weight(&self) -> usize {
        (self.own.iter().flatten().count() + 8 * self.copy_count).max(32_768)
    }
}

/// The latest blocks, the oldest first, and their weights.
pub struct Window {
    pub size: usize,
    pub blocks: Vec<(Earlier, usize)>,
}

impl Window {
    pub fn add(&mut self, block: Earlier) {
        let weight: usize = block.weight();
        self.blocks.push((block, weight));
        while self.blocks.iter().map(|(_, weight)| weight).sum::<usize>() > self.size {
            self.blocks.remove(0);
        }
    }
}

fn take_heading(bytes: &mut &[u8]) -> Result<Header> {
    let flag: u8 = take_u8(bytes)?;
    let (original_size, body_size): (usize, usize) = (take_number(bytes)?, take_number(bytes)?);
    must((1..=1_048_576).contains(&original_size), "a part's size is 1 to 1,048,576")?;
    must([0, 4, 8, 16, 32, 64].contains(&flag), "a heading has one model")?;
    let heading: Header = header_of_form(flag, bytes, original_size, body_size)?;
    must(!heading.is_far, "a part is not far")?;
    Ok(heading)
}

fn take_numbers(list: &mut &[u8], count: usize) -> Result<Vec<usize>> {
    let planes: [&[u8]; 3] = [take(list, count)?, take(list, count)?, take(list, count)?];
    Ok((0..count).map(|i| little_endian(&planes.map(|plane| plane[i])) as usize).collect())
}

/// Takes the sources and the copies from the list, and puts the copies into `block`. Returns their count.
fn take_copies(
    list: &mut &[u8],
    offset: u64,
    window: &Window,
    block: &mut [Option<u8>],
) -> Result<usize> {
    let source_count: u8 = take_u8(list)?;
    must(source_count <= 8, "a block has at most 8 sources")?;
    if source_count == 0 {
        return Ok(0);
    }
    let mut sources: Vec<(&Earlier, i64)> = Vec::new();
    for _ in 0..source_count {
        let start: Option<u64> = offset.checked_sub(little_endian(take(list, 8)?));
        take(list, 4)?;
        let found = window.blocks.iter().find(|(earlier, _)| Some(earlier.offset) == start);
        must(found.is_some(), "a source is in the window")?;
        sources.push((&found.unwrap().0, 0));
    }
    let count: usize = take_number(list)?;
    must(count >= 1, "a block with sources has a copy")?;
    let openings: &[u8] = take(list, count)?;
    let (skips, lengths) = (take_numbers(list, count)?, take_numbers(list, count)?);
    let moved_count: usize = openings.iter().filter(|&opening| opening & 8 != 0).count();
    let mut moves = take_numbers(list, moved_count)?.into_iter();

    let mut place: usize = 0;
    for i in 0..count {
        must(openings[i] & !8 < source_count, "an opening names a source")?;
        let (source, shift) = &mut sources[usize::from(openings[i] & 7)];
        if openings[i] & 8 != 0 {
            let e: i64 = moves.next().unwrap() as i64;
            *shift += if e % 2 == 0 { e >> 1 } else { -(e >> 1) - 1 };
        }
        place += skips[i];
        must(place + lengths[i] + 16 <= block.len(), "a copy ends within its block")?;
        for _ in 0..lengths[i] + 16 {
            let from: Option<usize> = usize::try_from(place as i64 + *shift).ok();
            block[place] = from.and_then(|from| *source.own.get(from)?);
            must(block[place].is_some(), "a copy takes own bytes")?;
            place += 1;
        }
    }
    Ok(count)
}

/// Gives the block's original, and what later blocks see of it.
pub fn decode_far(
    mut body: &[u8],
    header: &Header,
    offset: u64,
    window: &Window,
) -> Result<(Vec<u8>, Earlier)> {
    let checksum: &[u8] = take_last(&mut body, 4)?;
    let mut unread: &[u8] = body;
    let heading: Result<Header> = take_heading(&mut unread);
    must(!matches!(heading, Err(Refusal::Newer)), "the list is of a known kind")?;
    let heading: Header = heading?;
    let list: Vec<u8> = decode_body(take(&mut unread, heading.body_size)?, &heading)?;
    let mut list: &[u8] = &list;

    let mut copied: Vec<Option<u8>> = vec![None; header.original_size];
    let copy_count: usize = take_copies(&mut list, offset, window, &mut copied)?;
    let mut own_bytes: Vec<u8> = Vec::new();
    let mut part_count: usize = 0;
    while !list.is_empty() {
        part_count += 1;
        must(part_count <= 4096, "a block has at most 4,096 parts")?;
        let heading: Header = take_heading(&mut list)?;
        own_bytes.extend(decode_body(take(&mut unread, heading.body_size)?, &heading)?);
    }
    must(unread.is_empty(), "the parts end at the checksum")?;
    let gap_count: usize = copied.iter().filter(|byte| byte.is_none()).count();
    must(own_bytes.len() == gap_count, "the parts have what the copies leave")?;

    let mut own_bytes = own_bytes.into_iter();
    let own: Vec<Option<u8>> =
        copied.iter().map(|byte| if byte.is_none() { own_bytes.next() } else { None }).collect();
    let original: Vec<u8> = copied.iter().zip(&own).filter_map(|(a, b)| a.or(*b)).collect();
    must(
        checksum == crc32(&[body, &original].concat()).to_le_bytes(),
        "a body ends in its checksum",
    )?;
    Ok((original, Earlier { offset, own, copy_count }))
}
