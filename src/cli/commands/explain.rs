//! `hufz explain`

use std::ffi::OsString;
use std::io::{self, Write};

use anyhow::{Context, Result, bail};
use hufz::code::{Bits, Code, Step, unescape};
use serde::Serialize;

use crate::cli::args::Style;
use crate::cli::files::{Printer, print};
use crate::cli::text::counted;
use crate::cli::view::{CodeJson, CodeView, Columns, Detail, binary, symbol_name, write_json};

pub const EXAMPLES: &str = r"Examples:
  hufz explain '0,1,3,3,2;ETAOINSHR'
  hufz explain '0,1,3,3,2;ETAOINSHR' --encode SHORE
  hufz explain '1,2;\x00\\a' --decode '0 10 11'";

#[derive(clap::Args)]
pub struct Args {
    /// How many codes each length has, from 1 bit up; then, if you like, ';' and the symbols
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

pub fn run(args: &Args) -> Result<()> {
    let code: Code = args.notation.parse().context("the notation is not valid")?;
    let bits = args
        .encode
        .as_ref()
        .map(|text| encode(&code, text.as_encoded_bytes()))
        .transpose()
        .context("cannot encode")?;
    let steps = args
        .decode
        .as_ref()
        .map(|bits| decode(&code, bits))
        .transpose()
        .context("cannot decode")?;
    let text = steps
        .as_ref()
        .map(|steps| steps.iter().filter_map(|step| step.symbol.as_deref()).collect::<String>());
    let view = CodeView::of_bytes(code, None);

    print(|out| {
        if args.style.json {
            return write_json(out, &Json { code: view.json(), bits, text, steps });
        }
        view.write(out, &args.style, Detail::for_result(&args.style))?;
        if let Some(bits) = bits.filter(|_| !args.style.dot) {
            writeln!(out, "\nEncoded in {}:\n{bits}", counted(bits.len(), "bit"))?;
        }
        if let Some((steps, text)) = steps.zip(text).filter(|_| !args.style.dot) {
            write_steps(out, &steps)?;
            writeln!(out, "\nDecoded:\n{text}")?;
        }
        Ok(())
    })
}

fn encode(code: &Code, text: &[u8]) -> Result<String> {
    Ok(code.encode(unescape(text)?.into_iter().map(usize::from))?.to_string())
}

fn decode(code: &Code, digits: &str) -> Result<Vec<StepJson>> {
    let mut bits = Vec::new();
    for (digit, place) in digits.chars().zip(1..) {
        match digit {
            '0' | '1' => bits.push(digit == '1'),
            '_' | ',' => {}
            _ if digit.is_whitespace() => {}
            _ => bail!("character {place} of the bits is '{digit}', not 0 or 1"),
        }
    }
    let mut steps = Vec::new();
    code.trace(&Bits::from_iter(bits), |step| steps.push(StepJson::from(&step)))?;
    Ok(steps)
}

fn write_steps(out: &mut Printer, steps: &[StepJson]) -> io::Result<()> {
    writeln!(
        out,
        "\nFetch bits until the difference from the row's first code is under its count:"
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
