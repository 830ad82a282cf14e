//! Checks a block's body and turns it back into the original bytes.

use super::body::{Body, check};
use super::header::Header;
use super::model::Model;
use crate::error::{Fault, reserve};
use crate::kernel::{Filler, Kernel};
use crate::segments::SegmentReader;

/// Holds the buffers that decoding reuses from block to block.
pub struct BlockDecoder {
    pub kernel: Kernel,
    /// Of the block last parsed.
    pub segments: SegmentReader,
    scratch: Vec<u8>,
}

impl BlockDecoder {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, segments: SegmentReader::new(kernel), scratch: Vec::new() }
    }

    pub fn parse<'a>(&mut self, header: &Header, body: &'a [u8]) -> Result<Body<'a>, Fault> {
        Body::parse(header, body, &mut self.segments)
    }

    /// Appends the block's original bytes. If a check fails, what it has appended is wrong.
    pub fn append(
        &mut self,
        header: &Header,
        body: &[u8],
        output: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        reserve(output, header.original_length)?;
        Filler::append_to(output, header.original_length, |output| self.fill(header, body, output))
    }

    /// Writes the block's original bytes to `output`, which is empty and has room for just them.
    /// If a check fails, what it holds is wrong.
    pub fn fill(
        &mut self,
        header: &Header,
        body: &[u8],
        output: &mut Filler<'_>,
    ) -> Result<(), Fault> {
        let parts = self.parse(header, body)?;
        output.extend_from_slice(parts.edges[0]);
        match &parts.model {
            // Its plane is decoded where it is to stay.
            Model::Bytes => self.segments.append_planes(parts.stored, output)?,
            model => {
                let planes = self.segments.planes(parts.stored)?;
                model.merge(self.kernel, &planes, &mut self.scratch, output)?;
            }
        }
        output.extend_from_slice(parts.edges[1]);
        check(parts.checksum, parts.checked, output)
    }

    /// Where in its body a block's raw segments end, or `None` if it has none. If the segment list
    /// cannot be read, they may end anywhere.
    pub fn raw_end(&mut self, header: &Header, body: &[u8]) -> Option<usize> {
        // Zeros stand in for whatever a cut has taken.
        let mut whole = body.to_vec();
        whole.resize(header.body_length, 0);
        let Ok(Body { stored, .. }) = self.parse(header, &whole) else {
            return Some(header.body_length);
        };
        (!stored.raw.is_empty()).then(|| header.body_length - stored.payload.len())
    }
}
