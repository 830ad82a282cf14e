//! Parts bytes into a bitmap and the uncommon ones, and joins them again.
//!
//! Each byte of the bitmap picks a shuffle from a table, which moves its eight bytes at once.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use bytemuck::cast;

use crate::kernel::sparse::{PACKING, SPREADING};
use crate::kernel::{portable, unrolled};

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn sift(bytes: &[u8], common: u8, bitmap: &mut [u8], others: &mut Vec<u8>) {
    let (groups, rest) = bytes.as_chunks::<64>();
    let (words, rest_marks) = bitmap.split_at_mut(8 * groups.len());
    others.reserve(bytes.len());
    let (room, mut kept) = (others.spare_capacity_mut(), 0);
    let commons = _mm256_set1_epi8(common as i8);
    for (group, marks) in groups.iter().zip(words.as_chunks_mut::<8>().0) {
        let halves: [__m256i; 2] = cast(*group);
        let equal = |half| _mm256_movemask_epi8(_mm256_cmpeq_epi8(half, commons)) as u32;
        let word = !(u64::from(equal(halves[0])) | u64::from(equal(halves[1])) << 32);
        *marks = word.to_le_bytes();
        if word == 0 {
            continue;
        }
        kept += sift_group(group, word, room[kept..].first_chunk_mut().expect("it was reserved"));
    }
    // SAFETY: each store began where the bytes kept so far ended, and covered those that it kept.
    unsafe { others.set_len(others.len() + kept) };
    portable::sift(rest, common, rest_marks, others);
}

/// Moves the marked bytes of `group` to the start of `room`, and returns how many they are.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn sift_group(group: &[u8; 64], marks: u64, room: &mut [MaybeUninit<u8>; 64]) -> usize {
    let mut count = 0;
    unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |eighth| {
        let marks = (marks >> (8 * eighth)) as u8;
        let eight = vector_of(group.as_chunks().0[eighth]);
        let packed = _mm_shuffle_epi8(eight, vector_of(PACKING[usize::from(marks)]));
        // SAFETY: each eighth before this kept at most eight of the room's 64 bytes.
        unsafe { _mm_storel_epi64(room.as_mut_ptr().add(count).cast(), packed) };
        count += marks.count_ones() as usize;
    });
    count
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn spread(bitmap: &[u8], common: u8, mut others: &[u8], bytes: &mut [u8]) {
    let commons = _mm_set1_epi8(common as i8);
    let mut done = 0;
    for (group, marks) in bytes.as_chunks_mut::<64>().0.iter_mut().zip(bitmap.as_chunks::<8>().0) {
        if *marks == [0; 8] {
            *group = [common; 64];
            done += 1;
            continue;
        }
        let mut padded = [0; 64];
        let next = others.first_chunk().unwrap_or_else(|| {
            padded[..others.len()].copy_from_slice(others);
            &padded
        });
        let mut count = 0;
        unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |eighth| {
            // SAFETY: each eighth before this took at most eight of these 64 bytes.
            let eight = unsafe { _mm_loadl_epi64(next.as_ptr().add(count).cast()) };
            // The table's place for "no other byte" is 8, which is where the common byte is put.
            let control = vector_of(SPREADING[usize::from(marks[eighth])]);
            let placed = _mm_shuffle_epi8(_mm_unpacklo_epi64(eight, commons), control);
            group.as_chunks_mut().0[eighth] = _mm_cvtsi128_si64(placed).to_le_bytes();
            count += marks[eighth].count_ones() as usize;
        });
        (others, done) = (&others[count..], done + 1);
    }
    portable::spread(&bitmap[8 * done..], common, others, &mut bytes[64 * done..]);
}

#[inline]
#[target_feature(enable = "avx2")]
fn vector_of(eight: [u8; 8]) -> __m128i {
    _mm_cvtsi64_si128(i64::from_le_bytes(eight))
}
