//! Prints decimals. All digits of a number are worked out at once, each in a byte of one wide integer.

use super::BATCH;
use crate::columns::layout::{DECIMAL_DIGITS, Decimal};
use crate::error::Fault;
use crate::kernel::pictures::{MAX_PICTURE, POWERS_OF_TEN};
use crate::kernel::text::Span;
use crate::kernel::{Kernel, vectorised};

const EIGHT_DIGITS: u64 = POWERS_OF_TEN[8];

/// Prints `numbers`, which are signed, one after another to `room`, and tells `values` where each is.
pub fn print(
    kernel: Kernel,
    style: Decimal,
    numbers: &[u64],
    room: &mut [u8],
    values: &mut [Span],
) -> Result<(), Fault> {
    vectorised(
        kernel,
        #[inline(always)]
        || {
            let sizes = numbers.iter().map(|&number| (number as i64).unsigned_abs());
            let (greatest, mut digits) = (sizes.clone().fold(0, u64::max), [[0; BATCH]; 2]);
            if greatest < EIGHT_DIGITS && style.places < 8 {
                digits[0].iter_mut().zip(sizes).for_each(|(it, size)| *it = eight_digits(size));
                let digits = digits[0].iter().copied();
                print_short(style, digits, numbers, room, values);
            } else if greatest < POWERS_OF_TEN[DECIMAL_DIGITS] {
                for (index, size) in sizes.enumerate() {
                    (digits[0][index], digits[1][index]) =
                        (size / EIGHT_DIGITS, size % EIGHT_DIGITS);
                }
                digits.as_flattened_mut().iter_mut().for_each(|it| *it = eight_digits(*it));
                let halves = digits[0].iter().zip(&digits[1]);
                let digits =
                    halves.map(|(&first, &last)| u128::from(last) << 64 | u128::from(first));
                print_long(style, digits, numbers, room, values);
            } else {
                return Err(Fault::LongDecimal);
            }
            Ok(())
        },
    )
}

/// The first digit is the lowest byte. The number is split into two of four digits, then of two, then
/// of one. Each division is a multiplication by a fraction that is just too large.
#[inline(always)]
fn eight_digits(number: u64) -> u64 {
    let high = ((number & 0xffff_ffff) * 109_951_163) >> 40;
    let fours: [u32; 2] = [high as u32, (number - high * 10_000) as u32];
    let twos = fours.map(|four| {
        let high = ((four & 0xffff) * 5243) >> 19;
        u64::from(high | (four - 100 * high) << 16)
    });
    let twos = twos[0] | twos[1] << 32;
    let high = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    high | (twos - 10 * high) << 8
}

/// Declares the loop for digits in one type. Each part of a value is stored whole, whatever its length,
/// and the next part overwrites the excess.
macro_rules! printer {
    ($name:ident, $digits:ty) => {
        #[inline(always)]
        fn $name(
            style: Decimal,
            digits: impl Iterator<Item = $digits>,
            numbers: &[u64],
            room: &mut [u8],
            values: &mut [Span],
        ) {
            const COUNT: usize = size_of::<$digits>();
            let (places, least_length) =
                (usize::from(style.places), usize::from(style.least_length));
            let most_whole = COUNT - places;
            // With these bits set, the digits that are always printed do not count as zeros.
            let units: $digits = 1 << (8 * (most_whole - 1));
            let last_kept = units << (8 * style.least_places);
            let mut at = 0;
            for ((digits, &number), value) in digits.zip(numbers).zip(values) {
                let skipped = (digits | units).trailing_zeros() as usize / 8;
                let kept = places - (digits | last_kept).leading_zeros() as usize / 8;
                let (sign, whole) = ((number >> 63) as usize, most_whole - skipped);
                let length = sign + whole + usize::from(kept > 0) + kept;
                let start = at;
                if least_length > 0 {
                    room[at..at + MAX_PICTURE].fill(b' ');
                    at += least_length.saturating_sub(length);
                }
                let text = digits | <$digits>::from_le_bytes([b'0'; COUNT]);
                let slot = &mut room[at..at + 2 * COUNT + 2];
                slot[0] = b'-';
                slot[sign..][..COUNT].copy_from_slice(&(text >> (8 * skipped)).to_le_bytes());
                // The point takes the place of the units.
                let fraction =
                    (text >> (8 * (most_whole - 1))) & !0xff | <$digits>::from(style.point);
                slot[sign + whole..][..COUNT].copy_from_slice(&fraction.to_le_bytes());
                at += length;
                *value = Span::between(start, at);
            }
        }
    };
}
printer!(print_short, u64);
printer!(print_long, u128);
