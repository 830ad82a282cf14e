//! Turns floats that were typed or rounded as decimals into the integers that they stand for.
//!
//! As a double, 21.37 has six bytes that look like noise. As 2137 it is small, and like its
//! neighbours. Each float also gets a *correction*: how many floats away it is from the one that its
//! integer gives, which is 0 for a true decimal. One that is too far for a byte, such as NaN, is an
//! *exception*, and is stored whole. The idea is that of ALP (Afroozeh, Kuffo and Boncz, 2024).
//!
//! IEEE 754 fixes the result of each operation here, so every machine gets the same bits. That
//! holds in the usual rounding mode: [`restore`] sees to it, and the encoder does for a whole chunk.

use super::columns::Strided;
use crate::arrays::recipe::{ByteOrder, Scale};
use crate::error::Fault;
use crate::kernel::{Kernel, vectorised, with_usual_rounding};

/// The correction that marks an exception.
pub const EXCEPTION: u8 = u8::MAX;

const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// Runs `$body` with `$float` as the type that has `$width` bytes.
macro_rules! for_float {
    ($width:expr, $float:ident => $body:expr) => {
        if $width == 4 {
            use $crate::arrays::stages::decimal::single as $float;
            $body
        } else {
            use $crate::arrays::stages::decimal::double as $float;
            $body
        }
    };
}
pub(in crate::arrays) use for_float;

macro_rules! float_module {
    ($name:ident, $float:ty, $bits:ty) => {
        pub mod $name {
            use super::{EXCEPTION, POWERS_OF_TEN, Scale};

            pub type Bits = $bits;
            pub const WIDTH: usize = size_of::<$float>();
            /// An integer has this many bits, with its sign.
            pub const INTEGER_BITS: u32 = <$float>::MANTISSA_DIGITS - 1;
            const HALF_RANGE: Bits = 1 << (INTEGER_BITS - 1);
            /// Around this float, neighbours are 1 apart. So adding it rounds, and leaves the integer
            /// in the low bits. Unlike a conversion, that has vector instructions on every CPU.
            const ROUNDER: $float = (3 * HALF_RANGE) as $float;

            #[derive(Clone, Copy)]
            pub struct Converter {
                power: $float,
                /// What a program would write as 0.01, if the floats were made by multiplying.
                unit: Option<$float>,
            }

            impl Converter {
                #[inline(always)]
                pub fn new(scale: Scale) -> Self {
                    let power = POWERS_OF_TEN[usize::from(scale.places)] as $float;
                    Self { power, unit: scale.is_multiplied.then(|| 1.0 / power) }
                }

                /// The nearest integer, if that is in range.
                #[inline(always)]
                pub fn integer(self, float: Bits) -> Option<Bits> {
                    let scaled = <$float>::from_bits(float) * self.power;
                    let integer = (scaled + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
                    (scaled.abs() < (HALF_RANGE - 1) as $float).then_some(integer)
                }

                #[inline(always)]
                pub fn float(self, integer: Bits) -> Bits {
                    let low_bits = integer.wrapping_add(HALF_RANGE) % (2 * HALF_RANGE);
                    let whole =
                        <$float>::from_bits(ROUNDER.to_bits() - HALF_RANGE + low_bits) - ROUNDER;
                    self.unit.map_or_else(|| whole / self.power, |unit| whole * unit).to_bits()
                }

                #[inline(always)]
                pub fn correction(self, float: Bits, integer: Bits) -> u8 {
                    let difference = float.wrapping_sub(self.float(integer));
                    let zigzag = difference << 1 ^ (difference >> (Bits::BITS - 1)).wrapping_neg();
                    zigzag.min(EXCEPTION.into()) as u8
                }
            }
        }
    };
}
float_module!(single, f32, u32);
float_module!(double, f64, u64);

/// A field of floats, taken apart.
#[derive(Debug, PartialEq, Eq)]
pub struct Decimals {
    width: usize,
    /// A column.
    pub integers: Vec<u8>,
    pub corrections: Vec<u8>,
    /// A column.
    pub exceptions: Vec<u8>,
}

/// The floats that are read at a time.
const TILE: usize = 512;

impl Decimals {
    pub fn of(kernel: Kernel, floats: Strided<'_>, scale: Scale) -> Self {
        let (mut integers, mut corrections) =
            (Vec::with_capacity(floats.count * floats.width), Vec::with_capacity(floats.count));
        let mut exceptions = Vec::new();
        for_float!(floats.width, float => vectorised(kernel, #[inline(always)] || {
            let converter = float::Converter::new(scale);
            let (mut read, mut rounded, mut off) = ([0; TILE], [[0; float::WIDTH]; TILE], [0; TILE]);
            for first in (0..floats.count).step_by(TILE) {
                let (count, mut before) = (TILE.min(floats.count - first), rounded[TILE - 1]);
                floats.read::<{ float::WIDTH }>(first, &mut read[..count]);
                for at in 0..count {
                    let integer = converter.integer(read[at] as float::Bits).unwrap_or(0);
                    (rounded[at], off[at]) = (integer.to_le_bytes(), converter.correction(read[at] as float::Bits, integer));
                }
                for at in memchr::memchr_iter(EXCEPTION, &off[..count]) {
                    exceptions.extend_from_slice(&read[at].to_le_bytes()[..float::WIDTH]);
                    // Its integer is not used, so it may as well be easy to predict.
                    before = if at > 0 { rounded[at - 1] } else { before };
                    rounded[at] = before;
                }
                integers.extend_from_slice(rounded[..count].as_flattened());
                corrections.extend_from_slice(&off[..count]);
            }
        }));
        Self { width: floats.width, integers, corrections, exceptions }
    }

    pub fn exception_count(&self) -> usize {
        self.exceptions.len() / self.width
    }

    /// Whether corrections and exceptions cost next to nothing.
    pub fn are_nearly_exact(&self) -> bool {
        /// At most one float in this many is not what its integer gives.
        const INEXACT_PARTS: usize = 64;
        let inexact = self.corrections.iter().map(|&it| u32::from(it > 0)).sum::<u32>();
        INEXACT_PARTS * inexact as usize <= self.corrections.len()
    }

    pub fn integers(&self) -> Strided<'_> {
        Strided::packed(&self.integers, self.width, ByteOrder::Little)
    }
}

/// Turns a column of integers back into floats. `exceptions` are planes, and are passed over.
pub fn restore(
    kernel: Kernel,
    scale: Scale,
    corrections: &[u8],
    exceptions: &mut [&[u8]],
    column: &mut [u8],
) -> Result<(), Fault> {
    let width = exceptions.len();
    with_usual_rounding(|| {
        for_float!(width, float => {
            let (converter, elements) = (float::Converter::new(scale), column.as_chunks_mut::<{ float::WIDTH }>().0);
            vectorised(kernel, #[inline(always)] move || {
                for (element, &zigzag) in elements.iter_mut().zip(corrections) {
                    let zigzag = float::Bits::from(zigzag);
                    let float = converter.float(float::Bits::from_le_bytes(*element));
                    *element = float.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg()).to_le_bytes();
                }
            });
        })
    });
    for at in memchr::memchr_iter(EXCEPTION, corrections) {
        for (byte, plane) in column[at * width..].iter_mut().zip(&mut *exceptions) {
            *byte = *plane.split_off_first().ok_or(Fault::ExceptionCount("more"))?;
        }
    }
    Ok(())
}
