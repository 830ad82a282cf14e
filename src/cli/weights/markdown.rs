//! Reads the rows of a Markdown table.

use super::number::is_number;

pub fn is_table(lines: &[&str]) -> bool {
    lines.windows(2).any(|two| two[0].contains('|') && is_rule(two[1]))
}

/// Whether it is the line under a header, such as `|---|--:|`.
fn is_rule(line: &str) -> bool {
    let is_dashes = |cell: &str| {
        let dashes = cell.trim().trim_matches(':');
        !dashes.is_empty() && dashes.bytes().all(|byte| byte == b'-')
    };
    line.contains('|') && line.trim().trim_matches('|').split('|').all(is_dashes)
}

/// A line's cells, without the marks of code or bold type. `\|` is a pipe within a cell.
fn cells(line: &str) -> Vec<String> {
    let line = line.trim();
    let line = line.strip_prefix('|').unwrap_or(line);
    let mut cells = vec![String::new()];
    for piece in line.split_inclusive('|') {
        let cell = cells.last_mut().expect("there is always one");
        match (piece.strip_suffix(r"\|"), piece.strip_suffix('|')) {
            (Some(text), _) => cell.extend([text, "|"]),
            (None, None) => cell.push_str(piece),
            (None, Some(text)) => {
                cell.push_str(text);
                cells.push(String::new());
            }
        }
    }
    cells.pop_if(|last| last.is_empty());
    // A blank cell beside a weight is the symbol for a space.
    if let [symbol, weight] = &cells[..]
        && symbol.trim().is_empty()
        && is_number(weight)
    {
        return vec![" ".into(), weight.trim().into()];
    }
    let without_marks = |cell: &String| {
        let cell = cell.trim();
        let inside = |mark: &str| cell.strip_prefix(mark)?.strip_suffix(mark);
        let marked = ["`", "**", "\"", "'"].into_iter().find_map(inside);
        marked.filter(|inside| !inside.is_empty()).unwrap_or(cell).to_owned()
    };
    cells.iter().map(without_marks).collect()
}

/// The cells of each row, with its line.
pub fn rows<'a>(
    lines: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = (usize, Vec<String>)> {
    let lines = (1..).zip(lines).filter(|(_, line)| !is_rule(line));
    lines.map(|(number, line)| (number, cells(line)))
}
