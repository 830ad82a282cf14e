//! The life of an output: created, written, and then put in place or cleaned up.
//!
//! A file is written under a temporary name beside its final one, and renamed only when it is
//! complete and closed. So no failure or signal leaves a partial file, or harms an old one.
//! Devices, FIFOs and open descriptors cannot be replaced, and are written in place.

use std::fs::{File, FileTimes, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};

use super::backup::Backup;
use super::new_file::NewFile;
use super::target::{Place, Policy, Target, is_empty_file, is_occupied};
use super::temporary::Temporary;
use super::{Input, Stream, Unsynced, folder_of, platform};

/// A wider pipe gains nothing measurable on less than this, or at all as an input.
const WIDEN_PIPE_AFTER: u64 = 8 << 20;

pub struct Output {
    /// For messages.
    pub name: String,
    sink: Sink,
    streamed: AtomicU64,
}

enum Sink {
    InPlace(Stream),
    Pending(Pending),
}

/// A temporary file on its way to its final name. Dropping this removes it.
struct Pending {
    file: Mutex<NewFile>,
    temporary: Temporary,
    destination: PathBuf,
    policy: Policy,
}

impl Output {
    pub fn create(target: Target, input: &Input) -> Result<Self> {
        let Target { name, place, policy, existing } = target;
        let sink = match place {
            Place::Open(stream) => Sink::InPlace(stream),
            Place::Special(path) => {
                // A regular file here is another process's descriptor, whose bytes must stay.
                let appends = existing.is_some_and(|existing| existing.is_file());
                let file = File::options().write(true).append(appends).open(path);
                Sink::InPlace(Stream::File(file.with_context(|| format!("{name}: cannot open"))?))
            }
            Place::File(destination) => {
                let named_input = input.path.as_ref().and(input.metadata.as_ref());
                let is_private = input.regular_file().is_some();
                let options =
                    platform::no_more_open_than(is_private, [named_input, existing.as_ref()]);
                let (file, temporary) = Temporary::create(folder_of(&destination), options)
                    .with_context(|| format!("{name}: cannot create"))?;
                let file = Mutex::new(NewFile::new(file, policy.sparse));
                Sink::Pending(Pending { file, temporary, destination, policy })
            }
        };
        Ok(Self { name, sink, streamed: AtomicU64::new(0) })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::InPlace(stream) if stream.is_terminal())
    }

    /// Whether the bytes end up in a file of their own.
    pub fn is_file(&self) -> bool {
        matches!(self.sink, Sink::Pending(_))
    }

    /// Declares the output complete. Returns warnings: for an old file that it kept, and for each
    /// attribute that it could not take from `input`, since the data matters more than those.
    ///
    /// If the input is to be removed, the caller must sync what is returned. An output that
    /// `is_alone` has its bytes synced before it gets its name.
    pub fn finish(self, input: &Input, is_alone: bool) -> Result<(Vec<String>, Option<Unsynced>)> {
        let Self { name, sink, .. } = self;
        let cannot_write = || format!("{name}: cannot write");
        let Pending { file, temporary, destination, policy } = match sink {
            Sink::InPlace(stream) => {
                return stream.close().map(|()| (vec![], None)).with_context(cannot_write);
            }
            Sink::Pending(pending) => pending,
        };

        let file = file.into_inner().unwrap_or_else(PoisonError::into_inner);
        let file = file.finish().with_context(cannot_write)?;
        let source = input.regular_file().zip(input.metadata.as_ref());
        let mut warnings =
            source.map_or(vec![], |(source, times)| copy_attributes(source, times, &file, policy));
        let replaces = policy.force && is_occupied(&destination);
        // An old file may go only once the new one is safe.
        let syncs_now = policy.removes_input && (replaces || is_alone);
        if syncs_now {
            platform::sync_file(&file).with_context(cannot_write)?;
        } else if replaces {
            // A power cut should not find the new file unwritten.
            platform::start_writeback(&file);
        }
        let kept = policy
            .removes_input
            .then(|| file.try_clone())
            .transpose()
            .with_context(cannot_write)?;
        platform::close(file).with_context(cannot_write)?;

        let backup = if replaces && policy.keeps_old_file {
            Backup::make(&destination, temporary.path())?
        } else {
            None
        };
        // A file may have appeared meanwhile, so the question of replacing is asked again.
        let renamed = temporary.rename(&destination, policy.force || is_empty_file(&destination));
        match renamed.inspect_err(|_| backup.iter().for_each(Backup::undo)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                return Err(policy.already_exists(&name));
            }
            renamed => renamed.with_context(|| format!("{name}: cannot create"))?,
        }
        warnings.extend(backup.as_ref().map(Backup::warning));
        let warnings = warnings.iter().map(|warning| format!("{name}: {warning}")).collect();
        let unsynced = |file| Unsynced { name, file, path: destination, has_safe_bytes: syncs_now };
        Ok((warnings, kept.map(unsynced)))
    }
}

impl Write for &Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &self.sink {
            Sink::InPlace(stream) => (&*stream).write(bytes).inspect(|&count| {
                let before = self.streamed.fetch_add(count as u64, Relaxed);
                if (before..before + count as u64).contains(&WIDEN_PIPE_AFTER) {
                    stream.widen_if_a_pipe();
                }
            }),
            Sink::Pending(Pending { file, .. }) => {
                file.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Returns what could not be copied.
fn copy_attributes(
    source: &File,
    as_opened: &Metadata,
    file: &File,
    policy: Policy,
) -> Vec<String> {
    let times = as_opened.accessed().and_then(|accessed| {
        file.set_times(FileTimes::new().set_accessed(accessed).set_modified(as_opened.modified()?))
    });
    let times = times.context("cannot take the input's times");
    let failures =
        times.err().into_iter().chain(platform::copy_access(source, file, policy.removes_input));
    failures.map(|failure| format!("{failure:#}")).collect()
}
