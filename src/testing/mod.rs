//! What the tests and the fuzz targets share. None of it is in a normal build.

pub mod properties;
#[cfg(test)]
pub(crate) mod samples;
#[cfg(test)]
pub(crate) mod specimens;
