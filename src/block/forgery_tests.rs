//! Blocks that no encoder wrote, behind checks that are right.

use fastrand::Rng;

use super::body::checksum;
use super::recipe_bytes::write_recipe;
use super::{MARKER, MAX_BLOCK};
use crate::arrays::{ByteOrder, Field, Lags, MAX_VALUES, Map, Recipe};
use crate::code::table::Table;
use crate::compress;
use crate::kernel::commands::LENGTHS;
use crate::repeats::{COMMANDS, CommandWriter, FIRST_SIDE, LITERALS};
use crate::segments::{Coding, Segment};
use crate::testing::properties::{self, first_block, reads_consistently};
use crate::testing::{commands, specimens};

/// A stream of one block whose header check is right, whatever it says.
pub(super) fn forged(flags: u8, original_length: u32, extra_fields: &[u8], body: &[u8]) -> Vec<u8> {
    let body = [body, &[0; 4]].concat();
    let sizes = [&original_length.to_le_bytes()[..3], &body.len().to_le_bytes()[..3]].concat();
    let fields =
        [&MARKER[..], &[14 + extra_fields.len() as u8, flags], &sizes, extra_fields].concat();
    [&crate::stream::STREAM_START[..], &fields, &crc32fast::hash(&fields).to_le_bytes(), &body]
        .concat()
}

pub(super) fn assert_refused((stream, cause): (Vec<u8>, &str)) {
    let message = reads_consistently(&stream).unwrap_err();
    assert!(
        message.starts_with("block 0 at offset 5 is damaged: ") && message.contains(cause),
        "{message}, not {cause}"
    );
}

#[test]
fn lies_behind_a_good_header_are_refused_with_their_cause() {
    let sole = |length, body: &[u8]| forged(1, length, &[], body);
    let transformed = |fields: [u8; 4]| forged(5, 8, &fields, &[8 << 2 | 3, 0]);
    // A coded segment of 256 bytes is 0x81, 0x08; then come its rounds and its table.
    let in_lanes =
        |payload: &[u8]| sole(256, &[&[0x81, 0x08, 1, 1, 2, b'a', b'b'], payload].concat());
    let cases = [
        (sole(1 << 21, &[]), "its original size is 2097152, outside the limits of 0 to 1048576"),
        (forged(2, 0, &[0; 16], &[]), "its original size is 0"),
        (forged(0, 1, &[], &[7, 0]), "length and flags disagree"),
        (forged(1, 1, &[0], &[7, 0]), "length and flags disagree"),
        (sole(4, &[5 << 2 | 3, 0]), "its segment length is 5, outside the limits of 1 to 4"),
        (sole(4, &[3, 0]), "its segment length is 0"),
        (sole(4, &[2 << 2 | 3, 0]), "too short for its segment list"),
        (sole(4, &[4 << 2, 1, 2, 3]), "too short for its raw bytes"),
        (sole(4, &[4 << 2, 1, 2, 3, 4, 5]), "payload does not end where its symbols do"),
        (sole(4, &[4 << 2, 1, 2, 3, 4]), "its checksum is 00000000"),
        (sole(4, &[4 << 2 | 2]), "no valid kind"),
        (sole(4, &[0x93, 0, 0]), "malformed"),
        (sole(5000, &[7, 0].repeat(5000)), "its segment count is 4097"),
        (sole(4, &[17, 0, 1, 3, 1, 2, 3, 0]), "over-full"),
        (sole(4, &[17, 0, 2, 1, 1, 1, 2, 0]), "incomplete"),
        (sole(4, &[17, 0, 1, 2, 7, 7, 0]), "repeats the symbol 0x07"),
        (sole(4, &[17, 0, 29]), "its longest code length is 29"),
        (sole(4, &[17, 0, 9, 0, 0, 0, 0, 0, 0, 0, 0, 0x80, 4]), "its table's symbol count is 512"),
        (sole(4, &[17, 0, 1, 2, 1, 2, 0x01]), "payload does not end"),
        (sole(4, &[17, 1, 1, 2, 1, 2]), "its round count is 1, outside the limits of 0 to 0"),
        (
            sole(256, &[0x81, 0x08, 1, 13]),
            "its longest code length is 13, outside the limits of 1 to 12",
        ),
        (in_lanes(&[0xff; 511]), "lanes have no valid start"),
        (in_lanes(&[0; 600]), "lanes have no valid start"),
        (in_lanes(&[0x08; 512]), "payload does not end"),
        (transformed([1, 3, 1, 0]), "invalid parameters: width 3, 1 channels, lead 0"),
        (transformed([2, 1, 1, 0]), "invalid parameters"),
        (transformed([3, 2, 0, 0]), "invalid parameters"),
        (transformed([3, 2, 1, 2]), "invalid parameters"),
        (transformed([3, 8, 1, 1]), "invalid parameters"),
        (transformed([1, 2, 1, 0]), "its segment length is 8, outside the limits of 1 to 4"),
    ];
    cases.into_iter().for_each(assert_refused);
}

#[test]
fn lies_in_a_recipe_or_a_bitmap_are_refused_with_their_cause() {
    // A lead, a count of fields and the fields, for a block of 16 bytes.
    let recipe = |bytes: &[u8]| forged(9, 16, &[], bytes);
    let segments = |length, bytes: &[u8]| forged(9, length, &[], &[&[0, 1, 0], bytes].concat());
    let run = |length: u8, byte: u8| [length << 2 | 3, byte];
    let sparse = |length: u8, others: u8| [length << 2 | 2, 0, others];
    let twice_sparse = [&sparse(16, 1)[..], &sparse(2, 1)].concat();
    let cases = [
        (forged(13, 16, &[1, 2, 1, 0], &[]), "length and flags disagree"),
        (forged(0x41, 16, &[], &[]), "length and flags disagree"),
        (forged(0x49, 16, &[200], &[]), "length and flags disagree"),
        (forged(25, 16, &[], &[]), "length and flags disagree"),
        (forged(17, 16, &[], &[1, 1]), "too short for its sizes of planes"),
        (recipe(&[0, 2, 1]), "too short for its recipe"),
        (recipe(&[0, 0x81, 0]), "a number in its recipe is malformed"),
        (recipe(&[0, 0]), "its field count is 0"),
        (recipe(&[0, 0x81, 2]), "its field count is 257"),
        (recipe(&[&[0, 33][..], &[7; 33]].concat()), "its frame size is 264"),
        (recipe(&[2, 1, 1]), "its lead is 2, outside the limits of 0 to 1"),
        (recipe(&[1, 2, 7, 7]), "lead and frame are longer than the block"),
        (recipe(&[0, 1, 4]), "a 5-byte field of its recipe has no valid width"),
        (recipe(&[0, 1, 5, 2, 0]), "a 6-byte field of its recipe has no valid width"),
        (
            forged(33, 16, &[], &[0, 1, 5, 11, 0]),
            "its count of decimal places is 11, outside the limits of 0 to 10",
        ),
        (
            forged(33, 16, &[], &[0, 1, 6, 2, 3]),
            "its count of exceptions is 3, outside the limits of 0 to 2",
        ),
        (
            forged(33, 4, &[], &[&[0, 1, 5, 2, 0][..], &run(1, 255).repeat(5)].concat()),
            "marks more exceptions than it has",
        ),
        (
            forged(33, 4, &[], &[&[0, 1, 5, 2, 1][..], &run(1, 0).repeat(9)].concat()),
            "marks fewer exceptions than it has",
        ),
        (recipe(&[0, 1, 0x08]), "a 1-byte field of its recipe cannot be big-endian"),
        (recipe(&[0, 1, 0x12]), "a 3-byte field of its recipe cannot be rotated"),
        (recipe(&[0, 1, 0x41, 0]), "its lag is 0"),
        (recipe(&[0, 1, 0x81, 1, 9]), "its lag is 9, outside the limits of 1 to 8"),
        (recipe(&[0, 1, 0x31, 0, 0, 5, 0]), "a 2-byte field of its recipe has a divisor of 0"),
        (recipe(&[0, 1, 0x21, 0]), "its dictionary size is 0"),
        (recipe(&[0, 1, 0x21, 9]), "its dictionary size is 9, outside the limits of 1 to 8"),
        (forged(9, 999, &[], &[0, 1, 0x20, 0x81, 2]), "its dictionary size is 257"),
        (
            recipe(&[&[0, 1, 0x21, 3][..], &run(8, 3), &run(3, 0), &run(3, 0)].concat()),
            "its dictionary index is 3, outside the limits of 0 to 2",
        ),
        (segments(16, &sparse(16, 0)), "its count of other bytes is 0"),
        (segments(16, &sparse(16, 17)), "its count of other bytes is 17"),
        (segments(16, &[&sparse(16, 1)[..], &run(3, 0)].concat()), "its segment length is 3"),
        (segments(16, &[&sparse(16, 2)[..], &run(2, 1), &sparse(2, 1)].concat()), "no valid kind"),
        (segments(16, &[&twice_sparse[..], &sparse(1, 1)].concat()), "no valid kind"),
        (
            segments(16, &[&sparse(16, 3)[..], &run(2, 1), &run(3, 9)].concat()),
            "bitmap marks 2 places, but 3 bytes are stored",
        ),
        (
            segments(16, &[&sparse(16, 3)[..], &run(2, 3), &run(3, 9)].concat()),
            "bitmap marks 4 places, but 3 bytes are stored",
        ),
        (
            segments(7, &[&sparse(7, 1)[..], &run(1, 0x80), &run(1, 9)].concat()),
            "bitmap marks a place past its end",
        ),
    ];
    cases.into_iter().for_each(assert_refused);
}

#[test]
fn unknown_versions_flags_tags_and_transforms_are_a_newer_hufzs() {
    let mut next_version = compress(b"x");
    next_version[4] = 2;
    let cases = [
        (next_version, "stream version byte 2 at offset 0"),
        (forged(0x81, 0, &[1, 2, 3], &[]), "block flags 0x80 at offset 5"),
        (forged(0x41, 0, &[200], &[]), "block tag 200 at offset 5"),
        (forged(0x41, 0, &[0, 2, 3], &[]), "block tag 0 at offset 5"),
        (forged(5, 8, &[4, 2, 1, 0], &[]), "transform 4 at offset 5"),
    ];
    for (stream, feature) in cases {
        assert_eq!(
            reads_consistently(&stream),
            Err(format!("written by a newer hufz ({feature}); upgrade to read it"))
        );
    }
}

#[test]
fn blocks_changed_at_random_are_safe_behind_good_checksums() {
    let mut rng = Rng::with_seed(11);
    for specimen in specimens::all().iter().filter(|specimen| specimen.original.len() < 20_000) {
        let (header, _) = first_block(&specimen.compressed);
        let block = &specimen.compressed[..5 + header.block_length()];
        let mut reached = 0;
        for _ in 0..300 {
            let mut changed = block.to_vec();
            for _ in 0..rng.usize(1..4) {
                let reach = if rng.bool() { changed.len().min(60) } else { changed.len() };
                changed[rng.usize(..reach)] ^= 1 << rng.u8(..8);
            }
            reached += usize::from(properties::block_is_safe_behind_checksums(&changed));
        }
        assert!(reached > 50, "only {reached} changed blocks had a header that parses");
    }
}

/// A valid stream of zeros that asks as much of a decoder as one block can. It has the largest
/// dictionaries, the longest lags, the most segments, bitmaps two deep that spare no byte, and a
/// full body of codewords that no lookup table holds.
fn most_awkward() -> Vec<u8> {
    const PLANE: usize = MAX_VALUES;
    let (map, lags) = (Map::Dictionary(MAX_VALUES), Lags::of([PLANE; Lags::MAX]));
    let field = Field { map, lags, ..Field::new(2, ByteOrder::Big) };
    let mut body = Vec::new();
    write_recipe(&Recipe { lead: 0, fields: vec![field; 8] }, &mut body);
    let checksum = checksum(&body, &vec![0; MAX_BLOCK]);

    // In each table the codeword of 0 is the longest, and all ones.
    let coded = |longest: u8| {
        let counts = [vec![1; usize::from(longest) - 1], vec![2]].concat();
        let symbols: Vec<u8> = (0..=longest).rev().collect();
        Coding::Coded { table: Table::new(&counts, &symbols).unwrap(), rounds: 0 }
    };
    let mut bits = 0;
    for _ in 0..2 * MAX_BLOCK / PLANE {
        let mut write = |length, coding| Segment { length, coding }.write(&mut body);
        for length in [PLANE, PLANE / 8] {
            write(length, Coding::Sparse { common: 1, others: length });
        }
        [PLANE / 64, PLANE / 8].into_iter().for_each(|length| write(length, Coding::Run(0xff)));
        for (index, length) in [528; 123].into_iter().chain([592]).enumerate() {
            let longest = if index < 31 { 12 } else { 1 };
            write(length, coded(longest));
            bits += length * usize::from(longest);
        }
    }
    body.resize(body.len() + bits / 8, 0xff);
    let mut stream = forged(9, MAX_BLOCK as u32, &[], &body);
    *stream.last_chunk_mut().unwrap() = checksum.to_le_bytes();
    stream
}

/// A valid block of zeros that has as many commands as its planes can hold. Each copies three bytes
/// from one back, which is the slowest kind, or else nothing.
fn most_awkward_repeats() -> Vec<u8> {
    let (copying, idle) = (MAX_BLOCK / 3, MAX_BLOCK * 5 / 6);
    let mut commands = CommandWriter::default();
    commands.planes[LITERALS] = vec![0];
    commands.planes[COMMANDS] = [vec![0x40], vec![0; copying - 1], vec![0x0f; idle]].concat();
    commands.planes[FIRST_SIDE + LENGTHS] = vec![0; idle];
    commands::encode(crate::kernel::selected(), &vec![0; MAX_BLOCK], &commands)
}

#[test]
fn the_most_awkward_blocks_decode() {
    assert!(reads_consistently(&most_awkward_repeats()) == Ok(vec![0; MAX_BLOCK]));
    assert!(reads_consistently(&most_awkward()) == Ok(vec![0; MAX_BLOCK]));
}

#[test]
#[ignore = "writes files for measuring time and memory"]
fn write_awkward_files() {
    let older = [("recipe", most_awkward()), ("repeats", most_awkward_repeats())];
    let of_columns = super::column_forgery_tests::most_awkward().map(|(name, it, _)| (name, it));
    for (name, block) in older.into_iter().chain(of_columns) {
        let path = format!("{}/target/awkward-{name}.hufz", env!("CARGO_MANIFEST_DIR"));
        std::fs::write(path, block.repeat(100)).unwrap();
    }
}
