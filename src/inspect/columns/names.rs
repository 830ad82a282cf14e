//! Guesses what each column is called. A block does not say which syntax it was split by, so this reads
//! the templates as a person would.

use std::cmp::Reverse;

use super::header::{Headers, fields_of};
use super::skeleton::{HOLE, Skeleton, Template};

/// The first wins a tie.
const DELIMITERS: [u8; 5] = *b",\t;| ";
/// What a table may have around each value of a field.
const WRAPPING: &[u8] = b"\"' $%\r\n";
/// The most characters in a name, and the most bytes that it takes from the text before a value.
const LONGEST_NAME: usize = 100;
const LONGEST_LABEL: usize = 24;

pub fn of(skeleton: &Skeleton, headers: &mut Headers) -> Vec<String> {
    let mut names = keys_in(skeleton);
    // A rare template may be a line that the block cuts.
    let mut templates: Vec<&Template> = skeleton.templates.iter().collect();
    templates.sort_by_key(|template| Reverse(template.uses));
    for template in templates {
        if template.columns.iter().all(|&column| names[usize::from(column)].is_some()) {
            continue;
        }
        // The like fields of a wide table share a column.
        let mut found: Vec<Option<(String, usize)>> = vec![None; names.len()];
        for (&column, name) in template.columns.iter().zip(names_of_holes(template, headers)) {
            found[usize::from(column)].get_or_insert((name, 0)).1 += 1;
        }
        for (name, found) in names.iter_mut().zip(found).filter(|(name, _)| name.is_none()) {
            *name = found.map(|(first, holes)| match holes {
                1 => first,
                _ => format!("{first} and {} more", holes - 1),
            });
        }
    }
    names.into_iter().map(|name| name.unwrap_or_else(|| "unused".into())).collect()
}

fn shortened(name: &str) -> String {
    name.chars().take(LONGEST_NAME).collect()
}

/// The JSON key of each column that has one. The values of an array can be many records after theirs.
fn keys_in(skeleton: &Skeleton) -> Vec<Option<String>> {
    let (mut names, mut key) = (vec![None; skeleton.column_count], None);
    for Template { text, columns, .. } in skeleton.records.iter().map(|&it| &skeleton.templates[it])
    {
        let (mut columns, mut quotes) = (columns.iter(), [None; 2]);
        for (at, &byte) in text.iter().enumerate() {
            match (byte, quotes) {
                (b'"', [_, last]) => quotes = [last, Some(at)],
                (b':', [Some(open), Some(close)]) if at - close <= 2 => {
                    key = Some(&text[open + 1..close]).filter(|key| !key.contains(&HOLE));
                }
                (b'}', _) => key = None,
                (b'\n', _) if at + 1 == text.len() => key = None,
                (HOLE, _) => {
                    let name = columns.next().map(|&column| &mut names[usize::from(column)]);
                    if let (Some(name @ None), Some(key)) = (name, key) {
                        *name = Some(shortened(&String::from_utf8_lossy(key)));
                    }
                }
                _ => {}
            }
        }
    }
    names
}

fn names_of_holes(Template { text, columns, .. }: &Template, headers: &mut Headers) -> Vec<String> {
    if *text == [HOLE] {
        return vec!["other lines".into()];
    }
    let holes_in = |text: &[u8]| text.iter().filter(|&&byte| byte == HOLE).count();
    let is_value = |field: &&[u8]| field.iter().filter(|it| !WRAPPING.contains(it)).eq(&[HOLE]);
    let splits = DELIMITERS.map(|delimiter| {
        let fields = fields_of(text, delimiter);
        (fields.iter().copied().filter(is_value).count(), delimiter, fields)
    });
    let [.., by_spaces] = &splits;
    let best = splits.iter().rev().max_by_key(|split| split.0);
    let table = best.filter(|split| 2 * split.0 > columns.len());
    let (_, delimiter, fields) = table.unwrap_or(by_spaces);
    let header = if table.is_some() { headers.names(*delimiter, fields.len()) } else { &[] };

    // Between spaces, a line's first word often says which kind of row it is.
    let is_kind = |word: &&&[u8]| word.iter().all(u8::is_ascii_uppercase) && *delimiter == b' ';
    let kind =
        fields.first().filter(is_kind).map(|word| shortened(&String::from_utf8_lossy(word)) + " ");
    let kind = kind.unwrap_or_default();

    let places = fields.iter().enumerate();
    let places = places.flat_map(|(place, field)| std::iter::repeat_n(place, holes_in(field)));
    let name = |(place, before): (usize, &[u8])| {
        let in_header = header.get(place).filter(|name| !name.is_empty());
        let in_line = || {
            label_in(before).filter(|_| *delimiter == b' ' && (kind.is_empty() || table.is_none()))
        };
        let name = in_header.map(|name| shortened(name)).or_else(in_line);
        name.unwrap_or_else(|| format!("{kind}field {}", place + 1))
    };
    places.zip(text.split(|&byte| byte == HOLE)).map(name).collect()
}

/// The last words of the text before a value, and the signs after them.
fn label_in(before: &[u8]) -> Option<String> {
    let line = before.rsplit(|&byte| byte == b'\n').next()?.trim_ascii_end();
    let starts_word = |&at: &usize| {
        line[at].is_ascii_alphabetic() && (at == 0 || !line[at - 1].is_ascii_alphanumeric())
    };
    let last = line.len().saturating_sub(LONGEST_LABEL)..line.len();
    let start = last.clone().find(starts_word);
    let start = start.or_else(|| last.into_iter().find(|&at| line[at].is_ascii_alphabetic()))?;
    Some(String::from_utf8_lossy(&line[start..]).into())
}
