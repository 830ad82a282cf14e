//! A Python file object, as a reader or a writer.

use std::io::{self, Read, Seek, SeekFrom, Write};

use pyo3::exceptions::{PyBlockingIOError, PyOSError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

pub struct FileObject(pub Py<PyAny>);

impl FileObject {
    /// An exception travels inside the I/O error, and comes out again as it was.
    fn with<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        Python::attach(|py| call(self.0.bind(py))).map_err(io::Error::other)
    }
}

fn would_block() -> PyErr {
    PyBlockingIOError::new_err("hufz needs a file that blocks")
}

impl Read for FileObject {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.with(|file| {
            let given: Option<PyBackedBytes> =
                file.call_method1("read", (room.len(),))?.extract()?;
            let given = given.ok_or_else(would_block)?;
            let too_many = || PyOSError::new_err("read() gave more bytes than were asked for");
            room.get_mut(..given.len()).ok_or_else(too_many)?.copy_from_slice(&given);
            Ok(given.len())
        })
    }
}

impl Seek for FileObject {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.with(|file| {
            match to {
                SeekFrom::Start(place) => file.call_method1("seek", (place, 0))?,
                SeekFrom::Current(distance) => file.call_method1("seek", (distance, 1))?,
                SeekFrom::End(distance) => file.call_method1("seek", (distance, 2))?,
            };
            file.call_method0("tell")?.extract()
        })
    }
}

impl Write for FileObject {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|file| {
            let taken = file.call_method1("write", (PyBytes::new(file.py(), bytes),))?;
            let is_raw = || file.is_instance(&file.py().import("io")?.getattr("RawIOBase")?);
            match taken.extract::<Option<usize>>()? {
                Some(count) => Ok(count.min(bytes.len())),
                None if is_raw()? => Err(would_block()),
                // Home-made writers often take everything and return nothing.
                None => Ok(bytes.len()),
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|file| file.getattr_opt("flush")?.map_or(Ok(()), |it| it.call0().map(drop)))
    }
}
