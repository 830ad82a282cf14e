//! The library's errors, as Python exceptions.

use std::io;
use std::path::Path;

use pyo3::exceptions::{PyException, PyMemoryError, PyOSError, PyRuntimeError};
use pyo3::panic::PanicException;
use pyo3::prelude::*;

pyo3::create_exception!(hufz, Error, PyException, "The data is bad, or passes a limit.");

/// PyO3 raises a panic as a `BaseException`, which `except Exception` lets through. Each native
/// module has its own class for it, so a new base covers all of our calls, and nobody else's.
pub fn make_panics_ordinary(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let panic = module.py().get_type::<PanicException>();
    panic.setattr("__bases__", (module.py().get_type::<PyRuntimeError>(),))?;
    // A worker process hands its exception back by pickle, which looks the class up by name.
    panic.setattr("__module__", "hufz._native")?;
    module.add("PanicException", panic)
}

pub fn from_library(error: hufz::Error) -> PyErr {
    match error {
        hufz::Error::Read(cause) | hufz::Error::Write(cause) => from_io(cause, None),
        hufz::Error::OutOfMemory => PyMemoryError::new_err(()),
        _ => Error::new_err(error.to_string()),
    }
}

/// An I/O error carries the system's code, an exception of a file object, or the library's error.
pub fn from_io(error: io::Error, path: Option<&Path>) -> PyErr {
    if let Some(code) = error.raw_os_error() {
        let message = error.to_string().replace(&format!(" (os error {code})"), "");
        let path = path.map(|path| path.as_os_str().to_owned());
        return PyOSError::new_err((code, message, path, cfg!(windows).then_some(code)));
    }
    match error.kind() {
        // The decoder repeats a failure by its kind and its message alone.
        io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
            Error::new_err(error.to_string())
        }
        _ => error.into(),
    }
}
