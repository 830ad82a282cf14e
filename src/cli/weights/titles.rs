//! The words that people put above or before their symbols and weights.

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

pub fn is_weight_title(field: &str) -> bool {
    let field = field.split('(').next().unwrap_or_default().trim_end();
    WEIGHT_TITLES.iter().any(|title| title.eq_ignore_ascii_case(field))
}

pub fn is_symbol_title(field: &str) -> bool {
    let singular = field.strip_suffix(['s', 'S']).unwrap_or(field);
    SYMBOL_TITLES.iter().any(|title| title.eq_ignore_ascii_case(singular))
}
