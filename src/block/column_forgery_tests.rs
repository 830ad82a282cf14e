//! Blocks of columns that no encoder wrote, behind checks that are right.

use super::body::checksum;
use super::forgery_tests::{assert_refused, forged};
use super::{Model, Strand, Strands, Tag};
use crate::columns::clock::Clock;
use crate::columns::layout::{Column, Indexing, Layout, MAX_COLUMNS, Numbers, Style};
use crate::cursor::put_number;
use crate::kernel::commands::{COUNTS, LENGTHS};
use crate::kernel::pictures::ODD;
use crate::repeats::{COMMANDS, CommandWriter, FIRST_SIDE, LITERALS, OVERFLOWS};
use crate::segments::{Coding, Segment};
use crate::testing::properties::{block_is_safe_behind_checksums, reads_consistently};

fn block(length: usize, body: &[u8]) -> Vec<u8> {
    forged(0x41, length as u32, &[Tag::Columns as u8], body)
}

/// A block whose strands are all bytes, each in a raw segment.
fn of_strands(length: usize, layout: &[u8], strands: &[&[u8]]) -> Vec<u8> {
    let mut body = layout.to_vec();
    strands.iter().for_each(|strand| put_number(strand.len() << 2 | 1, &mut body));
    body.push(0);
    let filled = strands.iter().filter(|strand| !strand.is_empty());
    filled.for_each(|strand| put_number(strand.len() << 2, &mut body));
    block(length, &[body, strands.concat()].concat())
}

/// Two records, each 20 dots and a value of the one column.
fn two_records(length: usize, column: &[u8], strands: [&[u8]; 4]) -> Vec<u8> {
    let template = [&[b'.'; 20][..], &[0, 1, 0, 0]].concat();
    let skeleton = [&template[..], &[0, 0]];
    of_strands(length, &[&[0, 0, 1], column].concat(), &[&skeleton[..], &strands].concat())
}

const TEXT: &[u8] = &[0];
const WORDS: &[u8] = &[4];
const DIGITS: &[u8] = &[8, 0, b'.', 0, 1];
const PICTURE: &[u8] = &[16, 1, 0, 0, 1];

#[test]
fn lies_in_a_layout_are_refused_with_their_cause() {
    let column = |bytes: &[u8]| block(40, &[&[0, 0, 1], bytes].concat());
    // With no columns, there are the two strands of the skeleton and the pool.
    let strands = |bytes: &[u8]| block(8, &[&[0, 0, 0], bytes].concat());
    let cases = [
        (block(40, &[0, 0]), "too short for its list of columns"),
        (block(40, &[0, 0, 255, 0]), "too short for its list of columns"),
        (block(40, &[0, 4, 0]), "its kind of indices is 4"),
        (column(&[1]), "its kind of idle indices is 1"),
        (column(&[24]), "its kind of column is 3"),
        (
            column(&[8, 0x32, b'.', 0, 1]),
            "its least count of places is 3, outside the limits of 0 to 2",
        ),
        (column(&[8, 0, b'.', 17, 1]), "its least length of a decimal is 17"),
        (column(&[8, 0, b'.', 0, 0]), "its width of numbers is 0"),
        (column(&[8, 0, b'.', 0, 9]), "its width of numbers is 9"),
        (column(&[8, 0, b'.', 0, 0x91]), "its width of a base is 9"),
        (column(&[8, 0, b'.', 0, 0x81, 0]), "too short for its list of columns"),
        (column(&[16, 0, 0, 0, 1]), "its count of pictures is 0"),
        (column(&[16, 1, 33, 0, 1]), "its count of fixed bytes is 33"),
        (column(&[16, 1, 0, 3, 1]), "its kind of clock is 3"),
        (column(&[16, 1, 0, 0x10, 1]), "its kind of clock is 0"),
        (strands(&[0, 0]), "too short for its list of strands"),
        (strands(&[0x80, 0]), "a number in its list of strands is malformed"),
        (
            strands(&[9 << 2 | 1, 8 << 2 | 1, 0]),
            "its total size of strands is 17, outside the limits of 0 to 16",
        ),
        (strands(&[0xfd, 0xff, 0xff, 0x7f, 0, 0]), "its total size of strands is 67108863"),
        (strands(&[2 << 2, 0, 3 << 2 | 1]), "its pool's size is 3, outside the limits of 2 to 2"),
        (strands(&[0, 0, 0xfd, 0xff, 0xff, 0x7f]), "its pool's size is 67108863"),
        (strands(&[0, 0, 3 << 2]), "is the pool, and lies in itself"),
        (strands(&[4 << 2 | 2, 0, 2, 0, 0]), "is no whole array of one field"),
        (strands(&[5 << 2 | 2, 0, 1, 1]), "is no whole array of one field"),
        (strands(&[5 << 2 | 2, 1, 1, 1]), "is no whole array of one field"),
        (strands(&[4 << 2 | 2, 0, 1, 5, 2, 0]), "has no valid width"),
        (strands(&[4 << 2 | 2, 0, 1, 0x40, 5]), "its lag is 5"),
        (strands(&[2 << 2 | 3, 5, 0, 0, 0, 0, 0, 0, 0]), "its total size of planes is 5"),
        (strands(&[2 << 2 | 3, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 7, 0]), "make fewer bytes"),
    ];
    cases.into_iter().for_each(assert_refused);
}

#[test]
fn lies_in_a_skeleton_are_refused_with_their_cause() {
    let skeleton = |length, kind, text: &[u8], indices: &[u8]| {
        of_strands(length, &[0, kind, 0], &[text, indices])
    };
    let cases = [
        // The others differ from this one, which is sound but for its checksum.
        (skeleton(6, 0, b"abc\0\0", &[0, 0]), "its checksum is"),
        (skeleton(5, 0, b"abc\0\0", &[0, 0]), "make more bytes than its original size"),
        (skeleton(7, 0, b"abc\0\0", &[0, 0]), "make fewer bytes than its original size"),
        (skeleton(4, 0, b"abc\0\0", &[0]), "its size of templates is 5"),
        (skeleton(6, 0, b"abc", &[0, 0]), "a strand ends within a template"),
        (skeleton(6, 0, b"abc\0", &[0, 0]), "a strand ends within a template"),
        (skeleton(6, 0, b"ab\0\x01\0\0", &[0, 0]), "its column of a hole is 1"),
        (skeleton(6, 0, b"abc\0\0", &[0, 1]), "a template index is 1, but there are only 1"),
        (skeleton(6, 2, b"abc\0\0", &[0, 0]), "a template index is 1, but there are only 1"),
        (skeleton(6, 1, b"abc\0\0", &[0, 0, 255, 255]), "a template index is 65535"),
        (skeleton(6, 1, b"abc\0\0", &[0, 0, 0]), "a strand ends within a template index"),
        (
            of_strands(6, &[0, 0, 1, 0], &[b"a\0\x01", &[0], b"", b"", b"", b"b\0"]),
            "ends within a template",
        ),
    ];
    cases.into_iter().for_each(assert_refused);
}

#[test]
fn lies_in_a_column_are_refused_with_their_cause() {
    let column = |column, strands| two_records(42, column, strands);
    let (none, long) = (&[][..], |byte: u8, count: usize| [vec![byte; count], vec![0]].concat());
    let (too_long, many_digits, long_word) = (long(b'x', 33), long(b'0', 20), long(b'x', 43));
    let huge = |base: u64| [&[8, 0, b'.', 0, 0x81][..], &base.to_le_bytes()].concat();
    let (greatest, least) = (huge(2 * 9_999_999_999_999_999), huge(u64::MAX));
    let cases = [
        (column(TEXT, [none, none, none, b"a\0b\0"]), "its checksum is"),
        (column(TEXT, [none, none, none, b"a\0"]), "fewer values than its templates have holes"),
        (
            column(TEXT, [none, none, none, b"a\0b\0\0"]),
            "more values than its templates have holes",
        ),
        (column(TEXT, [none, none, none, b"a\0b"]), "a strand ends within a text value"),
        (column(TEXT, [none, none, none, b"a\0bb\0"]), "make more bytes"),
        (column(TEXT, [&[0], none, none, b"a\0b\0"]), "its size of idle indices is 1"),
        (column(TEXT, [none, &[0], &[0], b"a\0b\0"]), "its size of idle forms and numbers is 2"),
        (column(WORDS, [&[0, 0], none, none, b"a\0"]), "its checksum is"),
        (column(WORDS, [&[0, 1], none, none, b"a\0"]), "a word index is 1, but there are only 1"),
        (column(WORDS, [&[0, 0], none, none, none]), "a word index is 0, but there are only 0"),
        (column(&[6], [&[0, 0], none, none, b"a\0"]), "a word index is 1"),
        (column(&[5], [&[0, 0, 0], none, none, b"a\0"]), "a strand ends within a word index"),
        (column(WORDS, [&[0], none, none, b"a\0"]), "fewer values"),
        (column(WORDS, [&[0, 0, 0], none, none, b"a\0"]), "more values"),
        (
            column(WORDS, [&[0, 0], none, none, b"a\0\0\0"]),
            "its count of words is 3, outside the limits of 0 to 2",
        ),
        (column(WORDS, [&[0, 0], none, none, &long_word]), "its size of words is 43"),
        (column(DIGITS, [none, &[0, ODD], &[1], b"a\0"]), "its checksum is"),
        (column(DIGITS, [none, &[0, 1], &[1, 2], none]), "its form of a value is 1"),
        (
            column(DIGITS, [none, &[0, 0], &[1], none]),
            "its size of numbers is 1, outside the limits of 2 to 2",
        ),
        (column(&[8, 0, b'.', 0, 2], [none, none, &[1, 0, 2], none]), "its size of numbers is 3"),
        (column(DIGITS, [none, &[0, ODD], &[1], none]), "its count of odd values is 0"),
        (column(DIGITS, [none, none, &[1, 2], b"a\0"]), "its count of odd values is 1"),
        (column(DIGITS, [none, none, &[1, 2], b"a"]), "a strand ends within a text value"),
        (column(&greatest, [none, none, &[0, 1], none]), "a decimal has over 16 digits"),
        (column(&least, [none, none, &[0, 0], none]), "a decimal has over 16 digits"),
        (column(PICTURE, [none, none, &[1, 2], b"0\0"]), "its checksum is"),
        (column(PICTURE, [none, none, &[1, 2], b"0"]), "a strand ends within a text value"),
        (column(PICTURE, [none, &[0, 1], &[1, 2], b"0\0"]), "its form of a value is 1"),
        (column(PICTURE, [none, none, &[1, 2], &too_long]), "a picture has over 32 bytes"),
        (column(PICTURE, [none, none, &[1, 2], &many_digits]), "or over 19 digits"),
    ];
    cases.into_iter().for_each(assert_refused);
}

/// Lays out `length` bytes, `start` and then zeros, as repeats with as many commands as they may have.
fn slowest_repeats(start: &[u8], length: usize, planes: &mut Vec<Vec<u8>>) -> Strand {
    let copying = (length - start.len() - 1) / 3;
    let mut commands = CommandWriter::default();
    let literals = [start, &vec![0; length - start.len() - 3 * copying]].concat();
    let mut overflow = Vec::new();
    literals.len().checked_sub(255).inspect(|&rest| put_number(rest, &mut overflow));
    let idle = (2 * length - literals.len() - copying - 1 - overflow.len()) / 2;
    commands.planes[COMMANDS] = [vec![0xc0], vec![0; copying - 1], vec![0x0f; idle]].concat();
    commands.planes[OVERFLOWS] = overflow;
    commands.planes[FIRST_SIDE + COUNTS] = vec![literals.len().min(255) as u8];
    commands.planes[FIRST_SIDE + LENGTHS] = vec![0; idle];
    commands.planes[LITERALS] = literals;
    planes.extend(commands.planes.iter().cloned());
    Strand { length, model: Some(Model::Repeats(commands.sizes())) }
}

/// A valid block of dots. It has the most columns, each with the most pictures and with a clock, and all
/// its values are empty. With `has_words`, each value is a word too, and idle templates fill their strand.
fn awkward(records: usize, dots: usize, has_words: bool) -> (Vec<u8>, Vec<u8>) {
    let (original, narrow) =
        (vec![b'.'; records * dots], Indexing { is_wide: false, zero_is_new: false });
    let clock = Some(Clock { has_seconds: true, digits_after: 3 });
    let numbers = Some(Numbers {
        style: Style::Pictures { count: ODD, fixed: 0, clock },
        width: 1,
        base: -1,
    });
    let column = Column { indexing: has_words.then_some(narrow), numbers };
    let layout = Layout { mark: 0, records: narrow, columns: vec![column; MAX_COLUMNS] };

    let template: Vec<u8> =
        (1..=u8::MAX).flat_map(|column| [0, column]).chain(vec![b'.'; dots]).collect();
    let size = if has_words { original.len() } else { template.len() + 8 } / 2 * 2 - dots % 2;
    let mut planes = Vec::new();
    let mut list = vec![slowest_repeats(&template, size, &mut planes)];
    let lengths = [usize::from(has_words) * records, 0, records, ODD.into()].repeat(MAX_COLUMNS);
    list.extend([records].iter().chain(&lengths).map(|&length| Strand { length, model: None }));
    list.push(slowest_repeats(&[], records + lengths.iter().sum::<usize>(), &mut planes));
    let mut body = Vec::new();
    Strands { layout, list }.write(&mut body);

    // A sparse segment that spares no byte has its bytes in memory twice.
    for run in planes.iter().flat_map(|plane| plane.chunk_by(u8::eq)) {
        let mut write = |length, coding| Segment { length, coding }.write(&mut body);
        let (sparse, rest) = (run.len() / 8 * 8, run.len() % 8);
        if sparse > 0 {
            write(sparse, Coding::Sparse { common: 0, others: sparse });
            write(sparse / 8, Coding::Run(0xff));
        }
        [sparse, rest]
            .into_iter()
            .filter(|&it| it > 0)
            .for_each(|it| write(it, Coding::Run(run[0])));
    }
    let mut stream = block(original.len(), &body);
    *stream.last_chunk_mut().unwrap() = checksum(&body, &original).to_le_bytes();
    (stream, original)
}

/// Those that take the most memory, the most time, and the most time for their size.
pub(super) fn most_awkward() -> [(&'static str, Vec<u8>, Vec<u8>); 3] {
    [
        ("words", awkward(1920, 546, true)),
        ("values", awkward(7880, 133, false)),
        ("pictures", awkward(8, 4600, false)),
    ]
    .map(|(name, (stream, original))| (name, stream, original))
}

#[test]
fn the_most_awkward_blocks_of_columns_decode() {
    for (name, stream, original) in most_awkward() {
        assert_eq!(reads_consistently(&stream).map(|it| it == original), Ok(true), "{name}");
        assert!(block_is_safe_behind_checksums(&stream));
    }
}
