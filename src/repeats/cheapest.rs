//! Finds the repeats that cost least together.
//!
//! Each place is a node, and a literal or a copy is a step from one node to a later one. The
//! cheapest path is found for a stretch at a time, and what it chose sets the prices for the next.

use super::chains::Chains;
use super::compare::{full_match, places_with_a_word};
use super::planes::{CommandWriter, distance_width};
use super::prices::{PRICE_BIT, Prices};
use crate::kernel::commands::LEAST_LENGTH;
use crate::kernel::{Kernel, vectorised};

/// The places of a stretch. Their nodes fit in the second cache.
const NODES: usize = 16 << 10;
/// The bytes that each set of chains hashes. A short copy pays only if it is near.
const HASHED: [usize; 2] = [4, 8];
/// A match this long is taken as it is. That keeps the time in proportion to the input.
const LONG_ENOUGH: usize = 256;
/// What a command must save besides its own bits, since decoding takes its time by commands.
const COMMAND_TOLL: u32 = 6 * PRICE_BIT;

/// How many paths are looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Breadth {
    /// How many places of a chain are tried: of those that share four bytes, and eight.
    pub tries: [usize; HASHED.len()],
    /// If a copy reaches the next place for at most so many half bits more, none is sought from this one.
    pub covered_within: u32,
}

/// The cheapest known way to a place.
#[derive(Clone, Copy)]
struct Node {
    price: u32,
    /// Of the copy that ends here, or 0 after a literal.
    length: u32,
    /// Of the last copy.
    distance: u32,
    /// The literals since then.
    count: u32,
}

const UNREACHED: Node = Node { price: u32::MAX, length: 0, distance: 0, count: 0 };

/// `commands` hold a quick parse of `block`, which gives the first prices and is then replaced.
pub fn parse_cheapest(
    kernel: Kernel,
    breadth: Breadth,
    block: &[u8],
    commands: &mut CommandWriter,
) {
    let mut prices = Prices::new(&commands.planes, block.len().div_ceil(NODES).max(1));
    let mut chains = HASHED.map(|hashed| Chains::new(hashed, block.len()));
    let (mut nodes, mut copies) =
        (vec![UNREACHED; NODES.min(block.len()) + LONG_ENOUGH], Vec::new());
    commands.start(block);
    let (mut start, hashable) = (1, places_with_a_word(block));
    while start < hashable {
        let end = hashable.min(start + NODES);
        chains.iter_mut().for_each(|chains| chains.extend(block, end));
        let (distance, count) = (commands.distance as u32, (start - commands.done) as u32);
        nodes[0] = Node { price: prices.count_aside(count as usize), length: 0, distance, count };
        let mut graph =
            Graph { block, start, nodes: &mut nodes, prices: &prices, chains: &chains, breadth };
        let (mut reached, long_copy) = vectorised(
            kernel,
            #[inline(always)]
            || graph.walk(end),
        );

        let next_start = start + reached + long_copy.map_or(0, |(length, _)| length);
        let used = reached + LONG_ENOUGH;
        copies.extend(long_copy.map(|(length, distance)| (start + reached, length, distance)));
        while reached > 0 {
            let Node { length, distance, .. } = nodes[reached];
            reached -= (length as usize).max(1);
            copies.extend((length > 0).then_some((
                start + reached,
                length as usize,
                distance as usize,
            )));
        }
        nodes[..used].fill(UNREACHED);
        for (at, length, distance) in copies.drain(..).rev() {
            commands.copy(block, at, length, distance);
        }
        if next_start / NODES > start / NODES {
            commands.flush();
            prices.update(&commands.planes);
        }
        start = next_start;
    }
    commands.finish(block);
}

struct Graph<'a> {
    block: &'a [u8],
    /// The place of the first node.
    start: usize,
    nodes: &'a mut [Node],
    prices: &'a Prices,
    breadth: Breadth,
    chains: &'a [Chains; HASHED.len()],
}

impl Graph<'_> {
    /// Takes every step from the places before `end`, or before the first long match. Returns the
    /// node that it stopped at, and the length and distance of that match.
    #[inline(always)]
    fn walk(&mut self, end: usize) -> (usize, Option<(usize, usize)>) {
        let (block, prices) = (self.block, self.prices);
        for (index, at) in (self.start..end).enumerate() {
            let (node, next) = (self.nodes[index], &mut self.nodes[index + 1]);
            let is_covered = next.price <= node.price + self.breadth.covered_within * PRICE_BIT / 2;
            let count = node.count as usize;
            let price = node.price + prices.literal(block[at]) + prices.count_aside(count + 1)
                - prices.count_aside(count);
            if price < next.price {
                *next = Node { price, length: 0, count: node.count + 1, ..node };
            }
            if is_covered {
                continue;
            }

            // Candidates come nearest first, so each is needed only for lengths that none reached yet.
            let mut longest = LEAST_LENGTH - 1;
            let mut try_distance = |distance: usize, longest: &mut usize| {
                if block.get(at + *longest) != Some(&block[at + *longest - distance]) {
                    return None;
                }
                let length = full_match(block, at, distance);
                if length >= LONG_ENOUGH {
                    return Some((length, distance));
                }
                if length > *longest {
                    step(&mut self.nodes[index..], prices, *longest + 1..length + 1, distance);
                    *longest = length;
                }
                None
            };
            let mut long_copy = try_distance(node.distance as usize, &mut longest);
            for (chains, tries) in self.chains.iter().zip(self.breadth.tries) {
                for earlier in chains.before(at).take(tries) {
                    long_copy = long_copy.or_else(|| try_distance(at - earlier, &mut longest));
                }
            }
            if long_copy.is_some() {
                return (index, long_copy);
            }
        }
        (end - self.start, None)
    }
}

/// Takes a copy of each of `lengths` from the first of `nodes`.
#[inline(always)]
fn step(nodes: &mut [Node], prices: &Prices, lengths: std::ops::Range<usize>, distance: usize) {
    let from = nodes[0];
    let width = distance_width(distance, from.distance as usize);
    let base = from.price + COMMAND_TOLL + prices.distance(distance, width);
    for (node, length) in nodes[lengths.clone()].iter_mut().zip(lengths) {
        let price = base + prices.command(from.count as usize, length, width);
        if price < node.price {
            *node = Node { price, length: length as u32, distance: distance as u32, count: 0 };
        }
    }
}
