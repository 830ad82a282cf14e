//! A fast canonical Huffman compressor for text, for arrays of numbers, and for any mix.
//!
//! ```
//! let samples: Vec<u8> = (0..50_000u32).flat_map(|tick| (1000 + 3 * tick).to_le_bytes()).collect();
//! let compressed = hufz::compress(&samples);
//! assert!(compressed.len() < samples.len() / 10);
//! assert_eq!(hufz::decompress(&compressed)?, samples);
//! # Ok::<(), hufz::Error>(())
//! ```
//!
//! | to do this | use |
//! |---|---|
//! | work on slices | [`compress`], [`decompress`], and [`compress_into`], [`decompress_into`] |
//! | wrap a writer or a reader | [`Encoder`], [`Decoder`] (which can seek) |
//! | read one stream that other data follows | [`decompress_single_stream`], [`Decoder::single_stream`] |
//! | learn the original's size without decoding | [`original_size`] |
//! | use all cores, or fill a slice of your own | [`Pipeline`], with [`compress_bound`] |
//! | read many ranges of a file at once | [`RangeReader`] |
//! | limit what untrusted input expands to | [`decompress_at_most`], [`Decoder::max_output`], [`Pipeline::max_output`] |
//! | save what a damaged file still holds | [`recover`] |
//! | see inside a compressed file | [`inspect`] |
//! | build and use codes of your own | [`lengths`], [`code`] |
//!
//! The inner loops are chosen for the CPU at run time, and all give the same bytes. The
//! environment variable `HUFZ_KERNEL` asks for `avx512`, `avx2`, `neon` or `portable`; it is read
//! once, and ignored if that kernel cannot run.

#![deny(unsafe_code)]

mod arrays;
mod block;
mod choose;
pub mod code;
mod columns;
mod cursor;
mod error;
mod far;
pub mod inspect;
#[allow(unsafe_code)]
mod kernel;
pub mod lengths;
mod options;
mod repeats;
mod sampling;
mod segments;
mod stream;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod testing;

pub use error::{Damage, Error};
pub use options::Options;
pub use stream::{
    Decoder, Encoder, FORMAT_VERSION, MAGIC, Pipeline, RangeReader, Recovery, Summary, compress,
    compress_bound, compress_into, decompress, decompress_at_most, decompress_into,
    decompress_single_stream, original_size, recover,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExample;

/// The name of the kernel in use, such as `"avx2"`.
#[must_use]
pub fn kernel_name() -> &'static str {
    kernel::selected().name()
}

/// The names of the kernels that this CPU can run, fastest first.
#[must_use]
pub fn available_kernels() -> Vec<&'static str> {
    let mut names: Vec<_> = kernel::available().iter().map(|kernel| kernel.name()).collect();
    names.dedup();
    names
}
