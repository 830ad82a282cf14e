//! Pairs each input with its output, and refuses what must fail before anything is written.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::groups::Crew;
use super::inputs::{RealPlaces, has_extension};
use super::{Args, Direction, EXTENSION};
use crate::cli::files::{Source, Target, link_chain, names_a_descriptor};
use crate::cli::messages::{Failures, Usage};
use crate::cli::text::path_name;

const TWO_NAMES_WITH_STDOUT: &str =
    "two names mean input and output, which -c contradicts; use -m for many inputs";
const TOO_MANY_NAMES: &str =
    "more than an input and an output were named; use -m for many inputs, or -r for folders";
const MANY_INPUTS_ONE_OUTPUT: &str =
    "-o names the output of one input; to join several, use -mc and redirect, or tar";
const FOLDER_INTO_ONE_FILE: &str =
    "-r compresses each file apart; 'tar -I hufz -cf OUT FOLDER' makes one archive";

/// Either name may be `-`.
pub struct Job {
    input: PathBuf,
    output: PathBuf,
    /// Of the input when the plan was made, if it is a regular file.
    pub size: Option<u64>,
    /// Whether it can be done at the same time as others.
    is_independent: bool,
}

impl Job {
    fn new(args: &Args, direction: Direction, input: &Path, output: PathBuf) -> Result<Self> {
        let mut job = Self { input: input.into(), output, size: None, is_independent: false };
        let (source, target) = job.check(args, direction)?;
        job.size = source.claimed_size();
        // Removing one name of a file makes it look changed under its other names.
        let is_linked = args.rm && source.other_links() > 0;
        job.is_independent = source.removable_path().is_some() && target.is_file() && !is_linked;
        Ok(job)
    }

    pub fn size_in_a_group(&self) -> Option<u64> {
        self.size.filter(|_| self.is_independent)
    }

    pub fn check(&self, args: &Args, direction: Direction) -> Result<(Source, Target)> {
        let source = Source::check(&self.input)?;
        let target = Target::check(&self.output, &source, args.policy(direction))?;
        let ends = ((&*source.name, source.is_terminal()), (&*target.name, target.is_terminal()));
        refuse_terminal(args, direction, ends.0, ends.1)?;
        if args.rm && target.is_file() {
            source.check_removable()?;
        }
        Ok((source, target))
    }
}

/// The jobs that nothing is known to stand in the way of. The others are noted in `failures`.
pub fn plan(
    args: &Args,
    direction: Direction,
    crew: &Crew,
    failures: &mut Failures,
) -> Result<Vec<Job>> {
    let usage = |message: &str| Usage(message.into());
    let (names, output) = match (&args.names[..], &args.output) {
        ([_, _, ..], Some(_)) => bail!(usage(MANY_INPUTS_ONE_OUTPUT)),
        ([name], Some(_)) if args.folders.recursive && name.is_dir() => {
            bail!(usage(MANY_INPUTS_ONE_OUTPUT))
        }
        ([folder, archive], None)
            if args.folders.recursive
                && direction == Direction::Compress
                && folder.is_dir()
                && has_extension(archive)
                && !archive.exists() =>
        {
            bail!(usage(FOLDER_INTO_ONE_FILE))
        }
        (names, Some(output)) => (names, Some(output.as_path())),
        (names, None) if names.len() < 2 || args.takes_only_inputs() => {
            (names, args.stdout.then_some(Path::new("-")))
        }
        ([_, _], None) if args.stdout => bail!(usage(TWO_NAMES_WITH_STDOUT)),
        ([_, output], None) => (&args.names[..1], Some(output.as_path())),
        _ => bail!(usage(TOO_MANY_NAMES)),
    };
    let mut inputs = args.folders.expand(names, direction, &args.work.talk, failures);
    if args.stdout {
        check_shared_output(args, direction, &inputs)?;
    } else if args.rm {
        // A symlink must have its turn before what it leads to is removed.
        inputs.sort_by_cached_key(|input| std::cmp::Reverse(link_chain(input).count()));
    }

    let plan_job = |input: &PathBuf, _threads| {
        // If the input is missing or is not hufz's at all, that is the first thing to hear.
        if direction == Direction::Decompress {
            let source = Source::check(input)?;
            if !args.may_pass_through(&source) {
                source.check_format()?;
            }
        }
        let output = output.map_or_else(|| output_name(input, direction), |it| Ok(it.into()))?;
        Job::new(args, direction, input, output)
    };
    let mut claims = (inputs.len() > 1 && output.is_none()).then(|| Claims::new(&inputs));
    let mut claimed = |job: Job| {
        claims.as_mut().map_or(Ok(true), |claims| claims.claim(&job)).map(|new| new.then_some(job))
    };
    let planned = crew.each(&inputs, plan_job).into_iter();
    let jobs: Vec<Job> =
        planned.filter_map(|job| failures.note(job.and_then(&mut claimed))?).collect();
    for job in
        jobs.iter().filter(|job| direction == Direction::Compress && has_extension(&job.input))
    {
        let name = path_name(&job.input);
        args.work.talk.warn(&format!("{name}: is compressed again; use -d to decompress it"));
    }
    Ok(jobs)
}

/// What is wrong with standard output is wrong for every input, and so stops them all.
fn check_shared_output(args: &Args, direction: Direction, inputs: &[PathBuf]) -> Result<()> {
    let target = Target::locate(Path::new("-"), args.policy(direction))?;
    refuse_terminal(args, direction, ("", false), (&target.name, target.is_terminal()))?;
    let mut sources = inputs.iter().filter_map(|input| Source::check(input).ok());
    sources.try_for_each(|source| target.refuse_own_input(&source))
}

/// Each end is given as its name, and whether it is a terminal.
pub fn refuse_terminal(
    args: &Args,
    direction: Direction,
    input: (&str, bool),
    output: (&str, bool),
) -> Result<()> {
    match (direction, input, output) {
        _ if args.force => Ok(()),
        (Direction::Compress, _, (name, true)) => {
            bail!(
                "{name}: is a terminal, which compressed bytes would garble; redirect it, or use -f"
            )
        }
        (Direction::Decompress, (name, true), _) => {
            bail!(
                "{name}: is a terminal, where compressed bytes cannot be typed; \
                name a file, or use -f"
            )
        }
        _ => Ok(()),
    }
}

/// Keeps the jobs of one run from getting in each other's way.
struct Claims {
    inputs: HashSet<PathBuf>,
    outputs: HashSet<PathBuf>,
    places: RealPlaces,
}

impl Claims {
    fn new(inputs: &[PathBuf]) -> Self {
        let mut places = RealPlaces::default();
        let names = inputs.iter().flat_map(|input| link_chain(input));
        Self {
            inputs: names.map(|name| places.of(&name)).collect(),
            outputs: HashSet::new(),
            places,
        }
    }

    /// Returns false for a job that an earlier one does already, since its input was named twice.
    fn claim(&mut self, job: &Job) -> Result<bool> {
        let output = self.places.of(&job.output);
        if job.output.as_os_str() == "-" {
            return Ok(true);
        } else if self.inputs.contains(&output) {
            let (input, output) = (path_name(&job.input), path_name(&job.output));
            bail!("{output}: is one of the inputs, so it cannot be the output of {input}");
        }
        Ok(self.outputs.insert(output))
    }
}

fn output_name(input: &Path, direction: Direction) -> Result<PathBuf> {
    let (mut name, shown) = (input.as_os_str().to_owned(), path_name(input));
    if name == "-" {
        return Ok(name.into());
    } else if (input.starts_with("/dev") || input.starts_with("/proc")) && names_a_descriptor(input)
    {
        bail!("{shown}: is an open descriptor, with no name to give the output; use -o or -c");
    }
    match direction {
        Direction::Compress => name.push(format!(".{EXTENSION}")),
        Direction::Decompress if has_extension(input) => name = input.with_extension("").into(),
        Direction::Decompress => {
            bail!("{shown}: does not end in .{EXTENSION}; give an output name, or use -c")
        }
    }
    // What `-.hufz` holds belongs in a file, not on standard output.
    Ok(if name == "-" { Path::new(".").join(name) } else { name.into() })
}
