//! The groups of options that several commands share.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use hufz::Pipeline;
use hufz::lengths::{Algorithm, Builder};

use super::{messages, size};

/// Threads, and how much to say.
#[derive(Args)]
pub struct Work {
    /// Use up to N threads; 0 means one for each core
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0)]
    #[arg(value_parser = value_parser!(u16).range(..=Pipeline::MAX_THREADS as i64))]
    pub threads: u16,
    #[command(flatten)]
    pub talk: Talk,
}

#[derive(Args)]
pub struct Talk {
    /// Print errors only
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Print sizes, ratio and speed
    #[arg(short, long)]
    pub verbose: bool,
    /// Show progress at once, and even if standard error is no terminal
    #[arg(long)]
    pub progress: bool,
}

impl Talk {
    /// Says what is worth knowing, but is no failure.
    pub fn warn(&self, message: &str) {
        if !self.quiet {
            messages::say(message);
        }
    }
}

#[derive(Args)]
pub struct Limit {
    /// Fail rather than produce more than SIZE bytes, such as 500M
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    pub max_output: Option<u64>,
}

impl Limit {
    pub fn bytes(&self) -> u64 {
        self.max_output.unwrap_or(u64::MAX)
    }
}

#[derive(Args)]
pub struct Long {
    /// Also copy from 128 MiB back, or 2^N bytes: for archives and backups
    #[arg(id = "long", long, value_name = "N", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "27", overrides_with = "long")]
    pub log: Option<u32>,
}

impl Long {
    pub const MOST: u32 = 27;
}

#[derive(Args)]
pub struct AlgorithmChoice {
    /// How to build code lengths; all give the same code
    #[arg(long, value_name = "NAME", default_value = Algorithm::default().name())]
    #[arg(value_parser = algorithm_parser())]
    pub algorithm: Algorithm,
}

fn algorithm_parser() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name())).map(|name| {
        Algorithm::ALL
            .iter()
            .copied()
            .find(|algorithm| algorithm.name() == name)
            .unwrap_or_default()
    })
}

/// How to get from weights to lengths.
#[derive(Args)]
pub struct Lengths {
    #[command(flatten)]
    pub choice: AlgorithmChoice,
    /// Build the best code that has no codeword over N bits
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..))]
    pub max_length: Option<u8>,
}

impl Lengths {
    pub fn builder(&self) -> Builder {
        let builder = Builder::new(self.choice.algorithm);
        self.max_length.map_or(builder, |bits| builder.max_length(bits))
    }
}

/// How to show a code.
#[derive(Args)]
pub struct Style {
    /// Show long lists in full
    #[arg(short, long)]
    pub all: bool,
    /// Draw the code's tree, whose paths spell the codewords
    #[arg(long, conflicts_with_all = ["dot", "json"])]
    pub tree: bool,
    /// Print only the tree, for Graphviz
    #[arg(long, conflicts_with = "json")]
    pub dot: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}
