//! Prints decimals. The kernel spells out all their digits, and here the zeros at both ends are dropped.

use super::BATCH;
use crate::columns::layout::{DECIMAL_DIGITS, Decimal};
use crate::error::Fault;
use crate::kernel::Kernel;
use crate::kernel::decimals::{Four, Point, Slot};
use crate::kernel::pictures::POWERS_OF_TEN;
use crate::kernel::text::Span;

const EIGHT_DIGITS: u64 = POWERS_OF_TEN[8];
const SLOT: u32 = size_of::<Slot>() as u32;

/// Prints `numbers`, which are signed, to `room`, and tells `values` where each is. The numbers past
/// the last value are 0.
#[inline(always)]
pub fn print(
    kernel: Kernel,
    style: Decimal,
    numbers: &[u64; BATCH],
    room: &mut [u8],
    values: &mut [Span],
) -> Result<(), Fault> {
    let mut fours = [Four::default(); BATCH / 4];
    let fours = &mut fours[..values.len().div_ceil(4)];
    let (mut any_sign, mut any_large) = (0, 0);
    for (four, numbers) in fours.iter_mut().zip(numbers.as_chunks::<4>().0) {
        for (size, &number) in four.lasts.iter_mut().zip(numbers) {
            *size = (number as i64).unsigned_abs();
            // The top bit of the difference is set if the size has over eight digits.
            (any_sign, any_large) =
                (any_sign | number, any_large | (EIGHT_DIGITS - 1).wrapping_sub(*size));
        }
    }
    if any_large >> 63 == 1 {
        for four in &mut *fours {
            for (first, last) in four.firsts.iter_mut().zip(&mut four.lasts) {
                (*first, *last) = (*last / EIGHT_DIGITS, *last % EIGHT_DIGITS);
                if *first >= EIGHT_DIGITS {
                    return Err(Fault::LongDecimal);
                }
            }
        }
    }
    let (slots, mut zeros) = (room.as_chunks_mut().0, [0; BATCH]);
    let point = Point { byte: style.point, places: style.places.into() };
    kernel.spell_decimals(fours, point, slots.as_chunks_mut().0, zeros.as_chunks_mut().0);
    drop_zeros(style, &zeros, values);

    if any_sign >> 63 == 1 {
        for ((value, &number), slot) in values.iter_mut().zip(numbers).zip(&mut *slots) {
            let sign = (number >> 63) as u32;
            slot[((value.start - 1) % SLOT) as usize] = b'-';
            *value = Span { start: value.start - sign, length: value.length + sign };
        }
    }
    if style.least_length > 0 {
        for (value, slot) in values.iter_mut().zip(slots) {
            // Two stores cover the 16 bytes before the value, or as many as the slot has.
            let start = (value.start % SLOT) as usize;
            for from in [start.saturating_sub(16), start.saturating_sub(8)] {
                slot[from..from + 8].fill(b' ');
            }
            let spaces = u32::from(style.least_length).saturating_sub(value.length);
            *value = Span { start: value.start - spaces, length: value.length + spaces };
        }
    }
    Ok(())
}

/// `zeros` has a bit for each digit that is 0, the first lowest.
#[inline(always)]
fn drop_zeros(style: Decimal, zeros: &[u16; BATCH], values: &mut [Span]) {
    // AVX2 cannot count bits, but it makes exact floats of them, whose exponent is the top bit's place.
    let top_bit = |bits: u32| ((bits as i32 as f32).to_bits() >> 23) - 127;
    let units = (DECIMAL_DIGITS - 1) as u32 - u32::from(style.places);
    let always_printed = 1 << units | 1 << (units + u32::from(style.least_places));
    let first_place = SLOT - DECIMAL_DIGITS as u32 - u32::from(style.places > 0);
    for ((value, &zeros), slot) in values.iter_mut().zip(zeros).zip(0..BATCH as u32) {
        let printed = u32::from(!zeros) | always_printed;
        let (first, last) = (top_bit(printed & printed.wrapping_neg()), top_bit(printed));
        let length = last - first + 1 + u32::from(last > units);
        *value = Span { start: slot * SLOT + first_place + first, length };
    }
}
