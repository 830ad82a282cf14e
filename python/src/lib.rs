//! `hufz._native`: the library's calls, as Python sees them. The package beside it is the interface.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod buffer;
mod errors;
mod file_object;
mod memory;
mod ranges;
mod room;
mod settings;
mod streams;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        errors::Error,
        memory::{check_buffer, compress_bound, compress_into, decompress_into, original_size},
        ranges::RangeReader,
        settings::check_level,
        streams::{Decoder, Encoder},
    };

    /// PyO3 checks once that Python is running, when it first calls back. For a file that is left
    /// open, that would be while Python shuts down, and would fail.
    #[pymodule_init]
    fn init(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        pyo3::Python::initialize();
        Ok(())
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
