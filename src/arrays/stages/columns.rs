//! Takes frames apart into a column for each field, and puts them back together.
//!
//! The columns lie one after another in one buffer.

use super::planes::{unweave, weave};
use super::{held_width, map_column};
use crate::arrays::recipe::{ByteOrder, Field, Map, Recipe};
use crate::kernel::{Filler, Kernel, vectorised};

/// Runs `$body` with `$bytes` as the constant `$width`, and `$held` as its [`held_width`].
macro_rules! for_exact_width {
    ($width:expr, $bytes:ident, $held:ident => $body:expr) => {
        for_exact_width!(@each $width, $bytes, $held => $body; 1 2 3 4 8)
    };
    (@each $width:expr, $bytes:ident, $held:ident => $body:expr; $($case:literal)+) => {
        match $width {
            $($case => {
                const $bytes: usize = $case;
                const $held: usize = $bytes.next_power_of_two();
                $body
            })+
            _ => unreachable!("a field has one of `Field::WIDTHS`"),
        }
    };
}
pub(in crate::arrays) use for_exact_width;

/// For longer copies glibc uses `rep movsb`, which is slow on AMD CPUs when the ends are not aligned.
const COPY_PIECE: usize = 1024;

/// Frames of a few fields of one width, as pixels and stereo sound have, are taken whole. Gives the
/// width and the number of fields.
fn as_channels(recipe: &Recipe) -> Option<(usize, usize)> {
    let shape = (recipe.fields[0].width, recipe.fields.len());
    let is_even = recipe.fields.iter().all(|field| field.width == shape.0);
    (is_even && matches!(shape, (1, 2..=4) | (2 | 4, 2))).then_some(shape)
}

/// The column of a field with a dictionary or decimals is not needed, and may be left as it was.
pub fn read(kernel: Kernel, recipe: &Recipe, frames: &[u8], mut columns: &mut [u8]) {
    let frame = recipe.frame();
    let count = frames.len() / frame;
    if let Some((width, channels)) = as_channels(recipe) {
        let mut strands = columns.chunks_exact_mut(count * width);
        let strands = &mut [(); 4].map(|()| strands.next().unwrap_or_default());
        return vectorised(
            kernel,
            #[inline(always)]
            || match (width, channels) {
                (1, 2) => unweave::<1, 2, 2>(frames, strands, 0),
                (1, 3) => unweave::<1, 3, 3>(frames, strands, 0),
                (1, _) => unweave::<1, 4, 4>(frames, strands, 0),
                (2, _) => unweave::<2, 2, 2>(frames, strands, 0),
                _ => unweave::<4, 2, 2>(frames, strands, 0),
            },
        );
    }
    for (offset, field) in recipe.placed_fields() {
        let column;
        (column, columns) = columns.split_at_mut(count * held_width(field.width));
        match field.map {
            Map::Dictionary(_) => {}
            _ if field.decimal.is_some() => {}
            _ if column.len() == frames.len() && field.width == frame => {
                let pieces = column.chunks_mut(COPY_PIECE).zip(frames.chunks(COPY_PIECE));
                pieces.for_each(|(to, from)| to.copy_from_slice(from));
            }
            _ => for_exact_width!(field.width, WIDTH, HELD => {
                read_one::<WIDTH, HELD>(&frames[offset..], frame, column.as_chunks_mut().0)
            }),
        }
    }
}

/// Appends the `count` frames that `columns` make.
pub fn write(
    kernel: Kernel,
    recipe: &Recipe,
    mut columns: &[u8],
    count: usize,
    to: &mut Filler<'_>,
) {
    let (frame, start) = (recipe.frame(), to.len());
    if recipe.fields.len() == 1 && frame == held_width(frame) {
        return columns[..count * frame].chunks(COPY_PIECE).for_each(|it| to.extend_from_slice(it));
    }
    to.pad_to(start + count * frame, 0);
    let frames = &mut to[start..];
    match recipe.fields[..] {
        [Field { width: 3, .. }] => return write_triples::<1>(columns, frames),
        [Field { width: 3, .. }, Field { width: 3, .. }] => {
            return write_triples::<2>(columns, frames);
        }
        _ => {}
    }
    if let Some((width, channels)) = as_channels(recipe) {
        let mut strands = columns.chunks_exact(count * width);
        let strands = &[(); 4].map(|()| strands.next().unwrap_or_default());
        return vectorised(
            kernel,
            #[inline(always)]
            || match (width, channels) {
                (1, 2) => weave::<1, 2, 2>(strands, 0, frames),
                (1, 3) => weave::<1, 3, 3>(strands, 0, frames),
                (1, _) => weave::<1, 4, 4>(strands, 0, frames),
                (2, _) => weave::<2, 2, 2>(strands, 0, frames),
                _ => weave::<4, 2, 2>(strands, 0, frames),
            },
        );
    }
    for (offset, field) in recipe.placed_fields() {
        let column;
        (column, columns) = columns.split_at(count * held_width(field.width));
        for_exact_width!(field.width, WIDTH, HELD => {
            write_one::<WIDTH, HELD>(column.as_chunks().0, &mut frames[offset..], frame)
        });
    }
}

/// Writes frames of 24-bit numbers, as sound has. Each is stored with its spare byte, in one piece,
/// and the next one overwrites that byte.
fn write_triples<const CHANNELS: usize>(columns: &[u8], frames: &mut [u8]) {
    let (frame, count) = (3 * CHANNELS, frames.len() / (3 * CHANNELS));
    let columns: [&[[u8; 4]]; CHANNELS] =
        std::array::from_fn(|channel| &columns.as_chunks().0[channel * count..][..count]);
    for index in 0..count - 1 {
        let room = &mut frames[index * frame..][..frame + 1];
        for (channel, column) in columns.iter().enumerate() {
            room[3 * channel..][..4].copy_from_slice(&column[index]);
        }
    }
    for (last, column) in frames[(count - 1) * frame..].chunks_exact_mut(3).zip(columns) {
        last.copy_from_slice(&column[count - 1][..3]);
    }
}

/// `bytes` start at the field's first element, and the others follow `stride` apart.
#[inline(never)]
fn read_one<const WIDTH: usize, const HELD: usize>(
    bytes: &[u8],
    stride: usize,
    column: &mut [[u8; HELD]],
) {
    let Some((last, others)) = column.split_last_mut() else { return };
    // Only the last element may have too few bytes after it to be loaded with its spare byte.
    last[..WIDTH].copy_from_slice(&bytes[others.len() * stride..][..WIDTH]);
    if stride >= HELD {
        for (element, frame) in others.iter_mut().zip(bytes.chunks_exact(stride)) {
            element.copy_from_slice(&frame[..HELD]);
        }
    } else {
        for (element, held) in others.iter_mut().zip(bytes.windows(HELD).step_by(WIDTH)) {
            element.copy_from_slice(held);
        }
    }
}

#[inline(never)]
fn write_one<const WIDTH: usize, const HELD: usize>(
    column: &[[u8; HELD]],
    bytes: &mut [u8],
    stride: usize,
) {
    assert!(stride >= WIDTH);
    let Some((last, others)) = column.split_last() else { return };
    bytes[others.len() * stride..][..WIDTH].copy_from_slice(&last[..WIDTH]);
    for (element, frame) in others.iter().zip(bytes.chunks_exact_mut(stride)) {
        frame[..WIDTH].copy_from_slice(&element[..WIDTH]);
    }
}

/// Turns a column from the field's byte order to little-endian, or back.
pub fn swap_if_big(kernel: Kernel, field: &Field, column: &mut [u8]) {
    match (field.order, field.width) {
        (ByteOrder::Little, _) => {}
        (ByteOrder::Big, 3) => {
            map_column!(kernel, 4, column, |number: Element| number.swap_bytes().wrapping_shr(8));
        }
        (ByteOrder::Big, width) => {
            map_column!(kernel, width, column, |number: Element| number.swap_bytes());
        }
    }
}

/// One field of some frames, to be read where it lies.
#[derive(Clone, Copy)]
pub struct Strided<'a> {
    /// From the first element on.
    pub bytes: &'a [u8],
    pub stride: usize,
    pub count: usize,
    pub width: usize,
    pub order: ByteOrder,
}

impl<'a> Strided<'a> {
    /// The field at `offset` in the frames of `block`.
    pub fn new(block: &'a [u8], recipe: &Recipe, offset: usize, field: &Field) -> Self {
        Self {
            bytes: &block[recipe.lead + offset..],
            stride: recipe.frame(),
            count: recipe.frame_count(block.len()),
            width: field.width,
            order: field.order,
        }
    }

    /// Numbers that lie side by side.
    pub fn packed(bytes: &'a [u8], width: usize, order: ByteOrder) -> Self {
        Self { bytes, stride: width, count: bytes.len() / width, width, order }
    }

    #[inline]
    pub fn get(&self, index: usize) -> u64 {
        let bytes = &self.bytes[index * self.stride..];
        for_exact_width!(self.width, WIDTH, _HELD => number::<WIDTH>(bytes, self.order))
    }

    /// Fills `numbers` from the one at `first` on.
    #[inline(always)]
    pub fn read<const WIDTH: usize>(&self, first: usize, numbers: &mut [u64]) {
        let bytes = &self.bytes[first * self.stride..];
        let Some((last, others)) = numbers.split_last_mut() else { return };
        *last = number::<WIDTH>(&bytes[others.len() * self.stride..], self.order);
        #[inline(always)]
        fn read<const WIDTH: usize>(bytes: &[u8], stride: usize, order: ByteOrder, to: &mut [u64]) {
            for (read, frame) in to.iter_mut().zip(bytes.chunks_exact(stride)) {
                *read = number::<WIDTH>(frame, order);
            }
        }
        // With constants for both, the compiler can use vectors.
        match (self.stride == WIDTH, self.order) {
            (true, ByteOrder::Little) => read::<WIDTH>(bytes, WIDTH, ByteOrder::Little, others),
            (true, ByteOrder::Big) => read::<WIDTH>(bytes, WIDTH, ByteOrder::Big, others),
            (false, ByteOrder::Little) => {
                read::<WIDTH>(bytes, self.stride, ByteOrder::Little, others)
            }
            (false, ByteOrder::Big) => read::<WIDTH>(bytes, self.stride, ByteOrder::Big, others),
        }
    }

    /// The numbers at `places`.
    pub fn at(&self, places: impl Iterator<Item = usize>) -> Vec<u64> {
        // A short loop lets the CPU wait for many of these far loads at once.
        for_exact_width!(self.width, WIDTH, _HELD => {
            places.map(|place| number::<WIDTH>(&self.bytes[place * self.stride..], self.order)).collect()
        })
    }

    /// How far apart two of its numbers are, given that they wrap around.
    pub fn distance(&self, a: u64, b: u64) -> u64 {
        let unused = 64 - 8 * self.width as u32;
        ((a.wrapping_sub(b) << unused) as i64).unsigned_abs() >> unused
    }
}

/// The number in the first `WIDTH` of `bytes`.
#[inline(always)]
fn number<const WIDTH: usize>(bytes: &[u8], order: ByteOrder) -> u64 {
    let mut word = [0; 8];
    word[..WIDTH].copy_from_slice(&bytes[..WIDTH]);
    match order {
        ByteOrder::Little => u64::from_le_bytes(word),
        ByteOrder::Big => u64::from_be_bytes(word) >> (64 - 8 * WIDTH),
    }
}
