//! What compress and decompress share: from names on the command line to finished files.

mod glob;
mod inputs;
mod jobs;

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::args::Work;
use crate::cli::files::{Output, Policy, Transfer};
use crate::cli::messages::{self, Failures};
use crate::cli::progress::Total;
use crate::cli::text::counted;
pub use inputs::{Folders, for_each_input};
use jobs::Job;

const EXTENSION: &str = "hufz";

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The input, then the output. One name adds or strips .hufz; - or no name is a pipe
    #[arg(value_name = "FILE")]
    pub names: Vec<PathBuf>,
    /// Write to OUT
    #[arg(short, long, value_name = "OUT", conflicts_with = "stdout")]
    pub output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout")]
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
    #[command(flatten)]
    pub folders: Folders,
    /// Write long runs of zeros out, rather than leave holes in the file
    #[arg(long)]
    no_sparse: bool,
    /// Accepted for gzip's sake: hufz never stores a name or a time
    #[arg(short, long, hide = true)]
    no_name: bool,
    #[command(flatten)]
    pub work: Work,
    /// Two names were given with no command, so the second may have been meant as an input.
    #[arg(skip)]
    is_second_name_in_doubt: bool,
}

impl Args {
    /// Whether any output is named after its input.
    pub fn derives_output_names(&self) -> bool {
        (self.takes_only_inputs() || self.names.len() == 1)
            && !self.stdout
            && self.output.is_none()
            && self.names.iter().any(|name| name.as_os_str() != "-")
    }

    fn takes_only_inputs(&self) -> bool {
        self.multiple || self.folders.recursive
    }

    fn policy(&self, direction: Direction) -> Policy {
        Policy {
            force: self.force,
            sync: self.rm,
            sparse: direction == Direction::Decompress && !self.no_sparse,
            may_be_an_input: self.is_second_name_in_doubt,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Compress,
    Decompress,
}

/// Runs `convert` on each input and its output. Every refusal that can be known comes first, and
/// no failure stops the other inputs.
pub fn run(
    args: &Args,
    direction: Direction,
    convert: impl Fn(&Transfer<'_>) -> Result<()>,
) -> Result<()> {
    let (mut failures, mut total) =
        (Failures::default(), Total::new(direction == Direction::Compress));
    for job in jobs::plan(args, direction, &mut failures)? {
        failures.note(run_job(args, direction, &job, &convert, &mut total));
    }
    total.report(&args.work.talk);
    failures.into_result()
}

fn run_job(
    args: &Args,
    direction: Direction,
    job: &Job,
    convert: impl Fn(&Transfer<'_>) -> Result<()>,
    total: &mut Total,
) -> Result<()> {
    // Much may have changed since the plan was made.
    let (source, target) = job.check(args, direction)?;
    let input = source.open()?;
    let output = Output::create(target, &input)?;
    // A device shows that it is a terminal only once it is open.
    jobs::refuse_terminal(
        args,
        direction,
        (&input.name, input.is_terminal()),
        (&output.name, output.is_terminal()),
    )?;

    let talk = &args.work.talk;
    let transfer = Transfer::new(&input, Some(&output), talk, direction == Direction::Compress);
    convert(&transfer)?;
    let (progress, is_replaced) =
        (transfer.progress, output.is_file() && input.removable_path().is_some());
    output.finish(&input)?.iter().for_each(|warning| talk.warn(warning));
    total.add(&progress);
    if talk.verbose {
        messages::say(&format!("{}: {}", input.name, progress.summary()));
    }
    let name = &input.name;
    if args.rm && !is_replaced {
        talk.warn(&format!("{name}: kept, since --rm works only from one regular file to another"));
    } else if args.rm
        && let links @ 1.. = input.remove(progress.bytes_read())?
    {
        let links = counted(links, "other hard link");
        talk.warn(&format!("{name}: removed, but its old bytes stay on the disk under {links}"));
    }
    Ok(())
}
