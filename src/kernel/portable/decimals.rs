//! Spells out decimals. All digits of a number are worked out at once, each in a byte of a wide integer.

use crate::kernel::decimals::{Four, Point, Slot};

#[inline(always)]
pub fn spell_decimals(
    numbers: &[Four],
    point: Point,
    slots: &mut [[Slot; 4]],
    zeros: &mut [[u16; 4]],
) {
    let places = point.places % 16;
    for ((four, slots), zeros) in numbers.iter().zip(slots).zip(zeros) {
        for (index, slot) in slots.iter_mut().enumerate() {
            let first = if four.firsts == [0; 4] { 0 } else { eight_digits(four.firsts[index]) };
            let digits = u128::from(eight_digits(four.lasts[index])) << 64 | u128::from(first);
            zeros[index] = crate::kernel::text::places_of(&digits.to_le_bytes(), 0) as u16;
            let text = digits | u128::from_le_bytes([b'0'; 16]);
            slot[16..].copy_from_slice(&text.to_le_bytes());
            if places > 0 {
                slot[16 - places..][..16]
                    .copy_from_slice(&(text << (8 * (places - 1))).to_le_bytes());
                slot[31 - places] = point.byte;
            }
        }
    }
}

/// The first digit is the lowest byte. The number is split into two of four digits, then of two, then
/// of one. Each division is a multiplication by a fraction that is just too large.
#[inline(always)]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let high = (fours * 5243) >> 19 & 0x7f_0000_007f;
    let twos = high | (fours - 100 * high) << 16;
    let high = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    high | (twos - 10 * high) << 8
}
