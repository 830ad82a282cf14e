//! Finds a table's header. Only the first block has it, so the top of each stream is kept for the others.

use std::collections::{BTreeMap, BTreeSet};

/// A header is looked for in so many bytes, and compared with so many rows below it.
const TOP_BYTES: usize = 64 << 10;
const COMPARED_ROWS: usize = 64;

#[derive(Default)]
pub struct Headers {
    top: Vec<u8>,
    /// By delimiter and count of fields, so that no block has to search again.
    found: BTreeMap<(u8, usize), Vec<String>>,
}

impl Headers {
    /// For the stream whose first block is `original`.
    pub fn of(original: &[u8]) -> Self {
        let text = original.strip_prefix("\u{feff}".as_bytes()).unwrap_or(original);
        Self { top: text[..text.len().min(TOP_BYTES)].to_vec(), found: BTreeMap::new() }
    }

    /// The names for rows of `count` fields. There are none if no line seems to be their header.
    pub fn names(&mut self, delimiter: u8, count: usize) -> &[String] {
        let search = || header_in(&self.top, delimiter, count).unwrap_or_default();
        self.found.entry((delimiter, count)).or_insert_with(search)
    }
}

/// A delimiter between quotes parts nothing, and several spaces are as one.
pub fn fields_of(line: &[u8], delimiter: u8) -> Vec<&[u8]> {
    let mut is_quoted = false;
    let fields = line.split(|&byte| {
        is_quoted ^= byte == b'"' && delimiter != b' ';
        byte == delimiter && !is_quoted
    });
    fields.filter(|field| delimiter != b' ' || !field.trim_ascii().is_empty()).collect()
}

fn header_in(top: &[u8], delimiter: u8, count: usize) -> Option<Vec<String>> {
    let (mut comments, mut rows) = (Vec::new(), Vec::new());
    for line in top.split(|&byte| byte == b'\n') {
        // In a tar archive, zeros come before a file's first line.
        let line = line.rsplit(|&byte| byte == 0).next()?;
        let mut fields = fields_of(line, delimiter);
        let is_comment = line.starts_with(b"#") && rows.is_empty();
        if is_comment && fields.len() == count + 1 {
            fields.remove(0);
        }
        let fields: Vec<String> = fields.into_iter().map(unwrapped).collect();
        // A spreadsheet pads its title with empty fields.
        let filled = fields.iter().filter(|field| !field.is_empty()).count();
        if fields.len() == count && (filled > 1 || filled == count || !rows.is_empty()) {
            if is_comment { &mut comments } else { &mut rows }.push(fields);
        } else if delimiter == b' ' && rows.len() == 1 {
            // Any sentence has spaces, so only one right above the rows counts.
            return None;
        }
        if rows.len() > COMPARED_ROWS {
            break;
        }
    }
    let (first, below) = rows.split_first()?;
    // A comment that gives each field's type has fewer distinct words than one that gives its name.
    comments.sort_by_cached_key(|names| BTreeSet::from_iter(names).len());
    let mut candidates = std::iter::once(first).chain(comments.iter().rev());
    candidates.find(|names| is_header(names, below)).cloned()
}

fn unwrapped(field: &[u8]) -> String {
    let text = String::from_utf8_lossy(field);
    let text = text.trim().trim_matches(['"', '\'']);
    text.strip_prefix('#').filter(|rest| !rest.is_empty()).unwrap_or(text).trim().into()
}

/// Names differ from each other, and from the values below them.
fn is_header(names: &[String], below: &[Vec<String>]) -> bool {
    let is_number = |text: &str| {
        text.trim_start_matches(['-', '$', '.']).starts_with(|it: char| it.is_numeric())
    };
    let column = |place: usize| below.iter().map(move |row| &row[place]);
    let mut placed = names.iter().enumerate().filter(|(_, name)| !name.is_empty());
    let recurs = placed.clone().any(|(place, name)| column(place).any(|value| value == name));
    let heads_numbers =
        placed.any(|(place, name)| !is_number(name) && column(place).all(|it| is_number(it)));
    // Years may be names too.
    let numbers: Vec<_> = names.iter().filter(|name| is_number(name)).collect();
    let counts_up = numbers.len() > 2
        && numbers.windows(2).all(|pair| {
            pair[0].parse::<u32>().is_ok_and(|year| pair[1].parse() == Ok(u64::from(year) + 1))
        });
    let are_distinct = 2 * BTreeSet::from_iter(names).len() > names.len();
    are_distinct && !recurs && (numbers.is_empty() || heads_numbers || counts_up)
}
