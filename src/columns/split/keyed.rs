//! Makes a column of the values that have one key. The rest of the block is the skeleton, which is cut
//! into records.

use crate::arrays::Numbering;
use crate::columns::layout::{END_OF_TEMPLATE, Layout};
use crate::columns::write::{Strand, Words, Writer};
use crate::kernel::text::Span;
use crate::kernel::{Kernel, vectorised};

/// The values of a key that has fewer stay in the skeleton.
const LEAST_VALUES: usize = 24;
/// So do those of any key after so many.
const MOST_KEYS: usize = 1 << 15;

/// The values of a block, in order.
#[derive(Default)]
pub struct Found {
    pub values: Vec<Span>,
    /// A hash of the place that each has in its record.
    pub keys: Vec<u64>,
}

impl Found {
    #[inline(always)]
    pub fn push(&mut self, start: usize, end: usize, key: u64) {
        self.values.push(Span::between(start, end));
        self.keys.push(key);
    }
}

pub fn split(
    mut writer: Writer<'_>,
    find: fn(Kernel, &[u8]) -> Found,
) -> Option<(Layout, Vec<Strand>)> {
    let (kernel, block) = (writer.kernel, writer.block);
    let Found { values, keys } = find(kernel, block);
    let mut numbering = Numbering::new(MOST_KEYS);
    let keys: Vec<u16> =
        keys.into_iter().map(|key| numbering.place(key).unwrap_or(MOST_KEYS) as u16).collect();
    let key_count = numbering.values.len();

    // The values are sorted by key, by counting.
    let mut ends = vec![0; key_count + 2];
    keys.iter().for_each(|&key| ends[usize::from(key).min(key_count) + 1] += 1);
    (1..ends.len()).for_each(|key| ends[key] += ends[key - 1]);
    let mut sorted = vec![Span::default(); values.len()];
    for (&key, &value) in keys.iter().zip(&values) {
        let end = &mut ends[usize::from(key).min(key_count)];
        (sorted[*end], *end) = (value, *end + 1);
    }
    let of_key =
        |key: usize| &sorted[key.checked_sub(1).map_or(0, |before| ends[before])..ends[key]];

    let mut common: Vec<usize> =
        (0..key_count).filter(|&key| of_key(key).len() >= LEAST_VALUES).collect();
    common.sort_by_key(|&key| std::cmp::Reverse(of_key(key).len()));
    let mut holes = vec![None; key_count + 1];
    for key in common {
        if writer.room() > 0 {
            holes[key] = writer.column(of_key(key), 1);
        }
    }

    let in_columns = values.iter().zip(&keys);
    let in_columns = in_columns
        .filter_map(|(&value, &key)| Some((value, holes[usize::from(key).min(key_count)]?)));
    let (skeleton, records) = vectorised(
        kernel,
        #[inline(always)]
        || skeleton_of(block, writer.mark, in_columns),
    );
    let words = Words::of(kernel, &skeleton, &records, records.len());
    writer.finish(&skeleton, words.unwrap_or_else(|| Words::all_new(records)))
}

/// Returns the block with a hole for each of `values`, and the records in that. A record ends with its
/// line, or else before a column's second value in it.
#[inline(always)]
fn skeleton_of(
    block: &[u8],
    mark: u8,
    values: impl Iterator<Item = (Span, [u8; 2])>,
) -> (Vec<u8>, Vec<Span>) {
    let (mut skeleton, mut records) = (Vec::with_capacity(block.len()), Vec::<Span>::new());
    let mut end_record = |skeleton: &mut Vec<u8>| {
        skeleton.extend([mark, END_OF_TEMPLATE]);
        records.push(Span::between(records.last().map_or(0, |last| last.end()), skeleton.len()));
        records.len() + 1
    };
    let mut line_ends = memchr::memchr_iter(b'\n', block).map(|at| at + 1);
    let mut line_ends = line_ends.by_ref().filter(|&end| block.get(end) != Some(&b' ')).peekable();
    let (mut done, mut record, mut last_records) = (0, 1, [0; 256]);
    for (value, hole) in values {
        while let Some(end) = line_ends.next_if(|&end| end <= value.start()) {
            if end > done {
                Span::between(done, end).append(block, &mut skeleton);
                (done, record) = (end, end_record(&mut skeleton));
            }
        }
        let last_record = &mut last_records[usize::from(hole[1])];
        if *last_record == record {
            record = end_record(&mut skeleton);
        }
        *last_record = record;
        Span::between(done, value.start()).append(block, &mut skeleton);
        skeleton.extend(hole);
        done = value.end();
    }
    skeleton.extend_from_slice(&block[done..]);
    end_record(&mut skeleton);
    (skeleton, records)
}
