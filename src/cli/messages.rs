//! What goes to standard error: one line at a time, and never a control code.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;

use super::files::Stream;
use super::text::printable;

/// A mistake in the arguments. It ends the process with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

impl Usage {
    /// clap's message and tips, on one line.
    pub fn from_clap(error: &clap::Error) -> Self {
        let rendered = error.render().to_string();
        let paragraphs = rendered.trim_start_matches("error: ").split("\n\n");
        let wanted = paragraphs.take_while(|text| {
            !text.starts_with("Usage:") && !text.starts_with("For more information")
        });
        let wanted = wanted.filter(|text| !text.contains("as a value, use"));
        let sentences: Vec<String> =
            wanted.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        Self(format!("{}; see --help", sentences.join("; ")))
    }
}

/// A failure whose messages are out already.
#[derive(Debug, thiserror::Error)]
#[error("see the messages above")]
pub struct Reported;

/// Reports failures as they come, for work that goes on after them.
#[derive(Default)]
pub struct Failures {
    any: bool,
}

impl Failures {
    pub fn note<T>(&mut self, outcome: anyhow::Result<T>) -> Option<T> {
        self.any |= outcome.is_err();
        outcome.inspect_err(report).ok()
    }

    pub fn into_result(self) -> anyhow::Result<()> {
        if self.any { Err(Reported.into()) } else { Ok(()) }
    }
}

/// The progress bar that was last shown.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// For as long as `bar` is shown, messages go above it.
pub fn keep_clear_of(bar: &ProgressBar) {
    *BAR.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.clone());
}

pub fn say(message: &str) {
    let line = format!("hufz: {}\n", printable(message.as_bytes()));
    // With standard error gone there is nobody left to tell.
    let write = || drop(Stream::errors().write_all(line.as_bytes()));
    let bar = BAR.lock().unwrap_or_else(PoisonError::into_inner).clone();
    bar.filter(|bar| !bar.is_finished()).map_or_else(write, |bar| bar.suspend(write));
}

pub fn report(error: &anyhow::Error) {
    // Where there is no SIGPIPE to do it, a reader that has left still ends the process silently.
    if error
        .downcast_ref::<io::Error>()
        .is_none_or(|cause| cause.kind() != io::ErrorKind::BrokenPipe)
    {
        say(&format!("{error:#}"));
    }
}
