//! Finds how a table is laid out: its columns, and where its entries start.

use super::hints::{Delimiter, Hints};
use super::number::{are_probabilities, is_number, looks_numeric};
use super::problem::{Problem, Repetition, Result, quoted};
use super::records::{Record, Text};
use super::sample::{Row, sample};
use super::titles::is_weight_title;
use super::{delimiter, pairs};

/// A title has at most this many lines.
const MOST_TITLE_LINES: usize = 10;
/// Columns past these are not looked at.
const MOST_COLUMNS: usize = 1000;
/// A line that ends in one of these is more likely a title than an entry.
const YEARS: std::ops::Range<u16> = 1900..2200;

pub struct Layout {
    pub delimiter: Delimiter,
    /// The records before this line are a title or a header.
    pub first_line: usize,
    weight_column: usize,
    /// `None` for bare weights.
    symbol_column: Option<usize>,
    /// Text in a column past these would be a sign that a line was divided wrongly.
    columns: usize,
}

impl Layout {
    pub fn detect(text: &Text, hints: &Hints) -> Result<Self> {
        let skipped = hints.skip.unwrap_or(0);
        let delimiter = match hints.delimiter {
            Some(delimiter) => delimiter,
            None => delimiter::detect(text, skipped)?,
        };
        let rows = sample(text, delimiter, skipped)?;
        if rows.is_empty() {
            return Err(Problem::NoWeights.into());
        }
        let first_entry = rows
            .iter()
            .position(|row| row.fields.iter().any(|field| is_number(field)))
            .unwrap_or(0);
        let (titles, entries) = rows.split_at(first_entry);
        let mut layout =
            Self::with_columns(delimiter, titles.last(), entries, hints.weight_column)?;
        layout.first_line =
            if hints.skip.is_some() { rows[0].line } else { layout.first_entry_line(&rows)? };
        Ok(layout)
    }

    pub fn has_labels(&self) -> bool {
        self.symbol_column.is_some()
    }

    pub fn advice_on_repeated(&self, symbol: &str) -> Repetition {
        match self.delimiter {
            _ if !looks_numeric(symbol) => Repetition::Word,
            Delimiter::Colon => Repetition::Word,
            Delimiter::Comma => Repetition::NumberBeforeComma,
            _ => Repetition::Number,
        }
    }

    /// What a header has above the weights. A line of another shape is a title, and has nothing.
    pub fn title_of_weights<'a>(&self, header: &Record<'a>) -> &'a str {
        let is_header = self.has_labels() == (header.fields.len() > 1);
        header.fields.get(self.weight_column).filter(|_| is_header).unwrap_or(&"")
    }

    /// A record's symbol and the text of its weight.
    pub fn entry<'a>(&self, record: &Record<'a>) -> Result<(Option<&'a str>, &'a str)> {
        let field = |column: usize| record.fields.get(column).copied().unwrap_or_default();
        let surplus = record.fields.iter().skip(self.columns).any(|field| !field.trim().is_empty());
        let problem = match (record.flaw, field(self.weight_column).trim()) {
            (Some(flaw), _) => flaw.into(),
            _ if surplus => {
                Problem::SurplusFields { found: record.fields.len(), expected: self.columns }
            }
            (_, "") => Problem::MissingWeight(quoted(field(self.symbol_column.unwrap_or(0)))),
            (_, weight) => return Ok((self.symbol_column.map(field), weight)),
        };
        Err(problem.at(record.line))
    }

    fn with_columns(
        delimiter: Delimiter,
        header: Option<&Row>,
        entries: &[Row],
        named: Option<u16>,
    ) -> Result<Self> {
        let layout = |weight_column, symbol_column, columns| Self {
            delimiter,
            first_line: 0,
            weight_column,
            symbol_column,
            columns,
        };
        if delimiter == Delimiter::Uniq {
            return Ok(layout(0, Some(1), 2));
        } else if delimiter == Delimiter::Colon && named.is_none() {
            return Ok(layout(1, Some(0), 2));
        }
        // A column counts if most entries fill it, so that one bad line is reported, and does
        // not change the layout.
        let share = |column: usize, test: fn(&str) -> bool| {
            entries
                .iter()
                .filter(|row| row.fields.get(column).is_some_and(|field| test(field)))
                .count()
        };
        let widest =
            entries.iter().map(|row| row.fields.len()).max().unwrap_or(0).min(MOST_COLUMNS);
        let filled: Vec<usize> = (0..widest)
            .filter(|&column| 2 * share(column, |field| !field.is_empty()) > entries.len())
            .collect();
        let is_titled =
            |&column: &usize| header.is_some_and(|header| !header.field(column).is_empty());
        let columns = (0..widest)
            .rfind(|column| {
                filled.contains(column) || delimiter != Delimiter::Space && is_titled(column)
            })
            .map_or(1, |last| last + 1);

        let most_numbers = filled.iter().map(|&column| share(column, is_number)).max().unwrap_or(0);
        let numeric: Vec<usize> = filled
            .iter()
            .copied()
            .filter(|&column| share(column, is_number) == most_numbers)
            .collect();
        let says_weight =
            |&column: &usize| header.is_some_and(|header| is_weight_title(header.field(column)));
        let titled: Vec<usize> = numeric.iter().copied().filter(says_weight).collect();
        let numeric = without_doubtful_fractions(numeric, entries);
        let line = entries[0].line;
        let weight_column = match (named, &titled[..], &numeric[..]) {
            (Some(named), ..) if usize::from(named) > widest => {
                return Err(Problem::NoSuchColumn(named).at(line));
            }
            (Some(named), ..) => usize::from(named) - 1,
            (_, &[only], _) | (_, _, &[only]) => only,
            (_, _, &[]) => columns - 1,
            (_, _, &[_, second])
                if filled.len() == 2 && (delimiter != Delimiter::Space || most_numbers == 0) =>
            {
                second
            }
            _ => return Err(Problem::WhichColumn.at(line)),
        };
        let others = || filled.iter().copied().filter(|&column| column != weight_column);
        if named.is_none() && header.is_none() && others().count() > 1 {
            return Err(Problem::NotTwoColumns(filled.len()).at(line));
        }
        // Beside a column of words, a column of numbers is an index or a rank.
        let symbol_column = others()
            .find(|&column| share(column, is_number) < entries.len())
            .or_else(|| others().next());
        let layout = layout(weight_column, symbol_column, columns.max(weight_column + 1));

        let may_be_one_number = |row: &Row| {
            row.field(0).bytes().all(|byte| byte.is_ascii_digit()) && row.field(1).len() == 3
        };
        if delimiter == Delimiter::Comma
            && named.is_none()
            && header.is_none()
            && entries.iter().all(may_be_one_number)
            && entries.iter().any(|row| row.field(1).starts_with('0'))
        {
            return Err(Problem::OneNumberOrTwo.at(line));
        }
        Ok(layout)
    }

    /// Whether a line ends in a number as an entry would, though it is not divided like the others.
    fn may_be_an_entry(&self, row: &Row) -> bool {
        let line = row.fields.join(" ");
        if self.delimiter == Delimiter::Colon && pairs::has_a_pair(&line) {
            return true;
        }
        let last_word = line.trim().rsplit([' ', '\t', ',', ';', '|']).next().unwrap_or_default();
        let after_month = last_word.rsplit('/').next().unwrap_or_default();
        let is_year = after_month.parse().is_ok_and(|year: u16| YEARS.contains(&year));
        is_number(last_word)
            && !line.starts_with("# ")
            && (!is_year || row.fields.len() > self.columns)
    }

    /// Skips what is plainly a title or header. What may be a mistyped entry is left to be refused.
    fn first_entry_line(&self, rows: &[Row]) -> Result<usize> {
        let is_wordy = |row: &Row| {
            let weight = row.field(self.weight_column);
            !looks_numeric(weight) && !weight.starts_with('#') && !weight.contains(char::is_numeric)
        };
        let is_header = |row: &Row| is_weight_title(row.field(self.weight_column));
        let mut has_header = false;
        for (index, row) in rows.iter().enumerate().take(MOST_TITLE_LINES) {
            let next = rows.get(index + 1);
            let is_title = if row.has_open_quote
                || next.is_none()
                || has_header
                || self.may_be_an_entry(row) && !next.is_some_and(is_header)
            {
                false
            } else if row.field(self.weight_column).is_empty() {
                // A phrase is a title, but `a,` may be an entry that lacks its weight.
                let is_phrase = row.fields.iter().any(|field| field.trim().contains(' '));
                is_phrase
                    || row.field(0) == "sep="
                    || row.fields.len() == 1 && row.field(0).chars().count() > 1
                    || next.is_some_and(|next| is_wordy(next) || next.line > row.line + 1)
            } else if row.field(0).starts_with("# ") || next.is_some_and(is_header) {
                // A comment, or a title that holds the delimiter.
                !is_number(row.field(self.weight_column))
            } else {
                // Only the entries follow a header, so a word among them is a mistake.
                has_header = is_header(row)
                    || self.delimiter != Delimiter::Space
                        && self.has_labels()
                        && next.is_some_and(|next| next.line == row.line + 1);
                is_wordy(row)
            };
            if !is_title {
                return Ok(row.line);
            }
        }
        Err(Problem::LongTitle.at(rows[MOST_TITLE_LINES - 1].line))
    }
}

/// `1/2` may be a probability or a date. Beside a column of other numbers, fractions are the weights
/// only if they add up to 1, or if that column counts up, as the faces of a die do.
fn without_doubtful_fractions(numeric: Vec<usize>, entries: &[Row]) -> Vec<usize> {
    let cells = |column: usize| entries.iter().map(move |row| row.field(column));
    let (mut fractions, others): (Vec<usize>, Vec<usize>) =
        numeric.iter().partition(|&&column| cells(column).any(|cell| cell.contains('/')));
    let counts_up = |&column: &usize| {
        let numbers = || cells(column).map(|cell| cell.parse::<u32>().ok().map(u64::from));
        numbers()
            .zip(numbers().skip(1))
            .all(|(this, next)| this.is_some() && this.map(|it| it + 1) == next)
    };
    fractions.retain(|&column| others.iter().any(counts_up) || are_probabilities(cells(column)));
    [fractions, others].into_iter().find(|columns| !columns.is_empty()).unwrap_or(numeric)
}
