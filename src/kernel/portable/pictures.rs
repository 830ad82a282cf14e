//! Reads and prints the numbers in pictures, a digit at a time.

use crate::kernel::pictures::{Gallery, Picture, print_all};
use crate::kernel::text::Span;

#[inline(always)]
pub fn read_pictures(
    gallery: &mut Gallery,
    text: &[u8],
    values: &[Span],
    read: (&mut [u8], &mut [u64]),
) {
    gallery.read_all(text, values, read, Gallery::read_known);
}

#[inline(always)]
pub fn print_pictures(
    pictures: &[Picture],
    read: (&[u8], &[u64]),
    room: &mut [u8],
    values: &mut [Span],
) {
    print_all(pictures, read, room, values, Picture::value_of);
}
