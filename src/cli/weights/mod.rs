//! Reads a table of symbols and weights, in the forms that people really have.
//!
//! The steps are: bytes to text ([`encoding`]), finding how lines divide ([`layout`]), lines to
//! fields ([`records`], [`quotes`]), and fields to exact numbers ([`number`]). Where a table can be read in
//! two ways that give different codes, it is refused, with the flag that settles the question.

mod encoding;
mod layout;
mod number;
mod quotes;
mod records;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::io::Read;

use anyhow::{Result, anyhow, bail};

use layout::Layout;
use number::{DecimalMark, Number};
use quotes::Quotes;
use records::{Delimiter, Record, Text};

/// What the user says about a table, in place of what would be detected.
#[derive(Clone, Default, clap::Args)]
pub struct Hints {
    /// What separates symbol and weight
    #[arg(long, value_enum)]
    pub delimiter: Option<Delimiter>,
    /// The column that holds the weights; the first is 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub weight_column: Option<u16>,
    /// What marks the decimals; the other of the two groups thousands
    #[arg(long, value_enum)]
    pub decimal: Option<DecimalMark>,
    /// What a double quote does
    #[arg(long, value_enum)]
    pub quotes: Option<Quotes>,
    /// Skip exactly N lines of title or header
    #[arg(long, value_name = "N")]
    pub skip: Option<usize>,
    /// The text encoding, such as utf-8, utf-16le or windows-1250
    #[arg(long, value_name = "NAME", value_parser = encoding::by_name)]
    pub encoding: Option<&'static encoding_rs::Encoding>,
}

/// The entries with a weight above zero, in input order.
#[derive(Debug, Default)]
pub struct WeightTable {
    /// Exact, times 10 to the power of `decimals`. Their total fits.
    pub weights: Vec<u64>,
    pub decimals: u32,
    /// The line that each entry is on, from 1.
    pub lines: Vec<usize>,
    /// False for bare weights, which are labelled 0, 1, 2, …
    pub has_labels: bool,
    /// Whatever was assumed or left out, for the user to see.
    pub notes: Vec<String>,
    label_text: String,
    label_spans: Vec<std::ops::Range<usize>>,
}

impl WeightTable {
    pub fn label(&self, index: usize) -> &str {
        &self.label_text[self.label_spans[index].clone()]
    }
}

pub fn read(reader: impl Read, hints: &Hints) -> Result<WeightTable> {
    let mut table = WeightTable::default();
    let text = encoding::read_text(reader, hints.encoding, &mut table.notes)?;
    let text = Text::new(text, hints.quotes.unwrap_or(Quotes::Unsure));
    let layout = Layout::detect(&text, hints)?;
    table.has_labels = layout.has_labels();

    let (mut weight_text, mut weight_ends) = (String::new(), Vec::new());
    records::for_each(&text, layout.delimiter, |record: &Record<'_>| {
        if record.line < layout.first_line {
            table.notes.push(format!("line {} is skipped as a title or header", record.line));
            return Ok(true);
        }
        let (label, weight) =
            layout.entry(record).map_err(|cause| anyhow!("line {}: {cause}", record.line))?;
        let start = table.label_text.len();
        match label {
            Some(label) => table.label_text += label,
            None => table.label_text += &table.lines.len().to_string(),
        }
        table.label_spans.push(start..table.label_text.len());
        table.lines.push(record.line);
        weight_text += weight;
        weight_ends.push(weight_text.len());
        Ok(true)
    })?;

    let starts = std::iter::once(0).chain(weight_ends.iter().copied());
    let weights = starts.zip(&weight_ends).map(|(start, &end)| &weight_text[start..end]);
    let mut numbers = number::parse_all(
        weights.zip(table.lines.iter().copied()),
        hints.decimal,
        layout.delimiter,
    )?;
    table.drop_total_row(&mut numbers);
    table.refuse_repeats(&layout)?;
    (table.weights, table.decimals) =
        number::to_integers(&numbers, &table.lines, &mut table.notes)?;
    table.drop_zeros()?;
    Ok(table)
}

impl WeightTable {
    /// Spreadsheets and `wc` end a table with its sum.
    fn drop_total_row(&mut self, numbers: &mut Vec<Number>) {
        if let [rest @ .., last] = &numbers[..]
            && rest.len() > 1
            && ["total", "sum", "grand total"]
                .contains(&self.label(rest.len()).trim_end_matches(':').to_lowercase().as_str())
            && number::is_sum_of(*last, rest)
        {
            self.notes.push(format!(
                "line {} is skipped as the total of the others",
                self.lines[rest.len()]
            ));
            numbers.pop();
            self.lines.pop();
            self.label_spans.pop();
        }
    }

    fn refuse_repeats(&self, layout: &Layout) -> Result<()> {
        let mut first_lines = HashMap::with_capacity(self.lines.len());
        for (index, &line) in self.lines.iter().enumerate().filter(|_| self.has_labels) {
            let label = self.label(index);
            if let Some(first_line) = first_lines.insert(label, line) {
                let advice = if number::looks_numeric(label) {
                    layout.other_reading()
                } else {
                    "give each symbol one line"
                };
                bail!(
                    "line {line}: the symbol {} is repeated from line {first_line}; {advice}",
                    quoted(label)
                );
            }
        }
        Ok(())
    }

    fn drop_zeros(&mut self) -> Result<()> {
        let zeros = self.weights.iter().filter(|&&weight| weight == 0).count();
        if zeros == self.weights.len() {
            bail!("has no weight above zero, so there is nothing to code");
        }
        if zeros > 0 {
            self.notes.push(format!("symbols with a weight of zero get no code: {zeros} of them"));
            retain_weighted(&mut self.lines, &self.weights);
            retain_weighted(&mut self.label_spans, &self.weights);
            self.weights.retain(|&weight| weight > 0);
        }
        Ok(())
    }
}

fn retain_weighted<T>(items: &mut Vec<T>, weights: &[u64]) {
    let mut weights = weights.iter();
    items.retain(|_| weights.next() != Some(&0));
}

/// A field for a message, in quotes, and cut if it is long.
fn quoted(field: &str) -> String {
    let shown: String = field.chars().take(40).collect();
    format!("'{shown}{}'", if shown.len() < field.len() { "..." } else { "" })
}
