//! Makes a column of each field of a table.
//!
//! Lines with as many fields have one *shape*, and each common shape has a template and columns of its
//! own. All other lines, such as a title or one that the block cuts, are the values of one more column.

use super::fields::Fields;
use crate::columns::layout::{END_OF_TEMPLATE, Layout};
use crate::columns::write::{Strand, Words, Writer};
use crate::kernel::text::Span;
use crate::sampling::spread_over;

/// A shape with fewer values than this, or fewer lines, does not repay its template.
const LEAST_VALUES: usize = 256;
const LEAST_LINES: usize = 3;
/// With more fields than this, or fewer lines for each field, those that look alike share a column.
const MOST_APART: usize = 200;
const LEAST_LINES_A_FIELD: usize = 4;
const SHARED_COLUMNS: usize = 64;
/// The lines that show what all values of a field start and end with, and the most bytes of each end.
const SAMPLED_LINES: usize = 48;
const MOST_WRAPPING: usize = 2;
/// The number of the template for other lines.
const OTHER: u16 = 0;

/// What tells shapes apart: the count of fields, and between spaces the letter that starts the line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    fields: usize,
    letter: u8,
}

/// The lines of each shape by their numbers, the shape with the most values first. The first line is left
/// out: it is a header, or the end of a line in the block before.
fn shapes(text: &[u8], fields: &Fields, delimiter: u8) -> Vec<(Shape, Vec<u32>)> {
    let mut lines_by_shape = std::collections::BTreeMap::<_, Vec<u32>>::new();
    let shape_of = |line: &[u32]| {
        let letter = Some(line[0])
            .filter(|_| delimiter == b' ')
            .map(|it| text[fields.starts[it as usize] as usize]);
        let letter = letter.filter(u8::is_ascii_alphabetic).unwrap_or(0);
        Shape { fields: (line[1] - line[0]) as usize, letter }
    };
    let mut lines = fields.lines.windows(2).map(shape_of).zip(0..).skip(1).peekable();
    while let Some((shape, first)) = lines.next() {
        let mut last = first;
        while lines.next_if(|(next, _)| *next == shape).is_some() {
            last += 1;
        }
        lines_by_shape.entry(shape).or_default().extend(first..=last);
    }
    let mut shapes: Vec<_> = lines_by_shape.into_iter().collect();
    shapes.sort_by_key(|(shape, lines)| std::cmp::Reverse(shape.fields * lines.len()));
    shapes
}

pub fn split(mut writer: Writer<'_>, delimiter: u8) -> Option<(Layout, Vec<Strand>)> {
    let (block, end_of_template) = (writer.block, [writer.mark, END_OF_TEMPLATE]);
    let fields = Fields::of(writer.kernel, block, delimiter)?;
    let line_start = |line: usize| {
        fields.lines.get(line).map_or(block.len(), |&it| fields.starts[it as usize] as usize)
    };
    // The last line has no newline, and may be empty.
    let mut records = Words {
        firsts: vec![Span::default()],
        indices: vec![OTHER; fields.lines.len()],
        are_as_seen: false,
    };
    let (mut skeleton, mut values) = (Vec::new(), Vec::new());

    for (shape, mut lines) in shapes(block, &fields, delimiter) {
        if lines.len() < LEAST_LINES || shape.fields * lines.len() < LEAST_VALUES {
            continue;
        }
        let table = Table::of(block, &fields, shape.fields, &mut lines);
        let columns = table.columns();
        if columns.len() >= writer.room()
            || records.firsts.len() > u8::MAX.into()
            || lines.is_empty()
        {
            continue;
        }
        let mut holes = vec![None; shape.fields];
        for places in &columns {
            table.gather(places, &mut values);
            let hole = writer.column(&values, places.len());
            places.iter().for_each(|&place| holes[place] = hole);
        }
        let start = skeleton.len();
        for (place, hole) in holes.iter().enumerate() {
            // Each line has what this one has around its values.
            let (field, value) =
                (fields.span(table.rows[0] as usize + place), table.value(table.rows[0], place));
            skeleton.extend_from_slice(&block[field.start()..value.start()]);
            skeleton.extend_from_slice(hole.as_ref().map_or(value.of(block), |hole| hole));
            skeleton.extend_from_slice(&block[value.end()..=field.end()]);
        }
        skeleton.extend(end_of_template);
        lines.iter().for_each(|&line| records.indices[line as usize] = records.firsts.len() as u16);
        records.firsts.push(Span::between(start, skeleton.len()));
    }

    values.clear();
    let others = records.indices.iter().enumerate().filter(|&(_, &template)| template == OTHER);
    values.extend(others.map(|(line, _)| Span::between(line_start(line), line_start(line + 1))));
    let start = skeleton.len();
    skeleton.extend_from_slice(
        writer.column(&values, 1).as_ref().map_or(values[0].of(block), |hole| hole),
    );
    skeleton.extend(end_of_template);
    records.firsts[usize::from(OTHER)] = Span::between(start, skeleton.len());
    (records.firsts.len() > 1).then(|| writer.finish(&skeleton, records))?
}

/// The lines of one shape.
struct Table<'a> {
    block: &'a [u8],
    fields: &'a Fields,
    /// The number of each line's first field.
    rows: Vec<u32>,
    /// For each place in a line, the bytes before and after its value that all lines have: quotes, a
    /// space, a sign of money or a carriage return.
    wrappings: Vec<[u32; 2]>,
}

impl<'a> Table<'a> {
    /// Takes from `lines` those that lack a wrapping.
    fn of(block: &'a [u8], fields: &'a Fields, width: usize, lines: &mut Vec<u32>) -> Self {
        let field = |line: u32, place: usize| {
            fields.span(fields.lines[line as usize] as usize + place).of(block)
        };
        let sampled: Vec<u32> =
            spread_over(0..lines.len(), SAMPLED_LINES).map(|at| lines[at]).collect();
        let mut wrapping_of = |place: usize| {
            let model = field(sampled[sampled.len() / 2], place);
            let is_mark = |byte: &&u8| b"\"' $%\r".contains(byte);
            // One line of the sample may be a header.
            let is_usual = |has: &dyn Fn(&[u8]) -> bool| {
                sampled.iter().filter(|&&it| !has(field(it, place))).nth(1).is_none()
            };
            let most = model.iter().take(MOST_WRAPPING).take_while(is_mark).count();
            let before = (1..=most)
                .take_while(|&it| is_usual(&|field| field.starts_with(&model[..it])))
                .count();
            let most = model[before..].iter().rev().take(MOST_WRAPPING).take_while(is_mark).count();
            let end = |count: usize| &model[model.len() - count..];
            let after = (1..=most)
                .take_while(|&it| {
                    is_usual(&|field| field.len() >= before + it && field.ends_with(end(it)))
                })
                .count();
            if before + after > 0 {
                let (start, end) = (&model[..before], end(after));
                lines.retain(|&line| is_wrapped(field(line, place), start, end));
            }
            [before as u32, after as u32]
        };
        let wrappings = (0..width).map(&mut wrapping_of).collect();
        Self {
            block,
            fields,
            rows: lines.iter().map(|&line| fields.lines[line as usize]).collect(),
            wrappings,
        }
    }

    #[inline(always)]
    fn value(&self, row: u32, place: usize) -> Span {
        let (field, [before, after]) =
            (self.fields.span(row as usize + place), self.wrappings[place]);
        Span { start: field.start + before, length: field.length - before - after }
    }

    /// The places in a line that each column takes its values from.
    fn columns(&self) -> Vec<Vec<usize>> {
        let width = self.wrappings.len();
        if width <= MOST_APART.min(self.rows.len() / LEAST_LINES_A_FIELD) {
            return (0..width).map(|place| vec![place]).collect();
        }
        // Whether it has a letter, and its most bytes before a point and from there on.
        let looks = |place: usize| {
            let values = spread_over(0..self.rows.len(), 8)
                .map(|at| self.value(self.rows[at], place).of(self.block));
            values.fold((false, 0, 0), |(has_letter, whole, rest), value| {
                let point = memchr::memchr2(b'.', b',', value).unwrap_or(value.len());
                (
                    has_letter || value.iter().any(u8::is_ascii_alphabetic),
                    point.max(whole),
                    (value.len() - point).max(rest),
                )
            })
        };
        let (mut seen, mut columns) = (Vec::new(), Vec::<Vec<usize>>::new());
        for place in 0..width {
            let (has_letter, whole, rest) = looks(place);
            let looks = if has_letter { None } else { Some((whole.div_ceil(2), rest)) };
            let column = seen
                .iter()
                .position(|&it| it == looks)
                .unwrap_or(seen.len())
                .min(SHARED_COLUMNS - 1);
            if column == seen.len() {
                seen.push(looks);
                columns.push(Vec::new());
            }
            columns[column].push(place);
        }
        columns
    }

    fn gather(&self, places: &[usize], values: &mut Vec<Span>) {
        values.clear();
        match *places {
            [place] => values.extend(self.rows.iter().map(|&row| self.value(row, place))),
            _ => self
                .rows
                .iter()
                .for_each(|&row| values.extend(places.iter().map(|&place| self.value(row, place)))),
        }
    }
}

/// Byte by byte, since a call to compare so few would take longer.
#[inline(always)]
fn is_wrapped(field: &[u8], start: &[u8], end: &[u8]) -> bool {
    let is = |bytes: &[u8], wanted: &[u8]| {
        bytes.first() == wanted.first() && bytes.last() == wanted.last()
    };
    const { assert!(MOST_WRAPPING <= 2) };
    field.len() >= start.len() + end.len()
        && is(&field[..start.len()], start)
        && is(&field[field.len() - end.len()..], end)
}
