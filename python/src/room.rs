//! Makes sure of memory beforehand. Rust ends the process if an ordinary allocation fails.

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

pub const BLOCK_BYTES: usize = 1 << 20;
/// A thread needs at most this many times its block: about twice what was measured at "best".
const BLOCKS_A_THREAD: usize = 40;
const FOR_TABLES: usize = 1 << 20;
/// glibc sets aside this many addresses for each further thread, and they count against a limit too.
const ARENA: usize = 64 << 20;

/// How many threads a file gets, if it asks for `threads`. 0 asks for one for each core.
pub fn threads_for_file(threads: usize) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    match if threads == 0 { cores() } else { threads.min(hufz::Pipeline::MAX_THREADS) } {
        1 => 1,
        threads => threads_that_fit(threads, BLOCK_BYTES).unwrap_or(1),
    }
}

/// As many of `threads` as there is memory for, to work on `original_bytes`.
pub fn threads_that_fit(threads: usize, original_bytes: usize) -> PyResult<usize> {
    let each = BLOCKS_A_THREAD * original_bytes.min(BLOCK_BYTES) + FOR_TABLES;
    // The memory is never touched, so this costs only a call to the system.
    let fit = |&threads: &usize| {
        let mut trial = Vec::<u8>::new();
        let bytes = threads.saturating_mul(each + ARENA) - ARENA;
        std::hint::black_box(&mut trial).try_reserve_exact(bytes).is_ok()
    };
    let mut halvings = std::iter::successors(Some(threads), |&it| (it > 1).then_some(it / 2));
    halvings.find(fit).ok_or_else(|| PyMemoryError::new_err(()))
}
