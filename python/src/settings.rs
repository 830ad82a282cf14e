//! The settings that calls share, and the way that Ctrl-C stops them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use hufz::{Options, Pipeline};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::{errors, room};

/// Looking for a signal takes the GIL, which a busy thread gives up only after 5 ms.
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

pub fn options(level: &str) -> PyResult<Options> {
    match level {
        "fast" => Ok(Options::fast()),
        "default" => Ok(Options::default()),
        "best" => Ok(Options::best()),
        "plain" => Ok(Options::plain()),
        _ => Err(PyValueError::new_err(format!(
            "level must be 'fast', 'default', 'best' or 'plain', not '{level}'"
        ))),
    }
}

#[pyfunction]
pub fn check_level(level: &str) -> PyResult<()> {
    options(level).map(drop)
}

/// Runs `work` on `original_bytes` of data without the GIL. If a signal handler raises an
/// exception meanwhile, the work stops and the exception is passed on.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: i64,
    original_bytes: usize,
    work: impl FnOnce(Pipeline) -> Result<T, hufz::Error> + Send,
) -> PyResult<T> {
    let threads = usize::try_from(threads)
        .map_err(|_| PyValueError::new_err("threads must be 0, for one a core, or more"))?;
    let raised = Arc::new(Mutex::new(None));
    let (caller, last_look, slot) =
        (thread::current().id(), Mutex::new(Instant::now()), raised.clone());
    let is_interrupted = move || {
        // Python runs signal handlers only on its main thread, which no helper thread is.
        let may_look = thread::current().id() == caller && lock(&slot).is_none();
        if may_look && lock(&last_look).elapsed() > BETWEEN_LOOKS {
            let outcome = Python::attach(|py| py.check_signals());
            (*lock(&slot), *lock(&last_look)) = (outcome.err(), Instant::now());
        }
        lock(&slot).is_some()
    };
    let threads = match (original_bytes.div_ceil(room::BLOCK_BYTES), threads) {
        // Counting the cores can take longer than a small call does.
        (..=1, _) => 1,
        (blocks, 0) => thread::available_parallelism().map_or(1, usize::from).min(blocks),
        (blocks, threads) => threads.min(blocks),
    };
    let threads = room::threads_that_fit(threads.min(Pipeline::MAX_THREADS), original_bytes)?;
    let outcome = py.detach(|| work(Pipeline::new(threads).stop_when(is_interrupted)));
    lock(&raised).take().map_or_else(|| outcome.map_err(errors::from_library), Err)
}

/// A panic reaches Python as an exception, so poisoning has nothing to add.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
