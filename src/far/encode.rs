//! Writes a chunk as one block: with its far copies, unless it is smaller without them.

use super::anchors::Anchors;
use super::finder::{Finder, Novelty};
use super::list::CopyList;
use super::own::OwnBuffer;
use super::parts::write_heading;
use crate::block::{BlockWriter, Form, Header, Model, Split, Tag, blocks_in, end_block};
use crate::choose::{Chunk, ChunkEncoder};
use crate::error::Fault;
use crate::kernel::Kernel;
use crate::options::Options;
use crate::segments::{Coded, Cutting, Policy};

/// A list is too short for more than a table a plane.
const LIST_POLICY: Policy = Policy {
    cutting: Cutting::Whole,
    coded: Coded::IfSmaller,
    uses_lanes: true,
    may_be_sparse: true,
};

// Only encoding a chunk both ways shows which is smaller. These say when that is not needed. Each
// trades time against the chance that a chunk comes out a little larger than without its copies.
/// The bytes from the chunk's middle that are encoded, to see what it holds.
const SAMPLE_BYTES: usize = 16 << 10;
/// So many of the sample's compressed bytes are headers and tables, which do not grow with it.
const SAMPLE_OVERHEAD: usize = 64;
/// Copies surely pay if the sample suggests this many times the size without them.
const SURE_RATIO: usize = 16;
/// A list that is at most one part in this many of its block cannot do much harm.
const HARMLESS_PARTS: usize = 150;
/// A larger one must seem to save this many times its size.
const LEAST_RETURN: u64 = 4;

/// Takes a chunk through three steps. Only the second needs its turn.
pub struct FarEncoder {
    kernel: Kernel,
    anchors: Anchors,
    list: CopyList,
    novelty: Novelty,
    own: OwnBuffer,
    list_writer: BlockWriter,
    /// As an encoder wrote them, before they become parts. A contest takes far more room than its
    /// winners, so it is held here, and not in each of the outputs that wait to be written.
    blocks: Vec<u8>,
}

impl FarEncoder {
    pub fn new(kernel: Kernel, options: &Options) -> Self {
        let (anchors, list, novelty, own, blocks) = Default::default();
        let list_writer = BlockWriter::new(kernel, options.algorithm);
        Self { kernel, anchors, list, novelty, own, list_writer, blocks }
    }

    pub fn find_anchors(&mut self, chunk: Chunk<'_>) {
        self.anchors.find(self.kernel, chunk.bytes);
    }

    pub fn find_copies(&mut self, finder: &mut Finder, chunk: Chunk<'_>) -> Result<(), Fault> {
        self.novelty = finder.find(chunk, &self.anchors.list, &mut self.list, &mut self.own)?;
        Ok(())
    }

    /// Appends the block, and returns how much of a reader's window it takes.
    pub fn encode(
        &mut self,
        encoder: &mut ChunkEncoder,
        chunk: Chunk<'_>,
        output: &mut Vec<u8>,
    ) -> usize {
        let start = output.len();
        if self.list.copies.is_empty() {
            self.write_without_copies(encoder, chunk, output);
            return chunk.bytes.len();
        }
        let own = self.own.get().bytes();
        self.blocks.clear();
        if !own.is_empty() {
            encoder.encode(Chunk { bytes: own, ..chunk }, &mut self.blocks);
        }
        for source in 0..self.list.sources.len() {
            self.list.sources[source].check = self.list.check_of(source, chunk.bytes);
        }
        let list = self.list.planes(chunk.offset);
        write_block(&mut self.list_writer, chunk, list, &self.blocks, output);
        let (end, size) = (output.len(), output.len() - start);
        if !self.surely_pay(encoder, chunk, size) {
            self.write_without_copies(encoder, chunk, output);
            if output.len() - end <= size {
                output.drain(start..end);
                return chunk.bytes.len();
            }
            output.truncate(end);
        }
        self.own.record.len()
    }

    /// Whether the block, which has `size` bytes with its copies, is very unlikely to be smaller without.
    fn surely_pay(&self, encoder: &mut ChunkEncoder, chunk: Chunk<'_>, size: usize) -> bool {
        let length = chunk.bytes.len();
        let bytes =
            &chunk.bytes[length.saturating_sub(SAMPLE_BYTES) / 2..][..SAMPLE_BYTES.min(length)];
        let mut sample = Vec::new();
        encoder.encode(Chunk { bytes, ..chunk }, &mut sample);
        if SURE_RATIO * size < sample.len().saturating_sub(SAMPLE_OVERHEAD) * (length / bytes.len())
        {
            return true;
        }
        // Other models go by where each byte lies, so a stretch taken out can upset all after it.
        // Own bytes that were left plain may be such an array, upset.
        let are_repeats = blocks_in(&self.blocks).all(|(header, _)| header.form == Form::Repeats)
            && blocks_in(&sample)
                .all(|(header, _)| matches!(header.form, Form::Repeats | Form::Plain));
        // What is copied would cost as much for each new anchor as the own bytes do.
        let (own_size, Novelty { own, copied }) = (self.blocks.len(), self.novelty);
        let (list_size, saved) =
            (size.saturating_sub(own_size), own_size as u64 * copied as u64 / own.max(1) as u64);
        are_repeats
            && size < length
            && (HARMLESS_PARTS * list_size <= size || LEAST_RETURN * list_size as u64 <= saved)
    }

    /// Copies name their source before it is encoded. So several blocks become the parts of one.
    fn write_without_copies(
        &mut self,
        encoder: &mut ChunkEncoder,
        chunk: Chunk<'_>,
        output: &mut Vec<u8>,
    ) {
        self.blocks.clear();
        encoder.encode(chunk, &mut self.blocks);
        if blocks_in(&self.blocks).count() == 1 {
            output.extend_from_slice(&self.blocks);
        } else {
            let list = CopyList::default().planes(chunk.offset);
            write_block(&mut self.list_writer, chunk, list, &self.blocks, output);
        }
    }
}

/// Appends a far block. `list` has the planes of its copies, and `own_blocks` what those leave of the chunk.
pub fn write_block(
    writer: &mut BlockWriter,
    chunk: Chunk<'_>,
    mut list: Vec<Vec<u8>>,
    own_blocks: &[u8],
    output: &mut Vec<u8>,
) {
    let mut headings = Vec::new();
    blocks_in(own_blocks).for_each(|(header, _)| write_heading(&header, &mut headings));
    list.push(headings);
    // To a reader the list is one plane. Here each of its own gets a table.
    let (original, planes) = (&list.concat(), list.iter().map(Vec::as_slice).collect());
    let header = Chunk { bytes: original, offset: 0, last: true }.header_for(&(0..original.len()));
    let (split, mut list_block) = (Split { original, model: Model::Bytes, planes }, Vec::new());
    writer.write(header, &split, LIST_POLICY, &mut list_block);

    let header =
        Header { form: Form::Tagged(Tag::Far), ..chunk.header_for(&(0..chunk.bytes.len())) };
    let start = output.len();
    output.resize(start + header.length(), 0);
    blocks_in(&list_block).for_each(|(header, _)| write_heading(&header, output));
    for (_, body) in blocks_in(&list_block).chain(blocks_in(own_blocks)) {
        output.extend_from_slice(body);
    }
    end_block(header, start, 0, chunk.bytes, output);
}
