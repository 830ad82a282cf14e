//! From names on the command line to inputs and outputs, one pair after another.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use walkdir::WalkDir;

use crate::cli::args::Work;
use crate::cli::files::{Input, Output, Policy, Transfer};
use crate::cli::messages::{self, Reported, Usage};
use crate::cli::text::path_name;

const EXTENSION: &str = "hufz";

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The input, then the output. One name adds or strips .hufz; - or no name is a pipe
    #[arg(value_name = "FILE")]
    pub names: Vec<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long)]
    pub stdout: bool,
    /// Replace an existing output, and allow compressed bytes on a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove the input once the output is safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Take every name as an input
    #[arg(short, long)]
    pub multiple: bool,
    /// Like -m, and go through folders
    #[arg(short, long)]
    pub recursive: bool,
    #[command(flatten)]
    pub work: Work,
}

impl Args {
    /// Whether any output is named after its input.
    pub fn derives_output_names(&self) -> bool {
        let all_are_inputs = self.multiple || self.recursive || self.names.len() == 1;
        all_are_inputs && !self.stdout && self.names.iter().any(|name| name.as_os_str() != "-")
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Compress,
    Decompress,
}

/// Runs `convert` on each input and its output.
pub fn run(
    args: &Args,
    direction: Direction,
    convert: impl Fn(&Transfer<'_>) -> Result<()>,
) -> Result<()> {
    let with_own_name = |input: &Path| {
        let output = if args.stdout || input.as_os_str() == "-" {
            None
        } else {
            Some(output_name(input, direction)?)
        };
        convert_one(args, direction, input, output.as_deref(), &convert)
    };
    match &args.names[..] {
        [] | [_] => for_each_input(&args.names, args.recursive, direction, with_own_name),
        names if args.multiple || args.recursive => for_each_input(names, args.recursive, direction, with_own_name),
        [input, output] if !args.stdout => convert_one(args, direction, input, Some(output), &convert),
        [_, _] => bail!(Usage("two names mean input and output, which -c contradicts; use -m for many inputs".into())),
        _ => bail!(Usage("more than an input and an output were named; use -m for many inputs, or -r for folders".into())),
    }
}

/// Runs `job` on each name, or on standard input if there is none. A failure does not stop the
/// rest.
pub fn for_each_input(
    names: &[PathBuf],
    recursive: bool,
    direction: Direction,
    job: impl Fn(&Path) -> Result<()>,
) -> Result<()> {
    if names.is_empty() {
        return job(Path::new("-"));
    }
    let mut outcome = Ok(());
    for name in names {
        let inputs = if recursive && name.is_dir() {
            files_in(name, direction)
        } else {
            vec![Ok(name.clone())]
        };
        for error in
            inputs.into_iter().filter_map(|input| input.and_then(|input| job(&input)).err())
        {
            messages::report(&error);
            outcome = Err(Reported.into());
        }
    }
    outcome
}

/// The regular files that are due, listed before any is written so that no output is met again.
fn files_in(folder: &Path, direction: Direction) -> Vec<Result<PathBuf>> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
    let is_due = |entry: &walkdir::DirEntry| {
        entry.file_type().is_file()
            && has_extension(entry.path()) == (direction == Direction::Decompress)
    };
    let due = entries.filter(|entry| entry.as_ref().map_or(true, is_due));
    let unreadable = |error: walkdir::Error| {
        let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
        anyhow!("{}: cannot list: {cause}", path_name(error.path().unwrap_or(folder)))
    };
    due.map(|entry| entry.map(walkdir::DirEntry::into_path).map_err(unreadable)).collect()
}

fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

fn output_name(input: &Path, direction: Direction) -> Result<PathBuf> {
    let mut name = input.as_os_str().to_owned();
    match direction {
        Direction::Compress => name.push(format!(".{EXTENSION}")),
        Direction::Decompress if has_extension(input) => name = input.with_extension("").into(),
        Direction::Decompress => {
            // If it cannot even be opened, that is the more useful thing to hear.
            if !input.exists() || input.is_dir() {
                Input::open(Some(input))?;
            }
            bail!(
                "{}: does not end in .{EXTENSION}; give an output name, or use -c",
                path_name(input)
            )
        }
    }
    // What `-.hufz` holds belongs in a file, not on standard output.
    Ok(if name == "-" { Path::new(".").join(name) } else { name.into() })
}

fn convert_one(
    args: &Args,
    direction: Direction,
    input: &Path,
    output: Option<&Path>,
    convert: impl Fn(&Transfer<'_>) -> Result<()>,
) -> Result<()> {
    let input = Input::open(Some(input))?;
    let output = Output::create(output, &input, Policy { force: args.force, sync: args.rm })?;
    match direction {
        Direction::Compress if output.is_terminal() && !args.force => {
            bail!(
                "{}: is a terminal, which compressed bytes would garble; redirect it, or use -f",
                output.name
            )
        }
        Direction::Decompress if input.is_terminal() && !args.force => {
            bail!(
                "{}: is a terminal, where compressed bytes cannot be typed; name a file, or use -f",
                input.name
            )
        }
        _ => {}
    }
    let talk = &args.work.talk;
    let transfer = Transfer::new(&input, Some(&output), talk, direction == Direction::Compress);
    convert(&transfer)?;
    let (progress, is_replaceable) = (transfer.progress, output.is_file() && input.is_removable());
    output.finish()?;
    if talk.verbose {
        messages::say(&format!("{}: {}", input.name, progress.summary()));
    }
    if args.rm && is_replaceable {
        input.remove(progress.bytes_read())?;
    } else if args.rm && !talk.quiet {
        messages::say(&format!(
            "{}: kept, since --rm works only from one regular file to another",
            input.name
        ));
    }
    Ok(())
}
