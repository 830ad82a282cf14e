//! Commands of every valid shape, including those that no parse would choose.

use super::recipes::stream_of;
use crate::block::{Model, Split};
use crate::choose::levels::COARSE;
use crate::kernel::Kernel;
use crate::kernel::commands::LEAST_LENGTH;
use crate::repeats::CommandWriter;

/// A block of about `length` bytes, and commands that make it. `dice` gives the bytes that choose them.
pub fn arbitrary(length: usize, dice: &mut dyn FnMut() -> u8) -> (Vec<u8>, CommandWriter) {
    // Each limit is just past one at which the format or the decoder does something else.
    let mut up_to = |limits: &[usize]| {
        let limit = limits[usize::from(dice()) % limits.len()];
        u32::from_le_bytes([dice(), dice(), dice(), 0]) as usize % (limit + 1)
    };
    let (mut block, mut copies, mut distance) = (vec![b'>'], Vec::new(), 1);
    let (counts, lengths) = ([0, 0, 2, 2, 4, 18, 34, 300], [2, 15, 15, 16, 32, 70, 260, 1200]);
    let kinds = 1 + up_to(&[7, 7, 3]);
    while block.len() < length {
        for _ in 0..up_to(&counts[..kinds]) {
            block.push(up_to(&[3, 255]) as u8);
        }
        distance = match up_to(&[0, 8, 40, 300, 70_000, block.len()]) % (block.len() + 1) {
            0 => distance,
            new => new,
        };
        let copied = LEAST_LENGTH + up_to(&lengths[..kinds]);
        copies.push((block.len(), copied, distance));
        (0..copied).for_each(|_| block.push(block[block.len() - distance]));
    }
    block.resize(block.len() + up_to(&[0, 40]), b'.');

    let mut commands = CommandWriter::default();
    commands.start(&block);
    for (at, length, distance) in copies {
        commands.copy(&block, at, length, distance);
    }
    commands.finish(&block);
    (block, commands)
}

/// A stream of one block of repeats, which claims to be `original`.
pub fn encode(kernel: Kernel, original: &[u8], commands: &CommandWriter) -> Vec<u8> {
    let planes = commands.planes.iter().map(Vec::as_slice).collect();
    stream_of(kernel, &Split { original, model: Model::Repeats(commands.sizes()), planes }, COARSE)
}
