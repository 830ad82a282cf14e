//! A code as JSON.

use std::io::{self, Write};

use hufz::code::Code;
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::RawValue;

use super::{CodeView, Entry, binary};
use crate::cli::files::Printer;
use crate::cli::text::is_unprintable;
use crate::cli::weights::Scale;

/// The keys that every command uses for one code.
#[derive(Serialize)]
pub struct CodeJson<'a> {
    notation: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    total_bits: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    entropy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bits_per_symbol: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    efficiency: Option<f64>,
    rows: Vec<RowJson>,
    #[serde(serialize_with = "serialize_symbols")]
    symbols: &'a CodeView<'a>,
}

#[derive(Serialize)]
pub(super) struct RowJson {
    length: u8,
    count: usize,
    first_code: String,
    first_index: usize,
}

#[derive(Serialize)]
pub(super) struct SymbolJson {
    symbol: String,
    weight: Option<Box<RawValue>>,
    length: u8,
    code: String,
}

impl CodeView<'_> {
    pub fn json(&self) -> CodeJson<'_> {
        CodeJson {
            notation: self.code.to_string(),
            total_bits: self.total_bits().and_then(|bits| number(self.scale, bits)),
            entropy: self.weights.as_ref().map(|_| self.entropy()),
            bits_per_symbol: self.weights.as_ref().map(|_| self.average_length()),
            efficiency: self.efficiency(),
            rows: rows(&self.code),
            symbols: self,
        }
    }
}

pub(super) fn rows(code: &Code) -> Vec<RowJson> {
    let rows = code.rows().iter().map(|row| RowJson {
        length: row.length,
        count: row.count,
        first_code: binary(row.first_code, row.length),
        first_index: row.first_index,
    });
    rows.collect()
}

impl Entry<'_> {
    pub(super) fn json(&self, scale: Scale) -> SymbolJson {
        SymbolJson {
            symbol: self.name().into_owned(),
            weight: self.weight.and_then(|weight| number(scale, weight)),
            length: self.length,
            code: self.bits(),
        }
    }
}

/// Written digit for digit, since a float would round it.
pub(super) fn number(scale: Scale, scaled: impl Into<u128>) -> Option<Box<RawValue>> {
    RawValue::from_string(scale.decimal(scaled.into())).ok()
}

/// One at a time, since there may be millions.
fn serialize_symbols<S: Serializer>(view: &CodeView<'_>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(view.entries().map(|entry| entry.json(view.scale)))
}

/// JSON needs only the first 32 control codes escaped, but a terminal acts on more.
struct TerminalSafe;

impl Formatter for TerminalSafe {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        mut text: &str,
    ) -> io::Result<()> {
        while let Some((at, character)) =
            text.char_indices().find(|&(_, character)| is_unprintable(character))
        {
            write!(writer, "{}\\u{:04x}", &text[..at], u32::from(character))?;
            text = &text[at + character.len_utf8()..];
        }
        writer.write_all(text.as_bytes())
    }
}

pub fn write_json(out: &mut Printer, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, TerminalSafe))?;
    writeln!(out)
}
