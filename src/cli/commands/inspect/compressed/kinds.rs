//! Sorts a file's blocks by the kind of data in them, and explains the whole on one screen.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use hufz::inspect::{BlockInfo, Contents, FieldInfo, SegmentKind};
use indicatif::HumanCount;
use serde::Serialize;

use super::blocks::{BlockLine, Plane};
use super::columns::ColumnCosts;
use super::costs::{Costs, Treatment, row_length};
use super::far::FarCopies;
use super::guess::{self, Float};
use crate::cli::files::Printer;
use crate::cli::text::{counted, percent, shortened, wrapped};
use crate::cli::view::Columns;

/// With the lines before and after it, the overview then fits a screen of 24.
const MOST_LINES: usize = 18;
/// The table of kinds leaves room for two paragraphs on where the bits go.
const MOST_ROWS: usize = 9;
/// What the other columns leave of the screen.
const WIDEST_NAME: usize = 38;
/// Tables and headers are mentioned once they are this much of the output.
pub const NOTABLE_PERCENT: u64 = 5;
/// Less of the output than this is not worth a paragraph.
const LEAST_EXPLAINED_PERCENT: u64 = 1;
/// A frame with more fields is called a record.
const MOST_CHANNELS: usize = 4;

const FAR_COPIES: &str = "far copies";

#[derive(Default)]
pub struct Kinds {
    by_name: BTreeMap<String, Kind>,
    pub far: FarCopies,
    pub columns: ColumnCosts,
}

#[derive(Default)]
struct Kind {
    original_bytes: u64,
    compressed_bytes: u64,
    /// The first of its largest blocks, and that block's size.
    example: (u64, usize),
    costs: BTreeMap<Treatment, Costs>,
}

impl Kind {
    fn add(&mut self, block: u64, original_bytes: usize, compressed_bytes: usize) {
        self.original_bytes += original_bytes as u64;
        self.compressed_bytes += compressed_bytes as u64;
        if original_bytes > self.example.1 {
            self.example = (block, original_bytes);
        }
    }
}

#[derive(Serialize)]
pub struct KindJson<'a> {
    name: &'a str,
    original_bytes: u64,
    compressed_bytes: u64,
}

impl Kinds {
    pub fn add(&mut self, block: &BlockInfo, line: &BlockLine) {
        let (Some(far), Some(far_line)) = (&block.far, &line.far) else {
            return self.add_coded(block, &line.planes);
        };
        for (part, line) in far.parts.iter().zip(&far_line.parts) {
            self.add_coded(part, &line.planes);
        }
        self.far.add(far);
        let in_parts: usize = far.parts.iter().map(|part| part.compressed_bytes).sum();
        let kind = self.by_name.entry(FAR_COPIES.into()).or_default();
        kind.add(block.index, far.copied_bytes, block.compressed_bytes - in_parts);
    }

    fn add_coded(&mut self, block: &BlockInfo, planes: &[Plane]) {
        let floats = guess::floats(&block.contents);
        let kind = self.by_name.entry(name(&block.contents, &floats)).or_default();
        kind.add(block.index, block.original_bytes, block.compressed_bytes);
        if !block.contents.columns.is_empty() {
            return block.contents.columns.iter().for_each(|column| self.columns.add(column));
        }
        let treatment = Treatment::of(&block.contents, &floats);
        kind.costs.entry(treatment).or_default().add(block, planes);
    }

    pub fn write_columns(&self, out: &mut Printer, shows_all: bool) -> io::Result<()> {
        let output = self.by_name.values().map(|kind| kind.compressed_bytes).sum();
        self.columns.write(out, output, shows_all)
    }

    pub fn json(&self) -> Vec<KindJson<'_>> {
        let kinds = self.largest_first().into_iter().map(|(name, kind)| KindJson {
            name,
            original_bytes: kind.original_bytes,
            compressed_bytes: kind.compressed_bytes,
        });
        kinds.collect()
    }

    pub fn write(&self, out: &mut Printer) -> io::Result<()> {
        let kinds = self.largest_first();
        let sizes = |kinds: &[(&str, &Kind)]| {
            let sizes = kinds.iter().map(|(_, kind)| (kind.original_bytes, kind.compressed_bytes));
            sizes.fold((0, 0), |sum, size| (sum.0 + size.0, sum.1 + size.1))
        };
        let (input, output) = sizes(&kinds);
        let mut table =
            Columns::new(&["<what was found", "of input", "of output", "ratio", "see block"]);
        let mut push = |name: &str, (original, compressed): (u64, u64), example: String| {
            let shares = [
                percent(original, input),
                percent(compressed, output),
                percent(compressed, original),
            ];
            table.push(&[
                &shortened(name, WIDEST_NAME),
                &shares[0],
                &shares[1],
                &shares[2],
                &example,
            ]);
        };
        let (listed, others) =
            kinds.split_at(if kinds.len() > MOST_ROWS { MOST_ROWS - 1 } else { kinds.len() });
        for (name, kind) in listed {
            push(name, (kind.original_bytes, kind.compressed_bytes), kind.example.0.to_string());
        }
        if !others.is_empty() {
            push(&counted(others.len(), "other kind"), sizes(others), String::new());
        }
        table.write(out)?;

        let mut lines = vec![String::new(), "Where the bits go:".into()];
        if self.far.copies > 0 {
            lines.extend(wrapped(&format!("{FAR_COPIES}: {}", self.far.in_all(input)), 2));
        }
        let table_lines = 1 + kinds.len().min(MOST_ROWS);
        // Blocks of one kind may have been treated in several ways, and each way has its paragraph.
        let mut ways: Vec<_> = listed
            .iter()
            .flat_map(|&(name, kind)| {
                kind.costs.iter().map(move |(treatment, costs)| (name, kind, treatment, costs))
            })
            .collect();
        ways.sort_by_key(|(.., costs)| Reverse(costs.compressed_bytes));
        for (index, (name, kind, treatment, costs)) in ways.into_iter().enumerate() {
            if index > 0 && 100 * costs.compressed_bytes < LEAST_EXPLAINED_PERCENT * output {
                break;
            }
            let share = percent(costs.compressed_bytes, output);
            let is_whole_kind = share == percent(kind.compressed_bytes, output);
            let part =
                if is_whole_kind { String::new() } else { format!(" ({share} of the output)") };
            let paragraph = explained(&format!("{name}{part}"), treatment, costs);
            if table_lines + lines.len() + paragraph.len() > MOST_LINES {
                break;
            }
            lines.extend(paragraph);
        }
        // Columns have no paragraph, but a list of their own.
        if lines.len() == 2 {
            lines.pop();
        }
        lines.iter().try_for_each(|line| writeln!(out, "{line}"))
    }

    /// The question is why the output is this size, so that is what they are sorted by.
    fn largest_first(&self) -> Vec<(&str, &Kind)> {
        let mut kinds: Vec<_> =
            self.by_name.iter().map(|(name, kind)| (name.as_str(), kind)).collect();
        kinds.sort_by_key(|(_, kind)| Reverse(kind.compressed_bytes));
        kinds
    }
}

fn explained(name: &str, treatment: &Treatment, costs: &Costs) -> Vec<String> {
    let mut lines = wrapped(&format!("{name}: {}", costs.in_all(treatment)), 2);
    lines.extend(costs.by_part(treatment).map_or(Vec::new(), |parts| wrapped(&parts, 4)));
    let overhead = costs.compressed_bytes.saturating_sub(costs.stored_bits().div_ceil(8));
    if 100 * overhead > NOTABLE_PERCENT * costs.compressed_bytes {
        let (size, share) = (counted(overhead, "byte"), percent(overhead, costs.compressed_bytes));
        lines.push(format!("    tables, headers and checksums take {size}, or {share}"));
    }
    lines
}

/// For example "float32", "16-bit big-endian, rows of 1,201" or "34-byte records".
fn name(contents: &Contents, floats: &[Option<Float>]) -> String {
    let fields = &contents.fields;
    if contents.transform.is_none() {
        let are_all =
            |is: fn(&SegmentKind) -> bool| contents.segments.iter().all(|it| is(&it.kind));
        return match () {
            () if contents.segments.is_empty() => "nothing",
            () if !contents.columns.is_empty() => "records, as columns",
            () if contents.repeats.is_none()
                && are_all(|kind| matches!(kind, SegmentKind::Run(_))) =>
            {
                "runs of one byte"
            }
            () if guess::is_text(contents) => "text",
            () if contents.repeats.is_some() => "bytes with repeats",
            () if are_all(|kind| matches!(kind, SegmentKind::Raw)) => "noise",
            () => "bytes",
        }
        .into();
    }
    let frame: usize = fields.iter().map(|field| field.width).sum();
    let types: Vec<String> =
        fields.iter().zip(floats).map(|(field, &float)| type_name(field, float)).collect();
    let are_alike = types.iter().all(|it| *it == types[0]);
    let shape = match fields.len() {
        1 => types[0].clone(),
        count @ ..=MOST_CHANNELS if are_alike => format!("{count} channels of {}", types[0]),
        count if are_alike && fields[0].width > 1 => {
            format!("{frame}-byte records, {count} x {}", types[0])
        }
        _ => return format!("{frame}-byte records"),
    };
    match fields.iter().find_map(row_length) {
        Some(row) if fields.len() <= MOST_CHANNELS => {
            format!("{shape}, rows of {}", HumanCount(row as u64))
        }
        // With a short lag, one field serves for channels that take turns, as in RGB.
        _ => match (fields.len(), fields[0].lags.iter().max()) {
            (1, Some(channels @ 2..)) => format!("{channels} channels of {shape}"),
            _ => shape,
        },
    }
}

fn type_name(field: &FieldInfo, float: Option<Float>) -> String {
    match (float, field.big_endian) {
        (Some(float), false) => float.name().into(),
        (Some(float), true) => format!("{} big-endian", float.name()),
        (None, false) => format!("{}-bit numbers", 8 * field.width),
        (None, true) => format!("{}-bit big-endian", 8 * field.width),
    }
}
