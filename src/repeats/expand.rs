//! Turns the planes of commands and literals back into a block.

use super::planes::{COMMANDS, FIRST_SIDE, LITERALS, OVERFLOWS};
use crate::cursor::Cursor;
use crate::error::Fault;
use crate::kernel::commands::{BATCH, Batch, SIDE_PLANES, SIDE_WINDOW, Sides};
use crate::kernel::{Copier, Filler, Kernel, vectorised};

/// From this mean length on, moving 64 bytes for every copy is quicker than stopping for the long ones.
const WIDER_FROM_MEAN: usize = 20;

/// Fills `output`, which is empty and has room for just the block.
pub fn expand(kernel: Kernel, planes: &[&[u8]], output: &mut Filler<'_>) -> Result<(), Fault> {
    let overflows = Cursor { rest: planes[OVERFLOWS], part: "overflows" };
    let mut copier = Copier { literals: planes[LITERALS], overflows };
    let mut sides: [&[u8]; SIDE_PLANES] = std::array::from_fn(|side| planes[FIRST_SIDE + side]);
    let (mut batch, mut ends) = (Batch::default(), [[0; SIDE_WINDOW]; SIDE_PLANES]);
    let are_long =
        output.room_left() > planes[LITERALS].len() + WIDER_FROM_MEAN * planes[COMMANDS].len();

    for commands in planes[COMMANDS].chunks(BATCH) {
        let taken = kernel.widen(commands, &windows(&sides, &mut ends), &mut batch);
        for (side, taken) in sides.iter_mut().zip(taken) {
            side.split_off(..taken)
                .ok_or(Fault::PlaneUse("more counts, lengths or distances than"))?;
        }
        vectorised(
            kernel,
            #[inline(always)]
            || match are_long {
                true => copier.run::<64>(&batch, commands.len(), output),
                false => copier.run::<32>(&batch, commands.len(), output),
            },
        )?;
    }

    if sides.iter().chain([&copier.overflows.rest]).any(|rest| !rest.is_empty()) {
        return Err(Fault::PlaneUse("fewer counts, lengths, overflows or distances than"));
    }
    match copier.literals.len().cmp(&output.room_left()) {
        std::cmp::Ordering::Less => return Err(Fault::ShortOfBlockEnd),
        std::cmp::Ordering::Greater => return Err(Fault::PastBlockEnd),
        std::cmp::Ordering::Equal => output.extend_from_slice(copier.literals),
    }
    Ok(())
}

/// The start of each of `sides`. One that is too short for that is copied to `ends`.
fn windows<'a>(
    sides: &[&'a [u8]; SIDE_PLANES],
    ends: &'a mut [[u8; SIDE_WINDOW]; SIDE_PLANES],
) -> Sides<'a> {
    let mut sides = sides.iter();
    ends.each_mut().map(|end| {
        let side = sides.next().expect("each has an end");
        side.first_chunk().unwrap_or_else(|| {
            end[..side.len()].copy_from_slice(side);
            end
        })
    })
}
