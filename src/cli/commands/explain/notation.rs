//! Explains a code in the `counts;symbols` notation, whose decoder goes from row to row.

use std::ffi::OsString;
use std::io::{self, Write};

use anyhow::{Context, Result};
use hufz::code::{Bits, Code, Step, unescape};
use serde::Serialize;

use super::Args;
use crate::cli::files::{Printer, print};
use crate::cli::view::{
    CodeJson, CodeView, Columns, Detail, binary, parse_bits, rank_found, symbol_name, write_json,
};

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

pub fn run(args: &Args, code: &Code) -> Result<()> {
    let view = CodeView::of_bytes(code.clone(), None);
    let encode = |text: &OsString| {
        let symbols = unescape(text.as_encoded_bytes())?.into_iter().map(usize::from);
        view.decode(&code.encode(symbols)?)
    };
    let encoded = args.encode.as_ref().map(encode).transpose().context("cannot encode")?;
    let decode = |digits: &String| Decoded::new(code, &parse_bits(digits)?);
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
