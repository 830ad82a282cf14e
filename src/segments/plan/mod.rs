//! Decides where a block's segments start, and how each is stored.
//!
//! All of it is integer arithmetic on the content alone, so every machine decides alike.

mod cutting;
mod noise;
mod rough_counts;
mod sparse;

use std::cmp::Reverse;
use std::mem;

use super::list::{Coding, MAX_SEGMENTS, MAX_SPARSE_DEPTH, Segment, bitmap_length};
use crate::code::estimate;
use crate::code::table::{MAX_LENGTH, Table};
use crate::kernel::Kernel;
use crate::kernel::lanes::{MAX_LANE_LENGTH, ROUND, WORD_BYTES};
use crate::lengths::Algorithm;
pub use cutting::Grain;
use cutting::Piece;
use noise::{NEARLY_NOISE, PURE_NOISE, is_noise};

/// The size of segments that do not follow the data.
const FIXED_SEGMENT: usize = 128 << 10;
/// Starting the lanes costs about 36 bytes, which fewer rounds than this do not repay in time.
const LEAST_ROUNDS: usize = 8;
/// A block under this size has no rounds, and so no need to limit its codes.
const SMALL_BLOCK: usize = 4096;

/// The estimate of a coded size is too high by at most one part in this many, and so many bytes.
const ESTIMATE_ERROR_PARTS: usize = 512;
const ESTIMATE_ERROR_BYTES: usize = 12;

/// A code is clearly smaller if it saves one part in this many.
const CLEAR_PARTS: usize = 32;

/// What the planner may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    pub cutting: Cutting,
    pub coded: Coded,
    /// Without lanes, the payload is one plain bit string.
    pub uses_lanes: bool,
    pub may_be_sparse: bool,
}

/// How a plane is cut into segments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cutting {
    /// It is not.
    Whole,
    /// Into segments of one size, with counts from a sample.
    Fixed,
    /// Where the data changes, in steps that keep it quick.
    Coarse,
    /// Where the data changes, closely.
    Fine,
}

/// When a segment gets a Huffman code, and is not stored raw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coded {
    Never,
    /// Raw bytes decode many times faster, which is worth about 1% of their size.
    IfWorthItsTime,
    /// For the planes of repeats. They are many and short, so a table's time counts for more. It
    /// must also save `table_toll` bytes.
    IfClearlySmaller {
        table_toll: usize,
    },
    IfSmaller,
    Always,
}

/// Where the bytes that a segment stores are: in their plane at depth 0, and otherwise among what
/// was sifted from the depth above.
#[derive(Clone, Copy)]
struct Source {
    plane: usize,
    depth: usize,
    start: usize,
}

impl Source {
    fn after(self, length: usize) -> Self {
        Self { start: self.start + length, ..self }
    }
}

/// What holds for all segments of a block.
#[derive(Clone, Copy)]
struct Rules {
    policy: Policy,
    grain: Grain,
    longest_code: usize,
}

pub struct Planner {
    kernel: Kernel,
    algorithm: Algorithm,
    pub fallbacks: u64,
    pieces: Vec<Piece>,
    segments: Vec<(Segment, Source)>,
    /// The bitmaps and other bytes of sparse segments, for each depth.
    sifted: [Vec<u8>; MAX_SPARSE_DEPTH],
}

impl Planner {
    pub fn new(kernel: Kernel, algorithm: Algorithm) -> Self {
        let (pieces, segments, sifted) = Default::default();
        Self { kernel, algorithm, fallbacks: 0, pieces, segments, sifted }
    }

    /// The segments for `planes`, each with the bytes that it stores.
    pub fn segments<'a>(
        &'a mut self,
        planes: &[&'a [u8]],
        policy: Policy,
    ) -> Vec<(&'a Segment, &'a [u8])> {
        let length = planes.iter().map(|plane| plane.len()).sum();
        let in_lanes = policy.uses_lanes && length >= SMALL_BLOCK;
        let grain = match policy.cutting {
            Cutting::Fine => Grain::fine(length),
            _ => Grain::coarse(length, planes.len()),
        };
        let longest_code = if in_lanes { MAX_LANE_LENGTH } else { MAX_LENGTH };
        let rules = Rules { policy, grain, longest_code };
        self.cut_planes(planes, rules);
        if self.segments.len() > MAX_SEGMENTS {
            let policy = Policy { cutting: Cutting::Fixed, may_be_sparse: false, ..policy };
            self.cut_planes(planes, Rules { policy, ..rules });
        }

        let mut segments: Vec<(&mut Segment, &[u8])> = Vec::with_capacity(self.segments.len());
        for (segment, Source { plane, depth, start }) in &mut self.segments {
            let by_depth = [planes[*plane], &self.sifted[0], &self.sifted[1]];
            let bytes = &by_depth[*depth][*start..][..segment.stored_length()];
            segments.push((segment, bytes));
        }
        if in_lanes {
            assign_rounds(&mut segments);
        }
        segments.into_iter().map(|(segment, bytes)| (&*segment, bytes)).collect()
    }

    fn cut_planes(&mut self, planes: &[&[u8]], rules: Rules) {
        self.segments.clear();
        self.sifted.iter_mut().for_each(Vec::clear);
        for (plane, bytes) in planes.iter().enumerate() {
            self.cut_around_sparse(bytes, Source { plane, depth: 0, start: 0 }, rules);
        }
    }

    fn cut_around_sparse(&mut self, bytes: &[u8], source: Source, rules: Rules) {
        let mut done = 0;
        if rules.policy.may_be_sparse && source.depth < MAX_SPARSE_DEPTH {
            let Grain { piece_length, least_run, .. } = rules.grain;
            for stretch in sparse::stretches(self.kernel, bytes, piece_length, least_run) {
                let range = stretch.range;
                self.cut(&bytes[done..range.start], source.after(done), rules);
                done = range.end;
                self.push_sparse(
                    &bytes[range.clone()],
                    stretch.common,
                    source.after(range.start),
                    rules,
                );
            }
        }
        self.cut(&bytes[done..], source.after(done), rules);
    }

    /// Adds a sparse segment and its parts.
    fn push_sparse(&mut self, bytes: &[u8], common: u8, source: Source, rules: Rules) {
        let mut sifted = mem::take(&mut self.sifted[source.depth]);
        let mut bitmap = vec![0; bitmap_length(bytes.len())];
        let others_source = Source { depth: source.depth + 1, start: sifted.len(), ..source };
        self.kernel.sift(bytes, common, &mut bitmap, &mut sifted);
        let others = sifted.len() - others_source.start;
        sifted.extend_from_slice(&bitmap);

        self.push(bytes.len(), Coding::Sparse { common, others }, source);
        self.cut_around_sparse(&bitmap, others_source.after(others), rules);
        self.cut(&sifted[others_source.start..][..others], others_source, rules);
        self.sifted[source.depth] = sifted;
    }

    /// Adds segments that are not sparse.
    fn cut(&mut self, bytes: &[u8], mut source: Source, rules: Rules) {
        let mut pieces = mem::take(&mut self.pieces);
        pieces.clear();
        let (kernel, length) = (self.kernel, bytes.len());
        let Policy { cutting, coded, .. } = rules.policy;
        match cutting {
            _ if length == 0 => {}
            _ if coded == Coded::Never => self.push(length, Coding::Raw, source),
            Cutting::Whole => pieces.push(Piece::of(kernel, bytes)),
            Cutting::Fixed => pieces.extend(bytes.chunks(FIXED_SEGMENT).map(|piece| Piece {
                histogram: rough_counts::rough_counts(kernel, piece),
                length: piece.len(),
            })),
            Cutting::Coarse | Cutting::Fine => {
                let noise = if coded == Coded::IfSmaller { PURE_NOISE } else { NEARLY_NOISE };
                if is_noise(kernel, bytes, noise) {
                    self.push(length, Coding::Raw, source);
                } else {
                    cutting::follow(kernel, bytes, rules.grain, &mut pieces);
                }
            }
        }
        for piece in &pieces {
            let coding = self.coding_for(piece, rules);
            self.push(piece.length, coding, source);
            source = source.after(piece.length);
        }
        self.pieces = pieces;
    }

    fn push(&mut self, length: usize, coding: Coding, source: Source) {
        self.segments.push((Segment { length, coding }, source));
    }

    /// The way of storing a segment that suits its bytes.
    fn coding_for(&mut self, piece: &Piece, rules: Rules) -> Coding {
        let (histogram, length) = (&piece.histogram, piece.length);
        let symbols = histogram.iter().map(|&count| u32::from(count > 0)).sum::<u32>() as usize;
        if symbols == 1 {
            let byte = histogram.iter().take_while(|&&count| count == 0).count();
            return Coding::Run(byte as u8);
        }
        let worth_coding_under = match rules.policy.coded {
            Coded::Never => 0,
            Coded::IfWorthItsTime => length - length / 100,
            Coded::IfClearlySmaller { table_toll } => {
                (length - length / CLEAR_PARTS).saturating_sub(table_toll)
            }
            Coded::IfSmaller => length,
            Coded::Always => usize::MAX,
        };
        // The estimates save building a table for noise, or for few bytes. The first is far quicker.
        let error = length / ESTIMATE_ERROR_PARTS + ESTIMATE_ERROR_BYTES;
        let hopeless = worth_coding_under.saturating_add(error);
        if estimate::least_coded_bytes(symbols, length) >= hopeless
            || piece.coded_bytes(self.kernel) >= hopeless
        {
            return Coding::Raw;
        }
        let (table, fell_back) = Table::optimal(histogram, rules.longest_code, self.algorithm);
        self.fallbacks += u64::from(fell_back);
        let coded = table.cost(histogram).div_ceil(8) as usize
            + 2
            + table.longest()
            + table.symbols().len();
        if coded < worth_coding_under { Coding::Coded { table, rounds: 0 } } else { Coding::Raw }
    }
}

/// Puts as many symbols in rounds as leaves enough tail to fill the lanes' words.
fn assign_rounds(segments: &mut [(&mut Segment, &[u8])]) {
    let bits = |lengths: &[u8; 256], symbols: &[u8]| {
        symbols.iter().map(|&symbol| usize::from(lengths[usize::from(symbol)])).sum()
    };
    let mut coded: Vec<_> = segments
        .iter_mut()
        .filter_map(|(segment, symbols)| match &mut segment.coding {
            Coding::Coded { table, rounds } => Some((&*table, rounds, *symbols)),
            _ => None,
        })
        .collect();
    let mut missing_bits = 8 * WORD_BYTES;
    for (table, rounds, symbols) in &mut coded {
        **rounds = symbols.len() / ROUND;
        if missing_bits > 0 {
            let left_over = &symbols[**rounds * ROUND..];
            missing_bits = missing_bits.saturating_sub(bits(&table.lengths(), left_over));
        }
    }
    // The tail is slow to read, so the rest is made up from the codes that need fewest symbols for it.
    let shortest = |table: &Table| table.counts().iter().position(|&count| count > 0);
    coded.sort_by_key(|(table, ..)| Reverse(shortest(table)));
    for (table, rounds, symbols) in &mut coded {
        while missing_bits > 0 && **rounds > 0 {
            **rounds -= 1;
            let round = &symbols[**rounds * ROUND..][..ROUND];
            missing_bits = missing_bits.saturating_sub(bits(&table.lengths(), round));
        }
    }
    if coded.iter().map(|(_, rounds, _)| **rounds).sum::<usize>() < LEAST_ROUNDS {
        coded.into_iter().for_each(|(_, rounds, _)| *rounds = 0);
    }
}

#[test]
fn the_tail_is_no_longer_than_the_lanes_need() {
    let text = crate::testing::samples::text(10 * ROUND + ROUND - 1);
    let policy = Policy {
        cutting: Cutting::Whole,
        coded: Coded::Always,
        uses_lanes: true,
        may_be_sparse: false,
    };
    let mut planner = Planner::new(crate::kernel::selected(), Algorithm::default());
    // What is left over from six planes fills the words, so each keeps all its rounds.
    for (segment, _) in planner.segments(&[&text[..]; 6], policy) {
        assert!(matches!(segment.coding, Coding::Coded { rounds: 10, .. }), "{segment:?}");
    }
}
