//! The page's "Block body".

use super::columns::{Layout, take_layout};
use super::conventions::{Result, crc32, must, take, take_last};
use super::header::Header;
use super::payload::decode_payload;
use super::recipe::{Recipe, take_recipe};
use super::repeats::{follow_commands, take_sizes};
use super::segments::{Kind, Segment, fill_planes, take_segment_list};

/// What the fields before a body's checksum decode to.
pub struct Decoded {
    pub original: Vec<u8>,
    /// The checksum that must follow them.
    pub checksum: u32,
    /// How many bytes the recipe, the sizes or the layout, and the segment list, have together.
    pub description_length: usize,
}

pub fn decode_body(mut body: &[u8], header: &Header) -> Result<Vec<u8>> {
    let checksum: &[u8] = take_last(&mut body, 4)?;
    let decoded: Decoded = decode_before_checksum(body, header)?;
    must(checksum == decoded.checksum.to_le_bytes(), "a body ends in its checksum")?;
    Ok(decoded.original)
}

/// Apart from `decode_body`, so that a test can give an altered body its right checksum.
pub fn decode_before_checksum(fields: &[u8], header: &Header) -> Result<Decoded> {
    let size: usize = header.original_size;
    let mut unread: &[u8] = fields;
    let recipe: Option<Recipe> = if header.has_recipe {
        Some(take_recipe(&mut unread, size, header.has_decimals)?)
    } else {
        None
    };
    let sizes: Option<Vec<usize>> =
        if header.has_repeats { Some(take_sizes(&mut unread, size)?) } else { None };
    let layout: Option<Layout> =
        if header.has_columns { Some(take_layout(&mut unread, size)?) } else { None };
    let checked: &[u8] = if header.has_repeats || header.has_decimals || header.has_columns {
        fields
    } else {
        &fields[..fields.len() - unread.len()]
    };

    let (plane_lengths, edge_length): (Vec<usize>, usize) = match (&recipe, &header.transform) {
        (Some(recipe), _) => (recipe.plane_lengths(), recipe.edge_length),
        (_, Some(transform)) => (transform.plane_lengths(size), transform.edge_length(size)),
        (None, None) => {
            (sizes.or(layout.as_ref().map(Layout::plane_lengths)).unwrap_or(vec![size]), 0)
        }
    };
    let may_be_sparse: bool = header.has_recipe || header.has_repeats || header.has_columns;
    let mut segments: Vec<Segment> = take_segment_list(&mut unread, &plane_lengths, may_be_sparse)?;
    let description_length: usize = fields.len() - unread.len();

    let edge: &[u8] = take(&mut unread, edge_length)?;
    for segment in &mut segments {
        match segment.kind {
            Kind::Raw => segment.bytes = take(&mut unread, segment.length)?.to_vec(),
            Kind::Run(byte) => segment.bytes = vec![byte; segment.length],
            Kind::Coded { .. } | Kind::Sparse { .. } => {}
        }
    }
    decode_payload(unread, &mut segments)?;
    let planes: Vec<Vec<u8>> = fill_planes(segments, &plane_lengths)?;

    let (lead, frames): (usize, Vec<u8>) = match (&recipe, &header.transform) {
        (Some(recipe), _) => (recipe.lead, recipe.undo(&planes)?),
        (_, Some(transform)) => (transform.lead, transform.undo(&planes)),
        (None, None) if header.has_repeats => (0, follow_commands(&planes, size)?),
        (None, None) => match &layout {
            Some(layout) => (0, layout.undo(&planes, size)?),
            None => (0, planes.concat()),
        },
    };
    let original: Vec<u8> = [&edge[..lead], &frames, &edge[lead..]].concat();
    let checksum: u32 = crc32(&[checked, &original].concat());
    Ok(Decoded { original, checksum, description_length })
}
