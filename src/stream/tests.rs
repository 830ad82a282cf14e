use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use fastrand::Rng;

use super::*;
use crate::block::MAX_BLOCK;
use crate::lengths::Algorithm;
use crate::testing::properties::reads_consistently;
use crate::testing::{samples, specimens};
use crate::{Error, Options, kernel};

/// Gives or takes a few bytes at a time, is often interrupted, and fails for good after `budget`.
struct Awkward<T> {
    inner: T,
    rng: Rng,
    budget: usize,
}

impl<T> Awkward<T> {
    fn new(inner: T, budget: usize) -> Self {
        Self { inner, rng: Rng::with_seed(12), budget }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        match self.rng.u32(..20) {
            _ if self.budget == 0 => Err(io::Error::other("broken")),
            0 => Err(io::ErrorKind::Interrupted.into()),
            bits => Ok(wanted.min(self.budget).min(1 << bits >> 1)),
        }
    }
}

impl<T: Read> Read for Awkward<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let allowed = self.allowance(bytes.len())?;
        self.inner.read(&mut bytes[..allowed]).inspect(|count| self.budget -= count)
    }
}

impl<T: Write> Write for Awkward<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let allowed = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..allowed]).inspect(|count| self.budget -= count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn mixed(length: usize) -> Vec<u8> {
    let mut bytes = ["text", "bf16", "noise", "u32"]
        .map(|kind| samples::of_kind(kind, length.div_ceil(4)))
        .concat();
    bytes.truncate(length);
    bytes
}

fn stream_of(blocks: &[&Vec<u8>]) -> Vec<u8> {
    blocks.iter().fold(STREAM_START.to_vec(), |stream, block| [&stream[..], block].concat())
}

#[test]
fn every_way_of_compressing_gives_the_same_bytes() {
    for length in [0, 100, MAX_BLOCK, 2 * MAX_BLOCK, 5 * MAX_BLOCK + 1] {
        let (input, options) = (mixed(length), Options::default());
        let expected = compress(&input);
        let mut encoder = Encoder::new(Awkward::new(Vec::new(), usize::MAX), &options);
        io::copy(&mut Awkward::new(&input[..], usize::MAX), &mut encoder).unwrap();
        assert!(encoder.finish().unwrap().inner == expected);

        for threads in [1, 2, 7] {
            let (mut compressed, mut restored) = (Vec::new(), Vec::new());
            let packed = Pipeline::new(threads)
                .compress(Awkward::new(&input[..], usize::MAX), &mut compressed, &options)
                .unwrap();
            let unpacked = Pipeline::new(threads)
                .decompress(Awkward::new(&expected[..], usize::MAX), &mut restored)
                .unwrap();
            assert!(compressed == expected && restored == input);
            assert_eq!(packed, unpacked);
            assert_eq!(
                (packed.original_bytes, packed.compressed_bytes),
                (length as u64, expected.len() as u64)
            );
        }
    }
}

#[test]
fn the_length_algorithm_does_not_change_the_bytes() {
    let input = mixed(100_000);
    for &algorithm in Algorithm::ALL {
        let mut output = Vec::new();
        compress_into(&input, &mut output, &Options::default().algorithm(algorithm));
        assert!(output == compress(&input), "{algorithm:?}");
    }
}

#[test]
fn flushing_makes_everything_written_readable() {
    let mut sink = Vec::new();
    let mut encoder = Encoder::new(&mut sink, &Options::default());
    encoder.write_all(b"so far").unwrap();
    encoder.flush().unwrap();
    drop(encoder);
    let mut text = Vec::new();
    let error = Decoder::new(&sink[..]).read_to_end(&mut text).unwrap_err();
    assert_eq!(text, b"so far");
    assert!(matches!(error.downcast(), Ok(Error::Cut { block: 1, .. })));
}

#[test]
fn failed_reads_and_writes_are_reported_and_stop_every_thread() {
    let input = mixed(6 * MAX_BLOCK);
    let (compressed, pipeline, options) = (compress(&input), Pipeline::new(4), Options::default());
    for budget in [0, 3, 2_000_000, compressed.len() - 1] {
        assert!(matches!(
            pipeline.compress(Awkward::new(&input[..], budget), io::sink(), &options),
            Err(Error::Read(_))
        ));
        assert!(matches!(
            pipeline.compress(&input[..], Awkward::new(io::sink(), budget), &options),
            Err(Error::Write(_))
        ));
        assert!(matches!(
            pipeline.decompress(Awkward::new(&compressed[..], budget), io::sink()),
            Err(Error::Read(_))
        ));
        assert!(matches!(
            pipeline.decompress(&compressed[..], Awkward::new(io::sink(), budget)),
            Err(Error::Write(_))
        ));
    }
}

#[test]
fn threads_write_everything_before_the_first_damage_and_nothing_after() {
    let input = samples::noise(6 * MAX_BLOCK);
    let mut compressed = compress(&input);
    compressed[2 * MAX_BLOCK + 5000] ^= 1;
    compressed.truncate(3 * MAX_BLOCK + 5000);
    let mut output = Vec::new();
    assert!(matches!(
        Pipeline::new(4).decompress(&compressed[..], &mut output),
        Err(Error::Damaged { block: 2, .. })
    ));
    assert!(output == input[..2 * MAX_BLOCK]);
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused_by_every_kernel() {
    // This is the longest test, by minutes under an emulator, so each specimen gets a thread.
    std::thread::scope(|scope| {
        // A cut between two streams leaves a whole file, so that specimen has no place here.
        for specimen in
            specimens::all().into_iter().filter(|specimen| specimen.name != "streams-and-padding")
        {
            scope.spawn(|| assert_every_cut_and_flip_is_refused(specimen));
        }
    });
}

fn assert_every_cut_and_flip_is_refused(specimen: specimens::Specimen) {
    let (name, mut bytes, mut output) = (specimen.name, specimen.compressed, Vec::new());
    assert!(reads_consistently(&bytes) == Ok(specimen.original), "{name}");
    for length in 1..bytes.len() {
        assert!(
            matches!(decompress_into(&bytes[..length], &mut output), Err(Error::Cut { .. })),
            "{name} cut to {length}"
        );
    }
    for kernel in kernel::available() {
        for bit in 0..8 * bytes.len() {
            bytes[bit / 8] ^= 1 << (bit % 8);
            output.clear();
            match (decompress_with(kernel, &bytes, &mut output, u64::MAX), bit / 8) {
                (Err(Error::Foreign { .. }), 0..4) | (Err(Error::Newer { .. }), 4) => {}
                (Err(Error::Damaged { position, .. } | Error::Cut { position, .. }), at)
                    if position <= at as u64 => {}
                (other, _) => panic!("{name}, bit {bit}, {}: {other:?}", kernel.name()),
            }
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn blocks_dropped_repeated_swapped_or_from_another_stream_are_refused() {
    let chunks: [&[u8]; 3] = [b"aaaa", b"bbbb", b"cccc"];
    let (blocks, others) =
        (specimens::blocks(&chunks), specimens::blocks(&[b"xxxx", b"bbbb", b"cccc"]));
    let edited = specimens::blocks(&[b"aaaa", b"xxxx", b"yyyy"]);
    let [a, b, c] = &blocks[..] else { unreachable!() };
    let message = |blocks: &[&Vec<u8>]| reads_consistently(&stream_of(blocks)).unwrap_err();
    assert!(message(&[b, c]).starts_with(
        "block 0 at offset 5 is damaged: it belongs at byte 4 of the original, not 0"
    ));
    assert!(message(&[a, c]).starts_with(
        "block 1 at offset 41 is damaged: it belongs at byte 8 of the original, not 4"
    ));
    assert!(
        message(&[a, b, b, c]).starts_with("block 2 at offset 77 is damaged: it belongs at byte 4")
    );
    assert!(message(&[a, c, b]).contains("missing, repeated or out of order"));
    assert!(message(&[a, b]).starts_with("block 2 at offset 77: the input ends too soon"));
    assert!(message(&[a, b, c, c]).starts_with("trailing bytes at offset 113"));
    assert!(message(&[a, &others[1], c]).ends_with("it belongs to another stream"));
    assert!(message(&[a, b, &edited[2]]).ends_with("two versions of a file are mixed"));
    assert!(message(&[a, &edited[1], c]).starts_with("block 2 at offset 77 is damaged"));
}

#[test]
fn a_failed_call_leaves_the_output_as_it_was() {
    let compressed = compress(&vec![1; 3 * MAX_BLOCK]);
    let mut output = b"kept".to_vec();
    assert!(decompress_into(&compressed[..compressed.len() - 1], &mut output).is_err());
    assert_eq!(output, b"kept");
}

#[test]
fn the_output_limit_is_exact() {
    let compressed = compress(&vec![1; 3 * MAX_BLOCK]);
    assert!(matches!(
        decompress_at_most(&compressed, 3 * MAX_BLOCK as u64 - 1),
        Err(Error::OutputLimit { .. })
    ));
    assert_eq!(decompress_at_most(&compressed, 3 * MAX_BLOCK as u64).unwrap().len(), 3 * MAX_BLOCK);
}

#[test]
fn seeking_reads_any_range_of_concatenated_streams() {
    let parts = [mixed(3 * MAX_BLOCK + 17), Vec::new(), samples::text(1000), mixed(2 * MAX_BLOCK)];
    let original = parts.concat();
    let file =
        [b"not ours".to_vec(), parts.map(|part| [compress(&part), vec![0; 3]].concat()).concat()]
            .concat();
    let mut reader = Cursor::new(file);
    reader.set_position(8);
    let (mut decoder, mut model, mut rng) =
        (Decoder::new(reader), Cursor::new(&original), Rng::with_seed(13));
    for _ in 0..300 {
        let to = match rng.u8(..4) {
            0 => SeekFrom::End(rng.i64(-6_000_000..10)),
            1 => SeekFrom::Current(rng.i64(-70_000..70_000)),
            2 => SeekFrom::Start(rng.u64(..6) << 20),
            _ => SeekFrom::Start(rng.u64(..original.len() as u64 + 50)),
        };
        assert_eq!(decoder.seek(to).ok(), model.seek(to).ok());
        let (length, mut read, mut expected) = (rng.u64(..100_000), Vec::new(), Vec::new());
        (&mut decoder).take(length).read_to_end(&mut read).unwrap();
        (&mut model).take(length).read_to_end(&mut expected).unwrap();
        assert!(read == expected, "after {to:?}");
    }
}

#[test]
fn damage_stops_reading_until_a_seek_passes_it() {
    let original = samples::noise(3 * MAX_BLOCK);
    let mut compressed = compress(&original);
    compressed[MAX_BLOCK + 500] ^= 1;
    let (mut decoder, mut read) = (Decoder::new(Cursor::new(&compressed)), Vec::new());
    assert!(decoder.read_to_end(&mut read).is_err() && decoder.read(&mut [0]).is_err());
    assert!(read == original[..MAX_BLOCK]);
    decoder.seek(SeekFrom::Start(2 * MAX_BLOCK as u64)).unwrap();
    decoder.read_to_end(&mut read).unwrap();
    assert!(read[MAX_BLOCK..] == original[2 * MAX_BLOCK..]);

    let mut skipping = Decoder::new(&compressed[..]);
    assert_eq!(skipping.skip(2 * MAX_BLOCK as u64 + 1).unwrap(), 2 * MAX_BLOCK as u64 + 1);
    assert_eq!(skipping.skip(u64::MAX).unwrap(), 3 * MAX_BLOCK as u64);
}
