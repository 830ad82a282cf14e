//! A file for each command, and `batch` for what compress, decompress and test share.

pub mod batch;
pub mod bench;
pub mod code;
pub mod compress;
pub mod decompress;
pub mod explain;
pub mod inspect;
pub mod list;
pub mod manual;
mod pass_through;
pub mod recover;
pub mod test;
