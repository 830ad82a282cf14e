//! Removes the temporary files when Ctrl-C or Ctrl-Break ends the process on Windows.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;

static TEMPORARIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn temporaries() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn handle_signals() {
    // If there can be no handler, the work is still worth doing.
    let _ = ctrlc::set_handler(|| {
        // The lock is kept to the end, so that no thread creates another file.
        let paths = temporaries();
        paths.iter().for_each(|path| drop(super::remove(path)));
        std::process::exit(STATUS_CONTROL_C_EXIT);
    });
}

/// While it lives, Ctrl-C removes the temporary file.
pub struct SignalGuard(PathBuf);

impl SignalGuard {
    /// Creates the file.
    pub fn create(path: &Path, options: &OpenOptions) -> io::Result<(File, Self)> {
        let mut paths = temporaries();
        let file = options.open(path)?;
        paths.push(path.into());
        Ok((file, Self(path.into())))
    }
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        temporaries().retain(|path| *path != self.0);
    }
}
