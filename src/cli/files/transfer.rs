//! One input on its way to one output: counted, shown, and stopped promptly when it fails.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use hufz::{Error, Pipeline};

use super::{Input, Output, Source};
use crate::cli::options::Talk;
use crate::cli::progress::Progress;

/// A reference to it reads the input and writes the output.
pub struct Transfer<'a> {
    pub input: &'a Input,
    /// With none, the bytes are counted and dropped.
    output: Option<&'a Output>,
    pub progress: Progress,
    failed: Arc<AtomicBool>,
}

impl<'a> Transfer<'a> {
    pub fn new(
        input: &'a Input,
        output: Option<&'a Output>,
        talk: &Talk,
        is_compressing: bool,
    ) -> Self {
        let to_terminal = output.is_some_and(Output::is_terminal);
        let progress = Progress::new(talk, input.claimed_size(), is_compressing, to_terminal);
        Self::showing(input, output, progress)
    }

    pub fn showing(input: &'a Input, output: Option<&'a Output>, progress: Progress) -> Self {
        Self { input, output, progress, failed: Arc::default() }
    }

    /// Runs `work` with a pipeline whose failure also ends a wait for more input.
    pub fn on_threads<T>(
        &self,
        threads: usize,
        work: impl FnOnce(Pipeline) -> Result<T, Error>,
    ) -> Result<T> {
        let failed = Arc::clone(&self.failed);
        let give_up = move || failed.store(true, Ordering::Relaxed);
        self.conclude(work(Pipeline::new(threads).on_failure(give_up)))
    }

    /// Takes down the progress bar, to make room for what is said of `result`.
    pub fn conclude<T>(&self, result: Result<T, Error>) -> Result<T> {
        self.progress.finish();
        result.map_err(|error| self.error(error))
    }

    /// The error, after the name of the file that it is about.
    pub fn error(&self, error: Error) -> anyhow::Error {
        match (error, self.output) {
            (Error::Write(cause), Some(output)) => {
                anyhow!(cause).context(format!("{}: cannot write", output.name))
            }
            (error, _) => self.input.error(&error),
        }
    }
}

impl Source {
    /// The error, after this input's name and before what can be done about it.
    pub fn error(&self, error: &Error) -> anyhow::Error {
        let advice = match error {
            Error::Cut { .. } | Error::Damaged { .. } | Error::TrailingBytes { .. } => {
                "; 'hufz recover' saves the intact blocks"
            }
            Error::OutputLimit { .. } => "; raise --max-output to allow it",
            Error::Foreign { format: Some("zip"), .. } => "; try unzip",
            Error::Foreign { format: Some(tool), .. } => &format!("; try '{tool} -d'"),
            _ => "",
        };
        anyhow!("{}: {error}{advice}", self.name)
    }
}

impl Read for &Transfer<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let keep_waiting = || {
            self.progress.add_read(0);
            !self.failed.load(Ordering::Relaxed)
        };
        self.input.read_while(bytes, keep_waiting).inspect(|&count| self.progress.add_read(count))
    }
}

impl Seek for &Transfer<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.input.regular_file().ok_or(io::ErrorKind::NotSeekable)?.seek(to)
    }
}

impl Write for &Transfer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.output.map_or(Ok(bytes.len()), |mut output| output.write(bytes));
        written.inspect(|&count| self.progress.add_written(count))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
