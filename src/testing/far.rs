//! Streams with far copies: those that the encoder finds, and lists of every valid shape.

use super::structured;
use crate::Options;
use crate::block::{BlockWriter, Linker};
use crate::choose::{Chunk, ChunkEncoder};
use crate::far::{
    CopyList, FarCopy, LEAST_LENGTH, MAX_SOURCES, OwnBuffer, Source, WindowSize, write_block,
};
use crate::kernel::{self, Kernel};
use crate::stream::{MAGIC, StreamWriter};

fn below(limit: usize, dice: &mut dyn FnMut() -> u8) -> usize {
    u32::from_le_bytes([dice(), dice(), dice(), 0]) as usize % limit.max(1)
}

/// Like an archive of many versions: pieces of up to `most` bytes, most of them earlier stretches with a few changes.
pub fn versions(length: usize, most: usize, dice: &mut dyn FnMut() -> u8) -> Vec<u8> {
    let mut input = Vec::new();
    while input.len() < length {
        let start = input.len();
        if start == 0 || below(3, dice) == 0 {
            input.extend(structured::arbitrary(most, dice));
        } else {
            let from = below(start, dice);
            input.extend_from_within(from..start.min(from + below(most, dice)));
        }
        input.push(dice());
        for _ in 0..below(4, dice) {
            let place = start + below(input.len() - start, dice);
            input[place] = dice();
        }
    }
    input.truncate(length);
    input
}

/// The stream that an encoder writes if it is flushed after each of `chunks` but the last.
pub fn stream_of(kernel: Kernel, chunks: &[&[u8]], options: &Options) -> Vec<u8> {
    let writer = StreamWriter::new(kernel, options);
    let (mut workspace, mut offset, mut stream) = (writer.workspace(), 0, Vec::new());
    for (number, &bytes) in chunks.iter().enumerate() {
        let chunk = Chunk { bytes, offset, last: number + 1 == chunks.len() };
        writer.write(&mut workspace, number as u64, chunk, &mut stream).unwrap();
        offset += bytes.len() as u64;
    }
    stream
}

/// A block's original, and the copies that it claims.
#[derive(Clone, Default)]
pub struct Block {
    pub original: Vec<u8>,
    pub list: CopyList,
}

/// Up to `most` blocks, with copies that no search would choose. `dice` gives the bytes that choose them.
pub fn arbitrary(most: usize, dice: &mut dyn FnMut() -> u8) -> Vec<Block> {
    let (mut blocks, mut offset) = (Vec::<(u64, Block)>::new(), 0);
    for _ in 0..=below(most, dice) {
        let Block { mut original, mut list } = Block::default();
        for _ in 0..below([1, 4, 30][below(3, dice)], dice) * blocks.len().min(1) {
            original.extend((0..below(4, dice).pow(3)).map(|_| b'a' + dice() % 4));
            let (offset, source) = &blocks[below(blocks.len(), dice)];
            let stretches: Vec<_> = source.list.own_stretches(source.original.len()).collect();
            let stretch = stretches[below(stretches.len(), dice)].clone();
            let known = list.sources.iter().position(|it| it.offset == *offset);
            let index = known.unwrap_or(list.sources.len());
            let Some(spare) =
                stretch.len().checked_sub(LEAST_LENGTH).filter(|_| index < MAX_SOURCES)
            else {
                continue;
            };
            list.sources.extend(known.is_none().then_some(Source { offset: *offset, check: 0 }));
            // Half of the copies reach each end of their stretch.
            let mut margin = |most: usize| below(2, dice) * below(most + 1, dice);
            let before = margin(spare);
            let (from, length) =
                (stretch.start + before, stretch.len() - before - margin(spare - before));
            list.copies.push(FarCopy { start: original.len(), length, source: index, from });
            original.extend(&source.original[from..from + length]);
        }
        let own = below(2, dice) * below(300, dice) + usize::from(original.is_empty());
        original.extend((0..own).map(|_| b'k' + dice() % 8));
        for source in 0..list.sources.len() {
            list.sources[source].check = list.check_of(source, &original);
        }
        let length = original.len() as u64;
        blocks.push((offset, Block { original, list }));
        offset += length;
    }
    blocks.into_iter().map(|(_, block)| block).collect()
}

pub fn original_of(blocks: &[Block]) -> Vec<u8> {
    blocks.iter().flat_map(|block| &block.original).copied().collect()
}

/// [`encode`] cuts own bytes into parts of this size.
pub const PART_BYTES: usize = 200;

/// A stream of far blocks, with the least window. `change` is given the planes of the last one's list.
pub fn encode(blocks: &[Block], change: impl FnOnce(&mut Vec<Vec<u8>>)) -> Vec<u8> {
    let kernel = kernel::selected();
    let mut encoder = ChunkEncoder::new(kernel, &Options::default());
    let mut writer = BlockWriter::new(kernel, Default::default());
    let (mut stream, mut offset, mut change) = (Vec::new(), 0, Some(change));
    for (index, Block { original, list }) in blocks.iter().enumerate() {
        let chunk = Chunk { bytes: original, offset, last: index + 1 == blocks.len() };
        let (mut own, mut own_blocks) = (OwnBuffer::default(), Vec::new());
        own.gather(list, original).unwrap();
        for bytes in own.get().bytes().chunks(PART_BYTES) {
            encoder.encode(Chunk { bytes, ..chunk }, &mut own_blocks);
        }
        let mut planes = list.planes(offset);
        if let Some(change) = change.take_if(|_| chunk.last) {
            change(&mut planes);
        }
        write_block(&mut writer, chunk, planes, &own_blocks, &mut stream);
        offset += original.len() as u64;
    }
    Linker::default().link(&mut stream);
    [&MAGIC[..], &[WindowSize::nearest(0).to_byte()], &stream].concat()
}
