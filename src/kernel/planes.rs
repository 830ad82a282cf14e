//! Splits arrays of numbers into byte planes, and merges them back.
//!
//! These loops are written once, in a shape that the compiler vectorises, and each kernel inlines
//! them under its own instruction set. Only the running sum that undoes differences defeats the
//! compiler, so the vector kernels bring their own.

use std::mem::MaybeUninit;

/// What is done to each element before it is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Keep,
    /// Rotate left by one bit, so that a float's exponent fills the top byte.
    Rotate,
    /// The zigzagged difference from the same channel's previous element.
    Delta,
}

/// The shape of an array. A *frame* is one little-endian element of each channel, and each byte
/// of a frame goes to a plane of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    step: Step,
    width: u8,
    channels: u8,
}

pub const MAX_PLANES: usize = 8;
/// The bytes taken through both passes at a time: whole frames of any size, and within L1.
const TILE: usize = 6 << 10;

impl Layout {
    /// Every layout there is.
    pub const ALL: [Self; 14] = {
        const fn layout(step: Step, width: u8, channels: u8) -> Layout {
            Layout { step, width, channels }
        }
        [
            layout(Step::Keep, 2, 1),
            layout(Step::Keep, 4, 1),
            layout(Step::Keep, 8, 1),
            layout(Step::Keep, 1, 3),
            layout(Step::Rotate, 2, 1),
            layout(Step::Rotate, 4, 1),
            layout(Step::Rotate, 8, 1),
            layout(Step::Delta, 1, 1),
            layout(Step::Delta, 1, 3),
            layout(Step::Delta, 1, 4),
            layout(Step::Delta, 2, 1),
            layout(Step::Delta, 2, 2),
            layout(Step::Delta, 4, 1),
            layout(Step::Delta, 8, 1),
        ]
    };

    pub fn new(step: Step, width: u8, channels: u8) -> Option<Self> {
        Some(Self { step, width, channels }).filter(|layout| Self::ALL.contains(layout))
    }

    pub fn step(self) -> Step {
        self.step
    }

    /// Bytes in an element.
    pub fn width(self) -> usize {
        self.width.into()
    }

    pub fn channels(self) -> usize {
        self.channels.into()
    }

    /// Bytes in a frame, which is the number of planes.
    pub fn planes(self) -> usize {
        self.width() * self.channels()
    }
}

/// Runs `$body` with `$element` as the unsigned integer type of `$width` bytes, and `$bytes` as
/// that width.
macro_rules! for_width {
    ($width:expr, $element:ident, $bytes:ident => $body:expr) => {
        match $width {
            1 => for_width!(@one u8, $element, $bytes => $body),
            2 => for_width!(@one u16, $element, $bytes => $body),
            4 => for_width!(@one u32, $element, $bytes => $body),
            _ => for_width!(@one u64, $element, $bytes => $body),
        }
    };
    (@one $type:ty, $element:ident, $bytes:ident => $body:expr) => {{
        type $element = $type;
        const $bytes: usize = size_of::<$type>();
        $body
    }};
}

#[inline(always)]
pub(super) fn split(layout: Layout, frames: &[u8], planes: &mut [u8]) {
    let frame = layout.planes();
    assert!(frames.len() == planes.len() && frames.len().is_multiple_of(frame));
    let mut stepped = [0; TILE];
    for start in (0..frames.len()).step_by(TILE) {
        let end = frames.len().min(start + TILE);
        let stepped = &mut stepped[..end - start];
        let tile: &[u8] = match layout.step {
            Step::Keep => &frames[start..end],
            Step::Rotate => {
                rotate_left(layout.width(), &frames[start..end], stepped);
                stepped
            }
            Step::Delta => {
                let (first, rest) = stepped.split_at_mut(frame);
                let before =
                    start.checked_sub(frame).map_or(&[0; MAX_PLANES][..], |at| &frames[at..]);
                subtract(layout.width(), &frames[start..], before, first);
                subtract(layout.width(), &frames[start + frame..], &frames[start..], rest);
                stepped
            }
        };
        match frame {
            1 => planes[start..end].copy_from_slice(tile),
            2 => deal::<2>(tile, planes, start / 2),
            3 => deal::<3>(tile, planes, start / 3),
            4 => deal::<4>(tile, planes, start / 4),
            _ => deal::<8>(tile, planes, start / 8),
        }
    }
}

/// `accumulate` is as [`accumulate`], for this layout.
#[inline(always)]
pub(super) fn merge(
    layout: Layout,
    planes: &[&[u8]],
    output: &mut Vec<u8>,
    accumulate: impl Fn(&mut [u8], usize),
) {
    let (frame, frames, base) = (layout.planes(), planes[0].len(), output.len());
    output.reserve(frames * frame);
    for first in (0..frames).step_by(TILE / frame) {
        let count = (frames - first).min(TILE / frame);
        match frame {
            1 => output.extend_from_slice(&planes[0][first..][..count]),
            2 => gather::<2>(planes, first, count, output),
            3 => gather::<3>(planes, first, count, output),
            4 => gather::<4>(planes, first, count, output),
            _ => gather::<8>(planes, first, count, output),
        }
        match layout.step {
            Step::Keep => {}
            Step::Rotate => rotate_right(layout.width(), &mut output[base + first * frame..]),
            Step::Delta => accumulate(&mut output[base..], first * frame),
        }
    }
}

/// Writes the bytes of `tile` to their planes, from frame number `first` on.
#[inline(always)]
fn deal<const N: usize>(tile: &[u8], planes: &mut [u8], first: usize) {
    let frames = tile.as_chunks::<N>().0;
    let mut planes = planes.chunks_exact_mut(planes.len() / N);
    let mut planes: [&mut [u8]; N] =
        std::array::from_fn(|_| &mut planes.next().unwrap_or_default()[first..][..frames.len()]);
    for (index, frame) in frames.iter().enumerate() {
        for (plane, &byte) in planes.iter_mut().zip(frame) {
            plane[index] = byte;
        }
    }
}

/// Appends `count` frames, from number `first` on.
#[inline(always)]
fn gather<const N: usize>(planes: &[&[u8]], first: usize, count: usize, output: &mut Vec<u8>) {
    let planes: [&[u8]; N] = std::array::from_fn(|plane| &planes[plane][first..][..count]);
    let frames = &mut output.spare_capacity_mut().as_chunks_mut::<N>().0[..count];
    for (index, frame) in frames.iter_mut().enumerate() {
        *frame = planes.map(|plane| MaybeUninit::new(plane[index]));
    }
    // SAFETY: the loop initialised `count` frames of spare capacity.
    unsafe { output.set_len(output.len() + count * N) }
}

#[inline(always)]
fn rotate_left(width: usize, elements: &[u8], rotated: &mut [u8]) {
    for_width!(width, Element, WIDTH => {
        for (to, from) in rotated.as_chunks_mut::<WIDTH>().0.iter_mut().zip(elements.as_chunks().0) {
            *to = Element::from_le_bytes(*from).rotate_left(1).to_le_bytes();
        }
    })
}

#[inline(always)]
fn rotate_right(width: usize, elements: &mut [u8]) {
    for_width!(width, Element, WIDTH => {
        for element in elements.as_chunks_mut::<WIDTH>().0 {
            *element = Element::from_le_bytes(*element).rotate_right(1).to_le_bytes();
        }
    })
}

/// Fills `differences` with `elements` − `earlier`, zigzagged: 0, −1, 1, −2 become 0, 1, 2, 3.
#[inline(always)]
fn subtract(width: usize, elements: &[u8], earlier: &[u8], differences: &mut [u8]) {
    for_width!(width, Element, WIDTH => {
        let pairs = elements.as_chunks().0.iter().zip(earlier.as_chunks().0);
        for (to, (now, before)) in differences.as_chunks_mut::<WIDTH>().0.iter_mut().zip(pairs) {
            let difference = Element::from_le_bytes(*now).wrapping_sub(Element::from_le_bytes(*before));
            let sign = (difference >> (Element::BITS - 1)).wrapping_neg();
            *to = (difference << 1 ^ sign).to_le_bytes();
        }
    })
}

/// Turns the zigzagged differences from byte `start` on back into elements. Those before `start`
/// are elements already.
#[inline(always)]
pub(super) fn accumulate(layout: Layout, frames: &mut [u8], start: usize) {
    for_width!(layout.width(), Element, WIDTH => {
        let elements = frames.as_chunks_mut::<WIDTH>().0;
        let (done, pending) = elements.split_at_mut(start / WIDTH);
        for element in pending.iter_mut() {
            let zigzag = Element::from_le_bytes(*element);
            *element = (zigzag >> 1 ^ (zigzag & 1).wrapping_neg()).to_le_bytes();
        }
        let channels = layout.channels();
        for channel in 0..channels.min(pending.len()) {
            let previous = (done.len() + channel).checked_sub(channels);
            let mut sum = previous.map_or(0, |index| Element::from_le_bytes(done[index]));
            for element in pending[channel..].iter_mut().step_by(channels) {
                sum = sum.wrapping_add(Element::from_le_bytes(*element));
                *element = sum.to_le_bytes();
            }
        }
    })
}
