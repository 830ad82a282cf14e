//! Moves a float's sign from its top bit to its lowest.
//!
//! The exponent of an `f32` or `bf16` then has the top byte to itself. It is the part that
//! compresses, and the sign is noise like the low bits that it joins.

use super::map_column;
use crate::kernel::Kernel;

pub fn rotate(kernel: Kernel, width: usize, column: &mut [u8]) {
    map_column!(kernel, width, column, |float: Element| float.rotate_left(1));
}

pub fn unrotate(kernel: Kernel, width: usize, column: &mut [u8]) {
    map_column!(kernel, width, column, |rotated: Element| rotated.rotate_right(1));
}
