//! Works on several small files at once. One of them has too few blocks to keep threads busy.
//!
//! Files are taken a *group* at a time. What there is to say of them is said once the group is
//! done, and so in the order of the files.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use hufz::Pipeline;

use crate::cli::files::spare_descriptors;

/// A larger file keeps the threads busy by itself.
const LARGEST_SMALL_FILE: u64 = 8 << 20;
/// Enough that starting threads, and with `--rm` waiting for the disk, take little of the time.
const MOST_FILES: usize = 256;
/// A group also ends at this many bytes for each thread. With `--rm`, that bounds the disk space
/// that inputs and outputs take side by side.
const BYTES_PER_THREAD: u64 = 16 << 20;
/// A file's input and output, and a folder or a second look at one of them.
const DESCRIPTORS_PER_THREAD: usize = 4;

pub struct Crew {
    threads: usize,
    files_at_once: usize,
    most_files: usize,
}

impl Crew {
    /// No `threads` means one for each core. A finished file may keep one descriptor open until its
    /// group is done.
    pub fn new(threads: u16) -> Self {
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        let threads =
            if threads == 0 { cores().min(Pipeline::MAX_THREADS) } else { threads.into() };
        let half = spare_descriptors() / 2;
        Self {
            threads,
            files_at_once: (half / DESCRIPTORS_PER_THREAD).clamp(1, threads),
            most_files: half.clamp(1, MOST_FILES),
        }
    }

    /// Takes the next group from `files`. `size` gives `None` for one that must be done alone.
    pub fn next_group<'a, T>(
        &self,
        files: &mut &'a [T],
        size: impl Fn(&T) -> Option<u64>,
    ) -> Option<&'a [T]> {
        let mut room = BYTES_PER_THREAD * self.threads as u64;
        let fits = |file: &&T| {
            let small = size(file).filter(|&size| size <= LARGEST_SMALL_FILE);
            small.and_then(|size| room.checked_sub(size)).map(|left| room = left).is_some()
        };
        let count = files.iter().take(self.most_files).take_while(fits).count();
        files.split_off(..count.max(1))
    }

    /// The results of `work`, in the order of `files`. It is told how many threads it may use.
    pub fn each<T: Sync, R: Send>(
        &self,
        files: &[T],
        work: impl Fn(&T, usize) -> R + Sync,
    ) -> Vec<R> {
        let workers = self.files_at_once.min(files.len()).max(1);
        let next = AtomicUsize::new(0);
        let take_turns = || -> Vec<(usize, R)> {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let done = |index| Some((index, work(files.get(index)?, self.threads / workers)));
            indices.map_while(done).collect()
        };
        let mut results = thread::scope(|scope| {
            // If the system has no thread to give, those that are running do the work.
            let start = |_| thread::Builder::new().spawn_scoped(scope, take_turns).ok();
            let others: Vec<_> = (1..workers).map_while(start).collect();
            let mut results = take_turns();
            for other in others {
                results
                    .extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_unstable_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
