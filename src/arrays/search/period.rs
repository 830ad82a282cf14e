//! Finds the distances at which data resembles itself: the size of a frame, and a row's length.
//!
//! A few short stretches, the *probes*, are compared with the bytes 1, 2, 3... places before them.
//! In RGB pixels the sum of the differences dips at 3, 6, 9..., where red is compared with red.

use crate::arrays::recipe::MAX_FRAME;
use crate::arrays::stages::columns::{Strided, for_exact_width};
use crate::kernel::{Kernel, PROBE, vectorised};
use crate::sampling::spread_over;

/// What sliding the probes by up to [`MAX_FRAME`] bytes shows.
pub struct Frames {
    /// By distance.
    sums: [u32; MAX_FRAME + 1],
}

/// The least bytes in which frames are looked for. Raising it costs `--best` its shortest arrays.
pub const LEAST_BYTES: usize = 4 * (MAX_FRAME + PROBE);

impl Frames {
    pub fn scan(kernel: Kernel, bytes: &[u8], probes: usize) -> Self {
        let mut sums = [0; MAX_FRAME + 1];
        for end in spread_over(MAX_FRAME + PROBE..bytes.len(), probes) {
            kernel.add_distances(&bytes[end - MAX_FRAME - PROBE..end], &mut sums);
        }
        Self { sums }
    }

    /// The distance with the least differences, and before it each of its divisors that is about as
    /// good. Multiples of a frame dip too, and chance or a short row may make one the deepest.
    pub fn sizes(&self) -> Vec<usize> {
        /// The deepest of many dips is this much deeper by chance alone. Raising it misses noisy frames.
        const CHANCE_PERCENT: u32 = 6;
        /// A divisor may fall short by one part in this many of the dip's depth. Raising it takes several frames
        /// for one.
        const DEPTH_PARTS: u32 = 4;

        let deepest = (1..=MAX_FRAME).min_by_key(|&size| self.sums[size]).unwrap_or(1);
        let (least, mean) = (self.sums[deepest], self.sums.iter().sum::<u32>() / MAX_FRAME as u32);
        let about_as_good = least + least * CHANCE_PERCENT / 100 + (mean - least) / DEPTH_PARTS;
        // With no dip at all, whatever is least is so by chance.
        if 100 * (mean - least) < 2 * CHANCE_PERCENT * mean {
            return vec![1];
        }
        (1..=deepest)
            .filter(|&size| deepest % size == 0 && self.sums[size] <= about_as_good)
            .collect()
    }

    /// Whether no dip is even a third deep.
    pub fn are_faint(&self) -> bool {
        let mean = self.sums.iter().sum::<u32>() / MAX_FRAME as u32;
        self.sums[1..].iter().all(|&sum| 3 * sum > 2 * mean)
    }

    /// Whether a frame is more like the one before it than like those far back. A model's weights
    /// are not, and then no lag can help.
    pub fn neighbours_are_alike(&self, frame: usize) -> bool {
        /// More than chance gives. Raising it leaves more noisy series without a lag.
        const CLOSER_PERCENT: u64 = 5;

        let far = self.sums[(MAX_FRAME / 2).next_multiple_of(frame)..].iter().step_by(frame);
        let mean = far.clone().map(|&sum| u64::from(sum)).sum::<u64>() / far.count() as u64;
        100 * u64::from(self.sums[frame]) <= (100 - CLOSER_PERCENT) * mean
    }
}

/// How many columns a table of `width`-byte numbers has, if it has several. Their noisy low bytes
/// can hide that from [`Frames`], so each byte of a number is looked at on its own.
pub fn columns(kernel: Kernel, bytes: &[u8], width: usize) -> Option<usize> {
    /// More cost time.
    const PROBES: usize = 2;
    /// A telling byte changes this many times less within a column. Raising it misses like columns.
    const CLEAR_RATIO: u32 = 3;

    let most = MAX_FRAME / width;
    let mut strip = vec![0; most + PROBE];
    let starts = spread_over(0..(bytes.len() / width).checked_sub(strip.len())?, PROBES);
    let told_by = |byte: usize| {
        let mut sums = vec![0; most + 1];
        for start in starts.clone() {
            let numbers = bytes[start * width..].chunks_exact(width);
            strip.iter_mut().zip(numbers).for_each(|(copy, number)| *copy = number[byte]);
            kernel.add_distances(&strip, &mut sums);
        }
        let least = sums[1..].iter().copied().min()?;
        // On average a byte must change by 1 or more, or a few strays would decide.
        let is_clear = sums[1] > (CLEAR_RATIO * least).max((PROBES * PROBE) as u32);
        let about_as_good = least + (sums[1] - least) / 8;
        (2..=most).find(|&count| is_clear && sums[count] <= about_as_good)
    };
    (0..width).filter_map(told_by).min()
}

/// How widely to look for rows.
pub struct RowScan {
    /// In frames.
    pub longest: usize,
    /// Longer rows are not looked for, since the first row gains nothing.
    pub least_rows: usize,
    pub probes: usize,
    /// How many of the deepest dips are worth pricing.
    pub candidates: usize,
}

/// Shorter lags are slow to undo, and are channels rather than rows. Raising it misses narrow images.
const SHORTEST_ROW_SOUGHT: usize = 16;
/// Among thousands of lags, chance makes a dip of one part in this many. Raising it prices false rows.
const CHANCE_PARTS: u32 = 5;
/// The places tried for each probe, so that none is wasted on a blank part of an image. More cost time.
const TRIES_PER_PROBE: usize = 8;

/// Lags at which `field` may have rows, the likeliest first. They are multiples of `unit`, the lag
/// of the nearest number of the same channel.
pub fn rows(kernel: Kernel, field: Strided<'_>, unit: usize, scan: &RowScan) -> Vec<usize> {
    let longest = scan.longest.min(field.count / scan.least_rows);
    if longest < PROBE.max(3 * unit) {
        return Vec::new();
    }
    let tries: Vec<(usize, Change)> =
        spread_over(unit + longest + PROBE..field.count, TRIES_PER_PROBE * scan.probes)
            .map(|end| (end, Change::before(field, unit, end)))
            .collect();
    let (mut sums, mut strip) = (vec![0; longest + 1], vec![0; unit + longest + PROBE]);
    for tries in tries.chunks(TRIES_PER_PROBE) {
        if let Some((end, change)) = tries.iter().max_by_key(|(_, change)| change.count) {
            read_telling_bits(kernel, field, end - strip.len(), change.bits, &mut strip);
            // A row can differ from the one above by an amount that the nearest lag takes out.
            let changes = strip[unit..]
                .iter()
                .zip(&strip)
                .map(|(now, before)| now.wrapping_sub(*before) ^ 0x80);
            kernel.add_distances(&changes.collect::<Vec<_>>(), &mut sums);
        }
    }

    let mean = (sums.iter().map(|&sum| u64::from(sum)).sum::<u64>() / sums.len() as u64) as u32;
    // A row is at least half as deep a dip as the nearest number makes, and deeper than chance.
    let shallowest = mean - (mean.saturating_sub(sums[unit]) / 2).max(mean / CHANCE_PARTS);
    let is_dip = |lag: usize| sums[lag] < sums[lag - unit] && sums[lag] <= sums[lag + unit];
    let mut dips = Vec::new();
    let first = SHORTEST_ROW_SOUGHT.max(2 * unit);
    // Most stretches have no sum that low, which is quickly seen.
    for (stretch, first) in sums[first..=longest - unit].chunks(32).zip((first..).step_by(32)) {
        if stretch.iter().fold(false, |any, &sum| any | (sum < shallowest)) {
            let low = (first..).zip(stretch).filter(|&(_, &sum)| sum < shallowest);
            dips.extend(low.map(|(lag, _)| lag).filter(|&lag| is_dip(lag) && lag % unit == 0));
        }
    }
    let key = |&lag: &usize| (sums[lag], lag);
    if dips.len() > scan.candidates {
        dips.select_nth_unstable_by_key(scan.candidates, key);
        dips.truncate(scan.candidates);
    }
    dips.sort_unstable_by_key(key);
    dips
}

/// What the true length may be if the scan gave `row`. A slanting edge can put the dip one place
/// off, and by chance the deepest dips can all be a few rows back.
pub fn near_misses(row: usize, unit: usize) -> impl Iterator<Item = usize> {
    let is_exact = move |rows: &usize| row.is_multiple_of(rows * unit);
    let fractions = [2, 3, 4, 5].into_iter().filter(is_exact).map(move |rows| row / rows);
    fractions
        .chain([row - unit, row + unit])
        .filter(move |&row| row >= SHORTEST_ROW_SOUGHT.max(2 * unit))
}

/// How a field changes from one number to the next, around some place.
struct Change {
    /// How many of [`Self::SAMPLE`] numbers differ from the one before.
    count: usize,
    /// The middle size of those differences.
    bits: u32,
}

impl Change {
    /// More cost time.
    const SAMPLE: usize = 8;

    fn before(field: Strided<'_>, unit: usize, end: usize) -> Self {
        let mut sizes: [u32; Self::SAMPLE] = std::array::from_fn(|index| {
            let at = end - 1 - index * (PROBE / Self::SAMPLE);
            u64::BITS - field.distance(field.get(at), field.get(at - unit)).leading_zeros()
        });
        sizes.sort_unstable();
        let count = sizes.iter().filter(|&&bits| bits > 0).count();
        Self { count, bits: sizes[Self::SAMPLE - 1 - count / 2] }
    }
}

/// Fills `strip` with eight bits of each number from `start` on. Bits much below the usual change
/// are noise, and those far above it seldom change, so the eight are taken from between.
fn read_telling_bits(
    kernel: Kernel,
    field: Strided<'_>,
    start: usize,
    change_bits: u32,
    strip: &mut [u8],
) {
    /// The usual change is to come out as a number of this many bits. With more, large ones wrap around.
    const CHANGE_BITS: u32 = 4;
    /// The numbers that are read at a time. More take longer to clear.
    const PIECE: usize = 256;

    let shift = change_bits.saturating_sub(CHANGE_BITS).min(8 * field.width as u32 - 8);
    if field.stride == 1 {
        return strip.copy_from_slice(&field.bytes[start..][..strip.len()]);
    }
    for_exact_width!(field.width, WIDTH, _HELD => vectorised(kernel, #[inline(always)] move || {
        let mut numbers = [0; PIECE];
        for (piece, first) in strip.chunks_mut(PIECE).zip((start..).step_by(PIECE)) {
            field.read::<WIDTH>(first, &mut numbers[..piece.len()]);
            piece.iter_mut().zip(&numbers).for_each(|(bits, number)| *bits = (number >> shift) as u8);
        }
    }));
}
