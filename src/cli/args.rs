//! The commands, and the flags that stand in for them.

use std::ffi::OsString;
use std::path::Path;

use anyhow::Result;
use clap::{Arg, CommandFactory, Parser, Subcommand};

use super::commands::batch::{self, Direction};
use super::commands::{bench, code, compress, decompress, explain, inspect, list, recover, test};
use super::messages::Usage;
use super::{help, hints};

/// A fast canonical Huffman compressor for text, for arrays of numbers, and for any mix
#[derive(Parser)]
#[command(name = "hufz", version, after_help = help::EXAMPLES, max_term_width = 100)]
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
    #[command(after_help = compress::EXAMPLES)]
    #[command(mut_arg("compress", hidden), mut_arg("no_sparse", hidden))]
    Compress(compress::Args),
    /// Restore a file, a pipe, or a range of either
    #[command(after_help = decompress::EXAMPLES, mut_arg("long", hidden))]
    Decompress(decompress::Args),
    /// Check compressed files without writing anything
    #[command(mut_arg("long", hidden))]
    Test(test::Args),
    /// List the sizes of compressed files, from their headers alone
    #[command(mut_arg("verbose", hidden))]
    List(list::Args),
    /// Save every intact block of a damaged file
    #[command(after_help = recover::NOTES)]
    Recover(recover::Args),
    /// Show a file's code, and why the file is this size
    #[command(after_help = inspect::EXAMPLES)]
    Inspect(inspect::Args),
    /// Build the code for a message or a table of weights, step by step
    #[command(after_help = code::EXAMPLES)]
    Code(code::Args),
    /// Show a code's rows and codewords, and encode or decode with it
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

/// A link to the program can stand for flags, as `zcat` and `gunzip` do.
pub fn add_flags_of_program_name(arguments: &mut Vec<OsString>) {
    let name = arguments.first().and_then(|program| Path::new(program).file_name());
    let name = name.unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    match name.strip_suffix(".exe").unwrap_or(&name) {
        "hufzcat" => arguments.insert(1, "-dcf".into()),
        "unhufz" => arguments.insert(1, "-d".into()),
        _ => {}
    }
}

/// For a flag that does nothing in some command, but that scripts may give it.
fn hidden(flag: Arg) -> Arg {
    flag.hide(true)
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
        hints::refuse_unknown_command(&compress.files, !(decompress || test || list))?;
        if test || list {
            let batch::Args { names, folders, work, .. } = compress.files;
            Ok(if list {
                Command::List(list::Args { names, folders, talk: work.talk })
            } else {
                let (limit, long) = (selection.limit, compress.long);
                Command::Test(test::Args { names, folders, limit, work, long })
            })
        } else if decompress {
            compress.files.settle_names_without_a_command(Direction::Decompress)?;
            // `tar -I 'hufz -9'` passes the level when it extracts too, so it is no error.
            Ok(Command::Decompress(decompress::Args {
                files: compress.files,
                selection,
                long: compress.long,
            }))
        } else if selection.range.is_some() || selection.limit.max_output.is_some() {
            Err(Usage("--range and --max-output are for decompressing; add -d".into()).into())
        } else {
            compress.files.settle_names_without_a_command(Direction::Compress)?;
            Ok(Command::Compress(compress))
        }
    }
}
