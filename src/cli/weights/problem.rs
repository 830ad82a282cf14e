//! Everything that can be wrong with a table, and what to do about it.

use std::{fmt, io};

const MAX_TOTAL: u64 = u64::MAX;

/// Why a table was refused.
#[derive(Debug)]
pub struct Refusal {
    /// From 1, unless the problem is with the whole table.
    pub line: Option<usize>,
    pub problem: Problem,
    /// Set if most lines have no number, so that it may be a message and no table.
    pub prose: Option<Prose>,
    /// Set if it is no table of weights, but would be one of codewords.
    pub has_codewords: bool,
}

#[derive(Debug)]
pub enum Prose {
    /// One short line, with no digit in it.
    Line(String),
    Longer,
}

/// A note on a table that was read, but perhaps not as it was meant.
#[derive(Debug, thiserror::Error)]
pub enum Doubt {
    #[error("line {0} is skipped as a title or header")]
    Title(usize),
    #[error("only one symbol was found, {0}; if there are more, give each a line, as in 'a,5'")]
    OneSymbol(String),
    #[error("the fractions are taken as symbols; if they are the weights, see --weight-column")]
    Fractions,
    #[error("the colons are taken as part of the symbols; if they are not, use --delimiter colon")]
    Colons,
    #[error(
        "the numbers look like codewords, but are taken as weights; \
        to use them as codewords, give the same table to 'hufz explain'"
    )]
    Codewords,
}

pub type Result<T> = std::result::Result<T, Refusal>;

/// Texts from the table are held as [`quoted`] gives them.
#[derive(Debug, thiserror::Error)]
pub enum Problem {
    #[error("cannot read: {0}")]
    Read(io::Error),
    #[error("has more than the limit of {0} lines")]
    TooManyLines(usize),
    #[error(
        "line {line} is longer than the limit of {limit} bytes; \
        for a file's own code use 'hufz inspect'"
    )]
    LineTooLong { line: usize, limit: usize },
    #[error("is larger than the limit of {0} bytes")]
    TooLarge(usize),

    #[error("the table is in UTF-32, which hufz does not read; save it as UTF-8")]
    Utf32,
    #[error("the text is not valid {0}; name its encoding with --encoding")]
    NotValidIn(&'static str),
    #[error("the text is UTF-8, but not here; mend it, or name its encoding with --encoding")]
    BrokenUtf8,
    #[error(
        "the text is not UTF-8, and does not look like Windows-1252; \
        name its encoding with --encoding"
    )]
    UnknownEncoding,

    #[error("has no weights; give a table of them, or a message with --text")]
    NoWeights,
    #[error("has no weight above zero, so there is nothing to code")]
    OnlyZeros,
    #[error(
        "no weight up to here; if the title is that long use --skip, \
        and for a file's own code 'hufz inspect'"
    )]
    LongTitle,
    #[error("there is no column {0} for --weight-column")]
    NoSuchColumn(u16),
    #[error(
        "more than one column could hold the weights; name it with --weight-column, \
        use --weights-in row if they run along a row, \
        or if this line holds several symbols, give each its own"
    )]
    WhichColumn,
    #[error(
        "it has {0} fields, not 2; put quotes around a symbol that holds the delimiter, \
        or name the weights with --weight-column or --weights-in"
    )]
    NotTwoColumns(usize),
    #[error(
        "each line could be one number with a comma in it; \
        use --delimiter none if so, or --weight-column 2 if not"
    )]
    OneNumberOrTwo,
    #[error(
        "the table could be either way up; use --weights-in row if these are two weights, \
        or --weights-in column if they are a symbol and its weight"
    )]
    EitherWayUp,
    #[error("has no row of two or more weights, for --weights-in row")]
    NoRowOfWeights,
    #[error(
        "it has {weights} weights under {symbols} symbols; give each symbol one, \
        or if the weights run down a column, use --weights-in column"
    )]
    UnevenRows { symbols: usize, weights: usize },
    #[error(
        "it follows a row of weights; remove it, \
        or if the weights run down a column, use --weights-in column"
    )]
    AfterRowOfWeights,
    #[error("the JSON is not an object of symbols and weights: {0}")]
    Json(serde_json::Error),

    #[error(
        "a quote {cause}; use --quotes literal if quotes are part of the symbols, or else {cure}"
    )]
    Quote { cause: &'static str, cure: &'static str },
    #[error(
        "it has {found} fields, not {expected}; put quotes around a symbol or weight that holds \
        the delimiter, name the right one with --delimiter, or pass a title with --skip"
    )]
    SurplusFields { found: usize, expected: usize },
    #[error(
        "{0} has no weight; if it is a title, pass it with --skip, \
        and if it is divided wrongly see --delimiter"
    )]
    MissingWeight(String),
    #[error("the symbol {symbol} is repeated from line {first_line}; {advice}")]
    Repeated { symbol: String, first_line: usize, advice: Repetition },

    #[error("the weight {0} is negative; weights are counts or probabilities")]
    Negative(String),
    #[error(
        "the weight {0} is not a number; if the line is a title, pass it with --skip, \
        and if it is divided wrongly see --delimiter"
    )]
    NotANumber(String),
    #[error(
        "the weight {0} marks its decimals unlike the rest of the table; \
        make them agree, or see --decimal"
    )]
    OtherDecimalMark(String),
    #[error(
        "the weight {0} could have decimals or thousands; \
        settle it with --decimal point or --decimal comma"
    )]
    DecimalsOrThousands(String),
    #[error("the total of the weights overflows the limit of {MAX_TOTAL} here; scale them down")]
    Overflow,

    #[error("has no codewords; give a list such as 'a=0, b=10, c=11'")]
    NoCodewords,
    #[error("{0} is not a codeword of 0s and 1s; for a table of weights, use 'hufz code'")]
    NotACodeword(String),
    #[error("a codeword of {length} bits is over the limit of {limit}")]
    LongCodeword { length: usize, limit: usize },
    #[error(
        "{0} is not a symbol and its codeword; write them as in a=0, b=10, \
        with quotes around a symbol that is a space or punctuation"
    )]
    NotAnEntry(String),
    #[error(
        "more than one row or column could hold the codewords; \
        head just one of them 'code', or remove the others"
    )]
    WhichCodewords,
    #[error("it has {codewords} codewords under {symbols} symbols; give each symbol one")]
    UnevenCodewords { symbols: usize, codewords: usize },
}

/// What to do about a repeated symbol. If it is a number, the table may have been read wrongly.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Repetition {
    #[error("give each symbol once")]
    Word,
    #[error("if the weights are in the other column, name it with --weight-column")]
    Number,
    #[error(
        "if the weights come first use --weight-column 1; \
        if they are bare, with commas in them, use --delimiter none"
    )]
    NumberBeforeComma,
}

impl Problem {
    pub fn at(self, line: usize) -> Refusal {
        Refusal { line: Some(line), ..self.into() }
    }
}

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self { line: None, problem, prose: None, has_codewords: false }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "line {line}: {}", self.problem),
            None => self.problem.fmt(formatter),
        }
    }
}

impl std::error::Error for Refusal {}

/// A field for a message, in quotes, and cut if it is long.
pub fn quoted(field: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    let shown: String = field.chars().take(MOST_CHARACTERS).collect();
    format!("'{shown}{}'", if shown.len() < field.len() { "..." } else { "" })
}
