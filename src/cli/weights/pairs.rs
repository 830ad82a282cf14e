//! Reads entries as people type them: `a: 5`, `a = 0.5`, `a:5, b:9`, or `{'a': 5, 'b': 9}`.

use super::number::is_number;

const SIGNS: [char; 2] = [':', '='];
const BETWEEN_PAIRS: [char; 2] = [',', ';'];
const QUOTES: [char; 2] = ['"', '\''];

/// A symbol and its weight, both as they were typed, with any quotes and padding.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    symbol: &'a str,
    weight: &'a str,
}

impl<'a> Pair<'a> {
    pub fn symbol(self) -> &'a str {
        match self.symbol.trim() {
            "" => self.symbol.get(..1).unwrap_or_default(),
            symbol => unquoted(symbol).unwrap_or(symbol),
        }
    }

    pub fn weight(self) -> &'a str {
        unquoted(self.weight.trim()).unwrap_or(self.weight.trim())
    }

    /// Symbols may have colons in them, as in `12:30,5` or `17 host:80`. Those are no pairs.
    fn is_beyond_doubt(self) -> bool {
        let (symbol, weight) = (self.symbol.trim(), self.weight());
        let holds_a_delimiter = symbol.len() > 1 && symbol.contains([',', ';', '\t', '|'])
            || symbol.split_once(' ').is_some_and(|(first, _)| is_number(first));
        let is_set_off = self.weight.starts_with(' ') || weight.starts_with("0,");
        is_number(weight)
            && (is_set_off || !weight.contains([',', ' ']))
            && (!holds_a_delimiter || unquoted(symbol).is_some())
    }
}

/// Whether the pairs in `lines` outnumber the lines that are something else.
pub fn are_pairs(lines: &[&str]) -> bool {
    let (mut pairs, mut others) = (0, 0);
    for found in lines.iter().map(|line| split(line)) {
        match found.filter(|found| found.iter().all(|pair| pair.is_beyond_doubt())) {
            Some(found) => pairs += found.len(),
            None => others += 1,
        }
    }
    pairs > others
}

/// The pairs of a line, or `None` if it cannot be divided into them.
pub fn split(line: &str) -> Option<Vec<Pair<'_>>> {
    several(line).or_else(|| {
        // The symbol of a lone pair may be anything, but for what looks like more pairs.
        let (symbol, weight) =
            line.trim_end().trim_end_matches(BETWEEN_PAIRS).rsplit_once(SIGNS)?;
        let holds_pairs = symbol.contains(SIGNS) && symbol.trim().contains([',', ';', ' ']);
        (!holds_pairs).then(|| vec![Pair { symbol, weight }])
    })
}

fn several(line: &str) -> Option<Vec<Pair<'_>>> {
    let (mut pairs, mut rest) = (Vec::new(), line.trim());
    while let Some(first) = rest.chars().next() {
        // The first character belongs to the symbol, even if it is a colon.
        let closing = QUOTES.contains(&first).then(|| rest[1..].find(first)).flatten();
        let least = closing.map_or(first.len_utf8(), |at| at + 2);
        let sign = least + rest[least..].find(SIGNS)?;
        let (symbol, after) = (&rest[..sign], &rest[sign + 1..]);
        let (weight, after) = after.split_at(weight_length(after));
        let has_gap = symbol.trim().contains([',', ';', ' ']) && symbol.trim().len() > 1;
        // After a weight, `b 3, c:2` lacks a colon, and `5 c:2` may be the end of that weight.
        let is_suspect = has_gap && !pairs.is_empty() && symbol.contains(char::is_numeric);
        if weight.contains(SIGNS)
            || (is_suspect || has_gap && symbol.contains(BETWEEN_PAIRS)) && closing.is_none()
        {
            return None;
        }
        pairs.push(Pair { symbol, weight });
        let after = after.trim_start();
        rest = after.strip_prefix(BETWEEN_PAIRS).unwrap_or(after).trim_start();
    }
    Some(pairs)
}

/// A weight ends at a space, a semicolon or a comma. But a comma between digits is part of it, unless
/// those digits are the next symbol, as in `1:5,2:9`.
fn weight_length(text: &str) -> usize {
    let word_end = |start: usize| {
        let is_end = |it: char| it.is_whitespace() || BETWEEN_PAIRS.contains(&it);
        text[start..].find(is_end).map_or(text.len(), |length| start + length)
    };
    let mut end = word_end(text.len() - text.trim_start().len());
    while let Some(after) = text[end..].strip_prefix(',')
        && after.starts_with(|it: char| it.is_ascii_digit())
        && !text[end..word_end(end + 1)].contains(SIGNS)
    {
        end = word_end(end + 1);
    }
    end
}

fn unquoted(text: &str) -> Option<&str> {
    QUOTES.iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote))
}

/// Pairs in braces, as Python prints a dictionary, without the braces.
pub fn without_braces(text: &str) -> Option<String> {
    let inside = text.trim().strip_prefix('{')?.strip_suffix('}')?;
    let blank_lines = &text[..text.len() - text.trim_start().len()];
    let lines: Vec<&str> = inside.lines().filter(|line| !line.trim().is_empty()).collect();
    are_pairs(&lines).then(|| [blank_lines, inside].concat())
}
