//! Makes a column of the values that have one key. The rest of the block is the skeleton, which is cut
//! into records.

use crate::arrays::Numbering;
use crate::columns::layout::{END_OF_TEMPLATE, Layout};
use crate::columns::write::{Strand, Words, Writer, folded_product};
use crate::kernel::text::{Span, first_bytes, list_bits, padded, places_of};
use crate::kernel::vectorised;

/// The values of a key that has fewer stay in the skeleton.
const LEAST_VALUES: usize = 24;
/// Text with more keys than this is no records.
const MOST_KEYS: usize = (1 << 16) - 1;
/// The values whose keys are numbered at once.
const TILE: usize = 512;

/// How to find the values in one kind of text.
pub trait Syntax: Default {
    /// Adds all runs of bytes that may be values. It goes on past the end, so that the last run ends.
    fn find(text: &[u8], edges: &mut Edges);

    /// The value that a `run` stands for, and whether it is one. The last one ended at `last_end`.
    fn value(text: &[u8], run: Span, last_end: usize) -> (Span, bool);

    /// A hash of the place that the next value has in its record. `glue` lies between it and the last.
    fn key(&mut self, text: &[u8], glue: Span) -> u64;
}

/// Where runs start and end, in turn.
#[derive(Default)]
pub struct Edges {
    places: Vec<u32>,
    count: usize,
    is_in_run: bool,
}

impl Edges {
    /// `runs` has a bit for each of the 64 bytes from `at` on.
    #[inline(always)]
    pub fn add(&mut self, at: usize, runs: u64) {
        if self.places.len() < self.count + 64 {
            self.places.resize(self.count + 4096, 0);
        }
        let edges = runs ^ (runs << 1 | u64::from(self.is_in_run));
        self.count += list_bits::<8>(edges, &mut self.places[self.count..], |it| {
            at as u32 + it.trailing_zeros()
        });
        self.is_in_run = runs >> 63 == 1;
    }
}

/// A hash of the `count` bytes before `end`, or of the last 16 of those.
#[inline(always)]
pub fn hash_before(text: &[u8], end: usize, count: usize) -> u64 {
    let before = text[..end].last_chunk().map_or(0, |&bytes| u128::from_le_bytes(bytes));
    let kept = before & !u128::from_le_bytes(*first_bytes(16 - count.min(16)));
    folded_product(kept as u64 ^ 0xd6e8_feb8_6659_fd93, (kept >> 64) as u64 ^ 0x9e37_79b1_85eb_ca87)
}

pub fn split<S: Syntax>(mut writer: Writer<'_>) -> Option<(Layout, Vec<Strand>)> {
    let (kernel, block) = (writer.kernel, writer.block);
    let (values, keys, key_count) = vectorised(
        kernel,
        #[inline(always)]
        || values_and_keys::<S>(block),
    )?;
    let key_of = |key: &[u8; 2]| usize::from(u16::from_le_bytes(*key));

    // The values are sorted by key, by counting.
    let mut ends = vec![0; key_count + 1];
    keys.iter().for_each(|key| ends[key_of(key) + 1] += 1);
    (1..ends.len()).for_each(|key| ends[key] += ends[key - 1]);
    let mut sorted = vec![Span::default(); values.len()];
    for (key, &value) in keys.iter().zip(&values) {
        let end = &mut ends[key_of(key)];
        (sorted[*end], *end) = (value, *end + 1);
    }
    let of_key =
        |key: usize| &sorted[key.checked_sub(1).map_or(0, |before| ends[before])..ends[key]];

    let mut common: Vec<usize> =
        (0..key_count).filter(|&key| of_key(key).len() >= LEAST_VALUES).collect();
    common.sort_by_key(|&key| std::cmp::Reverse(of_key(key).len()));
    let mut holes = vec![None; key_count];
    for key in common {
        if writer.room() > 0 {
            holes[key] = writer.column(of_key(key), 1);
        }
    }
    drop(sorted);

    let in_columns =
        values.iter().zip(&keys).filter_map(|(&value, key)| Some((value, holes[key_of(key)]?)));
    let (skeleton, records) = vectorised(
        kernel,
        #[inline(always)]
        || skeleton_of(block, writer.mark, in_columns),
    );
    let words = Words::of(kernel, &skeleton, &records, records.len());
    writer.finish(&skeleton, words.unwrap_or_else(|| Words::all_new(records)))
}

/// Also returns how many keys there are. They are numbered from 0.
#[inline(always)]
fn values_and_keys<S: Syntax>(text: &[u8]) -> Option<(Vec<Span>, Vec<[u8; 2]>, usize)> {
    let mut edges = Edges::default();
    S::find(text, &mut edges);
    // A string that is never closed has only its start, and is left out.
    let runs = edges.places[..edges.count].as_chunks::<2>().0;
    if runs.len() > text.len() / super::LEAST_BYTES_A_VALUE {
        return None;
    }
    let (mut values, mut keys) = (Vec::with_capacity(runs.len()), Vec::with_capacity(runs.len()));
    let (mut syntax, mut numbering, mut last_end) = (S::default(), Numbering::new(MOST_KEYS), 0);
    for runs in runs.chunks(TILE) {
        let (mut tile, mut count, mut last_run_end) = ([Span::default(); TILE], 0, last_end);
        for &[start, end] in runs {
            let (value, is_one) = S::value(text, Span { start, length: end - start }, last_run_end);
            (tile[count % TILE], last_run_end) = (value, end as usize);
            count += usize::from(is_one);
        }
        let (mut hashes, mut numbers) = ([0; TILE], [[0; 2]; TILE]);
        for (hash, value) in hashes.iter_mut().zip(&tile[..count]) {
            (*hash, last_end) =
                (syntax.key(text, Span::between(last_end, value.start())), value.end());
        }
        if count > 0 {
            numbering.place_all(&hashes[..count], &mut numbers[..count])?;
        }
        values.extend_from_slice(&tile[..count]);
        keys.extend_from_slice(&numbers[..count]);
    }
    Some((values, keys, numbering.values.len()))
}

/// Returns the block with a hole for each of `values`, and the records in that. A record ends with its
/// line unless the next is indented, or else before a column's second value in it.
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
    let (mut done, mut record, mut last_records) = (0, 1, [0; 256]);
    let mut line_end = end_of_line(block, 0);
    for (value, hole) in values {
        while line_end <= value.start() {
            if line_end > done {
                Span::between(done, line_end).append(block, &mut skeleton);
                (done, record) = (line_end, end_record(&mut skeleton));
            }
            line_end = end_of_line(block, line_end);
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

/// The next place after `from` where a line starts that is not indented, or else one past all.
#[inline(always)]
fn end_of_line(text: &[u8], from: usize) -> usize {
    for at in (from..text.len()).step_by(64) {
        let ends = places_of::<64>(&padded(text, at), b'\n')
            & !places_of::<64>(&padded(text, at + 1), b' ');
        if ends != 0 {
            return at + 1 + ends.trailing_zeros() as usize;
        }
    }
    usize::MAX
}
