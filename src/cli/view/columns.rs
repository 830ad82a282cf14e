//! Text in aligned columns.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};

/// One very long cell should not push every other line's columns off the screen.
const WIDEST_PADDING: usize = 128;

pub struct Columns {
    /// For each column, whether it is aligned left.
    left: Vec<bool>,
    widths: Vec<usize>,
    /// The text of all cells, row by row, the titles first.
    text: String,
    /// Each cell's length in `text`, and its width on a terminal.
    cells: Vec<(u32, u32)>,
}

impl Columns {
    /// A title that starts with `<` is aligned left, and the others right.
    pub fn new(titles: &[&str]) -> Self {
        let left = titles.iter().map(|title| title.starts_with('<')).collect();
        let mut columns =
            Self { left, widths: vec![0; titles.len()], text: String::new(), cells: Vec::new() };
        let titles: Vec<&str> = titles.iter().map(|title| title.trim_start_matches('<')).collect();
        columns.push(&titles.iter().map(|title| title as &dyn Display).collect::<Vec<_>>());
        columns
    }

    pub fn push(&mut self, row: &[&dyn Display]) {
        for (cell, widest) in row.iter().zip(&mut self.widths) {
            let start = self.text.len();
            write!(self.text, "{cell}").expect("a String takes any text");
            let text = &self.text[start..];
            let width =
                if text.is_ascii() { text.len() } else { console::measure_text_width(text) };
            *widest = width.min(WIDEST_PADDING).max(*widest);
            self.cells.push((text.len() as u32, width as u32));
        }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let spaces = " ".repeat(WIDEST_PADDING);
        let (mut rest, mut line) = (self.text.as_str(), String::new());
        for row in self.cells.chunks(self.widths.len()) {
            line.clear();
            for ((&(length, width), widest), &left) in row.iter().zip(&self.widths).zip(&self.left)
            {
                let cell;
                (cell, rest) = rest.split_at(length as usize);
                let padding = &spaces[..widest.saturating_sub(width as usize)];
                line.extend(if left { ["  ", cell, padding] } else { ["  ", padding, cell] });
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}
