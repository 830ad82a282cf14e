//! The tree whose paths spell the codewords, for the terminal or for Graphviz.
//!
//! A canonical tree has the depths of Huffman's, but not its shape, so its inner nodes are given no
//! sums. Each subtree is a stretch of the sorted symbol list, so no tree needs to be built.

use std::io::{self, Write};

use super::{Entry, graphviz};
use crate::cli::files::Printer;
use crate::cli::weights::Scale;

pub struct Tree<'a> {
    pub name: &'static str,
    /// Their codewords are sorted as words in a dictionary are. Canonical order is such an order.
    pub entries: Vec<Entry<'a>>,
    pub scale: Scale,
}

struct Node<'e, 'a> {
    /// Only in a code that is not prefix-free can these be several, or have branches under them.
    symbols: &'e [Entry<'a>],
    /// What lies under its 0 and under its 1.
    branches: Option<[&'e [Entry<'a>]; 2]>,
}

impl<'e, 'a> Node<'e, 'a> {
    fn new(entries: &'e [Entry<'a>], depth: u8) -> Self {
        let (symbols, below) = entries.split_at(entries.partition_point(|it| it.length == depth));
        let goes_left = |entry: &Entry<'_>| entry.bits >> (entry.length - depth - 1) & 1 == 0;
        let branches = below.split_at(below.partition_point(goes_left)).into();
        Self { symbols, branches: (!below.is_empty()).then_some(branches) }
    }

    fn names(&self) -> String {
        self.symbols.iter().map(Entry::shown_name).collect::<Vec<_>>().join(", ")
    }
}

impl Tree<'_> {
    fn title(&self) -> String {
        format!("The {}: the path to a symbol spells its codeword", self.name)
    }

    fn weight_after(&self, gap: &str, entry: &Entry<'_>) -> String {
        let shown = |weight: u64| format!("{gap}({})", self.scale.text(weight.into()));
        entry.weight.map(shown).unwrap_or_default()
    }

    pub fn write(&self, out: &mut Printer) -> io::Result<()> {
        write!(out, "{}.\n  ●", self.title())?;
        self.draw(out, &self.entries, 0, "   ")
    }

    /// Finishes the current line with the node's first symbol, and starts later lines with `margin`.
    fn draw(
        &self,
        out: &mut Printer,
        entries: &[Entry<'_>],
        depth: u8,
        margin: &str,
    ) -> io::Result<()> {
        if entries.is_empty() {
            return writeln!(out, "╌ (unused)");
        }
        let (node, mut margin) = (Node::new(entries, depth), margin.to_owned());
        if let Some(first) = node.symbols.first() {
            writeln!(
                out,
                "─ {}  {}{}",
                node.names(),
                first.bits(),
                self.weight_after("  ", first)
            )?;
        }
        let Some([zero, one]) = node.branches else { return Ok(()) };
        if !node.symbols.is_empty() {
            write!(out, "{margin}  └")?;
            margin += "   ";
        }
        write!(out, "─┬0")?;
        self.draw(out, zero, depth + 1, &format!("{margin} │ "))?;
        write!(out, "{margin} └1")?;
        self.draw(out, one, depth + 1, &format!("{margin}   "))
    }

    pub fn write_dot(&self, out: &mut Printer) -> io::Result<()> {
        let write_nodes = |out: &mut _| self.write_node(out, &self.entries, &mut String::new());
        graphviz::graph(out, &self.title(), write_nodes)
    }

    /// A node is named after its `path`, the bits that lead to it.
    fn write_node(
        &self,
        out: &mut Printer,
        entries: &[Entry<'_>],
        path: &mut String,
    ) -> io::Result<()> {
        if entries.is_empty() {
            return writeln!(out, "  n{path} [label=\"unused\", {}];", graphviz::UNUSED);
        }
        let node = Node::new(entries, path.len() as u8);
        if let Some(first) = node.symbols.first() {
            let below = format!("{path}{}", self.weight_after("\\n", first));
            graphviz::leaf(out, &path, &node.names(), &below)?;
        } else {
            writeln!(out, "  n{path} [shape=point, width=0.1];")?;
        }
        for (bit, branch) in ['0', '1'].into_iter().zip(node.branches.into_iter().flatten()) {
            writeln!(out, "  n{path} -> n{path}{bit} [label=\" {bit}\"];")?;
            path.push(bit);
            self.write_node(out, branch, path)?;
            path.pop();
        }
        Ok(())
    }
}
