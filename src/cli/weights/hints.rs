//! The flags that settle how a table is read.

use super::encoding;

/// What the user says about a table, in place of what would be detected.
#[derive(Clone, Default, clap::Args)]
pub struct Hints {
    /// What separates symbol and weight; uniq is for 'uniq -c', and none for bare weights
    #[arg(long, value_enum)]
    pub delimiter: Option<Delimiter>,
    /// The column that holds the weights; the first is 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub weight_column: Option<u16>,
    /// Whether the weights run along a row, under their symbols, or down a column
    #[arg(long, value_enum, value_name = "WHICH")]
    pub weights_in: Option<Direction>,
    /// What marks the decimals; the other of the two groups thousands
    #[arg(long, value_enum)]
    pub decimal: Option<DecimalMark>,
    /// Whether double quotes group a field, as in CSV, or are part of a symbol
    #[arg(long, value_enum)]
    pub quotes: Option<Quotes>,
    /// Skip exactly N lines of title or header
    #[arg(long, value_name = "N")]
    pub skip: Option<usize>,
    /// The text encoding, such as utf-8, utf-16le or windows-1250
    #[arg(long, value_name = "NAME", value_parser = encoding::by_name)]
    pub encoding: Option<&'static encoding_rs::Encoding>,
}

// A doc comment on a value would make clap spread all of the help over many more lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Delimiter {
    #[value(alias = "\t", alias = "\\t")]
    Tab,
    #[value(alias = ";")]
    Semicolon,
    #[value(alias = ",")]
    Comma,
    #[value(alias = "|")]
    Pipe,
    // One or more spaces or tabs.
    #[value(alias = " ")]
    Space,
    // A count, one space, and the rest of the line, as from 'uniq -c'.
    Uniq,
    // One bare weight a line.
    None,
    // A colon or an equals sign, as in 'a: 5' or 'a=5, b=9'.
    #[value(aliases = [":", "=", "equals"])]
    Colon,
    // The pipes of a Markdown table.
    Markdown,
}

impl Delimiter {
    pub fn byte(self) -> Option<u8> {
        match self {
            Self::Tab => Some(b'\t'),
            Self::Semicolon => Some(b';'),
            Self::Comma => Some(b','),
            Self::Pipe => Some(b'|'),
            Self::Space | Self::Uniq | Self::None | Self::Colon | Self::Markdown => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Direction {
    Row,
    Column,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Quotes {
    // It encloses a field, which may hold delimiters and line ends, as in CSV.
    Group,
    // Nothing: it is part of the symbol.
    Literal,
    /// As `Group`, unless what a quote encloses looks like entries.
    #[value(skip)]
    Unsure,
}
