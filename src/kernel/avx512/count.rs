//! Counts bytes with no table in memory.
//!
//! Bytes are first sorted into four queues by their top two bits. For 64 bytes of a queue, the
//! other six bits become 8 + 8 bitmaps: which bytes have each value in bits 0–2, and which in bits
//! 3–5. The count of a byte value is the population count of two bitmaps ANDed.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use bytemuck::cast;

use super::bytes;
use crate::code::table::Histogram;

/// Bytes sorted at a time. The four queues stay in L1.
const BATCH: usize = 4096;

#[repr(align(64))]
struct Queue([MaybeUninit<u8>; BATCH + 128]);

/// For each value of bits 3–5, a count for each value of bits 0–2.
type Counters = [__m512i; 8];

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,avx512vpopcntdq,gfni,popcnt,bmi2")]
pub fn count(input: &[u8]) -> Histogram {
    let mut queues = [const { Queue([MaybeUninit::uninit(); BATCH + 128]) }; 4];
    let mut counters = [[_mm512_setzero_si512(); 8]; 4];
    let (vectors, rest) = input.as_chunks::<64>();
    for batch in vectors.chunks(BATCH / 64) {
        let mut lengths = [0; 4];
        for vector in batch {
            // The second half of the work loads nothing, so the next batch is asked for now.
            _mm_prefetch::<_MM_HINT_T0>(vector.as_ptr().wrapping_add(BATCH).cast());
            let vector: __m512i = cast(*vector);
            let mut enqueue = |quarter: usize, members: __mmask64| {
                // Merging into `vector` avoids a false dependency that the zeroing form has on Zen.
                let packed = _mm512_mask_compress_epi8(vector, members, vector);
                // SAFETY: a queue has 64 bytes of room beyond all that a batch can put in it.
                unsafe {
                    _mm512_storeu_si512(
                        queues[quarter].0.as_mut_ptr().add(lengths[quarter]).cast(),
                        packed,
                    )
                };
                lengths[quarter] += members.count_ones() as usize;
            };
            let bit_7 = _mm512_movepi8_mask(vector);
            let bit_6 = _mm512_test_epi8_mask(vector, _mm512_set1_epi8(0x40));
            enqueue(0, !bit_7 & !bit_6);
            enqueue(1, !bit_7 & bit_6);
            if bit_7 != 0 {
                enqueue(2, bit_7 & !bit_6);
                enqueue(3, bit_7 & bit_6);
            }
        }
        for ((queue, length), counters) in queues.iter().zip(lengths).zip(&mut counters) {
            // SAFETY: the stores above initialised the queue up to its length.
            count_low_bits(
                unsafe { std::slice::from_raw_parts(queue.0.as_ptr().cast(), length) },
                counters,
            );
        }
    }
    let mut histogram = [0; 256];
    for (eight, &counts) in histogram.as_chunks_mut::<8>().0.iter_mut().zip(counters.as_flattened())
    {
        *eight = cast(_mm512_cvtepi64_epi32(counts));
    }
    rest.iter().for_each(|&byte| histogram[usize::from(byte)] += 1);
    histogram
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vpopcntdq,gfni,bmi2")]
fn count_low_bits(queue: &[u8], counters: &mut Counters) {
    let (one_hot_low, one_hot_high) =
        (bytes(|value| 1 << (value % 8)), bytes(|value| 1 << (value / 8)));
    let mut sums = *counters;
    for group in queue.chunks(64) {
        let present = _bzhi_u64(u64::MAX, group.len() as u32);
        // SAFETY: the mask confines the load to the bytes of `group`.
        let values = unsafe { _mm512_maskz_loadu_epi8(present, group.as_ptr().cast()) };
        let low = bitmaps(_mm512_maskz_permutexvar_epi8(present, values, one_hot_low));
        let high: [i64; 8] = cast(bitmaps(_mm512_permutexvar_epi8(values, one_hot_high)));
        // Broadcasts from memory are free, where broadcasts from a register would be shuffles.
        for (sum, &high) in sums.iter_mut().zip(std::hint::black_box(&high)) {
            let both = _mm512_and_si512(low, _mm512_set1_epi64(high));
            *sum = _mm512_add_epi64(*sum, _mm512_popcnt_epi64(both));
        }
    }
    *counters = sums;
}

/// Transposes 64 × 8 bits: word `k` of the result has bit `k` of every byte.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,gfni")]
fn bitmaps(one_hot: __m512i) -> __m512i {
    let within_words = _mm512_gf2p8affine_epi64_epi8::<0>(bytes(|index| 1 << (index % 8)), one_hot);
    _mm512_permutexvar_epi8(bytes(|index| index % 8 * 8 + index / 8), within_words)
}
