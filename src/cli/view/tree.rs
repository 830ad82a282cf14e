//! A code as a tree, for the terminal or for Graphviz.
//!
//! Canonical order is also the order of the leaves from left to right, so each subtree is a
//! stretch of the symbol list, and no tree needs to be built.

use std::io::{self, Write};

use super::{CodeView, Entry};
use crate::cli::files::Printer;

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
        write!(out, "  ●")?;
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
            let weight = leaf
                .weight
                .map_or_else(String::new, |weight| format!("  ({})", self.decimal(weight)));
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
        writeln!(out, "digraph code {{\n  ordering=out;\n  ranksep=0.3;")?;
        writeln!(out, "  node [fontname=monospace, fontsize=12, shape=circle, margin=0.03];")?;
        writeln!(out, "  edge [fontname=monospace, fontsize=11, arrowhead=none];")?;
        self.write_node(out, &self.entries().collect::<Vec<_>>(), &mut String::new())?;
        writeln!(out, "}}")
    }

    /// A node is named after its `path`, the bits that lead to it.
    fn write_node(
        &self,
        out: &mut Printer,
        leaves: &[Entry<'_>],
        path: &mut String,
    ) -> io::Result<()> {
        let weight = self
            .weights
            .as_ref()
            .map(|_| self.decimal(leaves.iter().filter_map(|leaf| leaf.weight).sum::<u64>()));
        if leaves.is_empty() {
            return writeln!(
                out,
                "  n{path} [label=\"unused\", shape=box, style=dashed, color=gray50, fontcolor=gray50];"
            );
        }
        if let Some(leaf) = as_leaf(leaves, path.len() as u8) {
            let name = leaf
                .shown_name()
                .replace('\\', r"\\")
                .replace('"', "\\\"")
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;");
            let weight = weight.map_or_else(String::new, |weight| format!("\\n({weight})"));
            return writeln!(
                out,
                "  n{path} [label=\"{name}\\n{path}{weight}\", shape=box, margin=0.08, style=\"rounded,filled\", fillcolor=lightblue];"
            );
        }
        match weight {
            Some(weight) => writeln!(
                out,
                "  n{path} [label=\"{weight}\", shape=ellipse, width=0.4, height=0.3];"
            )?,
            None => writeln!(out, "  n{path} [shape=point, width=0.1];")?,
        }
        for (bit, branch) in ['0', '1'].into_iter().zip(branches(leaves, path.len() as u8)) {
            writeln!(out, "  n{path} -> n{path}{bit} [label=\" {bit}\"];")?;
            path.push(bit);
            self.write_node(out, branch, path)?;
            path.pop();
        }
        Ok(())
    }
}
