//! `hufz explain`

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use hufz::code::{Bits, Code, Error, Step, unescape};
use serde::Serialize;

use crate::cli::files::{Printer, print};
use crate::cli::options::Style;
use crate::cli::text::shell_word;
use crate::cli::view::{
    CodeJson, CodeView, Columns, Detail, binary, parse_bits, rank_found, symbol_name, write_json,
};

pub const EXAMPLES: &str = r"Examples:
  hufz explain '0,1,3,3,2;ETAOINSHR'
  hufz explain '0,1,3,3,2;ETAOINSHR' --encode SHORE
  hufz explain '1,2;\x00\\a' --decode '0 10 11'";

#[derive(clap::Args)]
pub struct Args {
    /// How many codewords each length has, from 1 bit up; then, if you like, ';' and the symbols
    #[arg(allow_hyphen_values = true)]
    notation: String,
    /// Print the bits of TEXT, in which \xNN and \\ are escapes
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    encode: Option<OsString>,
    /// Print the symbols of BITS, and each step of finding them
    #[arg(long, value_name = "BITS")]
    decode: Option<String>,
    #[command(flatten)]
    style: Style,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    code: CodeJson<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bits: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<StepJson>>,
}

#[derive(Serialize)]
struct StepJson {
    bits: String,
    first_code: String,
    difference: u128,
    first_index: usize,
    count: usize,
    symbol: Option<String>,
}

impl From<&Step> for StepJson {
    fn from(step: &Step) -> Self {
        Self {
            bits: binary(step.fetched, step.row.length),
            first_code: binary(step.row.first_code, step.row.length),
            difference: step.difference,
            first_index: step.row.first_index,
            count: step.row.count,
            symbol: step.symbol.map(symbol_name),
        }
    }
}

/// What `--decode` found.
#[derive(Default)]
struct Decoded {
    ranks: Vec<usize>,
    symbols: Vec<usize>,
    steps: Vec<StepJson>,
}

pub fn run(args: &Args) -> Result<()> {
    let code: Code = args.notation.parse().map_err(|error| refusal(&args.notation, &error))?;
    let view = CodeView::of_bytes(code.clone(), None);
    let encode = |text: &OsString| {
        let symbols = unescape(text.as_encoded_bytes())?.into_iter().map(usize::from);
        view.decode(&code.encode(symbols)?)
    };
    let encoded = args.encode.as_ref().map(encode).transpose().context("cannot encode")?;
    let decode = |digits: &String| Decoded::new(&code, &parse_bits(digits)?);
    let decoded = args.decode.as_ref().map(decode).transpose().context("cannot decode")?;

    print(|out| {
        if args.style.json {
            let bits = encoded.map(|ranks| view.message(&ranks).bits());
            let (text, steps) = decoded.map(|it| (it.escaped(), it.steps)).unzip();
            return write_json(out, &Json { code: view.json(), bits, text, steps });
        }
        view.write(out, &args.style, Detail::for_result(&args.style))?;
        if let Some(ranks) = encoded.filter(|_| !args.style.dot) {
            writeln!(out)?;
            view.message(&ranks).write_encoded(out)?;
        }
        if let Some(decoded) = decoded.filter(|_| !args.style.dot) {
            write_steps(out, &decoded.steps)?;
            writeln!(out)?;
            view.message(&decoded.ranks).write_decoded(out, &decoded.text())?;
        }
        Ok(())
    })
}

/// Someone who gives a message, a file or wide characters wants another command.
fn refusal(notation: &str, error: &Error) -> anyhow::Error {
    let (word, symbols) = (shell_word(notation), notation.split_once(';').unwrap_or_default().1);
    let advice = match error {
        Error::BadCount { .. } if Path::new(notation).is_file() => {
            format!("; for the code of that file, use: hufz inspect {word}")
        }
        Error::BadCount { length: 1, .. } => {
            format!("; to build the code of a message, use: hufz code --text {word}")
        }
        Error::WrongSymbolCount { .. } | Error::RepeatedSymbol { .. } if !symbols.is_ascii() => {
            format!(
                "; its symbols are single bytes, so for other characters use: hufz code --text {}",
                shell_word(symbols)
            )
        }
        _ => String::new(),
    };
    anyhow!("the notation is not valid: {error}{advice}")
}

impl Decoded {
    fn new(code: &Code, bits: &Bits) -> Result<Self> {
        let mut decoded = Self::default();
        code.trace(bits, |step| {
            decoded.ranks.extend(rank_found(&step));
            decoded.symbols.extend(step.symbol);
            decoded.steps.push(StepJson::from(&step));
        })?;
        Ok(decoded)
    }

    /// As in the notation.
    fn escaped(&self) -> String {
        self.symbols.iter().copied().map(symbol_name).collect()
    }

    /// Its bytes, so that they can join into whole characters. Ranks past 255 are no bytes.
    fn text(&self) -> Vec<u8> {
        let bytes = self.symbols.iter().map(|&symbol| u8::try_from(symbol).ok());
        bytes.collect::<Option<_>>().unwrap_or_else(|| self.escaped().into())
    }
}

fn write_steps(out: &mut Printer, steps: &[StepJson]) -> io::Result<()> {
    writeln!(
        out,
        "\nFetch a bit, and subtract the row's first code. If the difference is under the\n\
        row's count, the symbol is in this row. If not, fetch another bit:"
    )?;
    let mut table = Columns::new(&[
        "<bits fetched",
        "<first code on row",
        "difference",
        "first index",
        "count",
        "<",
    ]);
    for step in steps {
        let verdict = step.symbol.as_ref().map_or_else(String::new, |symbol| {
            format!("index {} + {}: {symbol}", step.first_index, step.difference)
        });
        table.push(&[
            &step.bits,
            &step.first_code,
            &step.difference,
            &step.first_index,
            &step.count,
            &verdict,
        ]);
    }
    table.write(out)
}
