use std::io::{self, Cursor};

use super::*;
use crate::block::MAX_BLOCK;
use crate::compress;
use crate::inspect::Blocks;
use crate::testing::samples;

const MIB: u64 = MAX_BLOCK as u64;

fn positions(compressed: &[u8]) -> Vec<usize> {
    Blocks::new(compressed).map(|block| block.unwrap().position as usize).collect()
}

/// Checks that the output is `original` with zeros in the lost ranges, and returns those.
#[track_caller]
fn lost(damaged: &[u8], original: &[u8]) -> (Vec<(u64, u64)>, Vec<u64>) {
    let mut saved = Vec::new();
    let recovery = recover(Cursor::new(damaged), &mut saved, u64::MAX).unwrap();
    assert!(saved.len() <= original.len(), "{recovery:?}");
    let mut expected = original[..saved.len()].to_vec();
    recovery
        .lost
        .iter()
        .for_each(|range| expected[range.start as usize..range.end as usize].fill(0));
    assert!(saved == expected, "{recovery:?}");
    assert!(
        saved.len() == original.len()
            || recovery.unknown_gaps.last() == Some(&(saved.len() as u64)),
        "{recovery:?}"
    );
    (recovery.lost.iter().map(|range| (range.start, range.end)).collect(), recovery.unknown_gaps)
}

fn wiped(bytes: &[u8], ranges: &[(usize, usize)]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    ranges.iter().for_each(|&(start, length)| {
        bytes.iter_mut().skip(start).take(length).for_each(|byte| *byte = !*byte)
    });
    bytes
}

#[test]
fn damage_costs_only_the_blocks_it_touches() {
    let original = samples::text(4 * MAX_BLOCK + 1000);
    let file = compress(&original);
    let at = positions(&file);
    let check = |damaged: &[u8]| lost(damaged, &original);
    assert_eq!(check(&file), (vec![], vec![]));
    assert_eq!(check(&wiped(&file, &[(0, 5)])), (vec![], vec![]));
    assert_eq!(check(&wiped(&file, &[(4, 1)])), (vec![], vec![]));
    assert_eq!(check(&wiped(&file, &[(0, 4096)])), (vec![(0, MIB)], vec![]));
    assert_eq!(
        check(&wiped(&file, &[(at[1] + 999, 1), (at[3], 9)])),
        (vec![(MIB, 2 * MIB), (3 * MIB, 4 * MIB)], vec![])
    );
    assert_eq!(
        check(&wiped(&file, &[(at[0], 9), (at[2], 9), (at[4], 9)])),
        (vec![(0, MIB), (2 * MIB, 3 * MIB)], vec![4 * MIB])
    );
    assert_eq!(check(&wiped(&file, &[(at[2] - 50, 100)])), (vec![(MIB, 3 * MIB)], vec![]));
    assert_eq!(
        check(&[&file[..at[1] + 100], &file[at[1] + 5000..]].concat()),
        (vec![(MIB, 2 * MIB)], vec![])
    );
    assert_eq!(
        check(&[&file[..at[1] + 100], &file[at[3] - 100..]].concat()),
        (vec![(MIB, 3 * MIB)], vec![])
    );
    assert_eq!(check(&[&file[..at[2]], b"inserted", &file[at[2]..]].concat()), (vec![], vec![]));
    assert_eq!(check(&file[..at[2] + 100]), (vec![(2 * MIB, 3 * MIB)], vec![3 * MIB]));
    assert_eq!(check(&file[..at[2]]), (vec![], vec![2 * MIB]));
    assert_eq!(check(&file[..file.len() - 1]), (vec![(4 * MIB, 4 * MIB + 1000)], vec![]));
    assert_eq!(
        check(&file[at[1] - 100..at[2] + 100]),
        (vec![(0, MIB), (2 * MIB, 3 * MIB)], vec![3 * MIB])
    );
}

#[test]
fn repeated_and_swapped_blocks_find_their_places() {
    let original = samples::text(3 * MAX_BLOCK + 1000);
    let file = compress(&original);
    let at = [positions(&file), vec![file.len()]].concat();
    for order in
        [&[0, 1, 1, 2, 3][..], &[0, 2, 1, 3], &[1, 0, 2, 3], &[0, 1, 3, 2], &[0, 0, 1, 2, 3, 3]]
    {
        let shuffled = order.iter().fold(file[..5].to_vec(), |bytes, &block| {
            [&bytes, &file[at[block]..at[block + 1]]].concat()
        });
        assert_eq!(lost(&shuffled, &original), (vec![], vec![]), "{order:?}");
    }
}

#[test]
fn concatenated_streams_keep_their_order() {
    let (long, short) = (samples::text(2 * MAX_BLOCK + 9), b"a short one".to_vec());
    let parts = [&long, &long, &short, &short, &long];
    let (original, file) = (
        parts.map(Vec::as_slice).concat(),
        parts.map(|part| [compress(part), vec![0; 100]].concat()).concat(),
    );
    let (at, second) = (positions(&file), long.len() as u64);
    assert_eq!(lost(&file, &original), (vec![], vec![]));
    assert_eq!(
        lost(&wiped(&file, &[(at[3], 20)]), &original),
        (vec![(second, second + MIB)], vec![])
    );
    assert_eq!(
        lost(&wiped(&file, &[(at[6] + 20, 1)]), &original),
        (vec![(2 * second, 2 * second + 11)], vec![])
    );
    let last = original.len() as u64 - second;
    assert_eq!(
        lost(&wiped(&file, &[(at[1], 20), (at[9], 20)]), &original),
        (vec![(MIB, 2 * MIB), (last + MIB, last + 2 * MIB)], vec![])
    );

    // With its only header gone, a stream's length is unknown, and the rest closes up.
    let without_one = [&long[..], &long, &short, &long].concat();
    assert_eq!(lost(&wiped(&file, &[(at[6], 20)]), &without_one), (vec![], vec![2 * second]));
}

#[test]
fn a_hufz_file_stored_raw_inside_another_fools_nothing() {
    let inner_files = [
        compress(&samples::noise(5000)),
        compress(&samples::noise(3 * MAX_BLOCK)),
        compress(&samples::of_kind("f32", 4 * MAX_BLOCK)),
    ];
    for inner in inner_files {
        let padding = samples::noise(MAX_BLOCK + 999);
        for original in [inner.clone(), [&padding[..], &inner, &padding].concat(), inner.repeat(2)]
        {
            let file = compress(&original);
            assert!(memchr::memmem::find(&file[1..], &inner[..40]).is_some());
            let (at, length) = (positions(&file), original.len() as u64);
            assert_eq!(lost(&file, &original), (vec![], vec![]));
            for (block, &position) in (0..).zip(&at) {
                let whole_block = (block * MIB, length.min((block + 1) * MIB));
                let expected = if whole_block.1 == length {
                    (vec![], vec![block * MIB])
                } else {
                    (vec![whole_block], vec![])
                };
                assert_eq!(lost(&wiped(&file, &[(position, 12)]), &original), expected);
                assert_eq!(lost(&wiped(&file, &[(position, 200)]), &original), expected);
                assert_eq!(
                    lost(&wiped(&file, &[(position + 40, 1)]), &original),
                    (vec![whole_block], vec![])
                );
            }
            for cut in [file.len() / 2, file.len() - 4, file.len() - 100] {
                assert!(lost(&file[..cut], &original).0.len() <= 1);
            }
        }
    }
}

#[test]
fn two_streams_with_one_id_are_never_taken_for_one() {
    let first = samples::text(2 * MAX_BLOCK + 9);
    let second = [&first[..MAX_BLOCK], &first[MAX_BLOCK..].to_ascii_uppercase()].concat();
    for other in [&first, &second] {
        let file = [compress(&first), compress(other)].concat();
        let (at, expected) = (positions(&file), [&first[..2 * MAX_BLOCK], other].concat());
        assert_eq!(
            lost(&wiped(&file, &[(at[2], at[3] + 9 - at[2])]), &expected),
            (vec![(2 * MIB, 3 * MIB)], vec![2 * MIB])
        );
        // Here the offsets run on as if nothing were missing.
        let recovery =
            recover(Cursor::new(wiped(&file, &[(at[2], at[4] + 9 - at[2])])), io::sink(), u64::MAX);
        assert!(!recovery.unwrap().is_complete());
    }
    let (one, other) = (compress(&first), compress(&second));
    let mixed = [&one[..positions(&one)[2]], &other[positions(&other)[2]..]].concat();
    assert_eq!(lost(&mixed, &first), (vec![(2 * MIB, 2 * MIB + 9)], vec![]));
}

#[test]
fn small_streams_after_a_cut_one_are_saved_and_doubtful_ones_are_listed() {
    let (long, short) = (samples::text(90_000), samples::text(500));
    let (first, second) = (compress(&long), compress(&short));
    let appended = [&first[..20_000], &second, &second].concat();
    assert_eq!(lost(&appended, &[&long[..], &short, &short].concat()), (vec![(0, 90_000)], vec![]));
    assert_eq!(lost(&[&[0; 99][..], &second].concat(), &short), (vec![], vec![0]));

    let amid_junk =
        recover(Cursor::new([b"junk", &second[..], b"junk"].concat()), io::sink(), u64::MAX);
    assert_eq!(amid_junk.unwrap().passed_over, [4]);
}

#[test]
fn foreign_input_and_the_output_limit_are_errors() {
    let attempt = |input: &[u8], limit| recover(Cursor::new(input), io::sink(), limit);
    assert!(matches!(attempt(b"", 9), Err(Error::Empty)));
    assert!(matches!(
        attempt(b"\x1f\x8b\x08 and so on", 9),
        Err(Error::Foreign { format: Some("gzip") })
    ));
    assert!(matches!(attempt(&compress(&[0; 10]), 9), Err(Error::OutputLimit { limit: 9 })));
}
