//! How much a probe differs from the bytes before it.

use crate::kernel::PROBE;

#[inline(always)]
pub fn add_distances(strip: &[u8], sums: &mut [u32]) {
    let probe = &strip[strip.len() - PROBE..];
    for (sum, earlier) in sums.iter_mut().zip(strip.windows(PROBE).rev()) {
        // With a length that it cannot see, the compiler uses whole vectors and not halves.
        let pairs = std::hint::black_box(probe).iter().zip(earlier);
        *sum += pairs.map(|(&a, &b)| (i32::from(a) - i32::from(b)).unsigned_abs()).sum::<u32>();
    }
}
