//! Takes off what people write around a code, its symbols and its codewords.

use hufz::code::unescape;

use super::CodewordTable;
use crate::cli::weights::pairs::{SIGNS, unquoted};
use crate::cli::weights::problem::quoted;
use crate::cli::weights::sideways::{CLOSING, OPENING};
use crate::cli::weights::titles::is_codeword_title;

/// What people write in place of `=`. One that is part of another comes after it.
const ARROWS: [&str; 14] =
    ["<->", "-->", "->", "=>", ":=", "→", "↔", "⇒", "↦", "⟶", " - ", " – ", " — ", " is "];

/// Without the code's name, brackets around it all, or a full stop. The lines keep their numbers.
pub fn list_within(text: &str) -> String {
    let (blank_lines, text) = text.split_at(text.len() - text.trim_start().len());
    let text = text.trim_end_matches(['\n', '\r']);
    let text = text.strip_suffix('.').filter(|it| it.ends_with(['0', '1', '}'])).unwrap_or(text);
    let text = after_name(text).unwrap_or(text);
    let inside = text.trim_end().strip_prefix(OPENING).and_then(|it| it.strip_suffix(CLOSING));
    [blank_lines, inside.map_or(text, str::trim_end)].concat()
}

/// As in `C = {0, 10}` or `code: a=0`, but not `code=0`.
fn after_name(text: &str) -> Option<&str> {
    let (name, list) = text.split_once(SIGNS)?;
    let list = list.trim_start_matches(' ');
    let is_name = name.chars().all(|it| it.is_alphanumeric() || "_ ".contains(it));
    let is_list = list.starts_with(OPENING)
        || is_codeword_title(name) && list.starts_with(char::is_alphabetic);
    (is_name && is_list).then_some(list)
}

/// An arrow stands for `=` only if it is the commonest sign. Otherwise it may be a symbol.
pub fn without_arrows(text: &str) -> String {
    let replaced = |arrow: &&str| {
        let with_signs = text.replace(arrow, "=");
        (2 * text.matches(arrow).count() > with_signs.matches(SIGNS).count()).then_some(with_signs)
    };
    ARROWS.iter().find_map(replaced).unwrap_or_else(|| text.into())
}

/// Without the marks that keep a program or a spreadsheet from dropping a codeword's first zeros.
pub fn bare(codeword: &str) -> &str {
    let codeword = codeword.trim().trim_matches(['"', '\'', '`', '‘', '’', '“', '”']);
    codeword.strip_prefix("0b").unwrap_or(codeword)
}

/// Whether text is a mark or part of a symbol can only be told from the other symbols.
pub fn clean_symbols(table: &mut CodewordTable) {
    let is_character = |symbol: &str| symbol.chars().count() == 1;
    if let [first, others @ ..] = &mut table.entries[..]
        && let Some((words, last)) = first.symbol.rsplit_once(' ')
        && is_character(last)
        && !others.is_empty()
        && others.iter().all(|it| is_character(&it.symbol))
        && words.contains(char::is_alphabetic)
    {
        table.notes.push(format!("{} is skipped as the start of a sentence", quoted(words)));
        first.symbol = last.into();
    }
    let are_marked = table.entries.iter().all(|it| unmarked(&it.symbol).is_some());
    for entry in &mut table.entries {
        let symbol = unmarked(&entry.symbol).filter(|_| are_marked);
        entry.symbol = meant_by(symbol.unwrap_or(&entry.symbol));
    }
}

/// The `a` of a textbook's `C(a)`, of an item such as `- a` or `1. a`, or of a spreadsheet's `a,="01"`.
fn unmarked(symbol: &str) -> Option<&str> {
    if let Some(cell) = symbol.strip_suffix([',', ';']).filter(|it| !it.is_empty()) {
        return Some(cell);
    }
    let (mark, rest) = symbol.split_once([' ', '('])?;
    let is_bullet = ["-", "*", "•"].contains(&mark)
        || mark.strip_suffix(['.', ')']).is_some_and(|it| it.parse::<u32>().is_ok());
    let is_function = mark.eq_ignore_ascii_case("c") || is_codeword_title(mark);
    let inside =
        if is_bullet { Some(rest) } else { rest.strip_suffix(')').filter(|_| is_function) };
    inside.filter(|it| !it.is_empty())
}

/// A symbol may be in quotes, or be the escape for one character.
fn meant_by(symbol: &str) -> String {
    let curly = |(open, close)| symbol.strip_prefix::<char>(open)?.strip_suffix::<char>(close);
    let inside = unquoted(symbol).or_else(|| [('‘', '’'), ('“', '”')].into_iter().find_map(curly));
    let symbol = inside.filter(|it| !it.is_empty()).unwrap_or(symbol);
    match (symbol, unescape(symbol.as_bytes()).as_deref()) {
        (r"\n", _) => "\n".into(),
        (r"\r", _) => "\r".into(),
        (r"\t", _) => "\t".into(),
        (_, Ok(&[byte])) if byte.is_ascii() => char::from(byte).into(),
        _ => symbol.into(),
    }
}
