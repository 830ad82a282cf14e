//! Writes one block, once its recipe is chosen.

use super::SPARE_ROOM;
use super::header::{Form, Header};
use super::plan::{Cutting, Planner};
use super::segment::{Coding, Segment};
use super::spelling::write_recipe;
use crate::arrays::{self, Region, Transform};
use crate::kernel::Kernel;
use crate::kernel::bit_string::BitWriter;
use crate::kernel::lanes::{Lanes, ROUND};
use crate::lengths::Algorithm;

/// Holds the buffers that writing reuses from block to block.
pub struct BlockWriter {
    kernel: Kernel,
    pub planner: Planner,
    planes: Vec<u8>,
}

impl BlockWriter {
    pub fn new(kernel: Kernel, algorithm: Algorithm) -> Self {
        Self { kernel, planner: Planner::new(kernel, algorithm), planes: Vec::new() }
    }

    /// Appends the block for a region of `chunk`. This fills in the header's form and body length.
    pub fn write(
        &mut self,
        mut header: Header,
        chunk: &[u8],
        region: &Region,
        cutting: Cutting,
        output: &mut Vec<u8>,
    ) {
        let (original, recipe) = (&chunk[region.range.clone()], &region.recipe);
        let frames = recipe.frames(original.len());
        let plane_lengths: Vec<usize> = recipe.plane_lengths(original.len()).collect();
        let planes = if recipe.is_none() {
            original
        } else {
            let length = plane_lengths.iter().sum();
            if self.planes.len() < length {
                if self.planes.capacity() < length {
                    self.planes = Vec::with_capacity(SPARE_ROOM * length);
                }
                self.planes.resize(length, 0);
            }
            let (frames, planes) = (&original[frames.clone()], &mut self.planes[..length]);
            arrays::split(self.kernel, recipe, &region.dictionaries, frames, planes);
            planes
        };
        let segments = self.planner.segments(planes, &plane_lengths, cutting, region.is_text);

        // A block that needs nothing of format 2 stays readable by every hufz.
        let is_sparse = segments.iter().any(|(segment, _)| segment.is_sparse());
        header.form = match Transform::naming(recipe) {
            _ if is_sparse => Form::Spelled,
            Some(transform) => Form::Named(transform),
            None if recipe.is_none() => Form::Plain,
            None => Form::Spelled,
        };
        let (start, body_start) = (output.len(), output.len() + header.length());
        output.resize(body_start, 0);
        if header.form == Form::Spelled {
            write_recipe(recipe, output);
        }
        let checksum = super::checksum(&output[body_start..], original);
        segments.iter().for_each(|(segment, _)| segment.write(output));
        output.extend_from_slice(&original[..frames.start]);
        output.extend_from_slice(&original[frames.end..]);
        for (_, raw) in segments.iter().filter(|(segment, _)| segment.coding == Coding::Raw) {
            output.extend_from_slice(raw);
        }
        write_payload(self.kernel, &segments, output);
        output.extend_from_slice(&checksum.to_le_bytes());
        header.body_length = output.len() - body_start;
        header.write(&mut output[start..body_start]);
    }
}

/// Writes the tail, moves its last bytes into the lanes, and packs the rounds from last to first.
/// Everything is appended, so the payload is made where it will stay.
fn write_payload(kernel: Kernel, segments: &[(&Segment, &[u8])], output: &mut Vec<u8>) {
    let mut tail = BitWriter::new(output);
    for (segment, symbols) in segments {
        if let Coding::Coded { table, rounds } = &segment.coding {
            tail.write(table, &symbols[rounds * ROUND..]);
        }
    }
    let mut lanes = None;
    for (segment, symbols) in segments.iter().rev() {
        if let Coding::Coded { table, rounds: rounds @ 1.. } = &segment.coding {
            let lanes = lanes.get_or_insert_with(|| Lanes::taking_end_of(output));
            kernel.encode_rounds(table, &symbols[..rounds * ROUND], lanes, output);
        }
    }
    if let Some(lanes) = lanes {
        lanes.close(output);
    }
}
