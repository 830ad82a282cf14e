//! The segment list: which stretches of a block are coded, raw, a run of one byte, or sparse.

use crate::code::table::{Flaw, MAX_LENGTH, Table};
use crate::cursor::{Cursor, put_number};
use crate::error::Fault;
use crate::kernel::lanes::{MAX_LANE_LENGTH, ROUND};

/// Bounds the decoder's memory. The encoder's finest search stays under it.
pub const MAX_SEGMENTS: usize = 4096;
/// The bitmap of a sparse segment may be sparse, but not the bitmap of that one.
pub const MAX_SPARSE_DEPTH: usize = 2;

// No single flipped bit turns a raw byte into a run of it, or back.
const RAW: usize = 0;
const CODED: usize = 1;
const SPARSE: usize = 2;
const RUN: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    pub length: usize,
    pub coding: Coding,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::large_enum_variant, reason = "boxing would allocate for every table")]
pub enum Coding {
    Raw,
    Run(u8),
    /// The first `rounds` rounds of symbols are in the lanes, and the rest in the tail.
    Coded {
        table: Table,
        rounds: usize,
    },
    /// All but `others` of its bytes are `common`. The next segments of the list hold a bitmap of
    /// where the others are, and then the others themselves.
    Sparse {
        common: u8,
        others: usize,
    },
}

impl Segment {
    pub fn write(&self, output: &mut Vec<u8>) {
        match &self.coding {
            Coding::Raw => put_number(self.length << 2 | RAW, output),
            Coding::Run(byte) => {
                put_number(self.length << 2 | RUN, output);
                output.push(*byte);
            }
            Coding::Sparse { common, others } => {
                put_number(self.length << 2 | SPARSE, output);
                output.push(*common);
                put_number(*others, output);
            }
            Coding::Coded { table, rounds } => {
                put_number(self.length << 2 | CODED, output);
                put_number(*rounds, output);
                output.push(table.longest() as u8);
                table.counts().iter().for_each(|&count| put_number(count.into(), output));
                output.extend_from_slice(table.symbols());
            }
        }
    }

    pub fn is_sparse(&self) -> bool {
        matches!(self.coding, Coding::Sparse { .. })
    }

    /// How many bytes it stores itself. A sparse segment leaves that to the ones after it.
    pub fn stored_length(&self) -> usize {
        if self.is_sparse() { 0 } else { self.length }
    }

    /// How many of the block's raw bytes are this segment's.
    pub fn raw_length(&self) -> usize {
        if self.coding == Coding::Raw { self.length } else { 0 }
    }

    /// The size of the entry that stores `length` bytes raw. No bytes need no entry.
    pub fn raw_entry_length(length: usize) -> usize {
        (length << 2).checked_ilog2().map_or(0, |top_bit| top_bit as usize / 7 + 1)
    }

    /// Reads one entry, for a segment of at most `room` bytes.
    fn read(input: &mut Cursor<'_>, room: usize, may_be_sparse: bool) -> Result<Self, Fault> {
        let opening = input.number()?;
        let length = Fault::unless_within("segment length", opening >> 2, 1..=room)?;
        let coding = match opening & 3 {
            RAW => Coding::Raw,
            RUN => Coding::Run(input.byte()?),
            CODED => {
                let rounds =
                    Fault::unless_within("round count", input.number()?, 0..=length / ROUND)?;
                let limit = if rounds > 0 { MAX_LANE_LENGTH } else { MAX_LENGTH };
                Coding::Coded { table: read_table(input, limit)?, rounds }
            }
            SPARSE if may_be_sparse => Coding::Sparse {
                common: input.byte()?,
                others: Fault::unless_within("count of other bytes", input.number()?, 1..=length)?,
            },
            _ => return Err(Fault::SegmentKind),
        };
        Ok(Self { length, coding })
    }
}

/// Reads the segments that fill `room` bytes. Sparse ones may be nested `sparse_depth` deep.
pub fn read_segments(
    input: &mut Cursor<'_>,
    mut room: usize,
    sparse_depth: usize,
    segments: &mut Vec<Segment>,
) -> Result<(), Fault> {
    while room > 0 {
        Fault::unless_within("segment count", segments.len() + 1, 1..=MAX_SEGMENTS)?;
        let segment = Segment::read(input, room, sparse_depth > 0)?;
        room -= segment.length;
        let parts = match segment.coding {
            Coding::Sparse { others, .. } => Some((bitmap_length(segment.length), others)),
            _ => None,
        };
        segments.push(segment);
        if let Some((bitmap, others)) = parts {
            read_segments(input, bitmap, sparse_depth - 1, segments)?;
            read_segments(input, others, 0, segments)?;
        }
    }
    Ok(())
}

pub fn bitmap_length(sparse_length: usize) -> usize {
    sparse_length.div_ceil(8)
}

/// Takes from a valid list the segments that stand for its first `length` bytes, along with the
/// parts of the sparse ones.
pub fn take_segments<'a>(segments: &mut &'a [Segment], mut length: usize) -> &'a [Segment] {
    let all = *segments;
    while length > 0 {
        let segment = segments.split_off_first().expect("the list was read to this length");
        if let Coding::Sparse { others, .. } = segment.coding {
            length += bitmap_length(segment.length) + others;
        }
        length -= segment.length;
    }
    &all[..all.len() - segments.len()]
}

fn read_table(input: &mut Cursor<'_>, limit: usize) -> Result<Table, Fault> {
    let longest = Fault::unless_within("longest code length", input.byte()?.into(), 1..=limit)?;
    let mut counts = [0; MAX_LENGTH];
    let mut symbol_count = 0;
    for count in &mut counts[..longest] {
        let total =
            Fault::unless_within("table's symbol count", symbol_count + input.number()?, 0..=256)?;
        (*count, symbol_count) = ((total - symbol_count) as u16, total);
    }
    let symbols = input.bytes(symbol_count)?;
    Table::new(&counts[..longest], symbols).map_err(|flaw| match flaw {
        Flaw::OverFull => Fault::OverFullTable,
        Flaw::Incomplete => Fault::IncompleteTable,
        Flaw::RepeatedSymbol(symbol) => Fault::RepeatedSymbol(symbol),
    })
}
