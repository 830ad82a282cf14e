//! Reads weights that run along a row: under their symbols, as textbooks print them, or as a list.

use super::hints::{Delimiter, Direction, Hints};
use super::markdown;
use super::number::{are_probabilities, is_number, looks_numeric};
use super::problem::{Problem, Result};
use super::records::Text;
use super::sample::{self, Row, sample};
use super::titles::{is_symbol_title, is_weight_title};

/// With more lines than this, titles included, a table is upright.
const MOST_LINES: usize = 12;
pub const OPENING: [char; 3] = ['[', '(', '{'];
pub const CLOSING: [char; 3] = [']', ')', '}'];

pub struct Sideways {
    pub delimiter: Delimiter,
    /// The line of the weights.
    pub line: usize,
    pub title_lines: Vec<usize>,
    /// `None` for bare weights.
    pub symbols: Option<Vec<String>>,
    pub weights: Vec<String>,
    /// What stands before the weights.
    pub label: String,
}

/// `None` if the table is not of this kind.
pub fn read(text: &Text, hints: &Hints) -> Result<Option<Sideways>> {
    if hints.weights_in.map_or(hints.weight_column.is_some(), |it| it == Direction::Column) {
        return Ok(None);
    }
    let (is_said, skipped) = (hints.weights_in.is_some(), hints.skip.unwrap_or(0));
    if let Some(list) = in_brackets(text, skipped).filter(|_| hints.delimiter.is_none()) {
        return Ok(Some(list));
    }
    let lines = sample::lines(text, skipped);
    let delimiters = {
        use Delimiter::*;
        match hints.delimiter {
            _ if lines.len() > MOST_LINES => vec![],
            Some(named) => vec![named],
            _ if markdown::is_table(&lines) => vec![Markdown],
            _ => vec![Tab, Semicolon, Comma, Pipe, Space],
        }
    };
    for delimiter in delimiters {
        let rows = without_frame(sample(text, delimiter, skipped)?, delimiter);
        if let Some(table) = from_rows(&rows, delimiter, is_said)? {
            return Ok(Some(table));
        }
    }
    if is_said { Err(Problem::NoRowOfWeights.into()) } else { Ok(None) }
}

/// A list as a programming language prints it: `[0.1, 0.2]`, `(3, 4)`, `{3, 4}` or `[3 4]`.
fn in_brackets(text: &Text, skipped: usize) -> Option<Sideways> {
    let lines = || text.lines().zip(1..).skip(skipped).skip_while(|it| it.0.trim().is_empty());
    let (_, line) = lines().next().filter(|it| it.0.trim_start().starts_with(OPENING))?;
    let whole = lines().map(|(content, _)| content).collect::<Vec<_>>().join(" ");
    let inside = whole.trim()[1..].strip_suffix(CLOSING)?.trim().trim_end_matches(',');
    let (delimiter, items): (_, Vec<_>) = match (inside.contains(';'), inside.contains(',')) {
        (true, _) => (Delimiter::Semicolon, inside.split(';').map(str::trim).collect()),
        // In `0,5, 0,25` only a comma with a space after it divides.
        _ if inside.contains(", ") && inside.split(", ").all(|it| it.matches(',').count() == 1) => {
            (Delimiter::Space, inside.split(", ").map(str::trim).collect())
        }
        (_, true) => (Delimiter::Comma, inside.split(',').map(str::trim).collect()),
        _ => (Delimiter::Space, inside.split_whitespace().collect()),
    };
    let weights = items.iter().map(|&item| item.to_owned()).collect();
    (is_number(items.first()?) && !inside.contains(OPENING)).then(|| Sideways {
        delimiter,
        line,
        title_lines: vec![],
        symbols: None,
        weights,
        label: String::new(),
    })
}

/// Without ruled lines, the empty cells at the edges, or a label that shares the first cell.
pub fn without_frame(mut rows: Vec<Row>, delimiter: Delimiter) -> Vec<Row> {
    let is_ruled = |text: String| text.len() > 2 && text.chars().all(|it| "-=+|_─━ ".contains(it));
    rows.retain(|row| !is_ruled(row.fields.concat()) || row.fields.iter().all(|it| it.len() < 2));
    let has_margin = rows.iter().all(|row| row.fields.len() > 1 && row.field(0).is_empty());
    let have_colons = rows.iter().rev().take(2).all(|row| row.field(0).contains(": "));
    let ends_in_a_weight = |row: &Row| {
        let parts = row.field(0).rsplit_once(' ');
        parts.is_some_and(|(label, first)| is_number(first) && names_weights(&[label.into()]))
    };
    let label_end = if have_colons {
        Some(": ")
    } else {
        rows.last().is_some_and(ends_in_a_weight).then_some(" ")
    };
    for Row { fields, .. } in &mut rows {
        while fields.pop_if(|last| last.trim().is_empty()).is_some() {}
        fields.drain(..usize::from(has_margin));
        if let Some((label, first)) = label_end.and_then(|end| fields.first()?.rsplit_once(end))
            && delimiter != Delimiter::Markdown
        {
            let parted = [label.to_owned(), first.trim().to_owned()];
            fields.splice(..1, parted);
        }
    }
    rows
}

/// A row's label and its weights.
pub fn parted(row: &Row) -> (&[String], &[String]) {
    let starts_them = |cell: &String| !cell.is_empty() && looks_numeric(cell) && cell != "na";
    row.fields.split_at(row.fields.iter().position(starts_them).unwrap_or(row.fields.len()))
}

fn numbers_in(cells: &[String]) -> usize {
    cells.iter().filter(|cell| is_number(cell)).count()
}

fn names_weights(label: &[String]) -> bool {
    label.iter().flat_map(|cell| cell.split([' ', ':'])).any(is_weight_title)
}

fn from_rows(rows: &[Row], delimiter: Delimiter, is_said: bool) -> Result<Option<Sideways>> {
    let is_titled = |row: &Row| names_weights(parted(row).0) && numbers_in(parted(row).1) > 1;
    let index = rows.iter().skip(1).position(is_titled).map_or(rows.len(), |index| index + 2);
    let (table, after) = rows.split_at(index);
    let Some((row, above)) = table.split_last() else { return Ok(None) };
    let (label, weights) = parted(row);
    let with = |symbols: Option<&[String]>, titles: &[Row]| {
        let (symbols, weights) = (symbols.map(<[_]>::to_vec), weights.to_vec());
        let title_lines = titles.iter().map(|title| title.line).collect();
        Ok(Some(Sideways {
            delimiter,
            line: row.line,
            title_lines,
            symbols,
            weights,
            label: label.join(" "),
        }))
    };
    if numbers_in(weights) < 2 || label.len() > 1 && delimiter != Delimiter::Space {
        return Ok(None);
    }
    let Some((heads, titles)) = above.split_last() else {
        return if is_said { with(None, &[]) } else { Ok(None) };
    };
    let heads = &heads.fields[..];
    let is_a_row = |title: &Row| {
        numbers_in(&title.fields) > 1 || title.fields.len() == heads.len() && !is_titled(row)
    };
    if heads.len() < 2 || !is_said && titles.iter().any(is_a_row) {
        return Ok(None);
    }

    let symbols = &heads[label_length(heads, label.len(), weights.len(), delimiter)..];
    // `n` and `p` may be the symbols of an upright table with several columns of numbers.
    let is_sure = is_said
        || is_titled(row)
            && (label.concat().len() > 1
                || numbers_in(symbols) == 0
                || are_probabilities(weights.iter().map(String::as_str)));
    let has_upright_header = symbols.iter().any(|cell| cell.len() > 1 && is_weight_title(cell));
    // A Markdown table has a header, so its first row is no entry.
    let is_markdown = delimiter == Delimiter::Markdown;
    let may_be_upright =
        !is_markdown && (numbers_in(heads) > 0 || numbers_in(weights) < weights.len());
    if has_upright_header && !is_said || may_be_upright && !is_sure {
        Ok(None)
    } else if let Some(next) = after.first() {
        Err(Problem::AfterRowOfWeights.at(next.line))
    } else if symbols.len() != weights.len() {
        Err(Problem::UnevenRows { symbols: symbols.len(), weights: weights.len() }.at(row.line))
    } else if row.fields.len() == 2 && !is_said && !is_markdown {
        Err(Problem::EitherWayUp.at(row.line))
    } else {
        with(Some(symbols), titles)
    }
}

/// How many cells of the upper row stand before its symbols. Between spaces, a label may be
/// several words, or be left out of one row alone.
pub fn label_length(heads: &[String], below: usize, weights: usize, delimiter: Delimiter) -> usize {
    if delimiter != Delimiter::Space || below == 0 && heads.len() == weights {
        return below;
    }
    let ends_label = |word: &String| is_symbol_title(word) || word.len() > 1 && word.ends_with(':');
    let most = heads.len().saturating_sub(weights).max(1);
    let by_words = heads[..most].iter().rposition(ends_label).map(|last| last + 1);
    by_words.unwrap_or(usize::from(below > 0 && heads.len() > weights))
}
