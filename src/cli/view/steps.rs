//! The course of an algorithm: Huffman's merges, or the levels of Belal and Elmasry's methods.

use std::collections::BTreeSet;
use std::io::{self, Write};

use hufz::lengths::{Level, Merge};
use serde::Serialize;
use serde_json::value::RawValue;

use super::json::number;
use super::{Columns, Detail, LONG_LIST, SHORT_LIST};
use crate::cli::files::Printer;
use crate::cli::text::{counted, shortened, symbol, wrapped};
use crate::cli::weights::WeightTable;

/// The columns that a list of weights may take on one screen, and a symbol's name in it.
const LIST_WIDTH: usize = 44;
const NAME_WIDTH: usize = 12;
/// The columns of the queue with `--all`. Every merge repeats the queue, so it must have some limit.
const WIDEST_QUEUE: usize = 1000;

const HOW_LEVELS_WORK: &str = "\
The tree grows from its deepest level up. A weight joins a level if it is under
the bound, which is the sum of the two lightest nodes or weights. The nodes then
pair off to make the next level, and any left over rise to it unpaired. A code
length is the number of pairings on the way from a weight to the root.";

/// The steps that were recorded for a table.
pub struct Course<'a> {
    pub table: &'a WeightTable,
    pub merges: &'a [Merge],
    pub levels: &'a [Level],
}

type Number = Option<Box<RawValue>>;

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum CourseJson {
    Merges(Vec<MergeJson>),
    Levels(Vec<LevelJson>),
}

#[derive(Serialize)]
pub struct MergeJson {
    left: Number,
    right: Number,
    weight: Number,
}

#[derive(Serialize)]
pub struct LevelJson {
    level: u32,
    bound: Number,
    placed: Vec<Number>,
    node_count: usize,
    nodes: Option<Vec<Number>>,
    next_weight: Number,
    rise: u32,
    lifted: usize,
    why: String,
}

impl Course<'_> {
    pub fn write_steps(&self, out: &mut Printer, detail: Detail) -> io::Result<()> {
        match (self.merges, self.levels) {
            ([], []) => writeln!(out, "A lone symbol needs no steps. It gets one bit."),
            (_, []) => self.write_merges(out, detail),
            _ => self.write_levels(out, detail),
        }
    }

    pub fn merges_json(&self) -> CourseJson {
        let number = |weight| number(self.table.scale, weight);
        let merges = self.merges.iter().map(|merge| MergeJson {
            left: number(merge.left.weight),
            right: number(merge.right.weight),
            weight: number(merge.weight()),
        });
        CourseJson::Merges(merges.collect())
    }

    pub fn levels_json(&self) -> CourseJson {
        let number = |&weight: &u64| number(self.table.scale, weight);
        let levels = self.levels.iter().map(|level| LevelJson {
            level: level.level,
            bound: number(&level.bound),
            placed: level.placed.iter().map(number).collect(),
            node_count: level.node_count,
            nodes: level.nodes.as_ref().map(|nodes| nodes.iter().map(number).collect()),
            next_weight: level.next_weight.as_ref().and_then(number),
            rise: level.rise,
            lifted: level.lifted,
            why: self.why_it_moves_up(level),
        });
        CourseJson::Levels(levels.collect())
    }

    pub(super) fn weight(&self, scaled: u64) -> String {
        self.table.scale.text(scaled.into())
    }

    /// `a:5` for a leaf, and `#2:4` for the node that the second merge made.
    fn node(&self, weight: u64, id: usize) -> String {
        let name = match id.checked_sub(self.table.weights.len()) {
            Some(merge) => format!("#{}", merge + 1),
            None => shortened(&symbol(self.table.label(id)), NAME_WIDTH).into_owned(),
        };
        format!("{name}:{}", self.weight(weight))
    }

    fn write_merges(&self, out: &mut Printer, detail: Detail) -> io::Result<()> {
        writeln!(out, "Huffman's algorithm: take the two lightest nodes, and queue their sum.")?;
        let width = if detail == Detail::All { WIDEST_QUEUE } else { LIST_WIDTH };
        let left_in = |queue: &BTreeSet<(u64, usize)>| {
            fitted(queue.iter().map(|&(weight, id)| self.node(weight, id)), width)
        };
        let mut queue: BTreeSet<_> = self.table.weights.iter().copied().zip(0..).collect();
        let mut table =
            Columns::new(&["merge", "<lightest", "<next", "sum", "<the queue, lightest first"]);
        table.push(&[&"", &"", &"", &"", &left_in(&queue)]);
        let hidden = hidden_middle(self.merges.len(), detail);
        for (index, merge) in self.merges.iter().enumerate() {
            let taken = [merge.left, merge.right].map(|node| (node.weight, node.id));
            taken.iter().for_each(|node| _ = queue.remove(node));
            queue.insert((merge.weight(), self.table.weights.len() + index));
            if !hidden.contains(&index) {
                let [left, right] = taken.map(|(weight, id)| self.node(weight, id));
                let (name, sum) = (format!("#{}", index + 1), self.weight(merge.weight()));
                table.push(&[&name, &left, &right, &sum, &left_in(&queue)]);
            } else if index == hidden.start {
                table.push(&[&"...", &"", &"", &"", &see_all(hidden.len(), "more merge")]);
            }
        }
        table.write(out)
    }

    fn write_levels(&self, out: &mut Printer, detail: Detail) -> io::Result<()> {
        writeln!(out, "{HOW_LEVELS_WORK}")?;
        let width = if detail == Detail::All { usize::MAX } else { LIST_WIDTH };
        let list = |weights: &[u64]| fitted(weights.iter().map(|&it| self.weight(it)), width);
        // A level takes several lines, so each counts as that many entries.
        const LINES_A_LEVEL: usize = 4;
        let hidden = hidden_middle(LINES_A_LEVEL * self.levels.len(), detail);
        let hidden = hidden.start / LINES_A_LEVEL..hidden.end / LINES_A_LEVEL;
        for (index, level) in self.levels.iter().enumerate() {
            if hidden.contains(&index) {
                if index == hidden.start {
                    writeln!(out, "  ... {}", see_all(hidden.len(), "more level"))?;
                }
                continue;
            }
            writeln!(out, "  level {}, with the bound {}", level.level, self.weight(level.bound))?;
            let placed = if level.placed.is_empty() { "none".into() } else { list(&level.placed) };
            writeln!(out, "    weights placed: {placed}")?;
            let nodes = level.nodes.as_deref().map_or("counted, but never built".into(), list);
            writeln!(out, "    {}: {nodes}", counted(level.node_count, "node"))?;
            wrapped(&self.why_it_moves_up(level), 4)
                .iter()
                .try_for_each(|line| writeln!(out, "{line}"))?;
        }
        Ok(())
    }

    fn why_it_moves_up(&self, level: &Level) -> String {
        let reason = match (level.next_weight.map(|weight| self.weight(weight)), level.rise) {
            (None, rise) => {
                format!("All are placed, and the root is {} up.", counted(rise, "level"))
            }
            (Some(next), 1) => {
                format!("The next weight, {next}, is not under the bound: up 1 level.")
            }
            (Some(next), rise) => format!(
                "The next weight, {next}, is at least the sum of the lightest {}: up {rise} levels.",
                counted(1u64 << rise, "node")
            ),
        };
        match level.lifted {
            0 => reason,
            1 => format!("{reason} The heaviest node rises unpaired."),
            lifted => format!("{reason} The heaviest {} rise unpaired.", counted(lifted, "node")),
        }
    }
}

/// The steps to leave out of `count`. The first and the last tell the most.
fn hidden_middle(count: usize, detail: Detail) -> std::ops::Range<usize> {
    let is_cut = detail == Detail::OneScreen && count > LONG_LIST;
    if is_cut { SHORT_LIST / 2..count - SHORT_LIST / 2 } else { 0..0 }
}

fn see_all(count: usize, noun: &str) -> String {
    format!("({}: see --all)", counted(count, noun))
}

/// As many of `items` as fit `width`, and how many more there are.
fn fitted(mut items: impl ExactSizeIterator<Item = String>, width: usize) -> String {
    const ROOM_FOR_COUNT: usize = 10;
    let (mut line, mut used) = (items.next().unwrap_or_default(), 0);
    used += console::measure_text_width(&line);
    while let Some(item) = items.next() {
        used += 1 + console::measure_text_width(&item);
        if used + if items.len() > 0 { ROOM_FOR_COUNT } else { 0 } > width {
            return format!("{line} +{} more", items.len() + 1);
        }
        line.extend([" ", &item]);
    }
    line
}
