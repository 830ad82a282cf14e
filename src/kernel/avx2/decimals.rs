//! Spells out decimals, four at a time.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{ZERO, twice};
use crate::kernel::decimals::{Four, Point, Slot};
use crate::kernel::unrolled;

#[inline]
#[target_feature(enable = "avx2")]
pub fn spell_decimals(
    numbers: &[Four],
    point: Point,
    slots: &mut [[Slot; 4]],
    zeros: &mut [[u16; 4]],
) {
    let places = point.places % 16;
    // The whole digits move up to the point, which is last. With no point they stay.
    let shift = places.saturating_sub(1);
    let is_point = |at: usize| at == 15 && places > 0;
    let to_point = twice(|at| if is_point(at) { ZERO } else { at.saturating_sub(shift) });
    let with_point = twice(|at| if is_point(at) { point.byte } else { b'0' }.into());
    for ((four, slots), zeros) in numbers.iter().zip(slots).zip(zeros) {
        let (mut firsts, lasts) = (cast(four.firsts), eight_digits(cast(four.lasts)));
        if _mm256_testz_si256(firsts, firsts) == 0 {
            firsts = eight_digits(firsts);
        }
        // The first has numbers 0 and 2, and the second 1 and 3.
        let pairs = [_mm256_unpacklo_epi64(firsts, lasts), _mm256_unpackhi_epi64(firsts, lasts)];
        unrolled!([0, 1], |pair| {
            let are_zero =
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(pairs[pair], _mm256_setzero_si256()));
            let all: [[u8; 16]; 2] =
                cast(_mm256_or_si256(pairs[pair], _mm256_set1_epi8(b'0' as i8)));
            let whole: [[u8; 16]; 2] =
                cast(_mm256_or_si256(_mm256_shuffle_epi8(pairs[pair], to_point), with_point));
            unrolled!([0, 1], |half| {
                let slot = &mut slots[pair + 2 * half];
                slot[16..].copy_from_slice(&all[half]);
                slot[16 - places..][..16].copy_from_slice(&whole[half]);
                zeros[pair + 2 * half] = (are_zero >> (16 * half)) as u16;
            });
        });
    }
}

/// Each quarter has a number under 10^8, and gets its digits, the first lowest. The numbers are split
/// into those of four digits, then of two and one. Each division is a multiplication by a fraction that
/// is just too large, which is exact for numbers so small.
#[inline]
#[target_feature(enable = "avx2")]
pub fn eight_digits(eights: __m256i) -> __m256i {
    let high = _mm256_srli_epi64::<40>(_mm256_mul_epu32(eights, _mm256_set1_epi64x(109_951_163)));
    let low = _mm256_sub_epi64(eights, _mm256_mul_epu32(high, _mm256_set1_epi64x(10_000)));
    let fours = _mm256_or_si256(high, _mm256_slli_epi64::<32>(low));
    let high = _mm256_srli_epi16::<3>(_mm256_mulhi_epu16(fours, _mm256_set1_epi16(5243)));
    let low = _mm256_sub_epi16(fours, _mm256_mullo_epi16(high, _mm256_set1_epi16(100)));
    let twos = _mm256_or_si256(high, _mm256_slli_epi32::<16>(low));
    let high = _mm256_mulhi_epu16(twos, _mm256_set1_epi16(6554));
    let low = _mm256_sub_epi16(twos, _mm256_mullo_epi16(high, _mm256_set1_epi16(10)));
    _mm256_or_si256(high, _mm256_slli_epi16::<8>(low))
}
