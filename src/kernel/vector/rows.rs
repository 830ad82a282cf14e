//! The rows of a table, in the form that the vector decoders keep in registers.

use crate::code::table::Table;
use crate::kernel::lanes::MAX_LANE_LENGTH;

pub struct RowLimits {
    /// By length: the greatest 16 bits that start with a codeword of that length or less.
    /// −1 if there is no such codeword.
    pub last: [i32; MAX_LANE_LENGTH + 1],
    /// By length: first index − first code, modulo 256. Added to a codeword, it gives its index.
    pub offsets: [u8; 16],
}

impl RowLimits {
    pub fn new(table: &Table) -> Self {
        let mut limits = Self { last: [0xffff; MAX_LANE_LENGTH + 1], offsets: [0; 16] };
        for row in table.rows() {
            limits.last[row.length] = (row.end_code() << (16 - row.length)) as i32 - 1;
            limits.offsets[row.length] = (row.first_index as u8).wrapping_sub(row.first_code as u8);
        }
        limits
    }

    /// The code length at each of `N` places in the code space, 2^`shift` apart from `start` on.
    #[inline(always)]
    pub fn lengths_at<const N: usize>(&self, start: u16, shift: u32) -> [u8; N] {
        let mut lengths = [1; N];
        for &last in &self.last[1..MAX_LANE_LENGTH] {
            let first_longer = (((last - i32::from(start)) >> shift) + 1).clamp(0, N as i32) as u8;
            for (place, length) in (0u8..).zip(&mut lengths) {
                *length += u8::from(place >= first_longer);
            }
        }
        lengths
    }
}
