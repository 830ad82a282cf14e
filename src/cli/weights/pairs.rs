//! Reads entries as people type them: `a: 5`, `a = 0.5`, `a:5, b:9`, or `{'a': 5, 'b': 9}`.

use super::number::is_number;

pub const SIGNS: [char; 4] = [':', '=', '：', '＝'];
pub const BETWEEN_PAIRS: [char; 5] = [',', ';', '，', '；', '、'];
pub const QUOTES: [char; 2] = ['"', '\''];

/// A symbol and its weight, both as they were typed, with any quotes and padding.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    symbol: &'a str,
    sign: char,
    weight: &'a str,
}

impl<'a> Pair<'a> {
    pub fn symbol(self) -> &'a str {
        match self.symbol.trim() {
            "" => self.symbol.split_inclusive(|_| true).next().unwrap_or_default(),
            symbol => unquoted(symbol).unwrap_or(symbol),
        }
    }

    pub fn weight(self) -> &'a str {
        unquoted(self.weight.trim()).unwrap_or(self.weight.trim())
    }

    /// Symbols may have colons in them, as in `12:30,5` or `17 host:80`, or be operators, as in
    /// `<= 3`. Those are no pairs.
    fn is_beyond_doubt(self) -> bool {
        let (symbol, weight) = (self.symbol.trim(), self.weight());
        let holds_a_delimiter = symbol.len() > 1 && symbol.contains([',', ';', '\t', '|'])
            || symbol.split_once(' ').is_some_and(|(first, _)| is_number(first));
        let is_set_off = self.weight.starts_with(' ') || weight.starts_with("0,");
        let is_operator = self.symbol.is_empty()
            || self.sign == '='
                && self.symbol.chars().all(|it| "=!<>+-*/%&|^~:".contains(it))
                && self.weight.starts_with(' ');
        is_number(weight)
            && !is_operator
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
        // The symbol of a lone pair may be anything, such as `std::vec`, unless it holds more pairs.
        let line = line.trim_end().trim_end_matches(BETWEEN_PAIRS);
        let (pair, weight) = divided_at(line, line.rfind(SIGNS)?);
        let goes_on = |after: &str| {
            let after = after.trim_start();
            after.starts_with(char::is_numeric) && !after.chars().all(char::is_numeric)
                || after.contains(BETWEEN_PAIRS)
        };
        (!pair.symbol.split(SIGNS).skip(1).any(goes_on)).then(|| vec![Pair { weight, ..pair }])
    })
}

/// Whether a line has a sign with a number after it, and so is no title.
pub fn has_a_pair(line: &str) -> bool {
    line.split(SIGNS).skip(1).any(|after| after.trim_start().starts_with(char::is_numeric))
}

/// A pair that has no weight yet, and what follows its sign.
fn divided_at(text: &str, sign: usize) -> (Pair<'_>, &str) {
    let mut after = text[sign..].chars();
    (
        Pair { symbol: &text[..sign], sign: after.next().unwrap_or_default(), weight: "" },
        after.as_str(),
    )
}

fn several(line: &str) -> Option<Vec<Pair<'_>>> {
    let (mut pairs, mut rest, mut follows_a_space) = (Vec::new(), line.trim(), false);
    while !rest.is_empty() {
        rest = with_its_symbol(line.trim_end(), rest);
        let first = rest.chars().next()?;
        // The first character belongs to the symbol, even if it is a colon.
        let closing = QUOTES.contains(&first).then(|| rest[1..].find(first)).flatten();
        let least = closing.map_or(first.len_utf8(), |at| at + 2);
        let (pair, after) = divided_at(rest, least + rest[least..].find(SIGNS)?);
        let (weight, after) = after.split_at(weight_length(after));
        // In `a:5, b 3, c:2` a colon is missing, and in `a:5 b c:2` a weight. Neither has a long symbol.
        let later = pair.symbol[first.len_utf8()..].trim_end();
        let is_suspect = later.contains(BETWEEN_PAIRS) || follows_a_space && later.contains(' ');
        if weight.contains(SIGNS) || is_suspect && closing.is_none() {
            return None;
        }
        pairs.push(Pair { weight, ..pair });
        let next = after.trim_start().strip_prefix(BETWEEN_PAIRS);
        (rest, follows_a_space) = (next.unwrap_or(after).trim_start(), next.is_none());
        rest = rest
            .strip_prefix("and ")
            .filter(|it| !it.starts_with(SIGNS))
            .map_or(rest, str::trim_start);
    }
    Some(pairs)
}

/// In `a:5, :3` and `a:5 ,:3`, what seemed to divide the pairs is the second one's symbol.
fn with_its_symbol<'a>(line: &'a str, rest: &'a str) -> &'a str {
    let is_weight = |text: &str| text.trim_start().starts_with(|it: char| it.is_ascii_digit());
    let before = line[..line.len() - rest.len()].char_indices().next_back();
    match before {
        Some((start, _)) if rest.strip_prefix(SIGNS).is_some_and(is_weight) => &line[start..],
        _ => rest,
    }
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

pub fn unquoted(text: &str) -> Option<&str> {
    QUOTES.iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote))
}

/// Pairs in braces, as Python prints a dictionary, without the braces.
pub fn without_braces(text: &str) -> Option<String> {
    let inside = text.trim().strip_prefix('{')?.strip_suffix('}')?;
    let blank_lines = &text[..text.len() - text.trim_start().len()];
    let lines: Vec<&str> = inside.lines().filter(|line| !line.trim().is_empty()).collect();
    are_pairs(&lines).then(|| [blank_lines, inside].concat())
}
