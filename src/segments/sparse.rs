//! Puts sparse segments back together, once their bitmaps and other bytes are decoded.

use super::list::{Coding, Segment, bitmap_length, take_segments};
use crate::error::Fault;
use crate::kernel::{Filler, Kernel, vectorised};

/// The bytes that are spread at a time, so that they are still cached from being zeroed.
const STRETCH: usize = 16 << 10;

/// Appends the bytes that `segments` stand for, and takes their stored bytes from `stored`.
pub fn assemble(
    kernel: Kernel,
    mut segments: &[Segment],
    stored: &mut &[u8],
    output: &mut Filler<'_>,
) -> Result<(), Fault> {
    while let Some(segment) = segments.split_off_first() {
        let Coding::Sparse { common, others } = segment.coding else {
            output.extend_from_slice(take(stored, segment.length));
            continue;
        };
        let bitmap_segments = take_segments(&mut segments, bitmap_length(segment.length));
        let mut assembled = Vec::new();
        let bitmap = if bitmap_segments.iter().any(Segment::is_sparse) {
            Filler::append_to(&mut assembled, bitmap_length(segment.length), |bitmap| {
                assemble(kernel, bitmap_segments, stored, bitmap)
            })?;
            &assembled
        } else {
            take(stored, bitmap_length(segment.length))
        };
        take_segments(&mut segments, others);
        spread(kernel, segment.length, bitmap, common, take(stored, others), output)?;
    }
    Ok(())
}

/// The first `length` of `bytes`, which are then passed over.
pub fn take<'a>(bytes: &mut &'a [u8], length: usize) -> &'a [u8] {
    bytes.split_off(..length).expect("every segment was expanded")
}

fn spread(
    kernel: Kernel,
    length: usize,
    bitmap: &[u8],
    common: u8,
    mut others: &[u8],
    output: &mut Filler<'_>,
) -> Result<(), Fault> {
    if !length.is_multiple_of(8) && bitmap[length / 8] >> (length % 8) != 0 {
        return Err(Fault::BitmapPadding);
    }
    let (end, stored) = (output.len() + length, others.len());
    let mismatch = || Fault::BitmapCount { marked: marks(kernel, bitmap), stored };
    for bitmap in bitmap.chunks(STRETCH / 8) {
        let others = others.split_off(..marks(kernel, bitmap)).ok_or_else(mismatch)?;
        let start = output.len();
        output.pad_to(end.min(start + STRETCH), 0);
        kernel.spread(bitmap, common, others, &mut output[start..]);
    }
    if others.is_empty() { Ok(()) } else { Err(mismatch()) }
}

fn marks(kernel: Kernel, bitmap: &[u8]) -> usize {
    let (words, rest) = bitmap.as_chunks();
    let in_words: u32 = vectorised(
        kernel,
        #[inline(always)]
        || words.iter().map(|&word| u64::from_le_bytes(word).count_ones()).sum(),
    );
    (in_words + rest.iter().map(|byte| byte.count_ones()).sum::<u32>()) as usize
}
