//! Reads the rows of a Markdown table.

use super::layout::is_weight_title;
use super::number::{is_number, looks_numeric};

/// Whether it is the line under a header, such as `|---|--:|`.
pub fn is_rule(line: &str) -> bool {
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

/// The cells of each row, with its line. A table that lies on its side, with the symbols above
/// their weights, is turned upright.
pub fn rows<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<(usize, Vec<String>)> {
    let lines = (1..).zip(lines).filter(|(_, line)| !is_rule(line) && !line.trim().is_empty());
    let mut rows: Vec<_> = lines.map(|(number, line)| (number, cells(line))).collect();
    if let [titles @ .., (_, symbols), (line, weights)] = &rows[..]
        && titles.iter().all(|(_, cells)| cells.len() == 1)
        && symbols.len() == weights.len()
        && weights.len() > 1
        // The first column may hold the titles of the two rows.
        && let first = usize::from(!looks_numeric(&weights[0]) || symbols[0].is_empty())
        && weights.len() >= first + 2
        && weights[first..].iter().any(|cell| is_number(cell))
        && !symbols[first..].iter().any(|cell| cell.len() > 1 && is_weight_title(cell))
    {
        let columns = symbols.iter().zip(weights).skip(first);
        let upright: Vec<_> =
            columns.map(|(symbol, weight)| (*line, vec![symbol.clone(), weight.clone()])).collect();
        rows.splice(titles.len().., upright);
    }
    rows
}
