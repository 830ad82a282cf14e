//! Divides numbers that are a whole number of steps apart, such as seconds held as nanoseconds.
//!
//! Ordinary division would lose the remainder of a stray number. So a step such as 60 is split into
//! 15 × 4. Dividing by 15 becomes multiplying by its inverse in wrapping arithmetic, and dividing by
//! 4 becomes rotating by two bits. Both give the true quotient of a multiple of 60, and both can be
//! undone for any other number, which only gets a large quotient.

use super::map_column;
use crate::arrays::recipe::Divisor;
use crate::kernel::Kernel;

impl Divisor {
    pub fn divide(self, kernel: Kernel, width: usize, column: &mut [u8]) {
        if self.step == 1 {
            return map_column!(kernel, width, column, |it: Element| it
                .wrapping_sub(self.base as Element));
        }
        let (bits, twos) = (8 * width as u32, self.step.trailing_zeros());
        let inverse = inverse_of_odd(self.step >> twos);
        map_column!(kernel, width, column, |number: Element| {
            let mask = Element::MAX >> (Element::BITS - bits);
            let distance = number.wrapping_sub(self.base as Element) & mask;
            let rotated = distance >> twos | distance << 1 << (bits - twos - 1);
            rotated.wrapping_mul(inverse as Element)
        });
    }

    pub fn multiply(self, kernel: Kernel, width: usize, column: &mut [u8]) {
        if self.step == 1 {
            return map_column!(kernel, width, column, |it: Element| it
                .wrapping_add(self.base as Element));
        }
        let (bits, twos) = (8 * width as u32, self.step.trailing_zeros());
        map_column!(kernel, width, column, |quotient: Element| {
            let mask = Element::MAX >> (Element::BITS - bits);
            let rotated = quotient.wrapping_mul((self.step >> twos) as Element) & mask;
            let distance = rotated << twos | rotated >> 1 >> (bits - twos - 1);
            distance.wrapping_add(self.base as Element)
        });
    }
}

/// The number that gives 1 when multiplied by `odd`, modulo 2^64.
fn inverse_of_odd(odd: u64) -> u64 {
    // Newton's method: `odd` itself is right in three bits, and each round doubles that.
    (0..5).fold(odd, |guess, _| guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess))))
}
