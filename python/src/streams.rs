//! The library's encoder and decoder, on a Python file object.
//!
//! Each call codes at most one block, so Python sees signals between them.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::buffer::{Buffer, WritableBuffer};
use crate::file_object::FileObject;
use crate::settings::{self, lock};
use crate::{errors, room};

/// A stream that threads take turns on. They wait for it without the GIL, which its holder needs.
struct Shared<S> {
    stream: Mutex<S>,
    /// A signal handler or the file object may call back in, and must not wait for itself.
    holder: Mutex<Option<ThreadId>>,
}

impl<S: Send> Shared<S> {
    fn new(stream: S) -> Self {
        Self { stream: stream.into(), holder: None.into() }
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        call: impl FnOnce(&mut S) -> io::Result<T> + Send,
    ) -> PyResult<T> {
        let caller = Some(thread::current().id());
        if *lock(&self.holder) == caller {
            return Err(PyRuntimeError::new_err("reentrant call inside a hufz file"));
        }
        let outcome = py.detach(|| {
            let mut stream = lock(&self.stream);
            *lock(&self.holder) = caller;
            let outcome = call(&mut stream);
            *lock(&self.holder) = None;
            outcome
        });
        outcome.map_err(|error| errors::from_io(error, None))
    }
}

#[pyclass(frozen, module = "hufz._native")]
pub struct Encoder(Shared<hufz::Encoder<FileObject>>);

impl Encoder {
    /// Any call may be the one that codes a block.
    fn with_room<T: Send>(
        &self,
        py: Python<'_>,
        call: impl FnOnce(&mut hufz::Encoder<FileObject>) -> io::Result<T> + Send,
    ) -> PyResult<T> {
        room::threads_that_fit(1, room::BLOCK_BYTES)?;
        self.0.with(py, call)
    }
}

#[pymethods]
impl Encoder {
    #[new]
    fn new(file: Py<PyAny>, level: &str) -> PyResult<Self> {
        Ok(Self(Shared::new(hufz::Encoder::new(FileObject(file), &settings::options(level)?))))
    }

    fn write(&self, data: &Bound<'_, PyAny>) -> PyResult<usize> {
        let buffer = Buffer::of(data)?;
        let bytes = buffer.bytes();
        self.with_room(data.py(), |encoder| encoder.write(bytes))
    }

    fn flush(&self, py: Python<'_>) -> PyResult<()> {
        self.with_room(py, Write::flush)
    }

    fn finish(&self, py: Python<'_>) -> PyResult<()> {
        self.with_room(py, hufz::Encoder::try_finish)
    }
}

#[pyclass(frozen, module = "hufz._native")]
pub struct Decoder(Shared<hufz::Decoder<FileObject>>);

#[pymethods]
impl Decoder {
    #[new]
    fn new(file: Py<PyAny>, max_output: Option<u64>) -> Self {
        let decoder = hufz::Decoder::new(FileObject(file));
        Self(Shared::new(decoder.max_output(max_output.unwrap_or(u64::MAX))))
    }

    fn readinto(&self, out: &Bound<'_, PyAny>) -> PyResult<usize> {
        let mut buffer = WritableBuffer::of(out, None)?;
        let room = buffer.bytes_mut();
        self.0.with(out.py(), |decoder| decoder.read(room))
    }

    fn seek(&self, py: Python<'_>, offset: i64, whence: i32) -> PyResult<u64> {
        let to = match (whence, u64::try_from(offset)) {
            (0, Ok(place)) => SeekFrom::Start(place),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(PyValueError::new_err(format!("cannot seek({offset}, {whence})"))),
        };
        self.0.with(py, |decoder| decoder.seek(to))
    }

    fn tell(&self, py: Python<'_>) -> PyResult<u64> {
        self.0.with(py, Seek::stream_position)
    }
}
