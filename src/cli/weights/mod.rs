//! Reads a table of symbols and weights, in the forms that people really have.
//!
//! The steps are: bytes to text ([`encoding`]), finding how lines divide ([`sideways`], [`delimiter`], [`layout`]),
//! lines to fields ([`records`]), fields to exact numbers ([`number`]), and those to integers
//! ([`scale`]). Where a table can be read in two ways that give different codes, it is refused, with
//! the flag that settles the question. [`problem`] has the wording of every refusal.
//!
//! [`codewords`] takes the same first steps to read symbols and their codewords.

pub mod codewords;
mod delimiter;
mod encoding;
mod hints;
mod json;
mod layout;
mod markdown;
mod number;
mod pairs;
mod problem;
mod quotes;
mod records;
mod sample;
mod scale;
mod sideways;
#[cfg(test)]
mod tests;
mod titles;
mod wrapping;

use std::collections::{HashMap, HashSet};
use std::io::Read;

pub use encoding::by_name as encoding_by_name;
pub use hints::Hints;
use hints::{DecimalMark, Delimiter, Quotes};
use layout::Layout;
use number::Number;
pub use problem::Prose;
use problem::{Doubt, Problem, Refusal, Repetition, Result, quoted};
use records::{Record, Text};
pub use scale::Scale;
use sideways::Sideways;

/// The entries with a weight above zero, in input order.
#[derive(Debug, Default)]
pub struct WeightTable {
    /// Exact, once divided by `scale`. Their total fits.
    pub weights: Vec<u64>,
    pub scale: Scale,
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
    /// For distinct symbols that were counted, and so have no lines.
    pub fn of_counts(counts: impl IntoIterator<Item = (String, u64)>) -> Self {
        let mut table = Self { has_labels: true, ..Self::default() };
        for (label, count) in counts {
            table.push_label(&label, 0);
            table.weights.push(count);
        }
        table
    }

    pub fn label(&self, index: usize) -> &str {
        &self.label_text[self.label_spans[index].clone()]
    }

    fn push_label(&mut self, label: &str, line: usize) {
        let start = self.label_text.len();
        self.label_text += label;
        self.label_spans.push(start..self.label_text.len());
        self.lines.push(line);
    }
}

pub fn read(reader: impl Read, hints: &Hints) -> Result<WeightTable> {
    /// The most bytes that are worth a second reading, only to give better advice.
    const SHORT_TABLE: usize = 64 << 10;

    let mut table = WeightTable { has_labels: true, ..WeightTable::default() };
    let text = encoding::read_text(reader, hints.encoding, &mut table.notes)?;
    let text = wrapping::unwrapped(text, hints.skip.unwrap_or(0));
    let short_text = (text.len() <= SHORT_TABLE).then(|| text.clone());
    table.with_text(text, hints).map_err(|refusal| {
        let list = short_text.and_then(|text| codewords::parse(&text).ok());
        Refusal { has_codewords: list.is_some_and(|it| it.entries.len() > 1), ..refusal }
    })
}

/// Counts such as 1, 1 and 10 are bits too, but a code would not repeat one.
fn note_on_codewords<'a>(
    weights: impl Iterator<Item = (&'a str, usize)>,
    title: &str,
) -> Option<String> {
    let (mut texts, mut seen) = (weights.map(|(text, _)| text), HashSet::new());
    let are_bits = texts.all(|text| {
        codewords::is_bits(text) && (seen.insert(text) || text.starts_with('0') && text != "0")
    });
    (are_bits && seen.len() > 1 || titles::is_codeword_title(title))
        .then(|| Doubt::Codewords.to_string())
}

/// In a table, most lines start or end with a number. In prose, fewer than one in three do.
fn as_prose(text: &Text) -> Option<Prose> {
    /// The most bytes of a line that are worth repeating in a message.
    const SHORT_LINE: usize = 60;

    let lines = sample::lines(text, 0);
    let has_a_number = |line: &&&str| {
        let line = line.trim_matches(|it: char| !it.is_alphanumeric());
        line.starts_with(char::is_numeric) || line.ends_with(char::is_numeric)
    };
    match lines[..] {
        _ if 3 * lines.iter().filter(has_a_number).count() >= lines.len() => None,
        [only] if only.len() <= SHORT_LINE && !only.contains(char::is_numeric) => {
            Some(Prose::Line(only.into()))
        }
        _ => Some(Prose::Longer),
    }
}

impl WeightTable {
    fn with_text(self, text: String, hints: &Hints) -> Result<Self> {
        let is_detected = hints.delimiter.is_none();
        let not_json = match (is_detected && json::is_object(&text)).then(|| json::members(&text)) {
            Some(Ok(members)) => return self.with_members(&members),
            Some(Err(cause)) => Some(cause),
            None => None,
        };
        // What is not quite JSON, as with a comma at its end, may still be pairs in braces.
        let without_braces = is_detected.then(|| pairs::without_braces(&text)).flatten();
        if let (Some(cause), None) = (not_json, &without_braces) {
            return Err(Problem::Json(cause).into());
        }
        let text =
            Text::new(without_braces.unwrap_or(text), hints.quotes.unwrap_or(Quotes::Unsure));
        let refusal = |refusal| Refusal { prose: as_prose(&text), ..refusal };
        self.with_records(&text, hints).map_err(refusal)
    }

    fn with_members(mut self, members: &[json::Member<'_>]) -> Result<Self> {
        members.iter().for_each(|member| self.push_label(&member.symbol, member.line));
        let weights = members.iter().map(|member| (member.weight, member.line));
        self.notes.extend(note_on_codewords(weights.clone(), ""));
        let numbers = number::parse_all(weights, Some(DecimalMark::Point), Delimiter::None)?;
        self.refuse_repeats(|_| Repetition::Word)?;
        self.with_numbers(&numbers)
    }

    fn with_row(mut self, row: &Sideways, hints: &Hints) -> Result<Self> {
        row.title_lines.iter().for_each(|&line| self.note_title(line));
        self.has_labels = row.symbols.is_some();
        for index in 0..row.weights.len() {
            self.push_entry(row.symbols.as_ref().map(|symbols| &*symbols[index]), row.line);
        }
        let weights = row.weights.iter().map(|weight| (weight.trim(), row.line));
        self.notes.extend(note_on_codewords(weights.clone(), &row.label));
        let mut numbers = number::parse_all(weights, hints.decimal, row.delimiter)?;
        self.drop_total_row(&mut numbers);
        self.refuse_repeats(|_| Repetition::Word)?;
        self.with_numbers(&numbers)
    }

    fn note_title(&mut self, line: usize) {
        self.notes.push(Doubt::Title(line).to_string());
    }

    /// A bare weight is labelled with its place.
    fn push_entry(&mut self, label: Option<&str>, line: usize) {
        match label {
            Some(label) => self.push_label(label, line),
            None => self.push_label(&self.lines.len().to_string(), line),
        }
    }

    fn with_records(mut self, text: &Text, hints: &Hints) -> Result<Self> {
        if let Some(row) = sideways::read(text, hints)? {
            return self.with_row(&row, hints);
        }
        let layout = Layout::detect(text, hints)?;
        self.has_labels = layout.has_labels();
        let (mut weight_text, mut weight_ends) = (String::new(), Vec::new());
        let (mut may_be_a_row, mut header) = (false, String::new());
        records::for_each(text, layout.delimiter, |record: &Record<'_>| {
            if record.line < layout.first_line {
                self.note_title(record.line);
                header = layout.title_of_weights(record).into();
                return Ok(true);
            }
            let (label, weight) = layout.entry(record)?;
            if self.lines.is_empty() {
                let cells = record.fields.iter().map(|it| it.trim_matches([' ', ',', '[', ']']));
                let is_label_a_number = label.is_some_and(number::is_number);
                may_be_a_row = cells.filter(|it| number::is_number(it)).count()
                    > 1 + usize::from(is_label_a_number);
            }
            self.push_entry(label, record.line);
            weight_text += weight;
            weight_ends.push(weight_text.len());
            Ok(true)
        })?;
        self.notes.dedup();
        // A lone line of several numbers is more likely a row of weights than a code of one symbol.
        if let [line] = self.lines[..]
            && may_be_a_row
            && hints.weight_column.is_none()
            && hints.weights_in.is_none()
        {
            return Err(Problem::WhichColumn.at(line));
        }

        let starts = std::iter::once(0).chain(weight_ends.iter().copied());
        let weights = starts.zip(&weight_ends).map(|(start, &end)| &weight_text[start..end]);
        let weights = weights.zip(self.lines.iter().copied());
        self.notes.extend(note_on_codewords(weights.clone(), &header));
        let mut numbers = number::parse_all(weights, hints.decimal, layout.delimiter)?;
        self.drop_total_row(&mut numbers);
        self.refuse_repeats(|symbol| layout.advice_on_repeated(symbol))?;
        self.note_doubts(&layout, hints);
        self.with_numbers(&numbers)
    }

    fn with_numbers(mut self, numbers: &[Number]) -> Result<Self> {
        (self.weights, self.scale) = scale::to_integers(numbers, &self.lines, &mut self.notes)?;
        self.drop_zeros()?;
        let are_probabilities =
            self.scale != Scale::default() && numbers.iter().all(|number| number.roughly() <= 1.0);
        if are_probabilities && !number::add_up_to(1.0, numbers.iter().copied()) {
            let total = self.scale.text(self.weights.iter().sum::<u64>().into());
            self.notes.push(format!(
                "the probabilities add up to {total}, not 1; each is taken as a share of that"
            ));
        }
        Ok(self)
    }

    /// These tables are valid, but more often meant in another way.
    fn note_doubts(&mut self, layout: &Layout, hints: &Hints) {
        let labels = || (0..self.lines.len()).map(|index| self.label(index));
        let is_fraction = |label: &str| label.contains('/') && number::is_number(label);
        let with_colon = labels().filter(|label| label.len() > 1 && label.ends_with(':')).count();
        let doubt = match self.lines.len() {
            1 => Doubt::OneSymbol(quoted(self.label(0))),
            _ if hints.weight_column.is_none() && labels().all(is_fraction) => Doubt::Fractions,
            count
                if hints.delimiter.is_none()
                    && layout.delimiter == Delimiter::Space
                    && 2 * with_colon >= count =>
            {
                Doubt::Colons
            }
            _ => return,
        };
        self.notes.push(doubt.to_string());
    }

    /// Spreadsheets and `wc` end a table with its sum.
    fn drop_total_row(&mut self, numbers: &mut Vec<Number>) {
        if let [rest @ .., last] = &numbers[..]
            && rest.len() > 1
            && titles::is_total_title(self.label(rest.len()))
            && number::add_up_to(last.roughly(), rest.iter().copied())
        {
            let line = self.lines[rest.len()];
            let part = if line == self.lines[0] { "the end of " } else { "" };
            self.notes.push(format!("{part}line {line} is skipped as the total of the others"));
            numbers.pop();
            self.lines.pop();
            self.label_spans.pop();
        }
    }

    fn refuse_repeats(&self, advice_on: impl Fn(&str) -> Repetition) -> Result<()> {
        let mut first_lines = HashMap::with_capacity(self.lines.len());
        for (index, &line) in self.lines.iter().enumerate().filter(|_| self.has_labels) {
            let label = self.label(index);
            if let Some(first_line) = first_lines.insert(label, line) {
                let (symbol, advice) = (quoted(label), advice_on(label));
                return Err(Problem::Repeated { symbol, first_line, advice }.at(line));
            }
        }
        Ok(())
    }

    fn drop_zeros(&mut self) -> Result<()> {
        let zeros = self.weights.iter().filter(|&&weight| weight == 0).count();
        if zeros == self.weights.len() {
            return Err(Problem::OnlyZeros.into());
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
