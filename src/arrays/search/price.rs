//! What a field would cost under a map and some lags, judged from short windows of it.
//!
//! The windows go through the real stages. But a lag of 1,000 needs the numbers 1,000 places before
//! the window. So those are copied to just in front of it, and the lag becomes the window's length.

use crate::arrays::pipeline::{Array, split};
use crate::arrays::recipe::{Field, Lags, Map, Recipe};
use crate::arrays::stages::columns::{Strided, for_exact_width};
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
    copied: Vec<u8>,
    planes: Vec<u8>,
}

impl Pricer {
    /// Each price will be judged from about `numbers` numbers.
    pub fn new(kernel: Kernel, numbers: usize) -> Self {
        Self { kernel, numbers, copied: Vec::new(), planes: Vec::new() }
    }

    /// The bits that each number would take, with its share of the tables. `map` is no dictionary.
    pub fn bits(&mut self, numbers: Strided<'_>, map: Map, lags: Lags) -> u64 {
        // So few numbers are not worth a table, and are stored raw.
        if numbers.count < LEAST_FRAMES {
            return 8 * BIT * numbers.width as u64;
        }
        // How far back each window of a group starts. The last is the one that is counted.
        let mut shifts = vec![0];
        let short_lags = lags.map(|lag| {
            if lag == 1 {
                return 1;
            }
            shifts = shifts.iter().map(|shift| shift + lag).chain(shifts.clone()).collect();
            shifts.len() / 2 * WINDOW
        });
        let sampled = self.numbers.min(MAX_SAMPLE).min(numbers.count);
        let starts = spread_over(0..numbers.count - WINDOW + 1, sampled / COUNTED);
        let (groups, group) = (starts.len(), shifts.len() * WINDOW);
        self.copied.clear();
        self.copied.resize(groups * group * numbers.width, 0);
        let windows = starts.flat_map(|start| shifts.iter().map(move |&it| start.checked_sub(it)));
        for (window, start) in self.copied.chunks_exact_mut(WINDOW * numbers.width).zip(windows) {
            // Before the block's start, every number counts as zero.
            if let Some(start) = start {
                copy_window(numbers, start, window);
            }
        }

        let field = Field { map, lags: short_lags, ..Field::new(numbers.width, numbers.order) };
        self.planes.resize(self.copied.len(), 0);
        split(self.kernel, &Array::of(Recipe::of_one(field)), &self.copied, &mut self.planes);
        let planes = self.planes.chunks_exact(groups * group);
        planes.map(|plane| plane_bits(plane, group, numbers.count)).sum()
    }
}

fn copy_window(numbers: Strided<'_>, start: usize, window: &mut [u8]) {
    let bytes = &numbers.bytes[start * numbers.stride..];
    if numbers.stride == numbers.width {
        return window.copy_from_slice(&bytes[..window.len()]);
    }
    for_exact_width!(numbers.width, WIDTH, _HELD => {
        for (index, number) in window.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
            number.copy_from_slice(&bytes[index * numbers.stride..][..WIDTH]);
        }
    });
}

/// The bits for each byte of a plane of `length`, from the end of each `group` bytes of a sample.
fn plane_bits(sample: &[u8], group: usize, length: usize) -> u64 {
    let counted = || {
        sample
            .chunks_exact(group)
            .map(|it| *it.last_chunk::<COUNTED>().expect("a group ends with a window"))
    };
    let with_table = |bits: u64, symbols: usize| {
        (bits + 8 * BIT * table_bytes(symbols) as u64 / length as u64).min(8 * BIT)
    };
    // The high bytes of wide numbers are often all alike.
    if counted().all(|bytes| bytes == [sample[group - 1]; COUNTED]) {
        return with_table(0, 1);
    }
    // Counting a common byte waits on its last count, so two tables take turns.
    let mut tables = [[0u16; 256]; 2];
    for counted in counted() {
        for (place, &byte) in counted.iter().enumerate() {
            tables[place % tables.len()][usize::from(byte)] += 1;
        }
    }
    let counts: [u16; 256] = std::array::from_fn(|byte| tables.iter().map(|it| it[byte]).sum());
    let bits = sampled_entropy(&counts, sample.len() / group * COUNTED);
    with_table(bits, counts.iter().map(|&count| u16::from(count > 0)).sum::<u16>().into())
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
