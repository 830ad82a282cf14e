//! Finds out what separates a table's symbols from their weights.

use super::hints::Delimiter;
use super::number::is_number;
use super::problem::Result;
use super::records::Text;
use super::sample::{self, Row, sample};
use super::{markdown, pairs};

/// These have no telling shape, so each is tried.
const TRIED: [Delimiter; 7] = {
    use Delimiter::*;
    [Tab, Semicolon, Comma, Pipe, Space, Uniq, None]
};

/// The delimiter under which most lines are a symbol and a number; on a tie, the first listed.
pub fn detect(text: &Text, skipped: usize) -> Result<Delimiter> {
    let lines = sample::lines(text, skipped);
    if is_from_uniq(&lines) {
        return Ok(Delimiter::Uniq);
    } else if markdown::is_table(&lines) {
        return Ok(Delimiter::Markdown);
    } else if pairs::are_pairs(&lines) {
        return Ok(Delimiter::Colon);
    }
    let mut best = (0, Delimiter::Comma);
    for delimiter in TRIED {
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
