//! From one buffer to another.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::{Buffer, WritableBuffer};
use crate::errors;
use crate::settings::{self, Options, Threads};

/// The order in which the items lie in memory, by numpy's letter. `None` if they have gaps.
#[pyfunction]
pub fn layout(data: &Bound<'_, PyAny>) -> PyResult<Option<char>> {
    match Buffer::of(data) {
        Ok(buffer) => Ok(Some(if buffer.is_in_c_order() { 'C' } else { 'F' })),
        Err(error) if error.is_instance_of::<PyTypeError>(data.py()) => Err(error),
        Err(_) => Ok(None),
    }
}

#[pyfunction]
pub fn compress_bound(data: &Bound<'_, PyAny>) -> PyResult<usize> {
    Ok(hufz::compress_bound(Buffer::of(data)?.bytes().len()))
}

#[pyfunction]
pub fn compress_into(
    data: &Bound<'_, PyAny>,
    out: &Bound<'_, PyAny>,
    options: &Options,
    threads: Threads,
) -> PyResult<usize> {
    let (options, input) = (&options.0, Buffer::of(data)?);
    let mut output = WritableBuffer::of(out, Some(&input))?;
    let (input, output) = (input.bytes(), output.bytes_mut());
    let cannot_change = data.is_exact_instance_of::<PyBytes>();
    settings::run(data.py(), threads, input.len(), |pipeline| {
        if cannot_change {
            return pipeline.compress_slice(input, output, options);
        }
        pipeline.compress(input, output, options).map(|summary| summary.compressed_bytes as usize)
    })
}

#[pyfunction]
pub fn original_size(data: &Bound<'_, PyAny>) -> PyResult<u64> {
    let input = Buffer::of(data)?;
    let input = input.bytes();
    data.py().detach(|| hufz::original_size(input)).map_err(errors::from_library)
}

#[pyfunction]
pub fn decompress_into(
    data: &Bound<'_, PyAny>,
    out: &Bound<'_, PyAny>,
    threads: Threads,
) -> PyResult<usize> {
    let input = Buffer::of(data)?;
    let mut output = WritableBuffer::of(out, Some(&input))?;
    let (input, output) = (input.bytes(), output.bytes_mut());
    settings::run(data.py(), threads, output.len(), |it| it.decompress_slice(input, output))
}
