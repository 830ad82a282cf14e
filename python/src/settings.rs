//! The settings that calls share, and the way that Ctrl-C stops them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use hufz::Pipeline;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBool;

use crate::{errors, room};

/// Looking for a signal takes the GIL, which a busy thread gives up only after 5 ms.
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

#[pyclass(frozen, module = "hufz._native")]
pub struct Options(pub hufz::Options);

#[pymethods]
impl Options {
    /// `level` is a name, or a number as the command takes it.
    #[new]
    #[pyo3(signature = (level, repeats, long = false, columns = true))]
    fn new(level: &Bound<'_, PyAny>, repeats: bool, long: bool, columns: bool) -> PyResult<Self> {
        let name = level.extract::<String>().ok();
        let number = level.extract::<u8>().ok().filter(|_| !level.is_instance_of::<PyBool>());
        let options = match (name.as_deref(), number) {
            (Some("plain"), _) => hufz::Options::plain(),
            (Some("fast"), _) => hufz::Options::fast(),
            (Some("default"), _) => hufz::Options::default(),
            (Some("best"), _) => hufz::Options::best(),
            (_, Some(number @ 1..=22)) => hufz::Options::level(number.into()),
            _ => {
                return Err(PyValueError::new_err(format!(
                    "level must be 'fast', 'default', 'best', 'plain' or 1 to 22, not {level:?}"
                )));
            }
        };
        // A level may be without these already, so they are only ever taken away.
        let options = if repeats { options } else { options.repeats(false) };
        let options = if columns { options } else { options.columns(false) };
        Ok(Self(options.long(long)))
    }
}

/// How many threads may work, and whether the caller is Python's main thread.
pub type Threads = (i64, bool);

/// Runs `work` on `original_bytes` of data without the GIL. If a signal handler raises an
/// exception meanwhile, the work stops and the exception is passed on.
///
/// Only the main thread has signals to look for. Any other may outlive the interpreter.
pub fn run<T: Send>(
    py: Python<'_>,
    (threads, is_main_thread): Threads,
    original_bytes: usize,
    work: impl FnOnce(Pipeline) -> Result<T, hufz::Error> + Send,
) -> PyResult<T> {
    let threads = usize::try_from(threads)
        .map_err(|_| PyValueError::new_err("threads must be 0, for one a core, or more"))?;
    let raised = Arc::new(Mutex::new(None));
    let (caller, last_look, slot) =
        (thread::current().id(), Mutex::new(Instant::now()), raised.clone());
    let is_interrupted = move || {
        let may_look = is_main_thread && thread::current().id() == caller && lock(&slot).is_none();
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
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
