//! What the tests and the fuzz targets share. None of it is in a normal build.

#[cfg(test)]
mod built_columns;
pub(crate) mod commands;
#[cfg(test)]
pub(crate) mod counted;
pub(crate) mod far;
pub mod properties;
pub(crate) mod recipes;
pub(crate) mod records;
#[cfg(test)]
#[allow(dead_code, reason = "shared with the tests of the command, which use the rest")]
pub(crate) mod sample_records;
#[cfg(test)]
pub(crate) mod samples;
#[cfg(test)]
pub(crate) mod specimens;
#[cfg(test)]
pub(crate) mod stored;
mod structured;
