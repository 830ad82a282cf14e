//! What both trees share in Graphviz's language.

use std::fmt::Display;
use std::io::{self, Write};

use crate::cli::files::Printer;
use crate::cli::text::shortened;

/// Graphviz refuses a string past 16 KiB, and much shorter ones spoil the picture.
const WIDEST_NAME: usize = 40;
const LEAF: &str = r#"shape=box, margin=0.08, style="rounded,filled", fillcolor=lightblue"#;
pub const UNUSED: &str = "shape=box, style=dashed, color=gray50, fontcolor=gray50";

pub fn graph(
    out: &mut Printer,
    title: &str,
    write_nodes: impl FnOnce(&mut Printer) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(out, "digraph code {{\n  ordering=out;\n  ranksep=0.3;")?;
    writeln!(out, "  label=\"{title}\";\n  labelloc=t;\n  fontsize=12;")?;
    writeln!(out, "  node [fontname=monospace, fontsize=12, shape=ellipse, margin=0.03];")?;
    writeln!(out, "  edge [fontname=monospace, fontsize=11, arrowhead=none];")?;
    write_nodes(out)?;
    writeln!(out, "}}")
}

/// The node `n` + `id`: a symbol's name, and under it text that needs no escaping.
pub fn leaf(out: &mut Printer, id: impl Display, name: &str, below: &str) -> io::Result<()> {
    let name = shortened(name, WIDEST_NAME)
        .replace('\\', r"\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    writeln!(out, "  n{id} [label=\"{name}\\n{below}\", {LEAF}];")
}
