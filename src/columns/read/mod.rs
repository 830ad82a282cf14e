//! Turns the strands back into the block. It knows nothing of tables, JSON or logs.
//!
//! All text lies in one buffer, the *arena*: the strands, the printed words of dictionaries, and the
//! numbers that were printed last. So glue and values are alike: each is a span of the arena to be moved.

mod decimals;
mod feed;
mod indices;
mod list;

use std::ops::Range;

use super::layout::{COLUMN_STRANDS, END_OF_TEMPLATE, Layout, SKELETON_STRANDS};
use crate::error::{Fault, reserve};
use crate::kernel::text::Span;
use crate::kernel::{Filler, Kernel, vectorised};
use feed::Feed;
use indices::Indices;

/// The values of a column that are made ready at once.
const BATCH: usize = 128;
/// The bytes after the strands, and after what is printed, that may be touched in passing.
const SLACK: usize = 64;
/// From this many bytes for each value on, moving 64 at a time is quicker than stopping for long ones.
const WIDER_FROM_MEAN: usize = 12;

/// Some *glue*, which is text that stands in the template, and then a value of a column.
#[derive(Clone, Copy)]
struct Hole {
    glue: Span,
    column: u8,
}

#[derive(Clone, Copy, Default)]
struct Template {
    /// A stretch of the list of all holes.
    holes: Span,
    last_glue: Span,
}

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
    let (templates, holes) = templates_in(arena, skeleton[0].clone(), layout)?;
    let records = Indices::new(layout.records, skeleton[1].clone(), "template index")?;

    grow(arena, SLACK)?;
    let mut room_for_words = length;
    let mut feeds = Vec::new();
    reserve(&mut feeds, layout.columns.len())?;
    for (column, strands) in layout.columns.iter().zip(columns.as_chunks::<COLUMN_STRANDS>().0) {
        feeds.push(Feed::new(kernel, layout.mark, column, strands, arena, &mut room_for_words)?);
    }
    grow(arena, SLACK)?;

    let are_long = length > WIDER_FROM_MEAN * feeds.iter().map(Feed::rough_count).sum::<usize>();
    let skeleton = Skeleton { templates, holes, records };
    vectorised(
        kernel,
        #[inline(always)]
        || match are_long {
            true => skeleton.fill::<64>(&mut feeds, arena, output),
            false => skeleton.fill::<32>(&mut feeds, arena, output),
        },
    )?;
    if !feeds.iter().all(Feed::is_used_up) {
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

fn templates_in(
    arena: &[u8],
    mut text: Range<usize>,
    layout: &Layout,
) -> Result<(Vec<Template>, Vec<Hole>), Fault> {
    let (mut templates, mut holes, mut first_hole) = (Vec::new(), Vec::new(), 0);
    while !text.is_empty() || first_hole < holes.len() {
        let mark = memchr::memchr(layout.mark, &arena[text.clone()]).map(|at| text.start + at);
        let mark = mark.filter(|at| at + 1 < text.end).ok_or(Fault::Unended("template"))?;
        let glue = Span::between(text.start, mark);
        text.start = mark + 2;
        if arena[mark + 1] == END_OF_TEMPLATE {
            reserve(&mut templates, 1)?;
            templates
                .push(Template { holes: Span::between(first_hole, holes.len()), last_glue: glue });
            first_hole = holes.len();
        } else {
            Fault::unless_within(
                "column of a hole",
                arena[mark + 1].into(),
                1..=layout.columns.len(),
            )?;
            reserve(&mut holes, 1)?;
            holes.push(Hole { glue, column: arena[mark + 1] - 1 });
        }
    }
    Ok((templates, holes))
}

struct Skeleton {
    templates: Vec<Template>,
    holes: Vec<Hole>,
    records: Indices,
}

impl Skeleton {
    #[inline(always)]
    fn fill<const WIDE: usize>(
        mut self,
        feeds: &mut [Feed],
        arena: &mut [u8],
        output: &mut Filler<'_>,
    ) -> Result<(), Fault> {
        let mut batch = [Template::default(); BATCH];
        while let count @ 1.. = self.records.look_up(arena, &self.templates, &mut batch)? {
            output.with_local_copy(
                #[inline(always)]
                |output| {
                    for template in &batch[..count] {
                        for hole in &self.holes[template.holes.start()..template.holes.end()] {
                            let value = feeds[usize::from(hole.column)].next(arena)?;
                            append::<32>(arena, hole.glue, output)?;
                            append::<WIDE>(arena, value, output)?;
                        }
                        append::<32>(arena, template.last_glue, output)?;
                    }
                    Ok(())
                },
            )?;
        }
        Ok(())
    }
}

#[inline(always)]
fn append<const WIDE: usize>(
    arena: &[u8],
    span: Span,
    output: &mut Filler<'_>,
) -> Result<(), Fault> {
    if let Some(wide) = arena.get(span.start()..span.start() + WIDE)
        && output.extend_from_start_of(wide, span.length())
    {
        return Ok(());
    }
    std::hint::cold_path();
    if span.length() > output.room_left() {
        return Err(Fault::ColumnsMake("more"));
    }
    output.extend_from_slice(span.of(arena));
    Ok(())
}
