//! Reads and prints the numbers in pictures, a whole value at a time.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::decimals::eight_digits;
use crate::kernel::pictures::{Gallery, Outline, Picture, print_all};
use crate::kernel::text::{Span, first_bytes};

const EIGHT_DIGITS: u64 = 100_000_000;

#[inline]
#[target_feature(enable = "avx2")]
pub fn read_pictures(
    gallery: &mut Gallery,
    text: &[u8],
    values: &[Span],
    read: (&mut [u8], &mut [u64]),
) {
    let (zero, is_fixed) = (_mm256_set1_epi8(b'0' as i8), cast(*first_bytes::<32>(gallery.fixed)));
    gallery.read_all(text, values, read, |gallery, value, length| {
        let value = _mm256_and_si256(cast(*value), cast(*first_bytes::<32>(length)));
        let digits = _mm256_sub_epi8(value, zero);
        let is_digit = _mm256_cmpeq_epi8(_mm256_min_epu8(digits, _mm256_set1_epi8(9)), digits);
        let digits = _mm256_and_si256(digits, _mm256_andnot_si256(is_fixed, is_digit));
        let outline = _mm256_sub_epi8(value, digits);

        let first_word = _mm_cvtsi128_si64(_mm256_castsi256_si128(outline)) as u64;
        let zeros = _mm256_movemask_epi8(_mm256_cmpeq_epi8(outline, zero)) as u32;
        let (picture, form) = gallery.hinted(Gallery::hash(first_word, zeros, length))?;
        let is_same = _mm256_movemask_epi8(_mm256_cmpeq_epi8(outline, cast(picture.outline))) == -1;
        if is_same && picture.length == length {
            Some((form, number_of(picture, digits)))
        } else {
            None
        }
    });
}

/// Neighbours are joined into numbers of two digits, then of four, eight and 16.
#[inline]
#[target_feature(enable = "avx2")]
fn number_of(picture: &Picture, digits: __m256i) -> u64 {
    let ones = _mm256_shuffle_epi8(digits, cast(picture.gather));
    let twos = _mm256_maddubs_epi16(ones, _mm256_set1_epi16(1 << 8 | 10));
    let fours = _mm256_madd_epi16(twos, _mm256_set1_epi32(1 << 16 | 100));
    let eights =
        _mm256_madd_epi16(_mm256_packus_epi32(fours, fours), _mm256_set1_epi32(1 << 16 | 10_000));
    let firsts = _mm256_mul_epu32(eights, _mm256_set1_epi64x(EIGHT_DIGITS as i64));
    let halves: [u64; 4] = cast(_mm256_add_epi64(firsts, _mm256_srli_epi64::<32>(eights)));
    halves[0] * picture.first_half_worth + halves[2]
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn print_pictures(
    pictures: &[Picture],
    read: (&[u8], &[u64]),
    room: &mut [u8],
    values: &mut [Span],
) {
    print_all(pictures, read, room, values, |picture, number| value_of(picture, number));
}

#[inline]
#[target_feature(enable = "avx2")]
fn value_of(picture: &Picture, number: u64) -> Outline {
    let (rest, last) = (number / EIGHT_DIGITS, number % EIGHT_DIGITS);
    let ones = eight_digits(cast([rest % EIGHT_DIGITS, last, rest / EIGHT_DIGITS, 0]));
    let halves = [_mm256_permute4x64_epi64::<0x44>(ones), _mm256_permute4x64_epi64::<0xee>(ones)];
    let placed = |half: usize| _mm256_shuffle_epi8(halves[half], cast(picture.scatter[half]));
    cast(_mm256_or_si256(_mm256_or_si256(placed(0), placed(1)), cast(picture.outline)))
}
