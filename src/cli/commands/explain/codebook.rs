//! What can be said of any list of codewords, even one that is no prefix code.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::ops::Bound;

use hufz::code::{Code, Codeword};

use crate::cli::view::binary;
use crate::cli::weights::codewords::{Given, LONGEST_CODEWORD};

/// A symbol is known by its index in `given`.
pub struct Codebook<'a> {
    pub given: &'a [Given],
    /// A faulty code may give one codeword to several symbols.
    symbols_of: BTreeMap<&'a str, Vec<usize>>,
    longest: usize,
}

impl<'a> Codebook<'a> {
    pub fn new(given: &'a [Given]) -> Self {
        let mut symbols_of = BTreeMap::<_, Vec<_>>::new();
        for (index, entry) in given.iter().enumerate() {
            symbols_of.entry(entry.bits.as_str()).or_default().push(index);
        }
        let longest = given.iter().map(|entry| entry.bits.len()).max().unwrap_or(0);
        Self { given, symbols_of, longest }
    }

    /// The codewords that `bits` start with, shortest first: the length and the symbols of each.
    pub fn at_start_of(&self, bits: &str) -> impl Iterator<Item = (usize, &[usize])> {
        (1..=self.longest.min(bits.len()))
            .filter_map(|length| Some((length, &self.symbols_of.get(&bits[..length])?[..])))
    }

    /// What follows `bits` in each longer codeword that starts with them.
    pub fn endings_of(&self, bits: &str) -> impl Iterator<Item = &'a str> {
        let later = self.symbols_of.range::<str, _>((Bound::Excluded(bits), Bound::Unbounded));
        later.map_while(move |(&codeword, _)| codeword.strip_prefix(bits))
    }

    /// Pairs of symbols, of which the first has a codeword that starts the second's, or equals it.
    pub fn prefixes(&self) -> Vec<[&'a Given; 2]> {
        let pairs = self.given.iter().enumerate().flat_map(|(index, entry)| {
            let firsts = self.at_start_of(&entry.bits).map(|(_, symbols)| symbols[0]);
            firsts.filter(move |&it| it != index).map(move |it| [&self.given[it], entry])
        });
        pairs.collect()
    }

    /// The test of Sardinas and Patterson. It follows the bits by which one reading can be ahead
    /// of another. If those are ever a codeword, the two readings can end together.
    pub fn is_uniquely_decodable(&self) -> bool {
        let mut leads: Vec<&str> =
            self.symbols_of.keys().flat_map(|codeword| self.endings_of(codeword)).collect();
        let mut seen = HashSet::new();
        while let Some(lead) = leads.pop() {
            if seen.insert(lead) {
                leads.extend(self.endings_of(lead));
                leads.extend(self.at_start_of(lead).map(|(length, _)| &lead[length..]));
            }
            if lead.is_empty() {
                return false;
            }
        }
        self.symbols_of.len() == self.given.len()
    }

    pub fn kraft_sum(&self) -> KraftSum {
        self.given.iter().fold(KraftSum::default(), |sum, entry| {
            let parts = sum.parts + (PARTS_IN_ONE >> entry.length());
            KraftSum { whole: sum.whole + parts / PARTS_IN_ONE, parts: parts % PARTS_IN_ONE }
        })
    }

    /// The canonical code of the same lengths, if there is one, and the symbol of each codeword.
    /// Symbols of one length keep their order, unless another order gives the very code that was given.
    pub fn canonical(&self) -> Option<(Code, Vec<usize>)> {
        let lengths: Vec<u8> = self.given.iter().map(Given::length).collect();
        let (code, order) = Code::from_lengths(&lengths).ok()?;
        let symbol_of =
            |it: Codeword| Some(self.symbols_of.get(binary(it.bits, it.length).as_str())?[0]);
        let order = code.codewords().map(symbol_of).collect::<Option<_>>().unwrap_or(order);
        Some((code, order))
    }
}

const PARTS_IN_ONE: u128 = 1 << LONGEST_CODEWORD;

/// The sum of 2^-length, which is how much of the code space is taken. A float would round it.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct KraftSum {
    whole: u128,
    parts: u128,
}

impl KraftSum {
    pub const ONE: Self = Self { whole: 1, parts: 0 };

    pub fn roughly(self) -> f64 {
        self.whole as f64 + self.parts as f64 / PARTS_IN_ONE as f64
    }
}

impl fmt::Display for KraftSum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shift = (self.parts | PARTS_IN_ONE).trailing_zeros();
        match (self.whole, self.parts >> shift, PARTS_IN_ONE >> shift) {
            (whole, 0, _) => write!(formatter, "{whole}"),
            (0, above, below) => write!(formatter, "{above}/{below}"),
            (whole, above, below) => write!(formatter, "{whole} + {above}/{below}"),
        }
    }
}
