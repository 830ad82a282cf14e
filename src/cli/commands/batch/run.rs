//! Does the jobs, says what became of each, and with `--rm` removes their inputs.

use std::io::{self, ErrorKind};

use anyhow::Result;

use super::groups::Crew;
use super::jobs::{self, Job};
use super::{Args, Direction};
use crate::cli::files::{
    Output, Source, Transfer, Unsynced, is_out_of_descriptors, is_output_a_terminal,
};
use crate::cli::messages::{self, Failures};
use crate::cli::options::Talk;
use crate::cli::progress::{Sizes, Total};
use crate::cli::text::counted;

/// A job whose output is in place.
struct Done {
    source: Source,
    is_replaced: bool,
    sizes: Sizes,
    warnings: Vec<String>,
    /// The output, if it has yet to reach the disk.
    unsynced: Option<Unsynced>,
    /// Why `--rm` could not remove the input.
    failure: Option<anyhow::Error>,
}

/// Runs `convert` on each input and its output. Every refusal that can be known comes first, and
/// no failure stops the other inputs. `convert` is told how many threads it may use, and returns
/// any warning.
pub fn run(
    args: &Args,
    direction: Direction,
    convert: impl Fn(&Transfer<'_>, usize) -> Result<Option<String>> + Sync,
) -> Result<()> {
    let (mut failures, crew) = (Failures::default(), Crew::new(args.work.threads));
    let jobs = jobs::plan(args, direction, &crew, &mut failures)?;
    let mut total = Total::new(
        &args.work.talk,
        jobs.iter().map(|job| job.size),
        direction == Direction::Compress,
        args.stdout && is_output_a_terminal(),
    );
    let mut waiting = &jobs[..];
    while let Some(group) = crew.next_group(&mut waiting, Job::size_in_a_group) {
        let attempt = |jobs: &[Job]| -> Vec<Result<Done>> {
            let mut outcomes = crew.each(jobs, |job, threads| {
                let convert = |transfer: &Transfer<'_>| convert(transfer, threads);
                do_job(args, direction, job, convert, &total, jobs.len() > 1)
            });
            sync_together(&mut outcomes);
            outcomes.iter_mut().flatten().filter(|_| args.rm).for_each(Done::remove_input);
            outcomes
        };
        let mut outcomes = attempt(group);
        // A group needs disk space and descriptors for all its files. Alone, each may have enough.
        for (job, outcome) in group.chunks(1).zip(&mut outcomes).filter(|_| group.len() > 1) {
            if outcome.as_ref().is_err_and(is_for_lack_of_room) {
                *outcome = attempt(job).remove(0);
            }
        }
        for outcome in outcomes {
            failures.note(outcome.and_then(|done| done.report(&args.work.talk, &mut total)));
        }
    }
    total.report(&args.work.talk);
    failures.into_result()
}

fn do_job(
    args: &Args,
    direction: Direction,
    job: &Job,
    convert: impl Fn(&Transfer<'_>) -> Result<Option<String>>,
    total: &Total,
    is_in_a_group: bool,
) -> Result<Done> {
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

    let progress = total.progress_of(&args.work.talk, input.claimed_size(), output.is_terminal());
    let transfer = Transfer::showing(&input, Some(&output), progress);
    let warning = convert(&transfer)?;
    let progress = transfer.progress;
    let is_replaced = output.is_file() && input.removable_path().is_some();
    let (warnings, unsynced) = output.finish(&input, !is_in_a_group)?;
    let warnings = warning.into_iter().chain(warnings).collect();
    Ok(Done {
        source: input.close(),
        is_replaced,
        sizes: progress.sizes(),
        warnings,
        unsynced,
        failure: None,
    })
}

/// Waits for the disk, once for all the outputs that need it. A job whose output may not be there
/// becomes a failure.
fn sync_together(outcomes: &mut [Result<Done>]) {
    let take = |(index, outcome): (usize, &mut Result<Done>)| {
        Some((index, outcome.as_mut().ok()?.unsynced.take()?))
    };
    let (indices, outputs): (Vec<_>, Vec<_>) =
        outcomes.iter_mut().enumerate().filter_map(take).unzip();
    for (index, synced) in indices.into_iter().zip(Unsynced::sync_all(outputs)) {
        if let Err(error) = synced {
            outcomes[index] = Err(error);
        }
    }
}

fn is_for_lack_of_room(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|cause| {
        matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
            || is_out_of_descriptors(cause)
    })
}

impl Done {
    fn remove_input(&mut self) {
        let name = &self.source.name;
        if !self.is_replaced {
            let why = "--rm works only from one regular file to another";
            return self.warnings.push(format!("{name}: kept, since {why}"));
        }
        match self.source.remove(self.sizes.read) {
            Ok(0) => {}
            Ok(links) => self.warnings.push(format!(
                "{name}: removed, but its old bytes stay on the disk under {}",
                counted(links, "other hard link")
            )),
            Err(failure) => self.failure = Some(failure),
        }
    }

    fn report(self, talk: &Talk, total: &mut Total) -> Result<()> {
        self.warnings.iter().for_each(|warning| talk.warn(warning));
        total.add(self.sizes);
        if talk.verbose {
            messages::say(&format!("{}: {}", self.source.name, self.sizes));
        }
        self.failure.map_or(Ok(()), Err)
    }
}
