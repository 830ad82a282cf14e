//! The encoder's decisions: which transform, where segments start, and how each is stored.
//!
//! All of it is integer arithmetic on the content alone, so every machine decides alike.

mod cutting;
mod estimate;
mod nominate;
mod sample;
mod search;

pub use search::{Region, Search};

use super::segment::{Coding, Segment};
use crate::code::table::{Histogram, MAX_LENGTH, Table};
use crate::kernel::Kernel;
use crate::kernel::lanes::{MAX_LANE_LENGTH, ROUND, WORD_BYTES};
use crate::lengths::Algorithm;
use cutting::Piece;

/// The segment size of `--fast`.
const FIXED_SEGMENT: usize = 128 << 10;
/// Starting the lanes costs about 36 bytes, which fewer rounds than this do not repay in time.
const LEAST_ROUNDS: usize = 8;
/// A block under this size has no rounds, and so no need to limit its codes.
const SMALL_BLOCK: usize = 4096;

/// How a block is cut into segments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cutting {
    /// One raw segment.
    Raw,
    /// One segment, coded whatever it gains, with no rounds.
    Textbook,
    Fixed,
    /// Follows the data, in steps that keep it quick.
    Coarse,
    /// Follows the data closely, and codes whatever gains a byte.
    Fine,
}

pub struct Planner {
    kernel: Kernel,
    algorithm: Algorithm,
    pub fallbacks: u64,
    pieces: Vec<Piece>,
    segments: Vec<Segment>,
}

impl Planner {
    pub fn new(kernel: Kernel, algorithm: Algorithm) -> Self {
        Self { kernel, algorithm, fallbacks: 0, pieces: Vec::new(), segments: Vec::new() }
    }

    /// The segments for `bytes`, which are `planes` planes of equal length.
    pub fn segments(&mut self, bytes: &[u8], planes: usize, cutting: Cutting) -> &[Segment] {
        self.segments.clear();
        let in_lanes = cutting != Cutting::Textbook && bytes.len() >= SMALL_BLOCK;
        let limit = if in_lanes { MAX_LANE_LENGTH } else { MAX_LENGTH };
        for plane in bytes.chunks((bytes.len() / planes).max(1)) {
            match cutting {
                Cutting::Raw => self.push(plane.len(), Coding::Raw),
                Cutting::Textbook => {
                    self.push_counted(&self.kernel.count(plane), plane.len(), limit, cutting)
                }
                Cutting::Fixed => {
                    for piece in plane.chunks(FIXED_SEGMENT) {
                        self.push_counted(&self.kernel.count(piece), piece.len(), limit, cutting);
                    }
                }
                Cutting::Coarse | Cutting::Fine => {
                    let mut pieces = std::mem::take(&mut self.pieces);
                    cutting::follow(
                        self.kernel,
                        plane,
                        bytes.len(),
                        cutting == Cutting::Fine,
                        &mut pieces,
                    );
                    for piece in &pieces {
                        self.push_counted(&piece.histogram, piece.length, limit, cutting);
                    }
                    self.pieces = pieces;
                }
            }
        }
        if in_lanes {
            assign_rounds(&mut self.segments, bytes);
        }
        &self.segments
    }

    fn push(&mut self, length: usize, coding: Coding) {
        self.segments.push(Segment { length, coding });
    }

    /// Adds a segment, stored in the way that suits its bytes.
    fn push_counted(
        &mut self,
        histogram: &Histogram,
        length: usize,
        limit: usize,
        cutting: Cutting,
    ) {
        let commonest = histogram.iter().copied().max().unwrap_or(0);
        if commonest as usize == length {
            let byte = histogram.iter().take_while(|&&count| count == 0).count();
            return self.push(length, Coding::Run(byte as u8));
        }
        // Raw bytes decode many times faster, which is worth about 1% of their size.
        let worth_coding_under = match cutting {
            Cutting::Textbook => usize::MAX,
            Cutting::Fine => length,
            _ => length - length / 100,
        };
        // The estimate is never much too high, and it saves building a table for noise.
        if estimate::coded_bytes(histogram, length)
            >= worth_coding_under.saturating_add(length / 512 + 32)
        {
            return self.push(length, Coding::Raw);
        }
        let (table, fell_back) = Table::optimal(histogram, limit, self.algorithm);
        self.fallbacks += u64::from(fell_back);
        let coded = table.cost(histogram).div_ceil(8) as usize
            + 2
            + table.longest()
            + table.symbols().len();
        self.push(
            length,
            if coded < worth_coding_under {
                Coding::Coded { table, rounds: 0 }
            } else {
                Coding::Raw
            },
        );
    }
}

/// Puts as many symbols in rounds as leaves enough tail to fill the lanes' words.
fn assign_rounds(segments: &mut [Segment], bytes: &[u8]) {
    let (mut missing_bits, mut total_rounds, mut end) = (8 * WORD_BYTES, 0, bytes.len());
    for segment in segments.iter_mut().rev() {
        let symbols = &bytes[end - segment.length..end];
        end -= segment.length;
        let Coding::Coded { table, rounds } = &mut segment.coding else { continue };
        *rounds = symbols.len() / ROUND;
        if missing_bits > 0 {
            let lengths = table.lengths();
            let bits = |symbols: &[u8]| {
                symbols.iter().map(|&symbol| usize::from(lengths[usize::from(symbol)])).sum()
            };
            missing_bits = missing_bits.saturating_sub(bits(&symbols[*rounds * ROUND..]));
            while missing_bits > 0 && *rounds > 0 {
                *rounds -= 1;
                missing_bits =
                    missing_bits.saturating_sub(bits(&symbols[*rounds * ROUND..][..ROUND]));
            }
        }
        total_rounds += *rounds;
    }
    if total_rounds < LEAST_ROUNDS {
        for segment in segments {
            if let Coding::Coded { rounds, .. } = &mut segment.coding {
                *rounds = 0;
            }
        }
    }
}
