//! The ways to find repeats, behind one call.

use super::cheapest::{Breadth, parse_cheapest};
use super::greedy::GreedyParser;
use super::lazy::{Depth, LazyParser};
use super::planes::CommandWriter;
use crate::kernel::Kernel;

/// How repeats are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parse {
    Greedy,
    Lazy(Depth),
    Cheapest(Breadth),
}

/// Holds the tables that are reused from block to block.
#[derive(Default)]
pub struct Parser {
    greedy: GreedyParser,
    lazy: LazyParser,
}

impl Parser {
    /// `entropy` is about what a byte of `block` costs as a literal. Returns whether there are any copies.
    pub fn parse(
        &mut self,
        kernel: Kernel,
        parse: Parse,
        block: &[u8],
        entropy: u64,
        commands: &mut CommandWriter,
    ) -> bool {
        match parse {
            Parse::Lazy(depth) => self.lazy.parse(kernel, depth, block, entropy, commands),
            Parse::Greedy | Parse::Cheapest(_) => {
                self.greedy.parse(kernel, block, entropy, commands)
            }
        }
        let has_copies = commands.done > 0;
        if has_copies && let Parse::Cheapest(breadth) = parse {
            parse_cheapest(kernel, breadth, block, commands);
        }
        has_copies
    }
}
