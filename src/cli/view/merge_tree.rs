//! Huffman's own tree, in which every inner node is a merge.
//!
//! Its branches get no bits: only its depths are kept, and the canonical code hands out the codewords.

use std::io::{self, Write};

use hufz::lengths::{Merge, Node};

use super::{Course, graphviz};
use crate::cli::files::Printer;
use crate::cli::text::{counted, symbol};

const TITLE: &str = "Huffman's merge tree: each node is a sum, and a symbol's depth is its length";

impl Course<'_> {
    pub fn write_merge_tree(&self, out: &mut Printer) -> io::Result<()> {
        write!(out, "{TITLE}.\n  ")?;
        self.draw(out, self.root(), 0, &mut "  ".to_owned())
    }

    pub fn write_merge_dot(&self, out: &mut Printer) -> io::Result<()> {
        graphviz::graph(out, TITLE, |out| self.write_node(out, self.root(), 0))
    }

    fn root(&self) -> usize {
        2 * self.merges.len()
    }

    fn merge_that_made(&self, id: usize) -> Option<&Merge> {
        self.merges.get(id.checked_sub(self.table.weights.len())?)
    }

    /// Finishes the current line with the node's first leaf, and starts later lines with `margin`.
    fn draw(&self, out: &mut Printer, id: usize, depth: u8, margin: &mut String) -> io::Result<()> {
        let Some(merge) = self.merge_that_made(id) else {
            let (name, weight) =
                (symbol(self.table.label(id)), self.weight(self.table.weights[id]));
            return writeln!(out, " {name} ({weight})  {}", counted(depth.max(1), "bit"));
        };
        let (sum, margin_length) = (self.weight(merge.weight()), margin.len());
        let gap = " ".repeat(sum.len() + 1);
        write!(out, "{sum}─┬─")?;
        margin.extend([&gap, "│ "]);
        self.draw(out, merge.left.id, depth + 1, margin)?;
        margin.truncate(margin_length);
        write!(out, "{margin}{gap}└─")?;
        margin.extend([&gap, "  "]);
        self.draw(out, merge.right.id, depth + 1, margin)?;
        margin.truncate(margin_length);
        Ok(())
    }

    fn write_node(&self, out: &mut Printer, id: usize, depth: u8) -> io::Result<()> {
        let Some(merge) = self.merge_that_made(id) else {
            let weight = self.weight(self.table.weights[id]);
            let below = format!("({weight})\\n{}", counted(depth.max(1), "bit"));
            return graphviz::leaf(out, id, &symbol(self.table.label(id)), &below);
        };
        writeln!(
            out,
            "  n{id} [label=\"{}\", width=0.4, height=0.3];",
            self.weight(merge.weight())
        )?;
        for Node { id: child, .. } in [merge.left, merge.right] {
            writeln!(out, "  n{id} -> n{child};")?;
            self.write_node(out, child, depth + 1)?;
        }
        Ok(())
    }
}
