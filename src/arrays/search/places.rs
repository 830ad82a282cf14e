//! Tells from a sample whether floats are decimals, and with how many places.

use crate::arrays::recipe::Scale;
use crate::arrays::stages::columns::Strided;
use crate::arrays::stages::decimal::for_float;
use crate::sampling::Jitter;

/// The floats that are judged. Zero and NaN tell nothing, and do not count. More cost time.
const SAMPLE: usize = 48;
/// So many times as many are looked at to find them. More cost time on zeros.
const TRIES: usize = 8;
/// At most one float in this many may be no decimal. Raising it misses columns with many exceptions.
const EXCEPTION_PARTS: usize = 4;
/// So many more are let off. Each costs time on floats that are no decimals.
const LET_OFF: usize = 2;
/// A float that is one off needs this many bits to spare, or noise would pass. Raising it misses large decimals.
const SPARE_BITS: u32 = 4;

/// As [`scale_of`], for a sample of `floats`.
pub fn scale_in(floats: Strided<'_>) -> Option<Scale> {
    // Any first few of these places are spread over the whole field.
    let mut jitter = Jitter::default();
    scale_of(
        (0..floats.count.min(TRIES * SAMPLE)).map(|_| floats.get(jitter.below(floats.count))),
        floats.width,
    )
}

/// The scale that stores `floats`, of `width` bytes, in the fewest bits, if they are decimals.
pub fn scale_of(floats: impl Iterator<Item = u64>, width: usize) -> Option<Scale> {
    if !matches!(width, 4 | 8) {
        return None;
    }
    for_float!(width, float => {
        let is_telling = |&bits: &float::Bits| bits << 1 != 0 && (!bits << 1) >> (float::INTEGER_BITS + 1) != 0;
        let fits = |bits: float::Bits, places: u8| {
            let converter = float::Converter::new(Scale { places, is_multiplied: false });
            let integer = converter.integer(bits)?;
            if integer == 0 {
                return Some(false);
            }
            let is_small = integer.min(integer.wrapping_neg()) >> (float::INTEGER_BITS - SPARE_BITS) == 0;
            Some(converter.correction(bits, integer) <= 2 * u8::from(is_small))
        };
        let (mut decimals, mut others) = (Vec::new(), 0);
        for bits in floats.map(|it| it as float::Bits).filter(is_telling).take(SAMPLE) {
            match (0..=Scale::most_places(width)).map_while(|it| fits(bits, it)).position(|fits| fits) {
                Some(places) => decimals.push((places as u8, bits)),
                None if others * EXCEPTION_PARTS >= LET_OFF * EXCEPTION_PARTS + decimals.len() => return None,
                None => others += 1,
            }
        }
        // In thirds of a bit: a place costs ten for every float, and an exception its own size.
        let cost = |&places: &u8| {
            let exceptions = decimals.iter().filter(|it| it.0 > places).count();
            10 * usize::from(places) * decimals.len() + 24 * width * exceptions
        };
        let places = (0..=decimals.iter().map(|it| it.0).max()?).min_by_key(cost)?;
        let misses = |&scale: &Scale| {
            let converter = float::Converter::new(scale);
            let is_missed = |bits| converter.integer(bits).is_none_or(|it| converter.correction(bits, it) > 0);
            decimals.iter().filter(|it| is_missed(it.1)).count()
        };
        let scales = [false, true].map(|is_multiplied| Scale { places, is_multiplied });
        scales.into_iter().min_by_key(misses).filter(|_| decimals.len() > EXCEPTION_PARTS * others / 2)
    })
}

/// The integer that a float stands for, or 0.
pub fn integer_of(bits: u64, width: usize, scale: Scale) -> u64 {
    for_float!(width, float => float::Converter::new(scale).integer(bits as float::Bits).map_or(0, u64::from))
}
