//! x
pub mod lengths;
