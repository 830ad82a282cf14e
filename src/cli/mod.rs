//! The command line: parses the arguments, runs a command, and turns its outcome into a status.

mod args;
mod commands;
mod files;
mod help;
mod hints;
mod levels;
mod messages;
mod options;
mod progress;
mod size;
mod text;
mod view;
mod weights;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches};

use args::{Cli, Command};
use messages::{Reported, Usage};

pub fn run() -> ExitCode {
    files::handle_signals();
    let Err(error) = parse().and_then(|command| command.map_or(Ok(()), execute)) else {
        return ExitCode::SUCCESS;
    };
    if !error.is::<Reported>() {
        messages::report(&error);
    }
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

/// Returns `None` if the arguments asked only for help or the version, which it has then printed.
fn parse() -> Result<Option<Command>> {
    check_kernel()?;
    let version = format!("{} (kernel: {})", env!("CARGO_PKG_VERSION"), hufz::kernel_name());
    // Windows shells leave wildcards to the program. Elsewhere this changes nothing.
    let mut arguments: Vec<_> = wild::args_os().collect();
    args::add_flags_of_program_name(&mut arguments);
    hints::spell_out_a_file_named_list(&mut arguments);
    let is_brief = arguments.get(1).is_none_or(|first| first == "-h");
    let template = if is_brief { help::SHORT.into() } else { help::long() };
    let mut definition = Cli::command().version(&*version.leak()).help_template(template);
    let command = arguments.get(1).and_then(|first| definition.find_subcommand(first));
    if command.is_none_or(|command| command.get_name() == "compress") {
        levels::shorten(&mut arguments);
    }
    let parsed = definition.try_get_matches_from_mut(&arguments);
    match parsed.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(_) if arguments.len() == 1 && files::is_interactive() => {
            print_styled(&definition.render_help())?
        }
        Ok(cli) => return cli.into_command().map(Some),
        Err(error) if error.use_stderr() => return Err(Usage::from_clap(&error).into()),
        Err(help) => print_styled(&help.render())?,
    }
    Ok(None)
}

/// clap's own printing would give up on a full pipe, and not notice a closed one.
fn print_styled(text: &clap::builder::StyledStr) -> Result<()> {
    let is_plain = anstream::AutoStream::choice(&io::stdout()) == anstream::ColorChoice::Never;
    files::print(
        |out| if is_plain { write!(out, "{text}") } else { write!(out, "{}", text.ansi()) },
    )
}

/// The library ignores a kernel that it cannot run. Someone who asked for one wants to know.
fn check_kernel() -> Result<(), Usage> {
    match std::env::var_os("HUFZ_KERNEL") {
        Some(wanted) if !wanted.is_empty() && wanted != hufz::kernel_name() => Err(Usage(format!(
            "HUFZ_KERNEL={} is not a kernel that this CPU can run; choose from {}",
            wanted.to_string_lossy(),
            hufz::available_kernels().join(", ")
        ))),
        _ => Ok(()),
    }
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Compress(args) => commands::compress::run(&args),
        Command::Decompress(args) => commands::decompress::run(&args),
        Command::Test(args) => commands::test::run(&args),
        Command::List(args) => commands::list::run(&args),
        Command::Recover(args) => commands::recover::run(&args),
        Command::Inspect(args) => commands::inspect::run(&args),
        Command::Code(args) => commands::code::run(&args),
        Command::Explain(args) => commands::explain::run(&args),
        Command::Bench(args) => commands::bench::run(&args),
        Command::Completions { shell } => commands::manual::completions(Cli::command(), shell),
        Command::Man => commands::manual::man_page(Cli::command()),
    }
}
