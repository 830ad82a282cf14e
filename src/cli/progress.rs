//! The progress bar, and the byte counts behind it.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use console::Term;
use indicatif::{BinaryBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::args::Talk;
use super::messages;
use super::text::{counted, percent};

/// Work that is over sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// It is drawn by the threads that read and write, so it needs none of its own.
pub struct Progress {
    started: Instant,
    /// When the bar appears, if at all.
    delay: Option<Duration>,
    total: Option<u64>,
    is_compressing: bool,
    read: AtomicU64,
    written: AtomicU64,
    bar: OnceLock<ProgressBar>,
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
        Self {
            started: Instant::now(),
            delay: if talk.progress {
                Some(Duration::ZERO)
            } else {
                is_welcome.then_some(PATIENCE)
            },
            total: total.filter(|&total| total > 0),
            is_compressing,
            read: AtomicU64::new(0),
            written: AtomicU64::new(0),
            bar: OnceLock::new(),
        }
    }

    pub fn add_read(&self, count: usize) {
        self.read.fetch_add(count as u64, Relaxed);
        self.draw();
    }

    pub fn add_written(&self, count: usize) {
        self.written.fetch_add(count as u64, Relaxed);
        self.draw();
    }

    pub fn bytes_read(&self) -> u64 {
        self.read.load(Relaxed)
    }

    /// Sizes, ratio and speed, for `-v`.
    pub fn summary(&self) -> String {
        self.sizes().summary(self.started)
    }

    fn sizes(&self) -> Sizes {
        let (read, written) = (self.bytes_read(), self.written.load(Relaxed));
        Sizes { read, written, is_compressing: self.is_compressing }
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
        ProgressBar::with_draw_target(self.total, target)
            .with_style(style)
            .with_elapsed(self.started.elapsed())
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

#[derive(Clone, Copy)]
struct Sizes {
    read: u64,
    written: u64,
    is_compressing: bool,
}

impl Sizes {
    /// Compressed size over original size.
    fn ratio(self) -> String {
        let Self { read, written, is_compressing } = self;
        if is_compressing { percent(written, read) } else { percent(read, written) }
    }

    fn summary(self, started: Instant) -> String {
        let Self { read, written, is_compressing } = self;
        let original = if is_compressing { read } else { written };
        let speed = original as f64 / started.elapsed().as_secs_f64().max(1e-9);
        format!("{read} -> {written} bytes ({}), {}/s", self.ratio(), BinaryBytes(speed as u64))
    }
}

/// The sum over the files of one run.
pub struct Total {
    started: Instant,
    files: u64,
    sizes: Sizes,
}

impl Total {
    pub fn new(is_compressing: bool) -> Self {
        Self {
            started: Instant::now(),
            files: 0,
            sizes: Sizes { read: 0, written: 0, is_compressing },
        }
    }

    pub fn add(&mut self, file: &Progress) {
        self.files += 1;
        self.sizes.read += file.sizes().read;
        self.sizes.written += file.sizes().written;
    }

    /// The last line of `-v`, if there were several files.
    pub fn report(&self, talk: &Talk) {
        if talk.verbose && self.files > 1 {
            let files = counted(self.files, "file");
            messages::say(&format!("total of {files}: {}", self.sizes.summary(self.started)));
        }
    }
}
