//! The running sum that undoes differences, one element at a time.

use crate::kernel::for_width;

#[inline(always)]
pub fn accumulate(width: usize, last: &mut [u8], column: &mut [u8]) {
    for_width!(width, Element, WIDTH => {
        let (last, column) = (last.as_chunks_mut::<WIDTH>().0, column.as_chunks_mut::<WIDTH>().0);
        let lag = last.len();
        for (start, last) in last.iter_mut().enumerate() {
            let mut sum = Element::from_le_bytes(*last);
            for element in column.iter_mut().skip(start).step_by(lag) {
                sum = sum.wrapping_add(Element::from_le_bytes(*element));
                *element = sum.to_le_bytes();
            }
            *last = sum.to_le_bytes();
        }
        last.rotate_left(column.len() % lag);
    })
}
