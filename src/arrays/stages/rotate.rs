//! Moves a float's sign from its top bit to its lowest.
//!
//! The exponent of an `f32` or `bf16` then has the top byte to itself. It is the part that
//! compresses, and the sign is noise like the low bits that it joins.

use super::map_column;
use crate::kernel::{Filler, INTERLEAVES_AS_IT_STORES, Kernel, vectorised};

pub fn rotate(kernel: Kernel, width: usize, column: &mut [u8]) {
    map_column!(kernel, width, column, |float: Element| float.rotate_left(1));
}

pub fn unrotate(kernel: Kernel, width: usize, column: &mut [u8]) {
    map_column!(kernel, width, column, |rotated: Element| rotated.rotate_right(1));
}

// Model weights need no other stage, and are most of what hufz is given. So for their widths, these
// do the work of `planes.rs` too, in the same pass.

/// Rotates little-endian floats of 2 or 4 bytes, and deals them to `planes`, one after another.
pub fn rotate_and_deal(kernel: Kernel, width: usize, floats: &[u8], planes: &mut [u8]) {
    #[inline(always)]
    fn of_width<const WIDTH: usize>(floats: &[u8], planes: &mut [u8]) {
        let floats = floats.as_chunks::<WIDTH>().0;
        let mut planes = planes.chunks_exact_mut(floats.len());
        let mut planes: [&mut [u8]; WIDTH] =
            std::array::from_fn(|_| &mut planes.next().expect("each byte has one")[..floats.len()]);
        for (index, float) in floats.iter().enumerate() {
            for (byte, plane) in planes.iter_mut().enumerate() {
                plane[index] = float[byte] << 1 | float[(byte + WIDTH - 1) % WIDTH] >> 7;
            }
        }
    }
    vectorised(
        kernel,
        #[inline(always)]
        || match width {
            2 => of_width::<2>(floats, planes),
            _ => of_width::<4>(floats, planes),
        },
    );
}

/// The reverse of [`rotate_and_deal`]: appends the floats.
pub fn gather_and_unrotate(kernel: Kernel, planes: &[&[u8]], output: &mut Filler<'_>) {
    #[inline(always)]
    fn bytewise<const WIDTH: usize>(planes: [&[u8]; WIDTH], output: &mut Filler<'_>) {
        let count = planes.iter().fold(usize::MAX, |count, plane| count.min(plane.len()));
        output.append_bytewise::<WIDTH>(count, |at, byte| {
            planes[byte][at] >> 1 | planes[(byte + 1) % WIDTH][at] << 7
        });
    }
    vectorised(
        kernel,
        #[inline(always)]
        || match *planes {
            [low, high] if INTERLEAVES_AS_IT_STORES => bytewise([low, high], output),
            [a, b, c, d] if INTERLEAVES_AS_IT_STORES => bytewise([a, b, c, d], output),
            [low, high] => {
                let (count, high) = (low.len(), &high[..low.len()]);
                output.append(
                    count,
                    #[inline(always)]
                    |at| u16::from_le_bytes([low[at], high[at]]).rotate_right(1).to_le_bytes(),
                );
            }
            [a, b, c, d] => {
                let (count, b, c, d) = (a.len(), &b[..a.len()], &c[..a.len()], &d[..a.len()]);
                output.append(
                    count,
                    #[inline(always)]
                    |at| {
                        u32::from_le_bytes([a[at], b[at], c[at], d[at]])
                            .rotate_right(1)
                            .to_le_bytes()
                    },
                );
            }
            _ => unreachable!("the floats have 2 or 4 bytes"),
        },
    );
}
