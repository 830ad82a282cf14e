//! Spells out decimals with all 16 digits, four numbers at a time.

/// A decimal ends its slot. The bytes before it may hold anything.
pub type Slot = [u8; 32];

/// Four numbers, each as its first eight digits and its last eight.
#[derive(Clone, Copy, Default)]
pub struct Four {
    pub firsts: [u64; 4],
    pub lasts: [u64; 4],
}

/// Where the point goes. With no places there is none.
#[derive(Clone, Copy)]
pub struct Point {
    pub byte: u8,
    /// Under 16.
    pub places: usize,
}
