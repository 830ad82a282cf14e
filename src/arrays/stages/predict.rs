//! Replaces each number with its difference from earlier ones.
//!
//! Where numbers change slowly the differences are small, and their high bytes nearly all zero.

use super::{held_width, map_column};
use crate::arrays::recipe::Field;
use crate::kernel::{Kernel, MAX_STRIDE, for_width, vectorised};

/// A ring of up to this many bytes would wrap too often to fill vectors, so it is not gone round.
const SHORT_RING: usize = 128;

/// Takes one field's column a piece at a time, in one direction.
pub struct Predictor {
    kernel: Kernel,
    width: usize,
    lags: Vec<History>,
}

/// The last elements that one lag has seen, as many as the lag is long. At first they are zero.
struct History {
    ring: Vec<u8>,
    oldest: usize,
}

impl Predictor {
    pub fn new(kernel: Kernel, field: &Field) -> Self {
        let width = field.mapped_width();
        let history = |lag: &usize| History { ring: vec![0; lag * held_width(width)], oldest: 0 };
        Self { kernel, width, lags: field.lags.iter().map(history).collect() }
    }

    /// Turns the next elements into differences.
    pub fn subtract(&mut self, column: &mut [u8]) {
        let (kernel, width) = (self.kernel, self.width);
        for history in &mut self.lags {
            for_width!(width, Element, WIDTH => vectorised(kernel, #[inline(always)] || {
                history.subtract_from::<WIDTH>(column, |now, before| {
                    Element::from_le_bytes(now).wrapping_sub(Element::from_le_bytes(before)).to_le_bytes()
                });
            }));
        }
        if !self.lags.is_empty() {
            zigzag(kernel, width, column);
        }
    }

    /// Turns the next differences back into elements.
    pub fn add(&mut self, column: &mut [u8]) {
        let (kernel, width) = (self.kernel, self.width);
        if !self.lags.is_empty() {
            unzigzag(kernel, width, column);
        }
        for history in &mut self.lags {
            if history.ring.len() <= MAX_STRIDE {
                // Each sum needs one from the same vector, which takes the kernel's shuffles.
                kernel.accumulate(held_width(width), &mut history.ring, column);
                continue;
            }
            for_width!(width, Element, WIDTH => vectorised(kernel, #[inline(always)] || {
                history.in_step_with(column, #[inline(always)] |sums, differences| {
                    let sums = sums.as_chunks_mut::<WIDTH>().0.iter_mut();
                    for (sum, element) in sums.zip(differences.as_chunks_mut().0) {
                        let difference = Element::from_le_bytes(*element);
                        *sum = Element::from_le_bytes(*sum).wrapping_add(difference).to_le_bytes();
                        *element = *sum;
                    }
                });
            }));
        }
    }
}

impl History {
    #[inline(always)]
    fn subtract_from<const WIDTH: usize>(
        &mut self,
        column: &mut [u8],
        minus: impl Fn([u8; WIDTH], [u8; WIDTH]) -> [u8; WIDTH],
    ) {
        let lag = self.ring.len();
        if lag > SHORT_RING || lag > column.len() {
            return self.in_step_with(
                column,
                #[inline(always)]
                |old, new| {
                    for (old, new) in old.as_chunks_mut().0.iter_mut().zip(new.as_chunks_mut().0) {
                        (*old, *new) = (*new, minus(*new, *old));
                    }
                },
            );
        }
        let subtract = |now: &mut [u8], before: &[u8]| {
            for (now, before) in now.as_chunks_mut().0.iter_mut().zip(before.as_chunks().0) {
                *now = minus(*now, *before);
            }
        };
        let mut first_before = [0; 2 * SHORT_RING];
        self.ring.rotate_left(std::mem::take(&mut self.oldest));
        first_before[..lag].copy_from_slice(&self.ring);
        self.ring.copy_from_slice(&column[column.len() - lag..]);
        // From the last to the first, so that what is subtracted is not yet a difference itself.
        let mut end = column.len();
        while end >= lag + SHORT_RING {
            end -= SHORT_RING;
            let before: [u8; SHORT_RING] = *column[end - lag..].first_chunk().expect("it is there");
            subtract(&mut column[end..][..SHORT_RING], &before);
        }
        first_before[lag..end].copy_from_slice(&column[..end - lag]);
        subtract(&mut column[..end], &first_before);
    }

    /// Goes round the ring, and gives `visit` each stretch of it with an equal one of `column`.
    #[inline(always)]
    fn in_step_with(&mut self, mut column: &mut [u8], mut visit: impl FnMut(&mut [u8], &mut [u8])) {
        while !column.is_empty() {
            let length = column.len().min(self.ring.len() - self.oldest);
            let stretch;
            (stretch, column) = column.split_at_mut(length);
            visit(&mut self.ring[self.oldest..][..length], stretch);
            self.oldest += length;
            if self.oldest == self.ring.len() {
                self.oldest = 0;
            }
        }
    }
}

/// Turns 0, −1, 1, −2 into 0, 1, 2, 3, so that a small negative number has zeros on top too.
fn zigzag(kernel: Kernel, width: usize, column: &mut [u8]) {
    if width == 3 {
        map_column!(kernel, 4, column, |difference: Element| {
            difference << 1 ^ (difference.wrapping_shr(23) & 1).wrapping_neg()
        });
    } else {
        map_column!(kernel, width, column, |difference: Element| {
            difference << 1 ^ (difference >> (Element::BITS - 1)).wrapping_neg()
        });
    }
}

fn unzigzag(kernel: Kernel, width: usize, column: &mut [u8]) {
    map_column!(kernel, width, column, |zigzag: Element| zigzag >> 1 ^ (zigzag & 1).wrapping_neg());
}
