//! `hufz code`

mod count;
mod report;
mod spelling;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use hufz::code::{Code, unescape};
use hufz::lengths::{self, Algorithm, Built};

use crate::cli::files::{Input, print};
use crate::cli::messages::{self, Usage};
use crate::cli::options::{Lengths, Style};
use crate::cli::text::shell_word;
use crate::cli::view::{CodeView, fall_back_note, parse_bits};
use crate::cli::weights::{self, Hints, Prose, WeightTable};
use count::Unit;
use report::Report;
pub use spelling::Speller;

pub const EXAMPLES: &str = "\
Examples:
  hufz code --text abracadabra --steps --merge-tree --encode
  hufz code --text abracadabra --decode '101 0 100'
  hufz code --count book.txt --by words
  echo 'a:1/2, b:1/4, c:1/4' | hufz code --tree
  hufz code counts.csv

For a code whose codewords you have already, see 'hufz explain'.";

const WHAT_TO_GIVE: &str = "give a message with --text, name a table of weights, \
    or type lines like 'a,5' after 'hufz code -' and end with Ctrl-D";
/// The arguments that only a table has a use for.
const OF_TABLES: [&str; 7] =
    ["presorted", "delimiter", "weight_column", "weights_in", "decimal", "quotes", "skip"];

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("message").conflicts_with_all(OF_TABLES))]
pub struct Args {
    /// A table of symbols and weights: 'a,5' or 'a: 1/2', JSON, Markdown, or the output of
    /// 'uniq -c'; - or no name is standard input
    #[arg(value_name = "WEIGHTS")]
    name: Option<PathBuf>,
    /// Count the symbols of this message, in place of a table
    #[arg(long, group = "message", allow_hyphen_values = true, conflicts_with = "encoding")]
    text: Option<OsString>,
    /// Count the symbols of this file; - is standard input
    #[arg(long, group = "message", value_name = "FILE")]
    count: Option<PathBuf>,
    /// What to count as a symbol; words stand between white space [default: characters]
    #[arg(long, value_enum, value_name = "UNIT", requires = "message")]
    by: Option<Unit>,
    /// Show each step of the algorithm
    #[arg(long, conflicts_with = "dot")]
    steps: bool,
    /// Draw Huffman's own tree, with the sum at each merge
    #[arg(long, conflicts_with = "json")]
    merge_tree: bool,
    /// Show the bits of TEXT, or with no TEXT those of --text
    #[arg(long, value_name = "TEXT", conflicts_with = "dot")]
    encode: Option<Option<OsString>>,
    /// Show the symbols that BITS spell
    #[arg(long, value_name = "BITS", conflicts_with = "dot")]
    decode: Option<String>,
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

impl Args {
    /// What is counted, or `None` for a table.
    fn unit(&self) -> Option<Unit> {
        (self.text.is_some() || self.count.is_some()).then(|| self.by.unwrap_or_default())
    }

    /// Whether the algorithm's steps are Huffman's merges, and not levels.
    fn merges(&self) -> bool {
        matches!(self.lengths.choice.algorithm, Algorithm::Heap | Algorithm::TwoQueue)
    }
}

pub fn run(args: &Args) -> Result<()> {
    if args.encode == Some(None) && args.text.is_none() {
        return Err(
            Usage("--encode needs the text to encode, unless --text gives it".into()).into()
        );
    }
    if args.name.is_some() && args.unit().is_some() {
        const ONE_SOURCE: &str = "give one table, or one message; put quotes around several words";
        return Err(Usage(ONE_SOURCE.into()).into());
    }
    let (source, table) = weights_for(args)?;
    let mut built = build(args, &table).with_context(|| source.clone())?;
    if args.merge_tree && !args.merges() {
        // The other methods make no merges, but Huffman's give the very same lengths.
        built.merges = lengths::Builder::default().record_steps(true).build(&table.weights)?.merges;
    }
    let (mut code, order) = Code::from_lengths(&built.lengths)?;
    let labels: Vec<&str> = order.iter().map(|&index| table.label(index)).collect();
    // The notation can list symbols only if each is one byte. Otherwise it stands for their ranks.
    if args.unit() == Some(Unit::Bytes) {
        code = code.with_symbols(&unescape(labels.concat().as_bytes())?)?;
    } else if table.has_labels && labels.iter().all(|label| label.len() == 1) {
        code = code.with_symbols(labels.concat().as_bytes())?;
    }
    let weights = order.iter().map(|&index| table.weights[index]).collect();
    let view = CodeView::of_labels(code, labels.clone(), weights, table.scale);

    let speller = Speller::new(labels, args.unit().or((!table.has_labels).then_some(Unit::Words)));
    let encoded = match (&args.encode, &args.text) {
        (Some(Some(text)), _) => Some(speller.ranks_of_typed(text.as_encoded_bytes())),
        (Some(None), Some(text)) => Some(speller.ranks_of(text.as_encoded_bytes())),
        _ => None,
    };
    let decode = |digits: &String| anyhow::Ok(view.decode(&parse_bits(digits)?)?);
    let report = Report {
        args,
        encoded: encoded.transpose().context("cannot encode")?,
        decoded: args.decode.as_ref().map(decode).transpose().context("cannot decode")?,
        notes: notes(args, &table, &built),
        table: &table,
        built: &built,
        view,
        speller,
    };
    if args.style.dot {
        report.notes.iter().for_each(|note| messages::say(&format!("{source}: {note}")));
    }
    print(|out| report.write(out))
}

/// The weights, and a name for where they came from.
fn weights_for(args: &Args) -> Result<(String, WeightTable)> {
    let unit = args.by.unwrap_or_default();
    if let Some(text) = &args.text {
        let table = count::count(text.as_encoded_bytes(), unit, None).context("--text")?;
        return Ok(("--text".into(), table));
    }
    if let Some(name) = &args.count {
        let input = Input::open_or_advise(Some(name), WHAT_TO_GIVE)?;
        let table = count::count(&input, unit, args.hints.encoding);
        return Ok((input.name.clone(), table.with_context(|| input.name.clone())?));
    }
    let name = args.name.as_deref();
    let typed = name.unwrap_or(Path::new("-")).to_string_lossy();
    let word = shell_word(&typed);
    let input = Input::open_or_advise(name, WHAT_TO_GIVE).map_err(|error| {
        let kind = error.downcast_ref::<std::io::Error>().map(std::io::Error::kind);
        let is_table =
            || weights::read(typed.as_bytes(), &args.hints).is_ok_and(|it| it.weights.len() > 1);
        match kind {
            Some(ErrorKind::NotFound | ErrorKind::InvalidFilename) if is_table() => {
                anyhow!("{error:#}; if it is the table itself, use: echo {word} | hufz code")
            }
            Some(ErrorKind::NotFound | ErrorKind::InvalidFilename) => {
                anyhow!("{error:#}; if it is the message itself, use: hufz code --text {word}")
            }
            _ => error,
        }
    })?;
    let table = weights::read(&input, &args.hints).map_err(|refusal| {
        let (name, count) = (&input.name, format!("hufz code --count {word}"));
        match &refusal.prose {
            _ if refusal.has_codewords => {
                anyhow!("{name}: {refusal}; if these are codewords, give them to 'hufz explain'")
            }
            None => anyhow!("{name}: {refusal}"),
            Some(Prose::Line(line)) => anyhow!(
                "{name}: has no weights; for a message, use: hufz code --text {} (or {count})",
                shell_word(line)
            ),
            Some(Prose::Longer) => {
                anyhow!("{name}: {refusal}; if it is no table but a message, use: {count}")
            }
        }
    })?;
    Ok((input.name.clone(), table))
}

fn build(args: &Args, table: &WeightTable) -> Result<Built> {
    const NOT_SORTED: &str = "the weight is less than the one before, so the table is not sorted; \
        sort it, or leave out --presorted";
    let builder = args.lengths.builder().presorted(args.presorted).count_comparisons(args.stats);
    let builder = builder.record_steps(args.steps || args.merge_tree);
    builder.build(&table.weights).map_err(|error| match error {
        lengths::Error::NotSorted { index, .. } => {
            anyhow!("line {}: {NOT_SORTED}", table.lines[index])
        }
        lengths::Error::LimitTooSmall { .. } => anyhow!("{error}; raise --max-length"),
        _ => error.into(),
    })
}

fn notes(args: &Args, table: &WeightTable, built: &Built) -> Vec<String> {
    const LIMITED: &str = "the steps and the merge tree give codewords over --max-length, \
        so package-merge then chose other lengths";
    let mut notes = table.notes.clone();
    // `echo` adds one, which changes the answer to an exercise.
    let is_lone_line_end =
        |index| table.weights[index] == 1 && ["\n", r"\x0a"].contains(&table.label(index));
    if args.count.is_some() && (0..table.weights.len()).any(is_lone_line_end) {
        notes.push(
            "the line end is counted as a symbol too; --text takes a message without one".into(),
        );
    }
    notes.extend(built.fell_back.then(|| fall_back_note(args.lengths.choice.algorithm)));
    notes.extend((built.limited && (args.steps || args.merge_tree)).then(|| LIMITED.into()));
    notes
}
