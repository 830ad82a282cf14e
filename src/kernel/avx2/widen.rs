//! Widens 32 commands at a time.
//!
//! The commands that take a byte of some side plane are marked. A running count of the marks tells
//! each which byte is its own, and one shuffle then brings all those bytes to their places.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::twice;
use crate::kernel::commands::*;

#[target_feature(enable = "avx2,popcnt")]
pub fn widen(commands: &[u8], sides: &Sides<'_>, batch: &mut Batch) -> [usize; SIDE_PLANES] {
    let (whole, rest) = commands.as_chunks::<32>();
    // A command of 0 takes nothing from the side.
    let mut last = [0; 32];
    last[..rest.len()].copy_from_slice(rest);
    let all = |byte: u8| _mm256_set1_epi8(byte as i8);
    let (mut counts_at, mut lengths_at, mut distances_at) = (0, 0, [0; 3]);
    let mut before = [0, 8, 16].map(|shift| all((batch.last_distance >> shift) as u8));

    for group in 0..commands.len().min(BATCH).div_ceil(32) {
        let commands: __m256i = cast(*whole.get(group).unwrap_or(&last));

        let count = _mm256_and_si256(_mm256_srli_epi16::<{ COUNT_SHIFT as i32 }>(commands), all(3));
        let is_aside = _mm256_cmpeq_epi8(count, all(COUNT_ASIDE));
        let aside = Takers::new(is_aside, &mut counts_at).take(sides[COUNTS]);
        batch.counts.as_chunks_mut::<32>().0[group] =
            cast(_mm256_blendv_epi8(count, aside, is_aside));

        let length = _mm256_and_si256(commands, all(LENGTH_ASIDE));
        let is_aside = _mm256_cmpeq_epi8(length, all(LENGTH_ASIDE));
        let aside = Takers::new(is_aside, &mut lengths_at).take(sides[LENGTHS]);
        let length = _mm256_add_epi8(length, all(LEAST_LENGTH as u8));
        batch.lengths.as_chunks_mut::<32>().0[group] =
            cast(_mm256_blendv_epi8(length, aside, is_aside));

        let widths = _mm256_and_si256(commands, all(3 << WIDTH_SHIFT));
        let mut bytes = [_mm256_setzero_si256(); 3];
        crate::kernel::unrolled!([1, 2, 3], |width| {
            let has_width = _mm256_cmpeq_epi8(widths, all((width as u8) << WIDTH_SHIFT));
            let takers = Takers::new(has_width, &mut distances_at[width - 1]);
            for (byte, plane) in bytes[..width].iter_mut().zip(&sides[distances_of(width)..]) {
                *byte = _mm256_or_si256(*byte, takers.take(plane));
            }
        });
        fill_in_repeated(&mut bytes, &mut before);
        batch.distances.as_chunks_mut::<32>().0[group] = cast(interleaved(bytes));
    }
    let [low, middle, high] = before.map(|bytes| _mm256_cvtsi256_si32(bytes) as u8);
    batch.last_distance = u32::from_le_bytes([low, middle, high, 0]);
    let [one, two, three] = distances_at;
    [counts_at, lengths_at, one, two, two, three, three, three]
}

/// Which bytes of a plane some of 32 commands take.
struct Takers {
    /// Where each half of the vector starts taking.
    starts: [usize; 2],
    shuffle: __m256i,
}

impl Takers {
    /// `marks` has ones for those commands. They start at `next`, which is moved past them.
    #[inline]
    #[target_feature(enable = "avx2,popcnt")]
    fn new(marks: __m256i, next: &mut usize) -> Self {
        // A mark is −1, so these are the counts so far, negated.
        let mut sums = _mm256_add_epi8(marks, _mm256_slli_si256::<1>(marks));
        sums = _mm256_add_epi8(sums, _mm256_slli_si256::<2>(sums));
        sums = _mm256_add_epi8(sums, _mm256_slli_si256::<4>(sums));
        sums = _mm256_add_epi8(sums, _mm256_slli_si256::<8>(sums));
        // Inverting −n gives n − 1. With no mark it gives all ones, which asks for a zero.
        let shuffle = _mm256_xor_si256(_mm256_and_si256(sums, marks), _mm256_set1_epi8(-1));

        let bits = _mm256_movemask_epi8(marks) as u32;
        let starts = [*next, *next + (bits & 0xffff).count_ones() as usize];
        *next += bits.count_ones() as usize;
        Self { starts, shuffle }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn take(&self, plane: &[u8; SIDE_WINDOW]) -> __m256i {
        let half = |start: usize| {
            cast::<[u8; 16], _>(*plane[start % BATCH..].first_chunk().expect("it has room"))
        };
        _mm256_shuffle_epi8(
            _mm256_set_m128i(half(self.starts[1]), half(self.starts[0])),
            self.shuffle,
        )
    }
}

/// Gives each distance of 0 the last one that was not. `before` has the one before all of these, in
/// every place, and is left with the last.
#[inline]
#[target_feature(enable = "avx2")]
fn fill_in_repeated(bytes: &mut [__m256i; 3], before: &mut [__m256i; 3]) {
    let any = _mm256_or_si256(_mm256_or_si256(bytes[0], bytes[1]), bytes[2]);
    let is_repeated = _mm256_cmpeq_epi8(any, _mm256_setzero_si256());
    // Within each half, the last place so far that has its own distance, or −1.
    let mut owner = _mm256_andnot_si256(is_repeated, twice(|place| place + 1));
    owner = _mm256_max_epu8(owner, _mm256_slli_si256::<1>(owner));
    owner = _mm256_max_epu8(owner, _mm256_slli_si256::<2>(owner));
    owner = _mm256_max_epu8(owner, _mm256_slli_si256::<4>(owner));
    owner = _mm256_max_epu8(owner, _mm256_slli_si256::<8>(owner));
    owner = _mm256_sub_epi8(owner, _mm256_set1_epi8(1));
    let last_of_halves = |bytes| _mm256_shuffle_epi8(bytes, _mm256_set1_epi8(15));
    crate::kernel::unrolled!([0, 1, 2], |byte| {
        let owned = _mm256_shuffle_epi8(bytes[byte], owner);
        // What has no owner takes the distance that came before its half.
        let middle = last_of_halves(_mm256_blendv_epi8(owned, before[byte], owner));
        let earlier = _mm256_permute2x128_si256::<0x20>(before[byte], middle);
        bytes[byte] = _mm256_blendv_epi8(owned, earlier, owner);
        before[byte] = _mm256_permute4x64_epi64::<0xff>(last_of_halves(bytes[byte]));
    });
}

/// 32 numbers of 32 bits, from their three low bytes.
#[inline]
#[target_feature(enable = "avx2")]
fn interleaved(bytes: [__m256i; 3]) -> [__m256i; 4] {
    // Unpacking works within each half of a vector, which this order makes up for.
    let order = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7);
    let [low, middle, high] = [0, 1, 2].map(|byte| _mm256_permutevar8x32_epi32(bytes[byte], order));
    let zero = _mm256_setzero_si256();
    let first = (_mm256_unpacklo_epi8(low, middle), _mm256_unpacklo_epi8(high, zero));
    let second = (_mm256_unpackhi_epi8(low, middle), _mm256_unpackhi_epi8(high, zero));
    [
        _mm256_unpacklo_epi16(first.0, first.1),
        _mm256_unpackhi_epi16(first.0, first.1),
        _mm256_unpacklo_epi16(second.0, second.1),
        _mm256_unpackhi_epi16(second.0, second.1),
    ]
}
