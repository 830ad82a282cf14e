//! Finds how a table is laid out: its delimiter, its columns, and where its entries start.

use std::borrow::Cow;

use anyhow::{Result, bail};
use clap::ValueEnum;

use super::number::{is_number, looks_numeric};
use super::quotes::Flaw;
use super::records::{self, Delimiter, Record, Text};
use super::{Hints, quoted};

/// The records that the layout is judged from.
const SAMPLE: usize = 1000;
/// More lines without a weight than this are no title.
const MOST_TITLE_LINES: usize = 10;
const WEIGHT_TITLES: [&str; 12] = [
    "weight",
    "weights",
    "count",
    "counts",
    "freq",
    "frequency",
    "probability",
    "prob",
    "p",
    "n",
    "occurrences",
    "share",
];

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

struct Row {
    line: usize,
    fields: Vec<String>,
    has_open_quote: bool,
}

impl Row {
    fn field(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| field.trim())
    }
}

impl Layout {
    pub fn detect(text: &Text, hints: &Hints) -> Result<Self> {
        let skipped = hints.skip.unwrap_or(0);
        let delimiter = match hints.delimiter {
            Some(delimiter) => delimiter,
            None => detect_delimiter(text, skipped)?,
        };
        let rows = sample(text, delimiter, skipped)?;
        if rows.is_empty() {
            bail!("has no weights");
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

    /// Advice for when the symbols are numbers and something is amiss with them.
    pub fn other_reading(&self) -> &'static str {
        match self.delimiter {
            Delimiter::Comma => {
                "if the weights come first use --weight-column 1; if they are bare, with commas in them, use --delimiter none"
            }
            _ => "if the weights are in the other column, name it with --weight-column",
        }
    }

    /// A record's symbol and the text of its weight.
    pub fn entry<'a>(
        &self,
        record: &Record<'a>,
    ) -> Result<(Option<&'a str>, &'a str), Cow<'static, str>> {
        if let Some(flaw) = record.flaw {
            return Err(flaw.to_string().into());
        }
        let field = |column: usize| record.fields.get(column).copied().unwrap_or_default();
        let surplus = record.fields.iter().skip(self.columns).any(|field| !field.trim().is_empty());
        if surplus {
            return Err(format!(
                "it has {} fields, not {}; put quotes around a symbol or weight that holds the delimiter, name the right one with --delimiter, or pass a title with --skip",
                record.fields.len(), self.columns
            ).into());
        }
        match field(self.weight_column).trim() {
            "" => Err(format!(
                "{} has no weight; if it is a title, pass it with --skip",
                quoted(field(self.symbol_column.unwrap_or(0)))
            )
            .into()),
            weight => Ok((self.symbol_column.map(field), weight)),
        }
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
        }
        // A column counts if most entries fill it, so that one bad line is reported and not
        // followed.
        let share = |column: usize, test: fn(&str) -> bool| {
            entries
                .iter()
                .filter(|row| row.fields.get(column).is_some_and(|field| test(field)))
                .count()
        };
        let widest = entries.iter().map(|row| row.fields.len()).max().unwrap_or(0).min(1000);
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
        let line = entries[0].line;
        let weight_column = match (named, &titled[..], &numeric[..]) {
            (Some(named), ..) if usize::from(named) > widest => {
                bail!("line {line}: there is no column {named} for --weight-column")
            }
            (Some(named), ..) => usize::from(named) - 1,
            (_, &[only], _) | (_, _, &[only]) => only,
            (_, _, &[]) => columns - 1,
            (_, _, &[_, second])
                if filled.len() == 2 && (delimiter != Delimiter::Space || most_numbers == 0) =>
            {
                second
            }
            _ => bail!(
                "line {line}: more than one column could hold the weights; name it with --weight-column"
            ),
        };
        let others = || filled.iter().copied().filter(|&column| column != weight_column);
        if named.is_none() && header.is_none() && others().count() > 1 {
            bail!(
                "line {line}: it has {} fields, not 2; put quotes around a symbol that holds the delimiter, or name the weights with --weight-column",
                filled.len()
            );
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
            bail!(
                "line {line}: each line could be one number with a comma in it; use --delimiter none if so, or --weight-column 2 if not"
            );
        }
        Ok(layout)
    }

    /// Whether a line ends in a number as an entry would, though it is not divided like the others.
    fn may_be_an_entry(&self, row: &Row) -> bool {
        let line = row.fields.join(" ");
        let last_word = line.trim().rsplit([' ', '\t', ',', ';', '|']).next().unwrap_or_default();
        let is_year = last_word.parse().is_ok_and(|year: u16| (1900..2200).contains(&year));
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
                // With its delimiter, a short one could be an entry that lacks its weight.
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
        bail!(
            "line {}: no weight up to here; if the title is that long use --skip, and for a file's own code 'hufz inspect'",
            rows[MOST_TITLE_LINES - 1].line
        )
    }
}

fn is_weight_title(field: &str) -> bool {
    WEIGHT_TITLES.iter().any(|title| title.eq_ignore_ascii_case(field))
}

/// The first records after line `skipped`.
fn sample(text: &Text, delimiter: Delimiter, skipped: usize) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    records::for_each(text, delimiter, |record| {
        if record.line > skipped {
            rows.push(Row {
                line: record.line,
                fields: record.fields.iter().map(|&field| field.to_owned()).collect(),
                has_open_quote: record.flaw.is_some_and(|flaw| flaw != Flaw::TextAfterQuote)
                    || record.fields.iter().any(|field| field.contains(['\n', '\r'])),
            });
        }
        Ok(rows.len() < SAMPLE)
    })?;
    Ok(rows)
}

/// The delimiter under which most lines are a symbol and a number; on a tie, the first listed.
fn detect_delimiter(text: &Text, skipped: usize) -> Result<Delimiter> {
    let lines: Vec<&str> =
        text.lines().skip(skipped).filter(|line| !line.trim().is_empty()).take(SAMPLE).collect();
    if is_from_uniq(&lines) {
        return Ok(Delimiter::Uniq);
    }
    let mut best = (0, Delimiter::Comma);
    for &delimiter in Delimiter::value_variants() {
        let fits = |row: &&Row| match delimiter {
            Delimiter::None => is_number(row.field(0)),
            Delimiter::Uniq => is_number(row.field(0)) && !row.field(1).is_empty(),
            // Symbols with spaces in them suit `Uniq`, or need quotes.
            Delimiter::Space
                if row.fields.len() > 2
                    && is_number(row.field(0))
                    && !is_number(row.field(row.fields.len() - 1)) =>
            {
                false
            }
            _ => row.fields.len() > 1 && row.fields.iter().any(|field| is_number(field)),
        };
        let fitting = sample(text, delimiter, skipped)?.iter().filter(fits).count();
        if fitting > best.0 {
            best = (fitting, delimiter);
        }
    }
    Ok(best.1)
}

/// `uniq -c` pads its counts to 7 columns (GNU) or 4 (BSD). Its symbols can be anything at all.
fn is_from_uniq(lines: &[&str]) -> bool {
    let count_ends = |line: &str, width: usize| {
        let padding = line.len() - line.trim_start_matches(' ').len();
        let end = padding + line[padding..].bytes().take_while(u8::is_ascii_digit).count();
        let is_padded_right = end > padding && (end == width || padding == 0 && end > width);
        (is_padded_right && line[end..].chars().next().is_none_or(|next| next == ' '))
            .then_some(end)
    };
    [7, 4].into_iter().any(|width| {
        let titles = lines
            .iter()
            .take_while(|line| {
                count_ends(line, width).is_none()
                    && !line.trim_start().starts_with(|c: char| c.is_ascii_digit())
            })
            .count();
        let entries = &lines[titles..];
        titles < entries.len()
            && entries.iter().all(|line| count_ends(line, width).is_some())
            && entries.iter().any(|line| line.starts_with(' '))
            && entries.iter().any(|line| {
                count_ends(line, width).is_some_and(|end| !line[end..].trim().is_empty())
            })
    })
}
