//! Deals the bytes of a column to planes, one for each byte of an element, and gathers them back.

use crate::kernel::{INTERLEAVES_AS_IT_STORES, Kernel, vectorised};

/// `planes` are as many as an element has bytes, lowest first. Writes from place `first` on.
pub fn deal(kernel: Kernel, column: &[u8], planes: &mut [&mut [u8]], first: usize) {
    vectorised(
        kernel,
        #[inline(always)]
        || match planes.len() {
            1 => planes[0][first..][..column.len()].copy_from_slice(column),
            2 => unweave::<1, 2, 2>(column, planes, first),
            3 => unweave::<1, 3, 4>(column, planes, first),
            4 => unweave::<1, 4, 4>(column, planes, first),
            _ => deal_eight(column, planes, first),
        },
    );
}

/// Fills `column` from place `first` of the planes on.
pub fn gather(kernel: Kernel, planes: &[&[u8]], first: usize, column: &mut [u8]) {
    vectorised(
        kernel,
        #[inline(always)]
        || match planes.len() {
            1 => column.copy_from_slice(&planes[0][first..][..column.len()]),
            2 => weave::<1, 2, 2>(planes, first, column),
            3 => weave::<1, 3, 4>(planes, first, column),
            4 => weave::<1, 4, 4>(planes, first, column),
            _ => gather_eight(planes, first, column),
        },
    );
}

/// The elements that go through both steps of [`deal_eight`] at a time.
const BATCH: usize = 256;

/// The compiler vectorises dealing to two or four, but not to eight. So this deals to four, which
/// leaves byte `k` beside byte `k + 4`, and then each of those to two.
#[inline(always)]
fn deal_eight(column: &[u8], planes: &mut [&mut [u8]], first: usize) {
    let mut pairs = [[0; 2 * BATCH]; 4];
    let (low, high) = planes.split_at_mut(4);
    for (batch, first) in column.chunks(8 * BATCH).zip((first..).step_by(BATCH)) {
        unweave::<1, 4, 4>(batch, &mut pairs.each_mut().map(|pairs| &mut pairs[..]), 0);
        for ((pairs, low), high) in pairs.iter().zip(&mut *low).zip(&mut *high) {
            unweave::<1, 2, 2>(&pairs[..batch.len() / 4], &mut [low, high], first);
        }
    }
}

#[inline(always)]
fn gather_eight(planes: &[&[u8]], first: usize, column: &mut [u8]) {
    let mut pairs = [[0; 2 * BATCH]; 4];
    for (batch, first) in column.chunks_mut(8 * BATCH).zip((first..).step_by(BATCH)) {
        for (low, pairs) in pairs.iter_mut().enumerate() {
            weave::<1, 2, 2>(&[planes[low], planes[low + 4]], first, &mut pairs[..batch.len() / 4]);
        }
        weave::<1, 4, 4>(&pairs.each_ref().map(|pairs| &pairs[..]), 0, batch);
    }
}

/// `woven` is groups of `GROUP` items, each of `ITEM` bytes. The first `STRANDS` items of each
/// group go to a strand each, from item `first` of the strands on.
#[inline(always)]
pub(super) fn unweave<const ITEM: usize, const STRANDS: usize, const GROUP: usize>(
    woven: &[u8],
    strands: &mut [&mut [u8]],
    first: usize,
) {
    let groups = woven.as_chunks::<ITEM>().0.as_chunks::<GROUP>().0;
    let mut strands = strands.iter_mut();
    let mut strands: [&mut [[u8; ITEM]]; STRANDS] = std::array::from_fn(|_| {
        let strand = strands.next().expect("there are as many strands as items");
        &mut strand.as_chunks_mut().0[first..][..groups.len()]
    });
    // Unless it sees that no index is too large, the compiler leaves the last vectors' worth to
    // scalar code.
    let count = strands.iter().fold(groups.len(), |count, strand| count.min(strand.len()));
    for index in 0..count {
        for (strand, &item) in strands.iter_mut().zip(&groups[index]) {
            strand[index] = item;
        }
    }
}

/// The reverse of [`unweave`]. Items that have no strand become zero.
#[inline(always)]
pub(super) fn weave<const ITEM: usize, const STRANDS: usize, const GROUP: usize>(
    strands: &[&[u8]],
    first: usize,
    woven: &mut [u8],
) {
    let groups = woven.as_chunks_mut::<ITEM>().0.as_chunks_mut::<GROUP>().0;
    let strands: [&[[u8; ITEM]]; STRANDS] =
        std::array::from_fn(|strand| &strands[strand].as_chunks().0[first..][..groups.len()]);
    let count = strands.iter().fold(groups.len(), |count, strand| count.min(strand.len()));
    for index in 0..count {
        let item = |item: usize| if item < STRANDS { strands[item][index] } else { [0; ITEM] };
        if INTERLEAVES_AS_IT_STORES {
            (0..GROUP).for_each(|place| groups[index][place] = item(place));
        } else {
            groups[index] = std::array::from_fn(item);
        }
    }
}
