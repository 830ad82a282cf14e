//! What a field would cost under a map and some lags, judged from short windows of it.
//!
//! The windows go through the real stages. But a lag of 1,000 needs the numbers 1,000 places before
//! the window. So those are copied to just in front of it, and the lag becomes the window's length.

use crate::arrays::pipeline::apply_map;
use crate::arrays::recipe::{Field, Lags, Map};
use crate::arrays::stages::columns::{Strided, for_exact_width, swap_if_big};
use crate::arrays::stages::held_width;
use crate::arrays::stages::predict::Predictor;
use crate::code::estimate::{BIT, MAX_SAMPLE, sampled_entropy, table_bytes};
use crate::kernel::Kernel;
use crate::sampling::spread_over;

/// The numbers of a window that are counted. Longer windows waste less, but see fewer places.
const COUNTED: usize = 16;
/// Before those, a window has a number for each time that lag 1 may be taken. More are wasted.
const MARGIN: usize = Lags::MAX;
/// It follows from those two.
const WINDOW: usize = MARGIN + COUNTED;
/// Fewer frames are too few to sample. Raising it leaves short arrays of wide records as bytes.
pub const LEAST_FRAMES: usize = 4 * WINDOW;

pub struct Pricer {
    kernel: Kernel,
    numbers: usize,
    column: Vec<u8>,
}

impl Pricer {
    /// Each price will be judged from about `numbers` numbers.
    pub fn new(kernel: Kernel, numbers: usize) -> Self {
        Self { kernel, numbers, column: Vec::new() }
    }

    /// The bits that each number would take, with its share of the tables. `map` is no dictionary.
    pub fn bits(&mut self, numbers: Strided<'_>, map: Map, lags: Lags) -> u64 {
        // So few numbers are not worth a table, and are stored raw.
        if numbers.count < LEAST_FRAMES {
            return 8 * BIT * numbers.width as u64;
        }
        // How far back each window of a group starts. The last is the one that is counted.
        let mut shifts = Vec::with_capacity(1 << Lags::MAX);
        shifts.push(0);
        let short_lags = lags.map(|lag| {
            if lag == 1 {
                return 1;
            }
            let count = shifts.len();
            shifts.extend_from_within(..);
            shifts[..count].iter_mut().for_each(|shift| *shift += lag);
            count * WINDOW
        });
        let sampled = self.numbers.min(MAX_SAMPLE).min(numbers.count);
        let starts = spread_over(0..numbers.count - WINDOW + 1, sampled / COUNTED);
        let (groups, group) = (starts.len(), shifts.len() * WINDOW);
        let (kernel, width, held) = (self.kernel, numbers.width, held_width(numbers.width));
        let column = &mut self.column;
        column.clear();
        column.resize(groups * group * held, 0);
        for_exact_width!(width, WIDTH, HELD => {
            let mut windows = column.as_chunks_mut::<HELD>().0.as_chunks_mut::<WINDOW>().0.iter_mut();
            for start in starts {
                for (&shift, window) in shifts.iter().zip(&mut windows) {
                    // Before the block's start, every number counts as zero.
                    if start >= shift {
                        copy_window::<WIDTH, HELD>(numbers, start - shift, window);
                    }
                }
            }
        });
        let field = Field { map, lags: short_lags, ..Field::new(width, numbers.order) };
        swap_if_big(kernel, &field, column);
        apply_map(kernel, &field, column);
        Predictor::new(kernel, &field).subtract(column);
        for_exact_width!(width, WIDTH, HELD => {
            bits_of_planes::<WIDTH, HELD>(column.as_chunks().0, group, numbers.count)
        })
    }
}

fn copy_window<const WIDTH: usize, const HELD: usize>(
    numbers: Strided<'_>,
    start: usize,
    window: &mut [[u8; HELD]; WINDOW],
) {
    let bytes = &numbers.bytes[start * numbers.stride..];
    if numbers.stride == HELD && WIDTH == HELD {
        return window.as_flattened_mut().copy_from_slice(&bytes[..WINDOW * HELD]);
    }
    for (index, number) in window.iter_mut().enumerate() {
        number[..WIDTH].copy_from_slice(&bytes[index * numbers.stride..][..WIDTH]);
    }
}

/// The bits for each number in planes of `length`, from the end of each `group` numbers of a sample.
fn bits_of_planes<const WIDTH: usize, const HELD: usize>(
    sample: &[[u8; HELD]],
    group: usize,
    length: usize,
) -> u64 {
    let mut tables = [[0; 256]; WIDTH];
    for group in sample.chunks_exact(group) {
        for number in group.last_chunk::<COUNTED>().expect("a group ends with a window") {
            for (counts, &byte) in tables.iter_mut().zip(number) {
                counts[usize::from(byte)] += 1;
            }
        }
    }
    let with_table = |counts: &[u32; 256]| {
        let symbols = counts.iter().map(|&count| u32::from(count > 0)).sum::<u32>();
        let table = 8 * BIT * table_bytes(symbols as usize) as u64 / length as u64;
        (sampled_entropy(counts, sample.len() / group * COUNTED) + table).min(8 * BIT)
    };
    tables.iter().map(with_table).sum()
}

#[test]
fn any_count_of_numbers_has_a_price() {
    let mut pricer = Pricer::new(crate::kernel::selected(), 256);
    for count in 0..2 * LEAST_FRAMES {
        let bytes = vec![7; 2 * count];
        let numbers = Strided::packed(&bytes, 2, crate::arrays::ByteOrder::Little);
        let bits = pricer.bits(numbers, Map::Keep, Lags::default());
        assert!(if count < LEAST_FRAMES { bits == 16 * BIT } else { bits < BIT }, "{count}");
    }
}
