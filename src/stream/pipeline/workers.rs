//! Runs a stream of jobs on several threads, and writes their results in order.
//!
//! Every thread does all three stages: it takes the reader, reads a job, codes it, and hands in
//! the result. So a block stays in one core's cache, and only the I/O itself is serial. A result
//! that is early is parked, and whichever thread is writing picks it up; its own thread carries
//! on with another buffer, or waits once too many are parked.

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use crate::error::Error;
use crate::stream::buffer::Buffer;

/// The serial stage that cuts the input into jobs.
pub trait Source: Send {
    type Job;

    /// Reads the next job's bytes into `input`. Returns `None` at the end.
    fn read(&mut self, input: &mut Buffer) -> Result<Option<Self::Job>, Error>;

    /// Whether enough input is in sight to be worth another thread.
    fn has_more(&self) -> bool;
}

/// Codes jobs with functions made by `new_coder`, one for each thread, and gives each result to
/// `write`. Returns the source and the number of bytes written, or the first error in the stream's
/// order.
pub fn run<S: Source, C>(
    source: S,
    new_coder: impl Fn() -> C + Sync,
    write: impl FnMut(&mut [u8]) -> io::Result<()> + Send,
    threads: usize,
    on_failure: &(dyn Fn() + Sync),
) -> Result<(S, u64), Error>
where
    C: FnMut(S::Job, &[u8], &mut Vec<u8>) -> Result<(), Error>,
{
    let shared = Shared {
        intake: Mutex::new(Intake {
            source,
            next_job: 0,
            ended: false,
            threads_to_start: threads - 1,
        }),
        queue: Mutex::default(),
        has_room: Condvar::new(),
        most_parked: threads,
        write: Mutex::new(write),
        new_coder,
        on_failure,
    };
    thread::scope(|scope| shared.work(scope));

    let queue = into_inner(shared.queue);
    if let Some(error) = queue.failure {
        return Err(error);
    }

    Ok((into_inner(shared.intake).source, queue.bytes_written))
}

struct Shared<'a, S, N, W> {
    intake: Mutex<Intake<S>>,
    queue: Mutex<Queue>,
    has_room: Condvar,
    most_parked: usize,
    /// Only the thread that holds the next result locks this, so it is never contended.
    write: Mutex<W>,
    new_coder: N,
    on_failure: &'a (dyn Fn() + Sync),
}

struct Intake<S> {
    source: S,
    next_job: u64,
    ended: bool,
    threads_to_start: usize,
}

#[derive(Default)]
struct Queue {
    next_to_write: u64,
    parked: BTreeMap<u64, Result<Vec<u8>, Error>>,
    spare_buffers: Vec<Vec<u8>>,
    bytes_written: u64,
    failure: Option<Error>,
    stopped: bool,
}

impl<S, N, C, W> Shared<'_, S, N, W>
where
    S: Source,
    N: Fn() -> C + Sync,
    C: FnMut(S::Job, &[u8], &mut Vec<u8>) -> Result<(), Error>,
    W: FnMut(&mut [u8]) -> io::Result<()> + Send,
{
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        // If the caller's reader or writer panics, the other threads must not wait for its result.
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| self.do_jobs(scope))) {
            self.stop(lock(&self.queue));
            resume_unwind(panic);
        }
    }

    /// Wakes every thread that waits, here or in the caller's reader, so that it can leave.
    fn stop(&self, mut queue: MutexGuard<'_, Queue>) {
        let is_news = !std::mem::replace(&mut queue.stopped, true);
        drop(queue);
        self.has_room.notify_all();
        if is_news {
            (self.on_failure)();
        }
    }

    fn do_jobs<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let (mut code, mut input) = ((self.new_coder)(), Buffer::default());
        while let Some(mut output) = self.wait_for_buffer()
            && let Some((number, job)) = self.take_job(&mut input, scope)
        {
            output.clear();
            let result = job.and_then(|job| code(job, input.bytes(), &mut output));
            self.hand_in(number, result.map(|()| output));
        }
    }

    fn wait_for_buffer(&self) -> Option<Vec<u8>> {
        let is_full = |queue: &mut Queue| queue.parked.len() >= self.most_parked && !queue.stopped;
        let mut queue = self
            .has_room
            .wait_while(lock(&self.queue), is_full)
            .unwrap_or_else(PoisonError::into_inner);
        (!queue.stopped).then(|| queue.spare_buffers.pop().unwrap_or_default())
    }

    fn take_job<'scope>(
        &'scope self,
        input: &mut Buffer,
        scope: &'scope Scope<'scope, '_>,
    ) -> Option<(u64, Result<S::Job, Error>)> {
        let mut intake = lock(&self.intake);
        if intake.ended || lock(&self.queue).stopped {
            return None;
        }
        // Should the reader panic, no other thread may go on from the middle of its job.
        intake.ended = true;
        let job = intake.source.read(input).transpose();
        intake.ended = !matches!(job, Some(Ok(_)));
        if !intake.ended && intake.threads_to_start > 0 && intake.source.has_more() {
            // If the system has no thread to give, those that are running do the work.
            let started = thread::Builder::new().spawn_scoped(scope, || self.work(scope));
            intake.threads_to_start = started.map_or(0, |_| intake.threads_to_start - 1);
        }
        intake.next_job += 1;
        Some((intake.next_job - 1, job?))
    }

    /// Parks a result, then writes every result whose turn has come.
    fn hand_in(&self, number: u64, result: Result<Vec<u8>, Error>) {
        let mut queue = lock(&self.queue);
        queue.parked.insert(number, result);
        loop {
            // While one thread writes, its result is out of the map and nobody else finds a turn.
            let turn = queue.next_to_write;
            let Some(result) = queue.parked.remove(&turn) else { return };
            drop(queue);
            let written = result.and_then(|mut output| {
                lock(&self.write)(&mut output).map_err(Error::Write).map(|()| output)
            });
            queue = lock(&self.queue);
            self.has_room.notify_all();
            match written {
                Ok(output) => {
                    queue.next_to_write += 1;
                    queue.bytes_written += output.len() as u64;
                    queue.spare_buffers.push(output);
                }
                Err(error) => {
                    queue.failure = Some(error);
                    return self.stop(queue);
                }
            }
        }
    }
}

/// Poisoning needs no handling here: the scope passes the panic on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn into_inner<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}
