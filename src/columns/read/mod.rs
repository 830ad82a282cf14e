//! Turns the strands back into the block. It knows nothing of tables, JSON or logs.
//!
//! All text lies in one buffer, the *arena*: the strands, the printed words of dictionaries, and the
//! numbers that were printed last. So glue and values are alike: each is a span of the arena to be moved.

mod decimals;
mod feed;
mod indices;
mod list;

use std::ops::Range;

use super::layout::{COLUMN_STRANDS, END_OF_TEMPLATE, Layout, MAX_COLUMNS, SKELETON_STRANDS};
use crate::error::{Fault, reserve};
use crate::kernel::holes::{Hole, Ready, WIDE, fill_holes};
use crate::kernel::text::Span;
use crate::kernel::{Filler, Kernel, vectorised};
use feed::Feed;
use indices::Indices;

/// The values of a column that are made ready at once.
const BATCH: usize = 128;
/// The bytes after the strands, and after what is printed, that may be touched in passing.
const SLACK: usize = 64;
/// The column of the holes that take no value. No block has so many.
const NO_COLUMN: u8 = MAX_COLUMNS as u8;

/// Fills `output`, which has room for just the block. `arena` holds the `strands`.
pub fn merge(
    kernel: Kernel,
    layout: &Layout,
    arena: &mut Vec<u8>,
    strands: &[Range<usize>],
    output: &mut Filler<'_>,
) -> Result<(), Fault> {
    let length = output.room_left();
    let (skeleton, columns) = strands.split_at(SKELETON_STRANDS);
    Fault::unless_within("size of templates", skeleton[0].len(), 0..=length)?;
    let mut records = Indices::new(layout.records, skeleton[1].clone(), "template index")?;

    grow(arena, SLACK)?;
    let mut room_for_words = length;
    let mut feeds = Vec::new();
    reserve(&mut feeds, layout.columns.len())?;
    for (column, strands) in layout.columns.iter().zip(columns.as_chunks::<COLUMN_STRANDS>().0) {
        feeds.push(Feed::new(kernel, layout.mark, column, strands, arena, &mut room_for_words)?);
    }
    grow(arena, SLACK)?;

    let (templates, holes) = templates_in(arena, skeleton[0].clone(), layout.mark, &feeds)?;
    // Each column has a batch of places and an end. After them is the empty value of no column.
    let next = std::array::from_fn(|column| (column * (BATCH + 1)) as u32);
    let mut ready = Ready { values: vec![Ready::END; feeds.len() * (BATCH + 1)], next };
    ready.next[usize::from(NO_COLUMN)] = ready.values.len() as u32;
    ready.values.push(Span::default());

    let mut batch = [Span::default(); BATCH];
    while let count @ 1.. = records.look_up(arena, &templates, &mut batch)? {
        let mut rest = &mut batch[..count];
        while let Some((record, hole)) = fill(kernel, arena, &holes, rest, &mut ready, output) {
            fill_with_care(holes[hole], &mut feeds, &mut ready, arena, output)?;
            rest = &mut rest[record..];
            rest[0] = Span::between(hole + 1, rest[0].end());
        }
    }
    let is_used_up = |(feed, &next): (&Feed, &u32)| {
        feed.is_used_up() && ready.values[next as usize] == Ready::END
    };
    if !feeds.iter().zip(&ready.next).all(is_used_up) {
        return Err(Fault::ColumnUse("more values than its templates have holes"));
    }
    if output.room_left() > 0 { Err(Fault::ColumnsMake("fewer")) } else { Ok(()) }
}

/// Adds `count` bytes to the arena, and returns where they start.
fn grow(arena: &mut Vec<u8>, count: usize) -> Result<usize, Fault> {
    reserve(arena, count)?;
    arena.resize(arena.len() + count, 0);
    Ok(arena.len() - count)
}

/// Each template is a stretch of the holes.
fn templates_in(
    arena: &[u8],
    mut text: Range<usize>,
    mark: u8,
    feeds: &[Feed],
) -> Result<(Vec<Span>, Vec<Hole>), Fault> {
    let (mut templates, mut holes, mut first_hole) = (Vec::new(), Vec::new(), 0);
    while !text.is_empty() || first_hole < holes.len() {
        let mark = memchr::memchr(mark, &arena[text.clone()]).map(|at| text.start + at);
        let mark = mark.filter(|at| at + 1 < text.end).ok_or(Fault::Unended("template"))?;
        let (mut glue, column) = (Span::between(text.start, mark), arena[mark + 1]);
        Fault::unless_within("column of a hole", column.into(), 0..=feeds.len())?;
        text.start = mark + 2;
        let takes_value = column != END_OF_TEMPLATE;
        reserve(&mut holes, 1 + glue.length() / WIDE)?;
        while glue.length() > WIDE {
            let first_part = Span::between(glue.start(), glue.start() + WIDE);
            holes.push(Hole {
                glue: first_part,
                column: NO_COLUMN,
                takes_value: false,
                is_wide: false,
            });
            glue = Span::between(first_part.end(), glue.end());
        }
        let column = if takes_value { column - 1 } else { NO_COLUMN };
        let is_wide = feeds.get(usize::from(column)).is_some_and(|feed| feed.is_wide);
        holes.push(Hole { glue, column, takes_value, is_wide });
        if !takes_value {
            reserve(&mut templates, 1)?;
            templates.push(Span::between(first_hole, holes.len()));
            first_hole = holes.len();
        }
    }
    Ok((templates, holes))
}

fn fill(
    kernel: Kernel,
    arena: &[u8],
    holes: &[Hole],
    records: &[Span],
    ready: &mut Ready,
    output: &mut Filler<'_>,
) -> Option<(usize, usize)> {
    vectorised(
        kernel,
        #[inline(always)]
        || fill_holes(arena, holes, records, ready, output),
    )
}

/// Fills any hole.
fn fill_with_care(
    hole: Hole,
    feeds: &mut [Feed],
    ready: &mut Ready,
    arena: &mut [u8],
    output: &mut Filler<'_>,
) -> Result<(), Fault> {
    let column = usize::from(hole.column);
    if ready.values[ready.next[column] as usize] == Ready::END {
        let places = &mut ready.values[column * (BATCH + 1)..];
        let count =
            feeds[column].next_batch(arena, places.first_chunk_mut().expect("it has them"))?;
        if count == 0 {
            return Err(Fault::ColumnUse("fewer values than its templates have holes"));
        }
        (places[count], ready.next[column]) = (Ready::END, (column * (BATCH + 1)) as u32);
    }
    for span in [hole.glue, ready.values[ready.next[column] as usize]] {
        if span.length() > output.room_left() {
            return Err(Fault::ColumnsMake("more"));
        }
        output.extend_from_slice(span.of(arena));
    }
    ready.next[column] += u32::from(hole.takes_value);
    Ok(())
}
