//! Slice to slice, ranges, and stopping. Readers and writers are tested with the other streams.

use std::io::{self, Cursor};
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;

use super::{Pipeline, RangeReader};
use crate::block::MAX_BLOCK;
use crate::testing::counted::Counted;
use crate::{Error, Options, compress, compress_bound, compress_into};

/// Text, numbers, zeros and noise in turn, so that the blocks are of every kind.
fn mixture(length: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(14);
    let byte = |at: usize| match at / (MAX_BLOCK * 3 / 4) % 4 {
        0 => rng.u8(b'a'..=b'z'),
        1 => (at as u32 / 4 * 3).to_le_bytes()[at % 4],
        2 => u8::from(rng.u8(..) == 0),
        _ => rng.u8(..),
    };
    (0..length).map(byte).collect()
}

#[test]
fn slices_give_the_same_bytes_and_touch_nothing_past_them() {
    for length in [0, 1, MAX_BLOCK, 3 * MAX_BLOCK + 5] {
        let original = mixture(length);
        let expected = compress(&original);
        for pipeline in [1, 3].map(Pipeline::new) {
            let mut packed = vec![0xAA; expected.len() + 1];
            let filled = pipeline.compress_slice(&original, &mut packed, &Options::default());
            assert_eq!(filled.unwrap(), expected.len());
            assert!(packed == [&expected[..], &[0xAA]].concat());

            let mut restored = vec![0xAA; length + 1];
            assert_eq!(pipeline.decompress_slice(&expected, &mut restored).unwrap(), length);
            assert!(restored == [&original[..], &[0xAA]].concat());
        }
    }
}

#[test]
fn a_slice_that_is_one_byte_short_is_a_passed_limit() {
    let (original, pipeline) = (mixture(MAX_BLOCK + 9), Pipeline::new(2));
    let packed = compress(&original);
    let short = &mut vec![0; packed.len() - 1];
    let error = pipeline.compress_slice(&original, short, &Options::default()).unwrap_err();
    assert!(matches!(error, Error::OutputLimit { limit } if limit == short.len() as u64));
    let error = pipeline.decompress_slice(&packed, &mut vec![0; MAX_BLOCK + 8]).unwrap_err();
    assert!(matches!(error, Error::OutputLimit { limit } if limit == MAX_BLOCK as u64 + 8));
}

#[test]
fn the_bound_holds_for_noise_at_every_level() {
    let mut noise = vec![0; 2 * MAX_BLOCK + 1];
    Rng::with_seed(1).fill(&mut noise);
    for options in [Options::fast(), Options::default(), Options::best(), Options::plain()] {
        for length in [0, 1, 200, 20_000, MAX_BLOCK + 1, noise.len()] {
            let mut packed = Vec::new();
            compress_into(&noise[..length], &mut packed, &options);
            assert!(packed.len() <= compress_bound(length), "{length} bytes");
        }
    }
    assert_eq!(compress_bound(1_000_000), 1_000_132);
    assert_eq!(compress_bound(usize::MAX), usize::MAX);
}

#[test]
fn ranges_may_overlap_come_in_any_order_and_span_streams() {
    let original = mixture(4 * MAX_BLOCK);
    let (first, second) = original.split_at(MAX_BLOCK * 5 / 2);
    let parts = [b"before".to_vec(), compress(first), compress(b""), compress(second)];
    let mut reader = Cursor::new(parts.concat());
    reader.set_position(6);
    let file = RangeReader::new(reader).unwrap();
    assert_eq!(file.original_size(), original.len() as u64);

    let mut rng = Rng::with_seed(2);
    for threads in [1, 3].repeat(10) {
        let mut range = |_| {
            let (start, most) = (rng.usize(..=original.len()), [9, 3 * MAX_BLOCK][rng.usize(..2)]);
            (start, vec![0; rng.usize(..=most.min(original.len() - start))])
        };
        let mut ranges: Vec<_> = (0..threads).map(&mut range).collect();
        let rooms = ranges.iter_mut().map(|(start, room)| (*start as u64, &mut room[..]));
        Pipeline::new(threads).read_ranges(&file, rooms).unwrap();
        assert!(ranges.iter().all(|(start, room)| original[*start..].starts_with(room)));
    }
    for start in [original.len() as u64, u64::MAX] {
        let result = Pipeline::new(1).read_ranges(&file, [(start, &mut [0][..])]);
        assert!(matches!(result, Err(Error::PastEnd { size }) if size == original.len() as u64));
    }
}

#[test]
fn a_range_reads_only_its_blocks_and_a_neighbour_reads_nothing() {
    let mut packed = compress(&mixture(4 * MAX_BLOCK));
    packed[1000] ^= 1;
    let (bytes_read, pipeline) = (AtomicUsize::new(0), Pipeline::new(2));
    let file = RangeReader::new(Counted(Cursor::new(&packed), &bytes_read)).unwrap();
    let read_at = |start: usize| {
        bytes_read.store(0, Ordering::Relaxed);
        let result = pipeline.read_ranges(&file, [(start as u64, &mut [0; 100][..])]);
        result.map(|()| bytes_read.load(Ordering::Relaxed))
    };
    assert!((1..MAX_BLOCK).contains(&read_at(3 * MAX_BLOCK).unwrap()));
    assert_eq!(read_at(3 * MAX_BLOCK + 100).unwrap(), 0);
    for _ in 0..2 {
        assert!(matches!(read_at(0), Err(Error::Damaged { block: 0, .. })));
    }
}

#[test]
fn work_stops_at_the_block_after_the_condition_comes_true() {
    let original = vec![7; 4 * MAX_BLOCK];
    let after_two_blocks = || {
        let asked = AtomicUsize::new(0);
        Pipeline::new(1).stop_when(move || asked.fetch_add(1, Ordering::Relaxed) >= 2)
    };
    let result = after_two_blocks().compress(&original[..], io::sink(), &Options::fast());
    assert!(matches!(result, Err(Error::Stopped)));
    let mut restored = Vec::new();
    let result = after_two_blocks().decompress(&compress(&original)[..], &mut restored);
    assert!(matches!(result, Err(Error::Stopped)));
    assert!(restored == original[..2 * MAX_BLOCK]);
}
