//! `hufz._native`: the library's calls, as Python sees them. The package beside it is the interface.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod buffer;
mod decoder;
mod encoder;
mod errors;
mod memory;
mod ranges;
mod room;
mod settings;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        buffer::Room,
        decoder::Decoder,
        encoder::{Encoder, Pin},
        errors::Error,
        memory::{compress_bound, compress_into, decompress_into, layout, original_size},
        ranges::RangeReader,
        settings::Options,
    };

    /// Does what is done only once. Later on, a fork could catch another thread halfway through it,
    /// and PyO3's check that Python is running could come while Python shuts down.
    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        pyo3::Python::initialize();
        let _ = hufz::kernel_name();
        crate::errors::make_panics_ordinary(module)
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
