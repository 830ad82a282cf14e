//! The page's "Segment list" and "Sparse segments".

use std::vec::IntoIter;

use super::conventions::{Result, must, take_number, take_u8};
use super::table::{Table, take_table};

pub enum Kind {
    Raw,
    Coded { rounds: usize, table: Table },
    Sparse { common: u8, other_count: usize },
    Run(u8),
}

pub struct Segment {
    pub length: usize,
    pub kind: Kind,
    /// Those of its bytes that are decoded so far. A sparse segment has none of its own.
    pub bytes: Vec<u8>,
}

/// The list is flat, since the raw bytes and the payload follow the order of its entries.
pub fn take_segment_list(
    body: &mut &[u8],
    plane_lengths: &[usize],
    may_be_sparse: bool,
) -> Result<Vec<Segment>> {
    // A plane may be sparse, and so may its bitmap, but not the bitmap of that.
    let sparse_levels: usize = if may_be_sparse { 2 } else { 0 };
    let mut list: Vec<Segment> = Vec::new();
    for &length in plane_lengths {
        take_entries(body, length, sparse_levels, &mut list)?;
    }
    Ok(list)
}

/// Takes the entries that fill one plane, one bitmap, or the others of one sparse segment.
fn take_entries(
    body: &mut &[u8],
    mut unfilled: usize,
    sparse_levels: usize,
    list: &mut Vec<Segment>,
) -> Result<()> {
    while unfilled > 0 {
        let segment: Segment = take_entry(body)?;
        let length: usize = segment.length;
        must((1..=unfilled).contains(&length), "a segment has bytes, all in one plane")?;
        must(list.len() < 4096, "a block has at most 4,096 segments")?;
        unfilled -= length;
        if let Kind::Sparse { other_count, .. } = segment.kind {
            must(sparse_levels > 0, "a sparse segment is where one may be")?;
            list.push(segment);
            take_entries(body, length.div_ceil(8), sparse_levels - 1, list)?;
            take_entries(body, other_count, 0, list)?;
        } else {
            list.push(segment);
        }
    }
    Ok(())
}

fn take_entry(body: &mut &[u8]) -> Result<Segment> {
    let opening: usize = take_number(body)?;
    let length: usize = opening / 4;
    let kind: Kind = match opening % 4 {
        0 => Kind::Raw,
        1 => {
            let rounds: usize = take_number(body)?;
            must(rounds <= length / 256, "the rounds fit in their segment")?;
            Kind::Coded { rounds, table: take_table(body, rounds)? }
        }
        2 => {
            let common: u8 = take_u8(body)?;
            let other_count: usize = take_number(body)?;
            must((1..=length).contains(&other_count), "the count of others is 1 to the length")?;
            Kind::Sparse { common, other_count }
        }
        _ => Kind::Run(take_u8(body)?),
    };
    Ok(Segment { length, kind, bytes: Vec::new() })
}

/// Makes the planes from a list in which all but the sparse segments have their bytes.
pub fn fill_planes(list: Vec<Segment>, plane_lengths: &[usize]) -> Result<Vec<Vec<u8>>> {
    let mut unused: IntoIter<Segment> = list.into_iter();
    plane_lengths.iter().map(|&length| fill(&mut unused, length)).collect()
}

/// Walks the list just as `take_entries` made it.
fn fill(unused: &mut IntoIter<Segment>, length: usize) -> Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    while bytes.len() < length {
        let segment: Segment = unused.next().expect("the list was read until all was filled");
        if let Kind::Sparse { common, other_count } = segment.kind {
            let bitmap: Vec<u8> = fill(unused, segment.length.div_ceil(8))?;
            let others: Vec<u8> = fill(unused, other_count)?;
            bytes.extend(expand_sparse(segment.length, common, &bitmap, &others)?);
        } else {
            bytes.extend(segment.bytes);
        }
    }
    Ok(bytes)
}

fn expand_sparse(length: usize, common: u8, bitmap: &[u8], others: &[u8]) -> Result<Vec<u8>> {
    let places: Vec<usize> =
        (0..8 * bitmap.len()).filter(|&i| bitmap[i / 8] & (1 << (i % 8)) != 0).collect();
    must(places.len() == others.len(), "a bitmap has as many set bits as there are others")?;
    must(places.iter().all(|&place| place < length), "a bitmap has no set bit past the length")?;
    let mut bytes: Vec<u8> = vec![common; length];
    for (&place, &other) in places.iter().zip(others) {
        bytes[place] = other;
    }
    Ok(bytes)
}
