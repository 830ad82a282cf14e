//! The canonical tree, whose paths spell the codewords, for the terminal or for Graphviz.
//!
//! It has the depths of Huffman's tree, but not its shape, so its inner nodes are given no sums.
//! Canonical order is also the order of the leaves from left to right, so each subtree is a
//! stretch of the symbol list, and no tree needs to be built.

use std::io::{self, Write};

use super::{CodeView, Entry, graphviz};
use crate::cli::files::Printer;

const TITLE: &str = "The canonical tree: the path to a symbol spells its codeword";

/// The leaves under a node at `depth`, divided between its 0 and 1 branches.
fn branches<'e, 'a>(leaves: &'e [Entry<'a>], depth: u8) -> [&'e [Entry<'a>]; 2] {
    let goes_left =
        |leaf: &Entry<'_>| leaf.codeword.bits >> (leaf.codeword.length - depth - 1) & 1 == 0;
    leaves.split_at(leaves.partition_point(goes_left)).into()
}

fn as_leaf<'e, 'a>(leaves: &'e [Entry<'a>], depth: u8) -> Option<&'e Entry<'a>> {
    leaves.first().filter(|leaf| leaf.codeword.length == depth)
}

impl CodeView<'_> {
    pub(super) fn write_tree(&self, out: &mut Printer) -> io::Result<()> {
        write!(out, "{TITLE}.\n  ●")?;
        self.draw(out, &self.entries().collect::<Vec<_>>(), 0, &mut "   ".to_owned())
    }

    /// Finishes the current line with the node's first leaf, and starts later lines with `margin`.
    fn draw(
        &self,
        out: &mut Printer,
        leaves: &[Entry<'_>],
        depth: u8,
        margin: &mut String,
    ) -> io::Result<()> {
        if leaves.is_empty() {
            return writeln!(out, "╌ (unused)");
        }
        if let Some(leaf) = as_leaf(leaves, depth) {
            let weight = leaf.weight.map_or_else(String::new, |weight| {
                format!("  ({})", self.scale.text(weight.into()))
            });
            return writeln!(out, "─ {}  {}{weight}", leaf.shown_name(), leaf.bits());
        }
        let [zero, one] = branches(leaves, depth);
        let margin_length = margin.len();
        write!(out, "─┬0")?;
        margin.push_str(" │ ");
        self.draw(out, zero, depth + 1, margin)?;
        margin.truncate(margin_length);
        write!(out, "{margin} └1")?;
        margin.push_str("   ");
        self.draw(out, one, depth + 1, margin)?;
        margin.truncate(margin_length);
        Ok(())
    }

    pub(super) fn write_dot(&self, out: &mut Printer) -> io::Result<()> {
        let leaves: Vec<_> = self.entries().collect();
        graphviz::graph(out, TITLE, |out| self.write_node(out, &leaves, &mut String::new()))
    }

    /// A node is named after its `path`, the bits that lead to it.
    fn write_node(
        &self,
        out: &mut Printer,
        leaves: &[Entry<'_>],
        path: &mut String,
    ) -> io::Result<()> {
        if leaves.is_empty() {
            return writeln!(out, "  n{path} [label=\"unused\", {}];", graphviz::UNUSED);
        }
        if let Some(leaf) = as_leaf(leaves, path.len() as u8) {
            let weight =
                leaf.weight.map(|weight| format!("\\n({})", self.scale.text(weight.into())));
            let below = format!("{path}{}", weight.unwrap_or_default());
            return graphviz::leaf(out, path, &leaf.shown_name(), &below);
        }
        writeln!(out, "  n{path} [shape=point, width=0.1];")?;
        for (bit, branch) in ['0', '1'].into_iter().zip(branches(leaves, path.len() as u8)) {
            writeln!(out, "  n{path} -> n{path}{bit} [label=\" {bit}\"];")?;
            path.push(bit);
            self.write_node(out, branch, path)?;
            path.pop();
        }
        Ok(())
    }
}
