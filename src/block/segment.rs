//! The segment list: which stretches of a block are coded, raw, or a run of one byte.

use crate::code::table::{Flaw, MAX_LENGTH, Table};
use crate::error::Fault;
use crate::kernel::lanes::{MAX_LANE_LENGTH, ROUND};

/// Bounds the decoder's memory. The encoder's finest search stays under it.
pub const MAX_SEGMENTS: usize = 4096;

// No single flipped bit turns a raw byte into a run of it, or back.
const RAW: usize = 0;
const CODED: usize = 1;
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
}

impl Segment {
    pub fn write(&self, output: &mut Vec<u8>) {
        match &self.coding {
            Coding::Raw => put_number(self.length << 2 | RAW, output),
            Coding::Run(byte) => {
                put_number(self.length << 2 | RUN, output);
                output.push(*byte);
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

    /// How many of the block's raw bytes are this segment's.
    pub fn raw_length(&self) -> usize {
        if self.coding == Coding::Raw { self.length } else { 0 }
    }

    /// The size of the entry that stores `length` bytes raw. No bytes need no entry.
    pub fn raw_entry_length(length: usize) -> usize {
        (length << 2).checked_ilog2().map_or(0, |top_bit| top_bit as usize / 7 + 1)
    }

    /// Reads one entry, for a segment of at most `room` bytes.
    pub fn read(input: &mut &[u8], room: usize) -> Result<Self, Fault> {
        let opening = take_number(input)?;
        let length = Fault::unless_within("segment length", opening >> 2, 1..=room)?;
        let coding = match opening & 3 {
            RAW => Coding::Raw,
            RUN => Coding::Run(take_byte(input)?),
            CODED => {
                let rounds =
                    Fault::unless_within("round count", take_number(input)?, 0..=length / ROUND)?;
                let limit = if rounds > 0 { MAX_LANE_LENGTH } else { MAX_LENGTH };
                Coding::Coded { table: read_table(input, limit)?, rounds }
            }
            _ => return Err(Fault::SegmentKind),
        };
        Ok(Self { length, coding })
    }
}

/// Pairs each segment with its stretch of `bytes`.
pub fn with_bytes<'a>(
    segments: &'a [Segment],
    mut bytes: &'a [u8],
) -> impl Iterator<Item = (&'a Segment, &'a [u8])> {
    segments.iter().map_while(move |segment| Some((segment, bytes.split_off(..segment.length)?)))
}

fn read_table(input: &mut &[u8], limit: usize) -> Result<Table, Fault> {
    let longest = Fault::unless_within("longest code length", take_byte(input)?.into(), 1..=limit)?;
    let mut counts = [0; MAX_LENGTH];
    let mut symbol_count = 0;
    for count in &mut counts[..longest] {
        let total = Fault::unless_within(
            "table's symbol count",
            symbol_count + take_number(input)?,
            0..=256,
        )?;
        (*count, symbol_count) = ((total - symbol_count) as u16, total);
    }
    let symbols = input.split_off(..symbol_count).ok_or(Fault::TooShortFor("segment list"))?;
    Table::new(&counts[..longest], symbols).map_err(|flaw| match flaw {
        Flaw::OverFull => Fault::OverFullTable,
        Flaw::Incomplete => Fault::IncompleteTable,
        Flaw::RepeatedSymbol(symbol) => Fault::RepeatedSymbol(symbol),
    })
}

/// Seven bits a byte, lowest first; the top bit says that more follow.
fn put_number(mut number: usize, output: &mut Vec<u8>) {
    while number >= 0x80 {
        output.push(number as u8 | 0x80);
        number >>= 7;
    }
    output.push(number as u8);
}

/// Refuses a needless last zero, so that a number has just one spelling.
fn take_number(input: &mut &[u8]) -> Result<usize, Fault> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let byte = take_byte(input)?;
        number |= usize::from(byte & 0x7f) << shift;
        match byte {
            0 if shift > 0 => break,
            0..0x80 => return Ok(number),
            _ => {}
        }
    }
    Err(Fault::MalformedNumber)
}

fn take_byte(input: &mut &[u8]) -> Result<u8, Fault> {
    input.split_off_first().copied().ok_or(Fault::TooShortFor("segment list"))
}
