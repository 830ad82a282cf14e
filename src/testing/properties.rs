//! The promises that hold for any input. Seeded tests and the fuzzers both check these.
//!
//! Those that an input can miss return whether it reached them, for seeded tests to count.

use std::io::{Cursor, Read, Seek};
use std::ops::Range;

use super::{commands, far, recipes, records, structured};
use crate::block::{BlockDecoder, Header, MAX_BLOCK};
use crate::choose::levels::{COARSE, FINE};
use crate::code::Code;
use crate::columns::{self, Care, Prospect, Splitter};
use crate::error::Fault;
use crate::inspect::{Blocks, Contents, Headers};
use crate::kernel::{self, Filler, reference};
use crate::segments::Coding;
use crate::stream::{compress_with, decompress_with};
use crate::{Decoder, Options, Pipeline, RangeReader};

/// Keeps a few bytes of runs from filling the memory.
const MAX_OUTPUT: u64 = 4 << 20;

/// Every kernel writes the same bytes, within the size bound, and reads them back. Their payloads
/// are those of the bit-at-a-time coder.
pub fn round_trips(input: &[u8], options: &Options) -> Vec<u8> {
    let mut first = None;
    for kernel in kernel::available() {
        let (mut compressed, mut restored) = (Vec::new(), Vec::new());
        compress_with(kernel, input, &mut compressed, options);
        assert!(compressed.len() <= crate::compress_bound(input.len()));
        decompress_with(kernel, &compressed, &mut restored, u64::MAX).unwrap();
        assert!(restored == input, "{} changed {} bytes", kernel.name(), input.len());
        assert!(
            *first.get_or_insert_with(|| compressed.clone()) == compressed,
            "{} differs",
            kernel.name()
        );
    }
    let compressed = first.unwrap();
    // The reference takes a microsecond a symbol.
    if input.len() <= 1 << 16 {
        assert_payload_is_the_reference(&compressed);
    }
    compressed
}

/// Whatever level and structured input of up to `most` bytes `dice` choose, the bytes come back.
pub fn structured_input_round_trips(most: usize, dice: &mut dyn FnMut() -> u8) {
    let options = match dice() % 16 {
        0 => Options::plain(),
        1 => Options::fast(),
        2..6 => Options::default().repeats(false),
        6..12 => Options::default(),
        12 => Options::level(4 + u32::from(dice() % 5)),
        13 => Options::best().repeats(false),
        _ => Options::best(),
    };
    let (input, mut compressed) = (structured::arbitrary(most, dice), Vec::new());
    crate::compress_into(&input, &mut compressed, &options);
    assert!(compressed.len() <= crate::compress_bound(input.len()));
    assert!(crate::decompress(&compressed).unwrap() == input);
}

/// Whatever records of up to `most` bytes `dice` choose come back, at a level, and under a splitter that
/// may not suit them. Returns whether one that seemed to suit found columns.
pub fn records_come_back(most: usize, dice: &mut dyn FnMut() -> u8) -> bool {
    let (level, care) = (3 + dice() % 7, [Care::Quick, Care::Exhaustive][usize::from(dice() % 2)]);
    let any = [Splitter::Json, Splitter::Digits, Splitter::Table(b','), Splitter::Table(b' ')];
    let (any, text) = (any[usize::from(dice() % 4)], records::arbitrary(most, dice));
    round_trips(&text, &Options::level(level.into()));
    let comes_back_by = |kernel, splitter: Splitter| {
        let (layout, strands) = splitter.split(kernel, &text, care)?;
        let (mut arena, mut ranges, mut restored) = (Vec::new(), Vec::new(), vec![0; text.len()]);
        for strand in strands {
            ranges.push(arena.len()..arena.len() + strand.bytes.len());
            arena.extend(strand.bytes);
        }
        let output = &mut Filler::over(&mut restored);
        columns::merge(kernel, &layout, &mut arena.clone(), &ranges, output).unwrap();
        assert!(restored == text, "{splitter:?} on {}", kernel.name());
        Some((layout, arena))
    };
    let has_columns = |splitter| {
        let written: Vec<_> =
            kernel::available().into_iter().map(|it| comes_back_by(it, splitter)).collect();
        assert!(written.iter().all(|it| *it == written[0]), "kernels differ under {splitter:?}");
        written[0].is_some()
    };
    has_columns(any);
    columns::sniff(kernel::selected(), &text, Prospect::Faint)
        .first()
        .is_some_and(|it| has_columns(it.0))
}

fn assert_payload_is_the_reference(stream: &[u8]) {
    let ((header, body), mut decoder) =
        (first_block(stream), BlockDecoder::new(kernel::selected()));
    let stored = decoder.parse(&header, body).unwrap().stored;
    let mut coded = Vec::new();
    for (segment, symbols) in decoder.segments.with_bytes(stored).unwrap() {
        if let Coding::Coded { table, rounds } = &segment.coding {
            coded.push(reference::Coded { code: table.to_code(), rounds: *rounds, symbols });
        }
    }
    assert!(stored.payload == reference::payload(&coded));
}

/// Under whatever recipe `dice` choose, every kernel writes the same block and reads it back.
pub fn round_trips_under_any_recipe(input: &[u8], dice: &mut dyn FnMut() -> u8) -> bool {
    if input.is_empty() {
        return false;
    }
    let recipe = recipes::arbitrary(input.len(), dice);
    let policy = if dice().is_multiple_of(2) { COARSE } else { FINE };
    let mut streams = kernel::available()
        .into_iter()
        .map(|kernel| recipes::encode(kernel, input, recipe.clone(), policy));
    let Some(stream) = streams.next().unwrap() else { return false };
    assert!(streams.all(|other| other.as_ref() == Some(&stream)), "{recipe} differs by kernel");
    assert!(reads_consistently(&stream).as_deref() == Ok(input), "{recipe} changed the input");
    true
}

/// Whatever commands `dice` choose, every kernel reads them back. With `changes` made to their
/// planes, all kernels still agree. Returns whether the changed ones were refused.
pub fn commands_round_trip(length: usize, changes: usize, dice: &mut dyn FnMut() -> u8) -> bool {
    let (original, mut commands) = commands::arbitrary(length, dice);
    let stream = commands::encode(kernel::selected(), &original, &commands);
    assert!(reads_consistently(&stream).as_ref() == Ok(&original));
    for _ in 0..changes {
        let plane = &mut commands.planes[usize::from(dice()) % commands.planes.len()];
        let place = usize::from(u16::from_le_bytes([dice(), dice()])) % plane.len().max(1);
        plane.get_mut(place).into_iter().for_each(|byte| *byte = dice());
    }
    let changed = reads_consistently(&commands::encode(kernel::selected(), &original, &commands));
    assert!(changed.is_err() || changed.as_ref() == Ok(&original));
    changed.is_err()
}

/// However `dice` make an input of versions and cut it into blocks, every kernel writes the same
/// stream, and it reads back. After a flipped bit, no wrong byte is recovered. Returns how many
/// bytes were far copies.
pub fn far_copies_round_trip(most: usize, dice: &mut dyn FnMut() -> u8) -> usize {
    let (length, block) = (1 + usize::from(dice()) * most / 256, 500 + (usize::from(dice()) << 5));
    let input = far::versions(length, 5000, dice);
    let level =
        [Options::default().repeats(false), Options::default()][usize::from(dice() % 2)].clone();
    let options = level.long_window(20 + u32::from(dice() % 2));
    let chunks: Vec<_> = input.chunks(block).collect();
    let mut streams =
        kernel::available().into_iter().map(|it| far::stream_of(it, &chunks, &options));
    let mut stream = streams.next().unwrap();
    assert!(streams.all(|other| other == stream));
    assert!(reads_consistently(&stream).as_ref() == Ok(&input));
    let blocks = Blocks::new(&stream[..]).filter_map(|block| block.unwrap().far);
    let copied = blocks.map(|far| far.copied_bytes).sum();

    let place = 5 + usize::from(u16::from_le_bytes([dice(), dice()])) % (stream.len() - 5);
    stream[place] ^= 1 << (dice() % 8);
    assert!(reads_consistently(&stream).is_err());
    assert_recovers_no_wrong_byte(&stream, &input);
    copied
}

/// Whatever far copies `dice` choose, they read back. With `changes` made to the last list, behind
/// good checks, no wrong byte comes out. Returns whether that stream was refused.
pub fn far_lists_round_trip(changes: usize, dice: &mut dyn FnMut() -> u8) -> bool {
    let blocks = far::arbitrary(14, dice);
    let original = far::original_of(&blocks);
    assert!(reads_consistently(&far::encode(&blocks, |_| ())).as_ref() == Ok(&original));
    let changed = reads_consistently(&far::encode(&blocks, |planes| {
        for _ in 0..changes {
            let index = usize::from(dice()) % planes.len();
            let (place, bit) = (usize::from(dice()) % planes[index].len().max(1), dice() % 8);
            planes[index].get_mut(place).into_iter().for_each(|byte| *byte ^= 1 << bit);
        }
    }));
    assert!(changed.is_err() || changed.as_ref() == Ok(&original));
    changed.is_err()
}

/// Returns the stretches that are lost.
pub(crate) fn assert_recovers_no_wrong_byte(damaged: &[u8], original: &[u8]) -> Vec<Range<u64>> {
    let mut saved = Vec::new();
    let lost = crate::recover(Cursor::new(damaged), &mut saved, u64::MAX).unwrap().lost;
    let mut expected = original[..saved.len()].to_vec();
    lost.iter().for_each(|it| expected[it.start as usize..it.end as usize].fill(0));
    assert!(saved == expected);
    lost
}

/// The header and body that follow a stream's magic and version.
pub(crate) fn first_block(stream: &[u8]) -> (Header, &[u8]) {
    let (header, rest) = stream[5..].split_at(stream[7].into());
    let header = Header::parse(header).unwrap();
    (header, &rest[..header.body_length])
}

/// Whatever the bytes, every way of reading them agrees, and none panics.
pub fn reads_consistently(input: &[u8]) -> Result<Vec<u8>, String> {
    let mut results = kernel::available().into_iter().map(|kernel| {
        let mut output = Vec::new();
        decompress_with(kernel, input, &mut output, MAX_OUTPUT)
            .map(|()| output)
            .map_err(|error| error.to_string())
    });
    let result = results.next().unwrap();
    assert!(results.all(|other| other == result));

    let mut streamed = Vec::new();
    let outcome = Decoder::new(input).max_output(MAX_OUTPUT).read_to_end(&mut streamed);
    assert!(outcome.map(|_| streamed).map_err(|error| error.to_string()) == result);

    if let Ok(size @ ..=MAX_OUTPUT) = crate::original_size(input) {
        let mut in_place = vec![0; size as usize];
        let outcome = Pipeline::new(1).decompress_slice(input, &mut in_place);
        assert!(outcome.map(|_| in_place).map_err(|error| error.to_string()) == result);
    }

    let mut saved = Vec::new();
    let recovery = crate::recover(Cursor::new(input), &mut saved, MAX_OUTPUT);
    if let Ok(original) = &result {
        assert!(recovery.unwrap().is_complete() && saved == *original);
        // Readers that can seek go back for far copies, where the others keep a window.
        let (mut decoder, mut sought) = (Decoder::new(Cursor::new(input)), Vec::new());
        decoder.rewind().and_then(|()| decoder.read_to_end(&mut sought)).unwrap();
        saved.fill(0);
        let file = RangeReader::new(Cursor::new(input)).unwrap();
        Pipeline::new(1).read_ranges(&file, [(0, &mut saved[..])]).unwrap();
        assert!(sought == *original && saved == *original);
    }
    result
}

/// Reads a stream's first block as if both of its checksums were right. All kernels agree.
pub fn block_is_safe_behind_checksums(stream: &[u8]) -> bool {
    let Some((header, body)) =
        stream.get(7).and_then(|&length| stream[5..].split_at_checked(length.into()))
    else {
        return false;
    };
    let mut header = header.to_vec();
    let Some((fields, check)) = header.split_last_chunk_mut() else { return false };
    *check = crc32fast::hash(fields).to_le_bytes();
    let Ok(header) = Header::parse(&header) else { return false };

    let mut results = kernel::available().into_iter().map(|kernel| {
        let (mut decoder, mut output) =
            (BlockDecoder::new(kernel), vec![0; header.original_length]);
        let mut body = body.to_vec();
        let mut decode = |body: &[u8]| {
            let mut filler = Filler::over(&mut output);
            decoder.fill(&header, body, &mut filler).map(|()| assert_eq!(filler.room_left(), 0))
        };
        match decode(&body) {
            Err(Fault::Checksum { computed, .. }) => {
                *body.last_chunk_mut().unwrap() = computed.to_le_bytes();
                decode(&body).unwrap();
            }
            other => other?,
        }
        assert!(output.len() <= MAX_BLOCK);
        Contents::of(&mut decoder, &header, &body, &output, &mut Headers::of(&output))
            .map(|_| output)
    });
    let result = results.next().unwrap();
    assert!(results.all(|other| other == result));
    true
}

/// A notation that parses prints as one that parses alike, and its code decodes what it encodes.
pub fn notation_round_trips(text: &str) -> bool {
    let Ok(code) = text.parse::<Code>() else { return false };
    assert_eq!(code.to_string().parse::<Code>().as_ref(), Ok(&code));
    let symbols: Vec<usize> = code.codewords().take(300).map(|codeword| codeword.symbol).collect();
    assert_eq!(code.decode(&code.encode(symbols.iter().copied()).unwrap()), Ok(symbols));
    let bits = crate::code::Bits(bitvec::vec::BitVec::from_slice(text.as_bytes()));
    if let Ok(symbols) = code.decode(&bits) {
        assert_eq!(code.encode(symbols), Ok(bits));
    }
    true
}
