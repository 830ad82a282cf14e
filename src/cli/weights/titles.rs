//! The words that people put above or before their symbols, weights and codewords.

const WEIGHT_TITLES: [&str; 12] = [
    "weight",
    "weights",
    "count",
    "counts",
    "freq",
    "frequency",
    "probability",
    "prob",
    "p",
    "n",
    "occurrences",
    "share",
];
const SYMBOL_TITLES: [&str; 9] =
    ["symbol", "character", "char", "letter", "word", "item", "value", "outcome", "alphabet"];

const CODEWORD_TITLES: [&str; 7] =
    ["code", "codeword", "encoding", "bit", "bitstring", "binary", "huffman"];

/// As in `Code word` or `huffman_code`, but not `code length`.
pub fn is_codeword_title(field: &str) -> bool {
    let field = field.to_lowercase();
    let mut words = field.split(|it: char| !it.is_alphabetic());
    !field.contains("len")
        && words.any(|word| CODEWORD_TITLES.contains(&word.trim_end_matches('s')))
}

pub fn is_total_title(field: &str) -> bool {
    ["total", "sum", "grand total"].contains(&field.trim_end_matches(':').to_lowercase().as_str())
}

pub fn is_weight_title(field: &str) -> bool {
    let field = field.split('(').next().unwrap_or_default().trim_end();
    WEIGHT_TITLES.iter().any(|title| title.eq_ignore_ascii_case(field))
}

pub fn is_symbol_title(field: &str) -> bool {
    let singular = field.strip_suffix(['s', 'S']).unwrap_or(field);
    SYMBOL_TITLES.iter().any(|title| title.eq_ignore_ascii_case(singular))
}
