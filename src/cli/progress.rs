//! The progress bar, and the byte counts behind it.

use std::fmt;
use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use console::Term;
use indicatif::{BinaryBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::messages;
use super::options::Talk;
use super::text::{counted, percent};

/// Work that is over sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// The counts of one file, or of a whole run of several. Its bar is drawn by the threads that read
/// and write, so it needs none of its own.
pub struct Progress {
    started: Instant,
    /// When the bar appears, if at all.
    delay: Option<Duration>,
    total: Option<u64>,
    is_compressing: bool,
    read: AtomicU64,
    written: AtomicU64,
    bar: OnceLock<ProgressBar>,
    /// The run that this file is part of.
    whole: Option<Arc<Progress>>,
}

impl Progress {
    /// `total` is the size of the input. A bar stays out of the way of output to a terminal.
    pub fn new(
        talk: &Talk,
        total: Option<u64>,
        is_compressing: bool,
        output_is_terminal: bool,
    ) -> Self {
        let is_welcome = !talk.quiet && !output_is_terminal && io::stderr().is_terminal();
        let delay =
            if talk.progress { Some(Duration::ZERO) } else { is_welcome.then_some(PATIENCE) };
        Self { delay, total: total.filter(|&total| total > 0), ..Self::hidden(is_compressing) }
    }

    fn hidden(is_compressing: bool) -> Self {
        let (delay, total, read, written, bar, whole) = Default::default();
        Self { started: Instant::now(), delay, total, is_compressing, read, written, bar, whole }
    }

    pub fn add_read(&self, count: usize) {
        self.read.fetch_add(count as u64, Relaxed);
        self.whole.iter().for_each(|whole| whole.add_read(count));
        self.draw();
    }

    pub fn add_written(&self, count: usize) {
        self.written.fetch_add(count as u64, Relaxed);
        self.whole.iter().for_each(|whole| whole.add_written(count));
        self.draw();
    }

    pub fn bytes_read(&self) -> u64 {
        self.read.load(Relaxed)
    }

    pub fn sizes(&self) -> Sizes {
        let (read, written) = (self.bytes_read(), self.written.load(Relaxed));
        Sizes { read, written, is_compressing: self.is_compressing, time: self.started.elapsed() }
    }

    fn draw(&self) {
        if self.delay.is_some_and(|delay| self.started.elapsed() >= delay) {
            let bar = self.bar.get_or_init(|| self.new_bar());
            bar.set_position(self.bytes_read());
            bar.set_message(self.sizes().ratio());
            if self.total.is_none() {
                bar.tick();
            }
        }
    }

    fn new_bar(&self) -> ProgressBar {
        let terminal = Term::buffered_stderr();
        let template = match (self.total, terminal.size().1) {
            (Some(_), 72..) => {
                "{wide_bar} {bytes}/{total_bytes}  {bytes_per_sec}  ratio {msg}  {eta} left"
            }
            (Some(_), 44..) => "{wide_bar} {bytes} {bytes_per_sec} {msg} {eta}",
            (Some(_), _) => "{wide_bar} {percent}% {eta}",
            (None, 48..) => "{spinner} {bytes}  {bytes_per_sec}  ratio {msg}  {elapsed}",
            (None, _) => "{spinner} {bytes} {msg}",
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        // Unlike indicatif's own target for standard error, this one draws when it is no terminal.
        let target = ProgressDrawTarget::term_like_with_hz(Box::new(terminal), 10);
        let bar = ProgressBar::with_draw_target(self.total, target)
            .with_style(style)
            .with_elapsed(self.started.elapsed());
        messages::keep_clear_of(&bar);
        bar
    }

    /// Makes room for a message. A bar that was asked for stays, with its last figures.
    pub fn finish(&self) {
        match self.bar.get() {
            Some(bar) if self.delay == Some(Duration::ZERO) => {
                bar.abandon();
                let _ = Term::stderr().write_line("");
            }
            Some(bar) => bar.finish_and_clear(),
            None => {}
        }
    }
}

/// Shown as sizes, ratio and speed, for `-v`.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub read: u64,
    written: u64,
    is_compressing: bool,
    time: Duration,
}

impl Sizes {
    /// Compressed size over original size.
    fn ratio(self) -> String {
        let Self { read, written, is_compressing, .. } = self;
        if is_compressing { percent(written, read) } else { percent(read, written) }
    }
}

impl fmt::Display for Sizes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { read, written, is_compressing, time } = *self;
        let original = if is_compressing { read } else { written };
        let speed = BinaryBytes((original as f64 / time.as_secs_f64().max(1e-9)) as u64);
        write!(formatter, "{read} -> {written} bytes ({}), {speed}/s", self.ratio())
    }
}

/// The files of one run. Several share one bar.
pub struct Total {
    whole: Arc<Progress>,
    has_several: bool,
    /// Of the files that were done without failing.
    files: u64,
    read: u64,
    written: u64,
}

impl Total {
    /// `sizes` are those of the inputs, where they are known.
    pub fn new(
        talk: &Talk,
        sizes: impl ExactSizeIterator<Item = Option<u64>>,
        is_compressing: bool,
        output_is_terminal: bool,
    ) -> Self {
        let has_several = sizes.len() > 1;
        let total = sizes.into_iter().try_fold(0u64, |total, size| total.checked_add(size?));
        let whole = Arc::new(Progress::new(talk, total, is_compressing, output_is_terminal));
        Self { whole, has_several, files: 0, read: 0, written: 0 }
    }

    /// The counts for one of the files, of `size`.
    pub fn progress_of(
        &self,
        talk: &Talk,
        size: Option<u64>,
        output_is_terminal: bool,
    ) -> Progress {
        let is_compressing = self.whole.is_compressing;
        if self.has_several {
            Progress { whole: Some(Arc::clone(&self.whole)), ..Progress::hidden(is_compressing) }
        } else {
            Progress::new(talk, size, is_compressing, output_is_terminal)
        }
    }

    pub fn add(&mut self, file: Sizes) {
        self.files += 1;
        self.read += file.read;
        self.written += file.written;
    }

    /// Ends the bar, and gives the last line of `-v` if there were several files.
    pub fn report(&self, talk: &Talk) {
        self.whole.finish();
        if talk.verbose && self.files > 1 {
            let sizes = Sizes { read: self.read, written: self.written, ..self.whole.sizes() };
            messages::say(&format!("total of {}: {sizes}", counted(self.files, "file")));
        }
    }
}
