//! The library's encoder. It hands out bytes, and Python writes them.
//!
//! No file is called from Rust, since Python may end a thread that waits in such a call, and
//! cannot do so through Rust's frames.

use std::io::{self, Write};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::Buffer;
use crate::settings::Options;
use crate::{errors, room};

#[pyclass(module = "hufz._native")]
pub struct Encoder {
    encoder: hufz::Encoder<Vec<u8>>,
    /// How many bytes wait for their block to be coded.
    gathered: usize,
    /// As many as the library gathers before it codes them, which must not happen with the GIL held.
    most: usize,
}

#[pymethods]
impl Encoder {
    #[new]
    fn new(options: &Options, threads: usize) -> Self {
        let threads = room::threads_for_file(threads);
        let most = room::BLOCK_BYTES * if threads == 1 { 1 } else { 4 * threads };
        Self {
            encoder: hufz::Encoder::new(Vec::new(), &options.0).threads(threads),
            gathered: 0,
            most,
        }
    }

    /// Takes as much of `data`, from `start` on, as the block has room for. Returns how many bytes
    /// that was, and how many are left.
    fn gather(&mut self, data: &Bound<'_, PyAny>, start: usize) -> PyResult<(usize, usize)> {
        let buffer = Buffer::of(data)?;
        if !buffer.is_in_c_order() {
            return Err(PyValueError::new_err("the array is not C-contiguous"));
        }
        let rest = buffer.bytes().get(start..).unwrap_or_default();
        let count = rest.len().min(self.most - self.gathered);
        self.encoder.write_all(&rest[..count])?;
        self.gathered += count;
        Ok((count, rest.len() - count))
    }

    fn end_block<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        self.code(py, Write::flush)
    }

    fn end_stream<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        self.code(py, hufz::Encoder::try_finish)
    }
}

impl Encoder {
    fn code<'py>(
        &mut self,
        py: Python<'py>,
        step: fn(&mut hufz::Encoder<Vec<u8>>) -> io::Result<()>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        room::threads_that_fit(1, std::mem::take(&mut self.gathered))?;
        py.detach(|| step(&mut self.encoder)).map_err(|error| errors::from_io(error, None))?;
        let coded = PyBytes::new(py, self.encoder.get_ref());
        self.encoder.get_mut().clear();
        Ok(coded)
    }
}

/// Holds an object where the collector of cycles cannot see it, so that it outlives its holder.
#[pyclass(frozen, module = "hufz._native")]
pub struct Pin {
    _held: Py<PyAny>,
}

#[pymethods]
impl Pin {
    #[new]
    fn new(held: Py<PyAny>) -> Self {
        Self { _held: held }
    }
}
