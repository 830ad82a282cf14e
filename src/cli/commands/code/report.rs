//! Prints what `hufz code` found, in the order that it came about.

use std::io::{self, Write};

use hufz::lengths::Built;
use serde::Serialize;

use super::Args;
use super::spelling::Speller;
use crate::cli::files::Printer;
use crate::cli::text::{counted, printable};
use crate::cli::view::{CodeJson, CodeView, Course, CourseJson, Detail, write_json};
use crate::cli::weights::WeightTable;

pub struct Report<'a> {
    pub args: &'a Args,
    pub table: &'a WeightTable,
    pub built: &'a Built,
    pub view: CodeView<'a>,
    pub speller: Speller<'a>,
    /// The messages, as the ranks of their symbols.
    pub encoded: Option<Vec<usize>>,
    pub decoded: Option<Vec<usize>>,
    pub notes: Vec<String>,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    code: CodeJson<'a>,
    #[serde(flatten)]
    course: Option<CourseJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bits: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    comparisons: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fell_back: Option<bool>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
}

impl Report<'_> {
    pub fn write(&self, out: &mut Printer) -> io::Result<()> {
        let (style, built) = (&self.args.style, self.built);
        let course = Course { table: self.table, merges: &built.merges, levels: &built.levels };
        match (style.json, style.dot) {
            (true, _) => write_json(out, &self.json(&course)),
            (_, true) if self.args.merge_tree => course.write_merge_dot(out),
            (_, true) => self.view.write(out, style, Detail::All),
            _ => self.write_text(out, &course),
        }
    }

    fn json(&self, course: &Course<'_>) -> Json<'_> {
        let (args, built) = (self.args, self.built);
        let steps = || if args.merges() { course.merges_json() } else { course.levels_json() };
        Json {
            code: self.view.json(),
            course: args.steps.then(steps),
            bits: self.encoded.as_ref().map(|ranks| self.view.message(ranks).bits()),
            text: self.decoded.as_ref().map(|ranks| self.speller.labels_of(ranks)),
            comparisons: built.comparisons,
            fell_back: (args.stats || built.fell_back).then_some(built.fell_back),
            notes: &self.notes,
        }
    }

    fn write_text(&self, out: &mut Printer, course: &Course<'_>) -> io::Result<()> {
        let (args, weights) = (self.args, &self.table.weights);
        let among = args.unit().map(|unit| counted(weights.iter().sum::<u64>(), unit.noun()));
        let among = among.map_or(String::new(), |total| format!(", counted in {total}"));
        writeln!(out, "{}{among}\n", counted(weights.len(), "symbol"))?;
        if args.steps {
            if self.built.fell_back {
                writeln!(out, "The algorithm fell back, so these are the steps of levels.")?;
            }
            course.write_steps(out, Detail::for_overview(&args.style))?;
            writeln!(out)?;
        }
        if args.merge_tree {
            course.write_merge_tree(out)?;
            writeln!(out)?;
        }
        self.view.write(out, &args.style, Detail::for_result(&args.style))?;
        writeln!(out)?;
        if let Some(ranks) = &self.encoded {
            self.view.message(ranks).write_encoded(out)?;
            writeln!(out)?;
        }
        if let Some(ranks) = &self.decoded {
            self.view.message(ranks).write_decoded(out, &self.speller.text_of(ranks))?;
            writeln!(out)?;
        }
        if let Some(comparisons) = self.built.comparisons {
            let each = comparisons as f64 / weights.len() as f64;
            let verdict = if self.built.fell_back { "fell back" } else { "no fall-back" };
            writeln!(
                out,
                "{} ({each:.1} a weight), {verdict}",
                counted(comparisons, "comparison")
            )?;
        }
        for note in &self.notes {
            writeln!(out, "Note: {}", printable(note.as_bytes()))?;
        }
        self.view.write_totals(out)
    }
}
