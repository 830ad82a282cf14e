//! Parts bytes into a bitmap and the uncommon ones, and joins them again, 64 at a time.
//!
//! Each byte of the bitmap picks a shuffle from a table, which moves its eight bytes at once. The
//! kernel supplies that one instruction.

use std::mem::MaybeUninit;

use crate::kernel::{portable, unrolled};

/// Brings the marked bytes to the front.
static PACKING: [[u8; 8]; 256] = shuffles().0;
/// Takes bytes from the front to the marked places. The others get byte 8.
static SPREADING: [[u8; 8]; 256] = shuffles().1;

const fn shuffles() -> ([[u8; 8]; 256], [[u8; 8]; 256]) {
    let (mut packing, mut spreading) = ([[0; 8]; 256], [[8; 8]; 256]);
    let mut marks = 0;
    while marks < 256 {
        let (mut place, mut count) = (0, 0);
        while place < 8 {
            if marks >> place & 1 == 1 {
                packing[marks][count] = place as u8;
                spreading[marks][place] = count as u8;
                count += 1;
            }
            place += 1;
        }
        marks += 1;
    }
    (packing, spreading)
}

/// `marks_of` gives a bit for each byte that is not `common`. `shuffle` is as for [`sift_group`].
#[inline(always)]
pub fn sift_groups(
    bytes: &[u8],
    common: u8,
    bitmap: &mut [u8],
    others: &mut Vec<u8>,
    marks_of: impl Fn(&[u8; 64]) -> u64,
    shuffle: impl Fn([u8; 8], [u8; 8]) -> [u8; 8] + Copy,
) {
    let (groups, rest) = bytes.as_chunks::<64>();
    let (words, rest_marks) = bitmap.split_at_mut(8 * groups.len());
    others.reserve(bytes.len());
    let (room, mut kept) = (others.spare_capacity_mut(), 0);
    for (group, marks) in groups.iter().zip(words.as_chunks_mut::<8>().0) {
        let word = marks_of(group);
        *marks = word.to_le_bytes();
        if word != 0 {
            let room = room[kept..].first_chunk_mut().expect("it was reserved");
            kept += sift_group(group, word, room, shuffle);
        }
    }
    // SAFETY: each store began where the bytes kept so far ended, and covered those that it kept.
    unsafe { others.set_len(others.len() + kept) };
    portable::sift(rest, common, rest_marks, others);
}

/// Moves the marked bytes of `group` to the start of `room`, and returns how many they are.
/// `shuffle` takes eight bytes, and the places to pick from them.
#[inline(always)]
pub fn sift_group(
    group: &[u8; 64],
    marks: u64,
    room: &mut [MaybeUninit<u8>; 64],
    shuffle: impl Fn([u8; 8], [u8; 8]) -> [u8; 8],
) -> usize {
    let mut count = 0;
    unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |eighth| {
        let marks = (marks >> (8 * eighth)) as u8;
        let packed = shuffle(group.as_chunks().0[eighth], PACKING[usize::from(marks)]);
        // SAFETY: each eighth before this kept at most eight of the room's 64 bytes.
        unsafe { room.as_mut_ptr().add(count).cast::<[u8; 8]>().write(packed) };
        count += marks.count_ones() as usize;
    });
    count
}

/// `shuffle` takes eight bytes, and the places to pick from them. Place 8 gives `common`.
#[inline(always)]
pub fn spread_groups(
    bitmap: &[u8],
    common: u8,
    mut others: &[u8],
    bytes: &mut [u8],
    shuffle: impl Fn([u8; 8], [u8; 8]) -> [u8; 8],
) {
    let mut done = 0;
    for (group, marks) in bytes.as_chunks_mut::<64>().0.iter_mut().zip(bitmap.as_chunks::<8>().0) {
        done += 1;
        if *marks == [0; 8] {
            *group = [common; 64];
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
            let eight = unsafe { next.as_ptr().add(count).cast::<[u8; 8]>().read() };
            group.as_chunks_mut().0[eighth] = shuffle(eight, SPREADING[usize::from(marks[eighth])]);
            count += marks[eighth].count_ones() as usize;
        });
        others = &others[count..];
    }
    portable::spread(&bitmap[8 * done..], common, others, &mut bytes[64 * done..]);
}
