//! The commands, and the options that several of them share.

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, Parser, Subcommand, value_parser};
use hufz::Pipeline;
use hufz::lengths::{Algorithm, Builder};

use super::commands::batch::{self, Direction};
use super::commands::{bench, code, compress, decompress, explain, inspect, list, recover, test};
use super::messages::{self, Usage};
use super::{hints, size};

const EXAMPLES: &str = "\
Examples:
  hufz compress model.bin          writes model.bin.hufz
  hufz decompress model.bin.hufz   writes model.bin
  hufz inspect notes.txt           shows its code, and why it is this size
  tar -I hufz -cf scans.tar.hufz scans/
  hufz explain '0,1,3,3,2;ETAOINSHR' --decode 1100

With no command, hufz takes gzip's flags: it compresses, or decompresses with -d.
Two names are input and output, unless they look like a glob; -m and -o settle it.
Exit status: 0 success, 1 failure, 2 wrong usage.";

/// A fast canonical Huffman compressor that finds the structure of arrays of numbers
#[derive(Parser)]
#[command(name = "hufz", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Decompress, as `hufz decompress` does
    #[arg(short, long, alias = "uncompress", overrides_with = "compress")]
    decompress: bool,
    /// Check files, as `hufz test` does
    #[arg(short, long, conflicts_with_all = ["range", "rm", "output"])]
    test: bool,
    /// List sizes, as `hufz list` does
    #[arg(short, long, conflicts_with_all = ["range", "rm", "output", "test"])]
    list: bool,
    #[command(flatten)]
    compress: compress::Args,
    #[command(flatten)]
    selection: decompress::Selection,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compress a file or a pipe
    #[command(after_help = compress::EXAMPLES, override_usage = "hufz compress [OPTIONS] [IN] [OUT]")]
    Compress(compress::Args),
    /// Restore a file, a pipe, or a range of either
    #[command(after_help = decompress::EXAMPLES, override_usage = "hufz decompress [OPTIONS] [IN] [OUT]")]
    Decompress(decompress::Args),
    /// Check compressed files without writing anything
    Test(test::Args),
    /// List the sizes of compressed files, from their headers alone
    List(list::Args),
    /// Save every intact block of a damaged file
    #[command(after_help = recover::NOTES)]
    Recover(recover::Args),
    /// Show a file's code, and why the file is this size
    #[command(after_help = inspect::EXAMPLES)]
    Inspect(inspect::Args),
    /// Build the code for a table of symbols and weights
    #[command(after_help = code::EXAMPLES)]
    Code(code::Args),
    /// Show the rows and codewords of a code, and encode or decode with it
    #[command(after_help = explain::EXAMPLES)]
    Explain(explain::Args),
    /// Measure ratio and speed at each level on your own files
    Bench(bench::Args),
    /// Print the completion script for a shell
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

impl Cli {
    /// The command that was named, or else the one that the gzip-style flags stand for.
    pub fn into_command(self) -> Result<Command> {
        let Self { command, decompress, test, list, mut compress, selection } = self;
        if let Some(command) = command {
            return Ok(command);
        }
        let definition = Self::command();
        let commands = definition.get_subcommands().map(clap::Command::get_name);
        hints::refuse_mistyped_command(&compress.files.names, commands)?;
        if test || list {
            let batch::Args { names, folders, work, .. } = compress.files;
            Ok(if list {
                Command::List(list::Args { names, folders, talk: work.talk })
            } else {
                Command::Test(test::Args { names, folders, limit: selection.limit, work })
            })
        } else if decompress {
            compress.files.settle_names_without_a_command(Direction::Decompress)?;
            // `tar -I 'hufz -9'` passes the level when it extracts too, so it is no error.
            Ok(Command::Decompress(decompress::Args { files: compress.files, selection }))
        } else if selection.range.is_some() || selection.limit.max_output.is_some() {
            Err(Usage("--range and --max-output are for decompressing; add -d".into()).into())
        } else {
            compress.files.settle_names_without_a_command(Direction::Compress)?;
            Ok(Command::Compress(compress))
        }
    }
}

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
pub struct AlgorithmChoice {
    /// How to build code lengths; all give the same code
    #[arg(long, value_name = "NAME", default_value = Algorithm::default().name(), value_parser = algorithm_parser())]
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
    /// Draw the code tree
    #[arg(long, conflicts_with_all = ["dot", "json"])]
    pub tree: bool,
    /// Print only the code tree, for Graphviz
    #[arg(long, conflicts_with = "json")]
    pub dot: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}
