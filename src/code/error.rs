//! What can be wrong with a code, its notation, or the text or bits given to it.

use super::escape;

/// Why a code could not be made or used. Places count from 0; the messages count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A row's count is not a whole number.
    #[error("the count for length {length} is {text:?}, which is not a usable whole number")]
    #[non_exhaustive]
    BadCount {
        /// The row.
        length: usize,
        /// What stands there.
        text: String,
    },
    /// A backslash starts neither `\\` nor `\xNN`.
    #[error("the backslash at symbol {} starts neither \\\\ nor \\xNN", index + 1)]
    #[non_exhaustive]
    BadEscape {
        /// How many symbols come before it.
        index: usize,
    },
    /// A row has more codewords than the shorter rows leave room for.
    #[error("too many codes of length {length}: {count}, where there is room for {room}")]
    #[non_exhaustive]
    TooManyCodes {
        /// The row.
        length: u8,
        /// Its count.
        count: usize,
        /// The most it could hold.
        room: u128,
    },
    /// The code has too many rows.
    #[error("code length {length} is over the limit of {limit} bits")]
    #[non_exhaustive]
    TooLong {
        /// The longest length.
        length: usize,
        /// The longest allowed.
        limit: usize,
    },
    /// The code has too many codewords.
    #[error("the code has more than the limit of {limit} symbols")]
    #[non_exhaustive]
    TooManySymbols {
        /// The most allowed.
        limit: usize,
    },
    /// The symbol list and the counts disagree.
    #[error("the counts add up to {codewords}, but the symbol list has {symbols}")]
    #[non_exhaustive]
    WrongSymbolCount {
        /// The sum of the counts.
        codewords: usize,
        /// The length of the list.
        symbols: usize,
    },
    /// A symbol is listed twice.
    #[error("symbol '{}' is repeated, at places {} and {} of the list", escape(&[*symbol]), first + 1, second + 1)]
    #[non_exhaustive]
    RepeatedSymbol {
        /// The byte.
        symbol: u8,
        /// Its first place in the list.
        first: usize,
        /// Its second.
        second: usize,
    },
    /// A symbol to be encoded has no codeword.
    #[error("symbol {} of the text, '{}', is not in the code", index + 1, name(*symbol))]
    #[non_exhaustive]
    UnknownSymbol {
        /// The symbol.
        symbol: usize,
        /// Its place in the text.
        index: usize,
    },
    /// The bits end inside a codeword.
    #[error("the bits end in the middle of the code that starts at bit {}", start + 1)]
    #[non_exhaustive]
    EndsMidCode {
        /// Where that codeword starts.
        start: usize,
    },
    /// The bits fall in code space that no symbol uses.
    #[error("no symbol has the code that starts at bit {}: it is in unused code space", start + 1)]
    #[non_exhaustive]
    UnusedCode {
        /// Where those bits start.
        start: usize,
    },
}

fn name(symbol: usize) -> String {
    u8::try_from(symbol).map_or_else(|_| symbol.to_string(), |byte| escape(&[byte]))
}
