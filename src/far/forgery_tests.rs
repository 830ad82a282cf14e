//! Far blocks that no encoder wrote, behind checks that are right.

use fastrand::Rng;

use super::{CopyList, FarCopy, LEAST_LENGTH, Source, WindowSize};
use crate::block::MAX_BLOCK;
use crate::testing::far::{Block, PART_BYTES, encode, original_of};
use crate::testing::properties::{
    assert_recovers_no_wrong_byte, far_lists_round_trip, reads_consistently,
};
use crate::testing::samples;

fn own(original: &[u8]) -> Block {
    Block { original: original.into(), list: CopyList::default() }
}

/// A block that starts with `copied`, which it claims to find at `from` in the block at `offset`.
fn copying(copied: &[u8], offset: u64, from: usize, rest: &[u8]) -> Block {
    let sources = vec![Source { offset, check: crc32fast::hash(copied) }];
    let copies = vec![FarCopy { start: 0, length: copied.len(), source: 0, from }];
    Block { original: [copied, rest].concat(), list: CopyList { sources, copies } }
}

#[track_caller]
fn assert_refused(stream: &[u8], cause: &str) {
    let message = reads_consistently(stream).unwrap_err();
    assert!(message.contains(cause), "{message}, not {cause}");
}

#[test]
fn any_list_round_trips_and_no_change_to_one_gives_wrong_bytes() {
    let mut rng = Rng::with_seed(30);
    let refused =
        (0..400).filter(|case| far_lists_round_trip(case % 3 + 1, &mut || rng.u8(..))).count();
    assert!(refused > 200, "only {refused} changed lists were refused");
}

#[test]
fn lies_in_a_list_are_refused_with_their_cause() {
    // The planes of a list, and the places in the first.
    const HEAD: usize = 0;
    const OPENINGS: usize = 1;
    const SKIPS: usize = 2;
    const LENGTHS: usize = 5;
    const MOVES: usize = 8;
    const DISTANCE: usize = 1;
    const COUNT: usize = 13;

    let text = samples::noise(100);
    let blocks = [own(&text), copying(&text[10..50], 0, 10, b"!!!")];
    assert_eq!(reads_consistently(&encode(&blocks, |_| ())), Ok(original_of(&blocks)));
    let cases = [
        (HEAD, 0, 9, "its count of sources is 9, outside the limits of 0 to 8"),
        (HEAD, DISTANCE, 0, "it copies from 0 bytes before it, where no block"),
        (HEAD, DISTANCE, 99, "it copies from 99 bytes before it"),
        (HEAD, DISTANCE, 101, "it copies from 101 bytes before it"),
        (HEAD, DISTANCE + 7, 0x80, "it copies from 9223372036854775908 bytes before it"),
        (HEAD, COUNT, 0, "its count of far copies is 0"),
        (HEAD, COUNT, 3, "its count of far copies is 3, outside the limits of 1 to 2"),
        (HEAD, COUNT, 2, "too short for its list"),
        (OPENINGS, 0, 9, "its far copy's source is 1, outside the limits of 0 to 0"),
        (SKIPS, 0, 4, "its far copy's end is 44, outside the limits of 0 to 43"),
        (LENGTHS + 2, 0, 255, "its far copy's end is 16711720"),
        (LENGTHS, 0, 23, "too short for its parts"),
        (LENGTHS, 0, 25, "its part's size is 3, outside the limits of 1 to 2"),
        (MOVES, 0, 1, "the far copy at its byte 0 takes bytes that are not its source's own"),
        (MOVES, 0, 2 * 61, "not its source's own"),
        (MOVES + 2, 0, 255, "not its source's own"),
        (MOVES, 0, 2 * 60, "a block that it copies from holds other bytes than it did"),
    ];
    for (plane, place, byte, cause) in cases {
        assert_refused(&encode(&blocks, |planes| planes[plane][place] = byte), cause);
    }
}

#[test]
fn a_part_may_be_newer_but_not_far() {
    let with_heading = |heading: &[u8]| encode(&[own(b"x")], |planes| planes.push(heading.into()));
    assert_refused(&with_heading(&[64, 1, 4, 200]), "written by a newer hufz (block tag 200");
    assert_refused(&with_heading(&[64, 1, 4, 1]), "a part of it is of no valid kind");
    assert_refused(&with_heading(&[24, 1, 4]), "a part of it is of no valid kind");
    assert_refused(&with_heading(&[0, 0, 4]), "its part's size is 0");
    assert_refused(&with_heading(&[0, 1, 99]), "too short for its parts");
}

#[test]
fn a_block_has_a_limited_number_of_parts() {
    let stream = |parts: usize| encode(&[own(&vec![0; parts * PART_BYTES])], |_| ());
    assert!(reads_consistently(&stream(4096)).is_ok());
    assert_refused(&stream(4097), "its count of parts is 4097");
}

#[test]
fn copies_do_not_chain() {
    let text = samples::noise(200);
    let second = copying(&text[..40], 0, 0, &text[100..]);
    let third = |from: usize| copying(&second.original[from..][..20], 100, from, b"");
    let stream = |from| encode(&[own(&text[..100]), second.clone(), third(from)], |_| ());
    assert!(reads_consistently(&stream(40)).is_ok());
    for from in [0, 20, 39] {
        assert_refused(&stream(from), "not its source's own");
    }
}

#[test]
fn a_source_must_be_in_the_window_of_its_own_stream() {
    let text = samples::noise(100);
    // The least window has room for 32 blocks, however small.
    let after = |count| [vec![own(&text); count], vec![copying(&text, 0, 0, b"")]].concat();
    let mut stream = encode(&after(32), |_| ());
    assert!(reads_consistently(&stream).is_ok());
    assert_refused(&encode(&after(33), |_| ()), "it copies from 3300 bytes before it");

    let mut second = own(&text);
    second.list = copying(&text, 0, 0, b"").list;
    let reaches_out = encode(&[second], |planes| planes[0][1] = 100);
    assert_refused(&[encode(&[own(&text)], |_| ()), reaches_out].concat(), "it copies from 100");
    stream[4] = 1;
    assert_refused(&stream, "a stream that has no window");
}

#[test]
fn no_flipped_bit_gives_another_size_of_window() {
    let bytes: Vec<u8> = (0..=255).filter(|&it| WindowSize::from_byte(it).is_some()).collect();
    assert_eq!(bytes, [0x87, 0x96, 0xa5, 0xb4, 0xc3, 0xd2, 0xe1, 0xf0]);
    assert_eq!(WindowSize::from_byte(0xf0).map(WindowSize::bytes), Some(128 << 20));
}

#[test]
fn recovery_takes_nothing_from_a_source_of_another_version() {
    let text = samples::noise(300);
    let mut last = copying(&text[100..150], 100, 0, &[&b"own"[..], &text[200..250]].concat());
    last.list.sources.push(Source { offset: 200, check: crc32fast::hash(&text[200..250]) });
    last.list.copies.push(FarCopy { start: 53, length: 50, source: 1, from: 0 });
    let blocks = [own(&text[..100]), own(&[b'?'; 100]), own(&text[200..]), last];
    let lost = assert_recovers_no_wrong_byte(&encode(&blocks, |_| ()), &original_of(&blocks));
    assert_eq!(lost.as_slice(), std::slice::from_ref(&(300..350)));
}

#[test]
fn a_block_that_is_all_shortest_copies_decodes() {
    let (mut rng, zeros) = (Rng::with_seed(31), vec![0; MAX_BLOCK]);
    let mut second = copying(&zeros, 0, 0, b"");
    let copy = |start| FarCopy {
        start,
        length: LEAST_LENGTH,
        source: 0,
        from: rng.usize(..MAX_BLOCK / 2),
    };
    second.list.copies = (0..MAX_BLOCK).step_by(LEAST_LENGTH).map(copy).collect();
    let stream = encode(&[own(&zeros[..MAX_BLOCK * 3 / 4]), second], |_| ());
    assert!(reads_consistently(&stream) == Ok(vec![0; MAX_BLOCK * 7 / 4]));
}
