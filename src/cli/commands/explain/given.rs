//! Explains a code that is given by its codewords, and encodes or decodes with just those.

use std::ffi::OsString;
use std::io::{self, Write};

use anyhow::{Context, Result};
use hufz::code::unescape;
use serde::Serialize;

use super::Args;
use super::codebook::{Codebook, KraftSum};
use super::readings::Readings;
use crate::cli::commands::code::Speller;
use crate::cli::files::{Printer, print};
use crate::cli::messages;
use crate::cli::options::Style;
use crate::cli::text::{counted, printable, symbol};
use crate::cli::view::{Columns, Detail, GivenJson, GivenView, parse_bits, write_json};
use crate::cli::weights::codewords::{CodewordTable, Given};

/// How many prefixes or readings make the point.
const FEW: usize = 8;
/// Readings can be too many to list, even for `--all`.
const MOST_READINGS: usize = 1000;

struct Report<'a> {
    view: GivenView<'a>,
    speller: Speller<'a>,
    prefixes: Vec<[&'a Given; 2]>,
    is_uniquely_decodable: bool,
    kraft_sum: KraftSum,
    encoded: Option<Vec<usize>>,
    decoded: Option<Readings>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    code: GivenJson<'a>,
    prefix_free: bool,
    uniquely_decodable: bool,
    complete: bool,
    canonical: bool,
    kraft_sum: f64,
    prefixes: Vec<[&'a str; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bits: Option<String>,
    #[serde(flatten)]
    decoded: Option<ReadingsJson>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
}

#[derive(Serialize)]
struct ReadingsJson {
    /// `None` if there are several.
    text: Option<String>,
    readings: Vec<String>,
    reading_count: u64,
}

pub fn run(args: &Args, table: &CodewordTable) -> Result<()> {
    let book = Codebook::new(&table.entries);
    let speller = Speller::new(book.given.iter().map(|it| it.symbol.as_str()).collect(), None);
    // The notation can list symbols only if each is one byte. Otherwise it stands for their ranks.
    let canonical = book.canonical().map(|(code, order)| {
        (code.clone().with_symbols(&speller.text_of(&order)).unwrap_or(code), order)
    });
    let encode = |text: &OsString| {
        let text = text.as_encoded_bytes();
        speller.ranks_of(unescape(text).as_deref().unwrap_or(text))
    };
    let decode = |digits: &String| {
        let most = if args.style.all { MOST_READINGS } else { FEW };
        let bits = parse_bits(digits)?.to_string();
        Readings::of(&bits, &book, most as u64, |ranks| speller.labels_of(ranks))
    };
    let report = Report {
        encoded: args.encode.as_ref().map(encode).transpose().context("cannot encode")?,
        decoded: args.decode.as_ref().map(decode).transpose().context("cannot decode")?,
        view: GivenView::new(book.given, canonical),
        speller,
        prefixes: book.prefixes(),
        is_uniquely_decodable: book.is_uniquely_decodable(),
        kraft_sum: book.kraft_sum(),
        notes: &table.notes,
    };
    if args.style.dot {
        table.notes.iter().for_each(|note| messages::say(note));
    }
    print(|out| match (args.style.json, args.style.dot) {
        (true, _) => write_json(out, &report.json()),
        (_, true) => report.view.write(out, &args.style),
        _ => report.write_text(out, &args.style),
    })
}

impl Report<'_> {
    fn is_complete(&self) -> bool {
        self.is_uniquely_decodable && self.kraft_sum == KraftSum::ONE
    }

    fn json(&self) -> Json<'_> {
        let decoded = self.decoded.as_ref().map(|found| {
            let readings: Vec<String> =
                found.first_few.iter().map(|ranks| self.speller.labels_of(ranks)).collect();
            let text = (found.count == 1).then(|| readings[0].clone());
            ReadingsJson { text, readings, reading_count: found.count }
        });
        Json {
            code: self.view.json(),
            prefix_free: self.prefixes.is_empty(),
            uniquely_decodable: self.is_uniquely_decodable,
            complete: self.is_complete(),
            canonical: self.view.is_canonical(),
            kraft_sum: self.kraft_sum.roughly(),
            prefixes: self.prefixes.iter().map(|pair| pair.map(|it| it.symbol.as_str())).collect(),
            bits: self.encoded.as_ref().map(|ranks| self.view.message(ranks).bits()),
            decoded,
            notes: self.notes,
        }
    }

    fn write_text(&self, out: &mut Printer, style: &Style) -> io::Result<()> {
        self.view.write(out, style)?;
        for note in self.notes {
            writeln!(out, "Note: {}", printable(note.as_bytes()))?;
        }
        writeln!(out)?;
        self.write_prefixes(out, if style.all { usize::MAX } else { FEW })?;
        self.write_verdicts(out)?;
        writeln!(out)?;
        self.view.write_notation(out, Detail::for_result(style))?;
        if let Some(ranks) = &self.encoded {
            writeln!(out)?;
            self.view.message(ranks).write_encoded(out)?;
        }
        if let Some(readings) = &self.decoded {
            writeln!(out)?;
            self.write_readings(out, readings)?;
        }
        Ok(())
    }

    fn write_prefixes(&self, out: &mut Printer, most: usize) -> io::Result<()> {
        if self.prefixes.is_empty() {
            return writeln!(out, "It is prefix-free: no codeword starts another.");
        }
        writeln!(out, "It is not prefix-free:")?;
        for [first, second] in self.prefixes.iter().take(most) {
            let relation = if first.bits == second.bits { "the same as" } else { "a prefix of" };
            let [first, second] =
                [first, second].map(|it| format!("{}={}", symbol(&it.symbol), it.bits));
            writeln!(out, "  {first} is {relation} {second}")?;
        }
        if self.prefixes.len() > most {
            writeln!(out, "  ... and {} more: see --all", self.prefixes.len() - most)?;
        }
        let verdict = if self.is_uniquely_decodable {
            "It is still uniquely decodable, but a decoder has to look ahead."
        } else {
            "It is not uniquely decodable: some bits can be read in more than one way."
        };
        writeln!(out, "{verdict}")
    }

    fn write_verdicts(&self, out: &mut Printer) -> io::Result<()> {
        let (not, meaning) = match self.kraft_sum {
            _ if self.is_complete() => ("", ""),
            sum if sum < KraftSum::ONE => (" not", ", so code space is unused"),
            sum if sum > KraftSum::ONE => (" not", ", which is too much"),
            _ => (" not", ", but codewords overlap"),
        };
        let sum = self.kraft_sum;
        writeln!(out, "It is{not} complete: its Kraft sum, of 2^-length, is {sum}{meaning}.")?;
        let (not, verb) =
            if self.view.is_canonical() { ("", "count") } else { (" not", "do not count") };
        writeln!(out, "It is{not} canonical: its codewords {verb} up from zero, shortest first.")
    }

    fn write_readings(&self, out: &mut Printer, readings: &Readings) -> io::Result<()> {
        if let [only] = &readings.first_few[..] {
            return self.view.message(only).write_decoded(out, &self.speller.text_of(only));
        }
        let at_least = if readings.count == u64::MAX { "at least " } else { "" };
        let count = counted(readings.count, "reading");
        writeln!(out, "The bits have {at_least}{count}. A prefix code never has more than one.")?;
        let mut table = Columns::new(&["<reading", "<codewords"]);
        for ranks in &readings.first_few {
            let codewords: Vec<_> =
                ranks.iter().map(|&it| self.view.message(&[it]).bits()).collect();
            table.push(&[&printable(&self.speller.text_of(ranks)), &codewords.join(" ")]);
        }
        table.write(out)?;
        if readings.count > readings.first_few.len() as u64 {
            writeln!(out, "  ... and more: --all shows up to {MOST_READINGS}")?;
        }
        Ok(())
    }
}
