//! `hufz code`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use hufz::code::Code;
use hufz::lengths::{self, Built};
use serde::Serialize;

use crate::cli::args::{Lengths, Style};
use crate::cli::files::{Input, print};
use crate::cli::messages;
use crate::cli::text::counted;
use crate::cli::view::{CodeJson, CodeView, Detail, fall_back_note, write_json};
use crate::cli::weights::{self, Hints, WeightTable};

pub const EXAMPLES: &str = "\
Examples:
  hufz code counts.csv
  tr -s ' ' '\\n' < book.txt | sort | uniq -c | hufz code
  printf 'a,0.5\\nb,0.25\\nc,0.25\\n' | hufz code --tree";

const WHAT_TO_GIVE: &str =
    "name a table of weights, or type lines like 'a,5' after 'hufz code -' and end with Ctrl-D";

#[derive(clap::Args)]
pub struct Args {
    /// Lines of symbol and weight, the output of 'uniq -c', or bare weights; - or no name is
    /// standard input
    #[arg(value_name = "WEIGHTS")]
    name: Option<PathBuf>,
    #[command(flatten)]
    lengths: Lengths,
    /// The weights ascend already; refuse them if they do not
    #[arg(long)]
    presorted: bool,
    /// Also report the comparisons made, and whether the algorithm fell back
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    style: Style,
    #[command(flatten, next_help_heading = "For tables that can be read in two ways")]
    hints: Hints,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    code: CodeJson<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    comparisons: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fell_back: Option<bool>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
}

pub fn run(args: &Args) -> Result<()> {
    let input = Input::open_or_advise(args.name.as_deref(), WHAT_TO_GIVE)?;
    let table = weights::read(&input, &args.hints).with_context(|| input.name.clone())?;
    let built = build(args, &table).with_context(|| input.name.clone())?;
    let view = view_of(&table, &built)?;
    let mut notes = table.notes.clone();
    notes.extend(built.fell_back.then(|| fall_back_note(args.lengths.choice.algorithm)));
    if args.style.dot {
        notes.iter().for_each(|note| messages::say(&format!("{}: {note}", input.name)));
    }

    print(|out| {
        if args.style.json {
            let fell_back = (args.stats || built.fell_back).then_some(built.fell_back);
            return write_json(
                out,
                &Json {
                    code: view.json(),
                    comparisons: built.comparisons,
                    fell_back,
                    notes: &notes,
                },
            );
        }
        if !args.style.dot {
            view.write_totals(out, &counted(table.weights.len(), "symbol"))?;
            if let Some(comparisons) = built.comparisons {
                let each = comparisons as f64 / table.weights.len() as f64;
                let verdict = if built.fell_back { "fell back" } else { "no fall-back" };
                writeln!(
                    out,
                    "{} ({each:.1} a weight), {verdict}",
                    counted(comparisons, "comparison")
                )?;
            }
            notes.iter().try_for_each(|note| writeln!(out, "Note: {note}"))?;
            writeln!(out)?;
        }
        view.write(out, &args.style, Detail::for_result(&args.style))
    })
}

fn build(args: &Args, table: &WeightTable) -> Result<Built> {
    let builder = args.lengths.builder().presorted(args.presorted).count_comparisons(args.stats);
    builder.build(&table.weights).map_err(|error| match error {
        lengths::Error::NotSorted { index, .. } => anyhow!(
            "line {}: the weight is less than the one before, so the table is not sorted; sort it, or leave out --presorted",
            table.lines[index]
        ),
        lengths::Error::LimitTooSmall { .. } => anyhow!("{error}; raise --max-length"),
        _ => error.into(),
    })
}

fn view_of<'a>(table: &'a WeightTable, built: &Built) -> Result<CodeView<'a>> {
    let (mut code, order) = Code::from_lengths(&built.lengths)?;
    let labels: Vec<&str> = order.iter().map(|&index| table.label(index)).collect();
    // The notation can list symbols only if each is one byte. Otherwise it stands for their ranks.
    if table.has_labels && labels.iter().all(|label| label.len() == 1) {
        code = code.with_symbols(labels.concat().as_bytes())?;
    }
    let weights = order.iter().map(|&index| table.weights[index]).collect();
    Ok(CodeView::of_labels(code, labels, weights, table.decimals))
}
