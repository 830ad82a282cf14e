//! What a Huffman code would cost, without building it.
//!
//! Logarithms are fixed-point, with [`BIT`] for one bit.

use crate::code::table::Histogram;

pub const BIT: u64 = 1 << 16;

/// About what a segment's entry takes, with its table of so many symbols. One symbol is a run.
pub fn table_bytes(symbols: usize) -> usize {
    /// Its length, its rounds and its counts per length.
    const ENTRY_BYTES: usize = 17;
    const RUN_BYTES: usize = 4;
    if symbols > 1 { ENTRY_BYTES + symbols } else { RUN_BYTES }
}

const LOG_TABLE_BITS: u32 = 12;

static LOG2: [u32; 1 << LOG_TABLE_BITS] = {
    let mut table = [0; 1 << LOG_TABLE_BITS];
    let mut number = 1;
    while number < table.len() {
        // Squaring doubles a logarithm, which brings its next bit before the point.
        let mut log = number.ilog2();
        let mut mantissa = (number as u64) << (31 - log);
        let mut fraction_bits = 0;
        while fraction_bits < BIT.ilog2() {
            mantissa = (mantissa * mantissa) >> 31;
            let next_bit = (mantissa >> 32) as u32;
            (log, mantissa) = (log << 1 | next_bit, mantissa >> next_bit);
            fraction_bits += 1;
        }
        table[number] = log;
        number += 1;
    }
    table
};

/// `count` × log2(`count`), or 0 for 0.
#[inline]
pub fn weighted_log(count: u32) -> u64 {
    if let Some(&log) = LOG2.get(count as usize) {
        return u64::from(count) * u64::from(log);
    }
    let dropped = count.ilog2() + 1 - LOG_TABLE_BITS;
    let rounded_down = count >> dropped << dropped;
    let log = u64::from(LOG2[(count >> dropped) as usize]) + u64::from(dropped) * BIT;
    // The slope of the logarithm makes up for the dropped bits.
    u64::from(count) * log + u64::from(count - rounded_down) * LOG2_E
}

const LOG2_E: u64 = 94_548;

/// The bits that `total` symbols take. `entropy` is given a number of symbols, and the count of
/// the commonest if that one is left out of them.
///
/// A symbol that makes up 40% or more takes exactly one bit, however much less entropy gives it.
#[inline]
fn huffman_bits(total: u32, commonest: u32, entropy: impl Fn(u32, u32) -> u64) -> u64 {
    if commonest == total {
        0
    } else if 5 * commonest < 2 * total {
        entropy(total, 0)
    } else {
        u64::from(total) * BIT + entropy(total - commonest, commonest)
    }
}

/// The sum of what `weigh` gives for the counts. Text and high bytes use only a part of the
/// alphabet, so stretches of zeros are passed over.
#[inline(always)]
fn sum_over_used(counts: &Histogram, weigh: impl Fn(u32) -> u64) -> u64 {
    let mut sum = 0;
    for counts in counts.as_chunks::<32>().0 {
        if counts.iter().fold(0, |any, count| any | count) > 0 {
            counts.iter().for_each(|&count| sum += weigh(count));
        }
    }
    sum
}

#[inline(always)]
fn commonest(counts: &Histogram) -> u32 {
    // Every x86 CPU can compare vectors of signed numbers.
    counts.iter().fold(0, |most, &count| most.max(count as i32)) as u32
}

/// The least bits that any code of single symbols would take.
pub fn entropy(histogram: &Histogram) -> u64 {
    let weighed = sum_over_used(histogram, weighted_log);
    weighted_log(histogram.iter().sum()).saturating_sub(weighed)
}

/// About how many bytes a segment would take coded, with its table.
#[inline(always)]
pub fn coded_bytes(histogram: &Histogram) -> usize {
    let distinct = histogram.iter().map(|&count| u32::from(count > 0)).sum::<u32>() as usize;
    let weighed = sum_over_used(histogram, weighted_log);
    let bits = huffman_bits(histogram.iter().sum(), commonest(histogram), |symbols, left_out| {
        (weighted_log(symbols) + weighted_log(left_out)).saturating_sub(weighed)
    });
    (bits / (8 * BIT)) as usize + table_bytes(distinct)
}

/// The least that [`coded_bytes`] can be for `length` bytes with so many `symbols`: all but one
/// symbol occur once.
pub fn least_coded_bytes(symbols: usize, length: usize) -> usize {
    table_bytes(symbols) + (symbols - 1) * length.ilog2() as usize / 8
}

/// The most symbols that [`sampled_bits`] takes.
pub const MAX_SAMPLE: usize = 8191;

/// A small sample looks more orderly than its source. Grassberger's estimator corrects for that by
/// using G(n) for ln n, where G(1) = −γ − ln 2, G(2m + 1) = G(2m) and G(2m + 2) = G(2m) + 2/(2m +
/// 1). This holds n × (G(n) − G(1)), in bits. That is 0 for n = 1, which holds [`SEEN_ONCE`] instead.
static GRASSBERGER: [u64; MAX_SAMPLE + 1] = {
    let mut table = [0; MAX_SAMPLE + 1];
    table[1] = SEEN_ONCE;
    let (mut count, mut above_first) = (2, 0);
    while count < table.len() {
        if count % 2 == 0 {
            above_first += ((2 * LOG2_E) << 16) / (count as u64 - 1);
        }
        table[count] = (count as u64 * above_first) >> 16;
        count += 1;
    }
    table
};
/// It is above any sum of the table, so that the same sum also counts the symbols seen once.
const SEEN_ONCE: u64 = 1 << 48;
/// −G(1), in bits.
const MINUS_G1: u64 = 120_111;

/// The bits that a Huffman code would spend on each symbol of a source, judged from the counts of
/// `total` of them.
#[inline(always)]
pub fn sampled_bits(counts: &Histogram, total: usize) -> u64 {
    judge_sample(counts, total, |entropy| huffman_bits(total as u32, commonest(counts), entropy))
}

/// As [`sampled_bits`], where a sparse segment may take a common byte down to less than a bit.
pub fn sampled_entropy(counts: &Histogram, total: usize) -> u64 {
    judge_sample(counts, total, |entropy| entropy(total as u32, 0))
}

#[inline(always)]
fn judge_sample(
    counts: &Histogram,
    total: usize,
    bits: impl Fn(&dyn Fn(u32, u32) -> u64) -> u64,
) -> u64 {
    let weigh = |count: u32| GRASSBERGER[count as usize & MAX_SAMPLE];
    let sum = sum_over_used(counts, weigh);
    // One symbol alone takes no bits.
    if sum == weigh(total as u32) {
        return 0;
    }
    let (seen_once, weighed, total) = (sum / SEEN_ONCE, sum % SEEN_ONCE, total as u64);
    let bits = bits(&|symbols, left_out| {
        (weighted_log(symbols) + u64::from(symbols) * MINUS_G1 + weigh(left_out) % SEEN_ONCE)
            .saturating_sub(weighed)
    });
    // What bias remains is close to 1.4 bits × the cube of the share of symbols seen only once.
    bits / total + 7 * BIT / 5 * seen_once.pow(3) / total.pow(3)
}

/// log2(`number`), or 0 for 0.
pub fn log2(number: u64) -> u64 {
    let dropped = (number | 1).ilog2().saturating_sub(LOG_TABLE_BITS - 1);
    u64::from(LOG2[(number >> dropped) as usize]) + u64::from(dropped) * BIT
}
