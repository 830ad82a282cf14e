//! Blocks on both sides of each limit of formats 2 and 3, which flipped bits seldom reach.

use crate::assert_decoders_agree_on_block;
use crate::decoder::header::{RECIPE, REPEATS};
use crate::lone_block::LoneBlock;

const NO_CHANGE: &[u8] = &[0x00, 0x01, 0x00];

// The parts of a field's opening, beside its width − 1.
const BIG_ENDIAN: u8 = 1 << 3;
const ROTATE: u8 = 1 << 4;
const DICTIONARY: u8 = 2 << 4;
const DIVIDE: u8 = 3 << 4;
const ONE_LAG: u8 = 1 << 6;

fn number(value: usize) -> Vec<u8> {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], number(value >> 7)].concat(),
    }
}

fn raw(length: usize) -> Vec<u8> {
    number(length * 4)
}

/// Its common byte is 0, so that it can stand in a bitmap too.
fn sparse(length: usize, other_count: usize) -> Vec<u8> {
    [number(length * 4 + 2), vec![0], number(other_count)].concat()
}

fn run(length: usize, byte: u8) -> Vec<u8> {
    [number(length * 4 + 3), vec![byte]].concat()
}

/// Entries that fill `count` planes. The byte is odd and has its top bit set, to stir every map.
fn planes(count: usize, length: usize) -> Vec<u8> {
    run(length, 0xB5).repeat(count)
}

/// Both decoders must accept the block if it `is_valid`, and refuse it if not.
#[track_caller]
fn check(is_valid: bool, original_size: usize, parts: &[&[u8]]) {
    let block: LoneBlock = LoneBlock { model_flag: RECIPE, original_size, fields: parts.concat() };
    let start: &[u8] = &block.fields[..block.fields.len().min(24)];
    let case: String = format!("{original_size} bytes from a body that starts {start:02X?}");
    assert_eq!(assert_decoders_agree_on_block(&block, &case), is_valid, "{case}");
}

#[test]
fn a_field_has_a_width_that_suits_its_byte_order_and_map() {
    for width in 1..=8 {
        let opening: u8 = width as u8 - 1;
        let is_width: bool = [1, 2, 3, 4, 8].contains(&width);
        let list: Vec<u8> = planes(width, 5);
        check(is_width, 5 * width, &[&[0, 1, opening], &list]);
        check(is_width && width > 1, 5 * width, &[&[0, 1, opening | BIG_ENDIAN], &list]);
        check([2, 4, 8].contains(&width), 5 * width, &[&[0, 1, opening | ROTATE], &list]);
    }
}

#[test]
fn a_frame_has_1_to_256_bytes_and_more_than_the_lead() {
    for size in [0, 1, 256, 257] {
        let fields: Vec<u8> = [number(size), vec![0; size]].concat();
        check(size == 1 || size == 256, 2 * size, &[&[0], &fields, &planes(size, 2)]);
    }
    check(true, 5, &[&[1, 1, 1], &planes(2, 2), b"#"]);
    check(false, 6, &[&[2, 1, 1], &planes(2, 2), b"##"]);
}

#[test]
fn only_the_recipe_that_changes_nothing_may_have_no_frame() {
    check(true, 0, &[NO_CHANGE]);
    check(false, 0, &[&[0, 1, DIVIDE, 1, 0]]);
    check(false, 0, &[&[1, 1, 1]]);
    check(false, 1, &[&[0, 1, 1], b"#"]);
    check(false, 2, &[&[1, 1, 1], b"##"]);
    check(true, 3, &[&[1, 1, 1], &planes(2, 1), b"#"]);
}

#[test]
fn a_lag_is_1_to_the_number_of_frames() {
    for lag in 0..=6 {
        let is_valid: bool = (1..=5).contains(&lag);
        check(is_valid, 5, &[&[0, 1, ONE_LAG, lag], &planes(1, 5)]);
        check(is_valid, 5, &[&[0, 1, 3 * ONE_LAG, 2, 2, lag], &planes(1, 5)]);
    }
}

#[test]
fn a_step_is_anything_but_0_even_if_the_product_overflows() {
    for width in [1, 2, 3, 4, 8] {
        let recipe: [u8; 3] = [0, 1, (width as u8 - 1) | DIVIDE];
        let base: Vec<u8> = vec![0xEE; width];
        check(false, 5 * width, &[&recipe, &vec![0; width], &base, &planes(width, 5)]);
        for twos in 0..8 * width {
            let step: &[u8] = &(0x0123_4567_89AB_CDEF_u64 << twos).to_le_bytes()[..width];
            check(true, 5 * width, &[&recipe, step, &base, &planes(width, 5)]);
        }
    }
}

#[test]
fn a_dictionary_has_a_limited_size_and_indices_within_it() {
    // Whether it is valid, the width, the number of frames, the size, and every frame's index.
    let cases: [(bool, usize, usize, usize, u16); 12] = [
        (false, 2, 5, 0, 0),
        (true, 2, 5, 1, 0),
        (true, 2, 5, 5, 4),
        (false, 2, 5, 5, 5),
        (false, 2, 5, 6, 0),
        (true, 1, 300, 256, 255),
        (false, 1, 300, 257, 0),
        (true, 3, 300, 256, 255),
        (true, 3, 300, 257, 256),
        (false, 3, 300, 257, 257),
        (true, 4, 70_000, 65_536, 65_535),
        (false, 4, 70_000, 65_537, 0),
    ];
    for (is_valid, width, frames, size, index) in cases {
        let recipe: Vec<u8> = [vec![0, 1, (width as u8 - 1) | DICTIONARY], number(size)].concat();
        let index_bytes: &[u8] = &index.to_le_bytes()[..if size <= 256 { 1 } else { 2 }];
        let indices: Vec<u8> = index_bytes.iter().flat_map(|&byte| run(frames, byte)).collect();
        let values: Vec<u8> = if size == 0 { Vec::new() } else { planes(width, size) };
        check(is_valid, frames * width, &[&recipe, &indices, &values]);
    }
}

#[test]
fn a_bitmap_marks_exactly_the_others() {
    check(false, 7, &[NO_CHANGE, &sparse(7, 0), &run(1, 0)]);
    check(true, 7, &[NO_CHANGE, &sparse(7, 7), &run(1, 0x7F), &run(7, 0)]);
    check(false, 7, &[NO_CHANGE, &sparse(7, 8), &run(1, 0xFF), &run(8, b'a')]);
    for (is_valid, bitmap) in [(true, 0x41), (false, 0x01), (false, 0x43), (false, 0x81)] {
        check(is_valid, 7, &[NO_CHANGE, &sparse(7, 2), &run(1, bitmap), &raw(2), b"ab"]);
    }
    // No segment may cross from the bitmap into the others.
    check(false, 7, &[NO_CHANGE, &sparse(7, 1), &run(2, 1)]);
}

#[test]
fn only_a_block_with_a_recipe_may_have_a_sparse_segment() {
    let list: Vec<u8> = [sparse(8, 1), run(1, 1), run(1, b'a')].concat();
    check(true, 8, &[NO_CHANGE, &list]);
    let block: LoneBlock = LoneBlock { model_flag: 0, original_size: 8, fields: list };
    assert!(!assert_decoders_agree_on_block(&block, "no recipe"));
}

#[test]
fn only_a_plane_and_its_bitmap_may_be_sparse() {
    // As a bitmap this marks the first place, and as the others it puts a 1 there.
    let one: &[u8] = &run(1, 1);
    let nested = |length: usize, bitmap: &[u8], others: &[u8]| -> Vec<u8> {
        [&sparse(length, 1), bitmap, others].concat()
    };
    let sparse_bitmap: &[u8] = &nested(8, one, one);
    let sparse_others: &[u8] = &nested(1, one, one);
    check(true, 64, &[NO_CHANGE, &nested(64, sparse_bitmap, one)]);
    check(false, 512, &[NO_CHANGE, &nested(512, &nested(64, sparse_bitmap, one), one)]);
    check(false, 8, &[NO_CHANGE, &nested(8, one, sparse_others)]);
    check(false, 64, &[NO_CHANGE, &nested(64, &nested(8, one, sparse_others), one)]);
}

#[test]
fn a_sparse_entry_and_its_parts_count_as_segments() {
    let three_segments: Vec<u8> = [sparse(1, 1), run(1, 1), run(1, b'a')].concat();
    for runs in [4093, 4094] {
        check(runs == 4093, runs + 1, &[NO_CHANGE, &planes(runs, 1), &three_segments]);
    }
}

/// `planes` are the literals, the commands, the overflows, the counts, the lengths and the distances
/// of one byte. All are stored raw.
#[track_caller]
fn check_repeats(is_valid: bool, original_size: usize, planes: [&[u8]; 6]) {
    let sizes: Vec<u8> =
        planes.iter().flat_map(|plane| number(plane.len())).chain([0, 0]).collect();
    let filled = planes.iter().filter(|plane| !plane.is_empty());
    let list: Vec<u8> = filled.flat_map(|plane| raw(plane.len())).collect();
    let fields: Vec<u8> = [sizes, list, planes.concat()].concat();
    let block: LoneBlock = LoneBlock { model_flag: REPEATS, original_size, fields };
    assert_eq!(assert_decoders_agree_on_block(&block, "repeats"), is_valid, "{planes:?}");
}

#[test]
fn commands_make_just_the_block_from_just_their_planes() {
    for size in 4..=6 {
        check_repeats(size == 5, size, [b"ab", &[0x90], &[], &[], &[], &[2]]);
    }
    // A distance of 0 is the one before, which at first is 1.
    for distance in 0..=3 {
        check_repeats(distance < 3, 5, [b"ab", &[0x90], &[], &[], &[], &[distance]]);
    }
    check_repeats(false, 4, [b"a", &[0x00], &[], &[], &[], &[]]);
    check_repeats(false, 5, [b"ab", &[0x90], &[], &[], &[], &[]]);
    check_repeats(false, 5, [b"ab", &[0x90], &[], &[], &[], &[2, 2]]);
    check_repeats(true, 2, [b"ab", &[], &[], &[], &[], &[]]);
    check_repeats(true, 0, [&[]; 6]);
    // A side plane may hold any count or length.
    check_repeats(true, 3, [b"abc", &[0xcf], &[], &[1], &[0], &[]]);
    check_repeats(false, 2, [b"ab", &[0xcf], &[], &[1], &[0], &[]]);
    check_repeats(true, 256, [b"a", &[0x4f], &[0], &[], &[255], &[]]);
    check_repeats(true, 384, [b"a", &[0x4f], &[0x80, 1], &[], &[255], &[]]);
    for overflows in [&[][..], &[0, 0], &[0x80, 0], &[0xff, 0xff, 0xff, 0x7f]] {
        check_repeats(false, 256, [b"a", &[0x4f], overflows, &[], &[255], &[]]);
    }
}
