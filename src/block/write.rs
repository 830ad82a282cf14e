//! Writes one block, once it has been taken apart.

use super::body::{checked_part, checksum};
use super::header::Header;
use super::model::Split;
use crate::kernel::Kernel;
use crate::lengths::Algorithm;
use crate::segments::{Planner, Policy, write_stored};

/// Holds the buffers that writing reuses from block to block.
pub struct BlockWriter {
    kernel: Kernel,
    pub planner: Planner,
}

impl BlockWriter {
    pub fn new(kernel: Kernel, algorithm: Algorithm) -> Self {
        Self { kernel, planner: Planner::new(kernel, algorithm) }
    }

    /// Appends the block. This fills in the header's form and body length.
    pub fn write(
        &mut self,
        mut header: Header,
        split: &Split<'_>,
        policy: Policy,
        output: &mut Vec<u8>,
    ) {
        let Split { original, model, planes } = split;
        let segments = self.planner.segments(planes, policy);
        header.form = model.form(segments.iter().any(|(segment, _)| segment.is_sparse()));

        let (start, body_start) = (output.len(), output.len() + header.length());
        output.resize(body_start, 0);
        model.write(header.form, output);
        let model_length = output.len() - body_start;
        segments.iter().for_each(|(segment, _)| segment.write(output));
        let in_planes = model.in_planes(original.len());
        output.extend_from_slice(&original[..in_planes.start]);
        output.extend_from_slice(&original[in_planes.end..]);
        write_stored(self.kernel, &segments, output);
        end_block(header, start, model_length, original, output);
    }
}

/// Adds the checksum to the block that `output` has from `start` on, and writes its header there.
pub fn end_block(
    mut header: Header,
    start: usize,
    model_length: usize,
    original: &[u8],
    output: &mut Vec<u8>,
) {
    let body_start = start + header.length();
    let checksum = checksum(checked_part(&header, &output[body_start..], model_length), original);
    output.extend_from_slice(&checksum.to_le_bytes());
    header.body_length = output.len() - body_start;
    header.write(&mut output[start..body_start]);
}
