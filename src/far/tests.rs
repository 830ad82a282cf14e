use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;

use super::MAX_SOURCES;
use crate::block::MAX_BLOCK;
use crate::inspect::{BlockInfo, Blocks};
use crate::testing::counted::Counted;
use crate::testing::properties::{
    assert_recovers_no_wrong_byte, far_copies_round_trip, round_trips,
};
use crate::testing::{far, samples, stored};
use crate::{
    Decoder, Encoder, Error, Options, Pipeline, RangeReader, compress_into, decompress, kernel,
};

fn long() -> Options {
    Options::default().long(true)
}

fn compressed(input: &[u8], options: &Options) -> Vec<u8> {
    let mut output = Vec::new();
    compress_into(input, &mut output, options);
    output
}

fn versions(length: usize, seed: u64) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    far::versions(length, 200_000, &mut || rng.u8(..))
}

fn blocks_of(stream: &[u8]) -> Vec<BlockInfo> {
    Blocks::new(stream).map(Result::unwrap).collect()
}

#[test]
fn any_input_of_versions_round_trips_in_blocks_of_any_size() {
    let mut rng = Rng::with_seed(32);
    let copied: usize = (0..60).map(|_| far_copies_round_trip(128 << 10, &mut || rng.u8(..))).sum();
    assert!(copied > 200_000, "only {copied} bytes were far copies");
}

#[test]
fn every_way_of_compressing_gives_the_same_bytes_while_the_window_turns_over() {
    // There are more chunks than may be unsettled, and the window holds only a few of them.
    let (input, options) = (versions(6 * MAX_BLOCK + 77, 1).repeat(6), long().long_window(23));
    let expected = compressed(&input, &options);
    assert!(expected.len() < crate::compress(&input).len() / 2);
    let mut encoder = Encoder::new(Vec::new(), &options);
    input.chunks(77_777).for_each(|piece| encoder.write_all(piece).unwrap());
    assert!(encoder.finish().unwrap() == expected);

    let twice = [&expected[..], &crate::compress(b"between"), &expected].concat();
    let both = [&input[..], b"between", &input].concat();
    for pipeline in [2, 40].map(Pipeline::new) {
        let (mut stream, mut restored) = (Vec::new(), Vec::new());
        pipeline.compress(&input[..], &mut stream, &options).unwrap();
        pipeline.decompress(&twice[..], &mut restored).unwrap();
        assert!(stream == expected && restored == both);
        restored.fill(0);
        pipeline.decompress_slice(&twice, &mut restored).unwrap();
        assert!(restored == both);
    }
}

#[test]
fn the_window_counts_only_own_bytes() {
    // The last is further from the first than the window is long.
    let chunk = samples::noise(100_000);
    let stream = far::stream_of(kernel::selected(), &[&chunk[..]; 55], &long().long_window(22));
    assert!(stream.len() < chunk.len() * 11 / 10);
    assert!(decompress(&stream).unwrap() == chunk.repeat(55));
}

#[test]
fn a_model_that_comes_twice_costs_little_more_than_once() {
    for (kind, between) in [("bf16", 0), ("bf16", 1), ("f32", 777)] {
        let model = samples::of_kind(kind, 2 * MAX_BLOCK + 123_456);
        let twice = [&model[..], &samples::text(between), &model].concat();
        let (once, twice) = (crate::compress(&model).len(), round_trips(&twice, &long()).len());
        assert!(100 * twice < 101 * once, "{kind}: {twice} against {once}");
    }
}

#[test]
fn nothing_grows_by_more_than_a_hundredth() {
    const LENGTH: usize = 2 * MAX_BLOCK + 5000;
    let counter = (0..).flat_map(|it: u32| (it % 300_000).to_le_bytes()).take(LENGTH).collect();
    let changing = [vec![0; 400_000], (0..99_000u32).flat_map(u32::to_le_bytes).collect()].concat();
    // An array with stretches that come again, and noise just where a chunk is sampled.
    let around_noise = |number: &mut dyn FnMut(u32) -> u32, step| {
        let mut bytes: Vec<u8> =
            (0..).flat_map(|it| number(it).to_le_bytes()).take(LENGTH).collect();
        for place in (MAX_BLOCK + 1000..LENGTH - 9000).step_by(step) {
            bytes.copy_within(place - MAX_BLOCK..place - MAX_BLOCK + ((step / 33) | 1), place);
        }
        bytes[MAX_BLOCK * 3 / 2 - 10_000..][..20_000].copy_from_slice(&samples::noise(20_000));
        bytes
    };
    let (mut rng, mut metres) = (Rng::with_seed(34), 0);
    let mut terrain = |_| {
        metres += rng.i32(-3..=3);
        (metres as f32 * 3.28).to_bits()
    };
    let mut inputs = vec![
        ("a ramp around noise", around_noise(&mut |index| 7 * index, 100_003)),
        ("terrain around noise", around_noise(&mut terrain, 9001)),
        ("nothing", Vec::new()),
        ("zeros", vec![0; LENGTH]),
        ("a counter", counter),
        ("two cheap kinds", changing.repeat(4)),
        ("a phrase", samples::text(700).repeat(4000)),
        ("a log", samples::log(LENGTH)),
        ("noise", samples::noise(LENGTH)),
    ];
    // In each array, stretches of odd lengths come again. Taking them out would shift its frames.
    let mut rng = Rng::with_seed(33);
    for stored::StoredArray { name, mut bytes, widths, .. } in stored::all(LENGTH, 6) {
        let frame: usize = widths.iter().sum();
        for place in (MAX_BLOCK..LENGTH - 5000).step_by(30_011) {
            let from = place - MAX_BLOCK / frame * frame;
            bytes.copy_within(from..from + rng.usize(..5000), place);
        }
        inputs.push((name, bytes));
    }
    for (name, input) in inputs {
        let (with, without) = (compressed(&input, &long()), crate::compress(&input).len());
        assert!(100 * with.len() <= 101 * without, "{name}: {} against {without}", with.len());
        assert!(decompress(&with).unwrap() == input, "{name}");
    }
}

#[test]
fn one_chunk_and_levels_that_never_copy_give_the_usual_stream() {
    let input = samples::text(100_000).repeat(25);
    assert!(compressed(&input[..MAX_BLOCK], &long()) == crate::compress(&input[..MAX_BLOCK]));
    for level in [Options::fast(), Options::plain()] {
        assert!(compressed(&input, &level.clone().long(true)) == compressed(&input, &level));
    }
    assert!(compressed(&input, &long().long(false)) == crate::compress(&input));
}

/// An original of 40 blocks, each of which has a piece of every one before it.
fn interwoven() -> (Vec<u8>, Vec<u8>) {
    const PIECE: usize = 1000;
    let noise = samples::noise(40 * 40 * PIECE);
    let piece = |block: usize, index: usize| {
        &noise[(40 * block.min(index) + block.max(index)) * PIECE..][..PIECE]
    };
    let chunks: Vec<Vec<u8>> =
        (0..40).map(|block| (0..40).flat_map(|it| piece(block, it)).copied().collect()).collect();
    let slices: Vec<_> = chunks.iter().map(Vec::as_slice).collect();
    (chunks.concat(), far::stream_of(kernel::selected(), &slices, &long()))
}

/// The indices of the blocks that `block` copies from.
fn sources_of(block: &BlockInfo) -> Vec<usize> {
    let sources = block.far.iter().flat_map(|far| &far.sources);
    sources
        .map(|it| (block.original_offset - it.distance) as usize / block.original_bytes)
        .collect()
}

#[test]
fn a_range_needs_only_its_block_and_eight_sources() {
    let (original, mut stream) = interwoven();
    let blocks = blocks_of(&stream);
    let (wanted, sources) = (&blocks[30], sources_of(&blocks[30]));
    assert_eq!(sources.len(), MAX_SOURCES);
    let mut needed = 0;
    for (index, block) in blocks.iter().enumerate() {
        match index == 30 || sources.contains(&index) {
            true => needed += block.compressed_bytes,
            false => stream[block.position as usize + 1000] ^= 1,
        }
    }
    let (start, bytes_read) = (wanted.original_offset, AtomicUsize::new(0));
    let (expected, mut range) = (&original[start as usize..][..40_000], vec![0; 40_000]);
    let file = RangeReader::new(Counted(Cursor::new(&stream), &bytes_read)).unwrap();
    bytes_read.store(0, Ordering::Relaxed);
    Pipeline::new(2).read_ranges(&file, [(start, &mut range[..])]).unwrap();
    assert!(range == expected && bytes_read.load(Ordering::Relaxed) <= needed);

    let (mut seeking, mut skipping) =
        (Decoder::new(Cursor::new(&stream)), Decoder::new(Cursor::new(&stream)));
    seeking.seek(SeekFrom::Start(start)).and(skipping.skip(start)).unwrap();
    for mut decoder in [seeking, skipping] {
        range.fill(0);
        decoder.read_exact(&mut range).unwrap();
        assert!(range == expected && decoder.read(&mut [0]).is_err());
    }
}

#[test]
fn a_damaged_block_costs_itself_and_what_was_copied_from_it() {
    let (original, stream) = interwoven();
    let blocks = blocks_of(&stream);
    for (index, within) in [(0, 9), (3, 2000), (20, 40), (38, 2000)] {
        let (mut damaged, block) = (stream.clone(), &blocks[index]);
        damaged[block.position as usize + within] ^= 1;
        let sources = blocks.iter().flat_map(|it| {
            let sources = it.far.iter().flat_map(|far| &far.sources);
            sources.filter(|source| it.original_offset - source.distance == block.original_offset)
        });
        let copied: usize = sources.map(|source| source.copied_bytes).sum();
        let lost = assert_recovers_no_wrong_byte(&damaged, &original);
        let lost: u64 = lost.iter().map(|Range { start, end }| end - start).sum();
        assert_eq!(lost as usize, block.original_bytes + copied, "block {index}");
    }
}

#[test]
fn threads_that_wait_for_a_turn_leave_when_the_work_fails() {
    let input = versions(8 * MAX_BLOCK, 2);
    let mut stream = compressed(&input, &long());
    let stopping = || {
        let asked = AtomicUsize::new(0);
        Pipeline::new(4).stop_when(move || asked.fetch_add(1, Ordering::Relaxed) == 2)
    };
    assert!(matches!(stopping().compress(&input[..], io::sink(), &long()), Err(Error::Stopped)));
    assert!(matches!(stopping().decompress(&stream[..], io::sink()), Err(Error::Stopped)));
    let full = Pipeline::new(4).compress(&input[..], &mut [0; 100][..], &long());
    assert!(matches!(full, Err(Error::Write(_))));

    let (place, mut restored) = (blocks_of(&stream)[3].position as usize + 50, Vec::new());
    stream[place] ^= 1;
    let result = Pipeline::new(4).decompress(&stream[..], &mut restored);
    assert!(matches!(result, Err(Error::Damaged { block: 3, .. })));
    assert!(restored == input[..3 * MAX_BLOCK]);
}
