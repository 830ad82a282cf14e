//! Fills the holes of templates with values.
//!
//! Most glue and most values are short. A fixed number of bytes is moved without asking how many are
//! wanted, and the next move overwrites the excess.

use super::Filler;
use super::text::Span;

/// The bytes in a move. A wide one takes several times as long.
pub const NARROW: usize = 16;
pub const WIDE: usize = 64;

/// Some *glue*, which is text that stands in the template, and then a value of a column.
#[derive(Clone, Copy)]
pub struct Hole {
    pub glue: Span,
    pub column: u8,
    /// The glue at a template's end has none, nor has each first part of long glue.
    pub takes_value: bool,
    /// Whether its values often need a wide move. Unlike their lengths, this can be foreseen.
    pub is_wide: bool,
}

/// The values that are ready, for all columns.
pub struct Ready {
    pub values: Vec<Span>,
    /// For each column, the place of its next value.
    pub next: [u32; 256],
}

impl Ready {
    /// Stands after a column's last value. It lies outside any arena.
    pub const END: Span = Span { start: u32::MAX, length: 0 };
}

/// Appends records, each of which is a stretch of `holes`. It stops at a hole that needs more care: its
/// value is not ready, or it is too long for a move, or too near the end of `output` or of `arena`.
/// It then returns the number of that record, and of the hole.
#[inline(always)]
pub fn fill_holes(
    arena: &[u8],
    holes: &[Hole],
    records: &[Span],
    ready: &mut Ready,
    output: &mut Filler<'_>,
) -> Option<(usize, usize)> {
    // SAFETY: only bytes of the arena are written to it.
    let room = unsafe { output.spare() };
    let from_end = (arena.len() + 1).saturating_sub(WIDE).min(u32::MAX as usize) as u32;
    let (from, start) = (arena.as_ptr(), room.as_mut_ptr().cast::<u8>());
    let to_end = start.addr() + (room.len() + 1).saturating_sub(2 * WIDE);
    let (values, next, mut to, mut stop) = (&ready.values[..], &mut ready.next, start, None);
    'records: for record in records {
        for hole in &holes[record.start()..record.end()] {
            let (glue, next) = (hole.glue, &mut next[usize::from(hole.column)]);
            if let Some(&value) = values.get(*next as usize)
                && value.start < from_end
                && glue.start < from_end
                && to.addr() < to_end
                // SAFETY: the arena has a wide move from each start, and the room has both moves.
                && unsafe {
                    move_span(from, glue, glue.length() > NARROW, to)
                        && move_span(from, value, hole.is_wide, to.add(glue.length()))
                }
            {
                *next += u32::from(hole.takes_value);
                to = to.wrapping_add(glue.length() + value.length());
            } else {
                stop = records.element_offset(record).zip(holes.element_offset(hole));
                break 'records;
            }
        }
    }
    // SAFETY: neither part of a hole is longer than its move, so all bytes up to there are filled.
    unsafe { output.advance(to.addr() - start.addr()) };
    stop
}

/// Returns whether all of `span` was moved, which is then no longer than [`WIDE`].
///
/// # Safety
/// There is a wide move from its start in `arena`, and room for one at `to`.
#[inline(always)]
unsafe fn move_span(arena: *const u8, span: Span, is_wide: bool, to: *mut u8) -> bool {
    // SAFETY: as the caller promises.
    unsafe {
        let from = arena.add(span.start());
        if !is_wide && span.length() <= NARROW {
            from.copy_to_nonoverlapping(to, NARROW);
            return true;
        }
        from.copy_to_nonoverlapping(to, WIDE);
    }
    span.length() <= WIDE
}
