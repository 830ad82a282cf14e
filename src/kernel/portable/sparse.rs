//! Parts bytes into a bitmap and the uncommon ones, and joins them again, with no vectors.

#[inline(always)]
pub fn sift(bytes: &[u8], common: u8, bitmap: &mut [u8], others: &mut Vec<u8>) {
    for (group, marks) in bytes.chunks(64).zip(bitmap.chunks_mut(8)) {
        let (mut kept, mut count, mut word) = ([0; 64], 0, 0u64);
        // Every byte is stored and only some are counted, which needs no branch.
        for (place, &byte) in group.iter().enumerate() {
            kept[count % 64] = byte;
            count += usize::from(byte != common);
            word |= u64::from(byte != common) << place;
        }
        marks.copy_from_slice(&word.to_le_bytes()[..marks.len()]);
        others.extend_from_slice(&kept[..count]);
    }
}

#[inline(always)]
pub fn spread(bitmap: &[u8], common: u8, others: &[u8], bytes: &mut [u8]) {
    let mut others = others.iter();
    bytes.fill(common);
    for (group, marks) in bytes.chunks_mut(64).zip(bitmap.chunks(8)) {
        let mut word = marks.iter().rev().fold(0, |word, &marks| word << 8 | u64::from(marks));
        while word != 0 {
            group[word.trailing_zeros() as usize] = *others.next().expect("one for each mark");
            word &= word - 1;
        }
    }
}
