//! `hufz._native`: the library's calls, as Python sees them. The package beside it is the interface.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod buffer;
mod errors;
mod file_object;
mod memory;
mod ranges;
mod settings;
mod streams;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        errors::Error,
        memory::{compress_bound, compress_into, decompress_into, original_size},
        ranges::RangeReader,
        settings::check_level,
        streams::{Decoder, Encoder},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
