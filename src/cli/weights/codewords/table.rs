//! Finds the symbols and the codewords among a table's columns, or among its rows.

use super::{CodewordTable, Given, is_codeword};
use crate::cli::weights::hints::Delimiter;
use crate::cli::weights::number::is_number;
use crate::cli::weights::pairs::{SIGNS, has_a_pair};
use crate::cli::weights::problem::{Doubt, Problem, Result, quoted};
use crate::cli::weights::sample::Row;
use crate::cli::weights::sideways::{label_length, parted, without_frame};
use crate::cli::weights::titles::{is_codeword_title, is_symbol_title, is_total_title};

/// Columns past these are not looked at.
const MOST_COLUMNS: usize = 100;

pub fn read(rows: Vec<Row>, delimiter: Delimiter) -> Result<CodewordTable> {
    let mut rows =
        if delimiter == Delimiter::Colon { rows } else { without_frame(rows, delimiter) };
    let along_a_row = rows.iter().map(codewords_in).max().unwrap_or(0);
    let down_a_column = rows.iter().filter(|row| codewords_in(row) > 0).count();
    if along_a_row > down_a_column && delimiter != Delimiter::Colon && header_of(&rows).is_none() {
        return sideways(&rows, delimiter);
    }
    if delimiter == Delimiter::Space {
        rows.iter_mut().filter(|row| codewords_in(row) > 0).for_each(join_words);
    }
    upright(&rows)
}

fn codewords_in(row: &Row) -> usize {
    row.fields.iter().filter(|cell| is_codeword(cell)).count()
}

/// The index of the row that has a title for codewords. Only a title, such as `Table 1`, comes before it.
fn header_of(rows: &[Row]) -> Option<usize> {
    let is_header = |row: &Row| {
        let has_title = |is_title: fn(&str) -> bool| row.fields.iter().any(|it| is_title(it));
        row.fields.len() > 1
            && codewords_in(row) == 0
            && has_title(is_codeword_title)
            && has_title(is_symbol_title)
    };
    rows.iter().position(is_header)
}

/// Between spaces, `new york` and `' '` are one symbol each.
fn join_words(row: &mut Row) {
    let is_word = |cell: &str| !is_number(cell) && !is_codeword(cell);
    let runs = row.fields.chunk_by(|left, right| is_word(left) && is_word(right));
    row.fields = runs.map(|words| words.join(" ")).collect();
}

fn upright(rows: &[Row]) -> Result<CodewordTable> {
    let after_header = header_of(rows).map_or(0, |header| header + 1);
    let first =
        rows[after_header..].iter().position(may_be_an_entry).ok_or(Problem::NoCodewords)?;
    // A title has a line to itself.
    let first = rows.partition_point(|row| row.line < rows[first].line);
    let (titles, mut rows) = rows.split_at(if after_header > 0 { after_header } else { first });
    let header = titles.last().filter(|header| header.fields.len() > 1);
    let mut widths: Vec<usize> = rows.iter().map(|row| row.fields.len()).collect();
    widths.sort_unstable();
    let width = widths[(widths.len() - 1) / 2].clamp(2, MOST_COLUMNS);
    let (symbols, codewords) = columns(header, rows, width)?;

    let mut table = CodewordTable::default();
    table.notes.extend(titles.iter().map(|title| Doubt::Title(title.line).to_string()));
    if let [entries @ .., last] = rows
        && !entries.is_empty()
        && is_total_title(last.field(0))
        && !is_codeword(last.field(codewords))
    {
        table.notes.push(format!("line {} is skipped as a total", last.line));
        rows = entries;
    }
    let width = width.max(header.map_or(0, |header| header.fields.len()));
    for row in rows {
        // With no header to name them, other columns can only be numbers, such as counts.
        let is_stray = |(column, cell): (usize, &String)| {
            column >= width
                || header.is_none() && ![symbols, codewords].contains(&column) && !is_number(cell)
        };
        if row.fields.iter().enumerate().any(is_stray) {
            return Err(Problem::NotAnEntry(quoted(&row.fields.join(" "))).at(row.line));
        }
        let symbol = row.fields.get(symbols).map_or("", String::as_str);
        table.entries.push(Given::new(symbol, row.field(codewords), row.line)?);
    }
    Ok(table)
}

/// What may be a mistyped entry, such as `a=2` or `a=O`, is no title, and is left to be refused.
fn may_be_an_entry(row: &Row) -> bool {
    let is_value = |cell: &String| is_codeword(cell) || cell.starts_with(char::is_numeric);
    let is_one_character = row.field(0).chars().count() == 1 && row.field(0) != "#";
    match &row.fields[..] {
        [line] => {
            let last_word = line.rsplit([' ', '\t', ',', ';', '|']).next().unwrap_or_default();
            is_one_character
                || is_codeword(last_word)
                || has_a_pair(line)
                || line.matches(SIGNS).count() > 1
        }
        cells => cells.iter().any(is_value) || is_one_character && row.field(1).len() < 3,
    }
}

/// The column of the symbols, and that of the codewords.
fn columns(header: Option<&Row>, rows: &[Row], width: usize) -> Result<(usize, usize)> {
    let count = |column: usize, test: fn(&str) -> bool| {
        rows.iter().filter(|row| test(row.field(column))).count()
    };
    let title = |column: usize| header.map_or("", |header| header.field(column));
    let has_words = |&column: &usize| 2 * count(column, is_number) < rows.len();
    // Symbols come first unless there is a sign that they do not, since they may be 0 and 1.
    let may_be_first =
        (1..width).any(|column| has_words(&column) && count(column, is_codeword) == 0);
    let merit = |column: usize| {
        let codewords = count(column, is_codeword);
        let is_titled = is_codeword_title(title(column)) && 2 * codewords >= rows.len();
        (is_titled, if column > 0 || is_titled || may_be_first { codewords } else { 0 })
    };
    let codewords = (0..width).max_by_key(|&column| merit(column)).unwrap_or(1);
    let others = || (0..width).filter(|&column| column != codewords);
    let symbols = others()
        .find(|&column| is_symbol_title(title(column)))
        .or_else(|| others().find(has_words))
        .unwrap_or(usize::from(codewords == 0));
    let is_rival = |column: usize| column != symbols && merit(column) == merit(codewords);
    if merit(codewords).1 > 0 && others().any(is_rival) {
        return Err(Problem::WhichCodewords.at(rows[0].line));
    }
    Ok((symbols, codewords))
}

/// A row of symbols above a row of codewords, perhaps with one of counts between them.
fn sideways(rows: &[Row], delimiter: Delimiter) -> Result<CodewordTable> {
    let is_titled = |row: &Row| is_codeword_title(&parted(row).0.join(" "));
    let merit = |row: &Row| (codewords_in(row) > 1 && is_titled(row), codewords_in(row));
    let index = (0..rows.len()).max_by_key(|&index| merit(&rows[index])).unwrap_or(0);
    let (above, row) = (&rows[..index], &rows[index]);
    let has_symbols = |it: &&Row| {
        is_symbol_title(it.field(0)) || !it.fields.last().is_some_and(|last| is_number(last))
    };
    let heads = above.iter().rfind(has_symbols).or(above.first());
    let heads = heads.ok_or(Problem::NotAnEntry(quoted(&row.fields.join(" "))).at(row.line))?;
    let (label, codewords) = parted(row);
    let start = label_length(&heads.fields, label.len(), codewords.len(), delimiter);
    let symbols = heads.fields.get(start..).unwrap_or_default();
    if symbols.len() != codewords.len() {
        let (symbols, codewords) = (symbols.len(), codewords.len());
        return Err(Problem::UnevenCodewords { symbols, codewords }.at(row.line));
    }
    let mut table = CodewordTable::default();
    for other in rows.iter().filter(|other| ![heads.line, row.line].contains(&other.line)) {
        let values = parted(other).1.len();
        if values > 0 && codewords_in(other) == values && is_titled(other) == is_titled(row) {
            return Err(Problem::WhichCodewords.at(other.line));
        }
        table.notes.push(format!("line {} is skipped, as it has no codewords", other.line));
    }
    for (symbol, codeword) in symbols.iter().zip(codewords) {
        table.entries.push(Given::new(symbol, codeword, row.line)?);
    }
    Ok(table)
}
