//! The whole life of an output: checked, created, written, and then put in place or cleaned up.
//!
//! A file is written under a temporary name beside its final one, and renamed only when it is
//! complete and closed. So no failure or signal leaves a partial file, or harms an old one.
//! Devices, FIFOs and standard output cannot be replaced, and are written in place.

use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result, bail};
use tempfile::TempPath;

use super::input::Input;
use super::platform::{self, SignalGuard};
use crate::cli::text::path_name;

#[derive(Clone, Copy)]
pub struct Policy {
    /// Replace a file that exists.
    pub force: bool,
    /// Have the file on disk before reporting success.
    pub sync: bool,
}

pub struct Output {
    /// For messages.
    pub name: String,
    /// `None` where standard output cannot be had as a file.
    file: Option<File>,
    /// `None` if it is written in place.
    pending: Option<Pending>,
}

/// A temporary file on its way to its final name. Dropping this removes it.
struct Pending {
    temporary: TempPath,
    // Declared after `temporary`, so that it stands guard until the file is gone.
    _signal_guard: SignalGuard,
    destination: PathBuf,
    policy: Policy,
    /// The input, whose mode and times the file will have.
    source: Option<(File, Metadata)>,
    written: AtomicU64,
    /// How much of the file has its disk space set aside.
    reserved: AtomicU64,
}

impl Pending {
    /// A file that has grown large will probably grow as much again.
    fn count_written(&self, file: &File, count: usize) {
        let written = self.written.fetch_add(count as u64, Relaxed) + count as u64;
        if written >= self.reserved.load(Relaxed).max(1 << 20) {
            let end = written + written.min(64 << 20);
            platform::reserve_space(file, written..end);
            self.reserved.store(end, Relaxed);
        }
    }

    /// Gives back the space that was set aside and not used.
    fn trim(&self, file: &File) -> io::Result<()> {
        if self.reserved.load(Relaxed) > 0 {
            file.set_len(self.written.load(Relaxed))
        } else {
            Ok(())
        }
    }
}

impl Output {
    /// No name, or `-`, is standard output.
    pub fn create(path: Option<&Path>, input: &Input, policy: Policy) -> Result<Self> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            let file = platform::stdout();
            let name = "standard output".to_owned();
            refuse_own_input(
                file.as_ref().and_then(|file| file.metadata().ok()).as_ref(),
                None,
                input,
                &name,
            )?;
            return Ok(Self::in_place(name, file));
        };
        let name = path_name(path);
        let existing = fs::metadata(path).ok();
        refuse_own_input(existing.as_ref(), Some(path), input, &name)?;
        match &existing {
            Some(existing) if existing.is_dir() => bail!("{name}: is a folder; name a file in it"),
            Some(existing) if !existing.is_file() || platform::names_a_descriptor(path) => {
                let file = File::options().write(true).append(existing.is_file()).open(path);
                let file = file.with_context(|| format!("{name}: cannot open"))?;
                return Ok(Self::in_place(name, Some(file)));
            }
            _ if !policy.force && is_occupied(path) => bail!(already_exists(&name)),
            _ => {}
        }

        let source = input
            .regular_file()
            .map(File::try_clone)
            .transpose()
            .with_context(|| format!("{name}: cannot create"))?;
        let source = source.zip(input.metadata().cloned());
        let named_input = input.path.as_ref().and(input.metadata());
        let (file, temporary, signal_guard) = platform::create_temporary(
            folder_of(path),
            source.is_some(),
            [named_input, existing.as_ref()],
        )
        .with_context(|| format!("{name}: cannot create"))?;
        let pending = Pending {
            temporary,
            _signal_guard: signal_guard,
            destination: path.to_owned(),
            policy,
            source,
            written: 0.into(),
            reserved: 0.into(),
        };
        Ok(Self { name, file: Some(file), pending: Some(pending) })
    }

    fn in_place(name: String, file: Option<File>) -> Self {
        file.iter().for_each(platform::widen_pipe);
        Self { name, file, pending: None }
    }

    pub fn is_terminal(&self) -> bool {
        self.file.as_ref().map_or_else(|| io::stdout().is_terminal(), File::is_terminal)
    }

    /// Whether the bytes end up in a file of their own.
    pub fn is_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Declares the output complete.
    pub fn finish(self) -> Result<()> {
        let Self { name, file, pending } = self;
        let cannot_write = || format!("{name}: cannot write");
        let Some(file) = file else { return io::stdout().flush().with_context(cannot_write) };
        let Some(pending) = pending else {
            return platform::close(file).with_context(cannot_write);
        };

        pending.trim(&file).with_context(cannot_write)?;
        if let Some(source) = &pending.source {
            copy_attributes(source, &file);
        }
        if pending.policy.sync {
            file.sync_all().with_context(cannot_write)?;
        } else if pending.policy.force && is_occupied(&pending.destination) {
            // The old file is about to go, so a power cut should not find the new one unwritten.
            platform::start_writeback(&file);
        }
        platform::close(file).with_context(cannot_write)?;

        // A file may have appeared meanwhile, so the question of replacing is asked again.
        let destination = &pending.destination;
        let renamed = if pending.policy.force || is_empty_file(destination) {
            pending.temporary.persist(destination)
        } else {
            pending.temporary.persist_noclobber(destination)
        };
        match renamed.map_err(|failure| failure.error) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => bail!(already_exists(&name)),
            renamed => renamed.with_context(|| format!("{name}: cannot create"))?,
        }
        if pending.policy.sync {
            platform::sync_folder(folder_of(destination))
                .with_context(|| format!("{name}: cannot sync its folder"))?;
        }
        Ok(())
    }
}

impl Write for &Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(mut file) = self.file.as_ref() else { return io::stdout().write(bytes) };
        loop {
            match file.write(bytes) {
                // Another process that shares the pipe may have made it non-blocking.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    platform::wait_until_writable(file)
                }
                Err(error) => return Err(error),
                Ok(count) => {
                    self.pending.iter().for_each(|pending| pending.count_written(file, count));
                    return Ok(count);
                }
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn refuse_own_input(
    output: Option<&Metadata>,
    path: Option<&Path>,
    input: &Input,
    name: &str,
) -> Result<()> {
    let is_same_file =
        output.zip(input.metadata()).is_some_and(|(a, b)| platform::share_storage(a, b));
    let resolved = |path: Option<&Path>| path.filter(|path| path.is_file())?.canonicalize().ok();
    let is_same_path =
        resolved(path).is_some_and(|path| Some(path) == resolved(input.path.as_deref()));
    if is_same_file || is_same_path {
        bail!("{name}: is the same file as the input, {}; name another output", input.name);
    }
    Ok(())
}

fn already_exists(name: &str) -> String {
    format!("{name}: already exists; use -f to replace it")
}

/// An empty file, as from `mktemp`, holds nothing to lose.
fn is_empty_file(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0)
}

fn is_occupied(path: &Path) -> bool {
    path.symlink_metadata().is_ok() && !is_empty_file(path)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Some file systems keep no times or modes. The data matters more, so that is no failure.
fn copy_attributes((source, as_opened): &(File, Metadata), file: &File) {
    if let (Ok(accessed), Ok(modified)) = (as_opened.accessed(), as_opened.modified()) {
        let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
    let _ = platform::copy_access(source, file);
}
