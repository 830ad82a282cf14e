//! Counts the commonest bytes with vectors, and only the rest one at a time.
//!
//! A count in memory costs a store for every byte. But exponents and small differences have a few
//! values that make up nearly all of them, and the start of the input shows which. The *team* is 16
//! of those, one for each value of the low four bits, so that a shuffle can tell its members. Each
//! member becomes one bit, and vectors of those bits are added with logic alone, as in a circuit.

use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::MaybeUninit;

use bytemuck::{Zeroable, cast};

use super::sparse::shuffle;
use super::twice;
use crate::code::table::Histogram;
use crate::kernel::portable::Counter;
use crate::kernel::vector::sift_group;

/// The bytes whose counts choose the team.
const SAMPLE: usize = 256;
/// With fewer bytes, choosing a team takes longer than it saves.
const LEAST_LENGTH: usize = 6 << 10;
/// The share of the sample from which a team is faster than none.
const LEAST_PERCENT: usize = 87;
/// The vectors that are added up at once.
const BATCH: usize = 16;

#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn count(mut bytes: &[u8]) -> Histogram {
    let mut counter = Counter::new();
    if bytes.len() >= LEAST_LENGTH
        && let Some(team) = choose_team(&bytes[..SAMPLE])
    {
        bytes = count_with(team, bytes, &mut counter);
    }
    counter.add(bytes);
    counter.total()
}

/// The commonest byte for each value of the low four bits, if together they are common enough.
#[inline]
#[target_feature(enable = "avx2")]
fn choose_team(sample: &[u8]) -> Option<[u8; 16]> {
    let mut counts = [0u16; 256];
    sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    // A key is a count above the byte's high four bits.
    let mut keys = [0; 16];
    for (counts, high) in counts.as_chunks::<16>().0.iter().zip(0..) {
        keys = from_fn(|low| keys[low].max(counts[low] << 4 | high));
    }
    let in_team: u16 = keys.iter().map(|key| key >> 4).sum();
    (100 * usize::from(in_team) >= LEAST_PERCENT * sample.len())
        .then(|| from_fn(|low| (keys[low] << 4) as u8 | low as u8))
}

/// Counts whole batches, and returns what is left.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,popcnt")]
fn count_with<'a>(team: [u8; 16], bytes: &'a [u8], counter: &mut Counter) -> &'a [u8] {
    /// The others are counted once there are this many, in a loop long enough to be worth starting.
    const ENOUGH_OTHERS: usize = 1024;
    /// So few in a batch are found sooner than the batch is sifted.
    const FEW_OTHERS: u32 = 8;

    let members: __m256i = cast([team; 2]);
    let (mut early, mut late) = (Tally::new(), Tally::new());
    let (mut others, mut other_count) = ([MaybeUninit::uninit(); ENOUGH_OTHERS + 32 * BATCH], 0);
    let (batches, rest) = bytes.as_chunks::<{ 32 * BATCH }>();
    for batch in batches {
        // For each byte, its low four bits if it is a member, and otherwise a negative number.
        let mut places: [__m256i; BATCH] = cast(*batch);
        let mut are_others = [0u32; BATCH];
        for (vector, are_others) in places.iter_mut().zip(&mut are_others) {
            let low = _mm256_and_si256(*vector, _mm256_set1_epi8(15));
            let is_member = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(members, low), *vector);
            *vector = _mm256_or_si256(low, _mm256_xor_si256(is_member, _mm256_set1_epi8(-1)));
            *are_others = _mm256_movemask_epi8(*vector) as u32;
        }
        early.add(&places, twice(|place| 1 << place));
        late.add(&places, twice(|place| 1 << place >> 8));

        let are_others: [u64; BATCH / 2] = cast(are_others);
        let groups = batch.as_chunks::<64>().0.iter().zip(are_others);
        if are_others.iter().map(|marks| marks.count_ones()).sum::<u32>() <= FEW_OTHERS {
            for (group, mut marks) in groups {
                while marks != 0 {
                    counter.add_many(group[marks.trailing_zeros() as usize], 1);
                    marks &= marks - 1;
                }
            }
            continue;
        }
        for (group, marks) in groups {
            let room = others[other_count..].first_chunk_mut().expect("a batch fits");
            other_count += sift_group(group, marks, room, |eight, places| shuffle(eight, places));
        }
        if other_count >= ENOUGH_OTHERS {
            // SAFETY: sifting has initialised as many bytes as it has counted.
            counter.add(unsafe { others[..std::mem::take(&mut other_count)].assume_init_ref() });
        }
    }
    // SAFETY: as above.
    counter.add(unsafe { others[..other_count].assume_init_ref() });
    for (member, count) in team.into_iter().zip(early.total().into_iter().chain(late.total())) {
        counter.add_many(member, count);
    }
    rest
}

/// Counts how often each of a byte's eight bits is set.
#[derive(Clone, Copy)]
struct Tally {
    /// The four lowest binary digits of a count for every bit of a vector.
    digits: [__m256i; 4],
    /// What has been carried out of them.
    sixteens: [u32; 8],
}

impl Tally {
    fn new() -> Self {
        Self { digits: Zeroable::zeroed(), sixteens: [0; 8] }
    }

    /// Adds the bit that `bits` has for each of `places`.
    #[inline]
    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn add(&mut self, places: &[__m256i; BATCH], bits: __m256i) {
        let [mut ones, mut twos, mut fours, mut eights] = self.digits;
        let mut two = |first: usize| {
            let bit = |index: usize| _mm256_shuffle_epi8(bits, places[index]);
            add_to_digit(&mut ones, bit(first), bit(first + 1))
        };
        let mut four = |first: usize| add_to_digit(&mut twos, two(first), two(first + 2));
        let mut eight = |first: usize| add_to_digit(&mut fours, four(first), four(first + 4));
        let sixteens = add_to_digit(&mut eights, eight(0), eight(8));
        self.digits = [ones, twos, fours, eights];
        add_set_bits(sixteens, &mut self.sixteens);
    }

    #[inline]
    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn total(self) -> [u32; 8] {
        self.digits.into_iter().rev().fold(self.sixteens, |counts, digit| {
            let mut doubled = counts.map(|count| 2 * count);
            add_set_bits(digit, &mut doubled);
            doubled
        })
    }
}

/// A full adder for every bit. Returns the carries.
#[inline]
#[target_feature(enable = "avx2")]
fn add_to_digit(digit: &mut __m256i, a: __m256i, b: __m256i) -> __m256i {
    let either = _mm256_xor_si256(a, b);
    let carries = _mm256_or_si256(_mm256_and_si256(a, b), _mm256_and_si256(either, *digit));
    *digit = _mm256_xor_si256(either, *digit);
    carries
}

#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
fn add_set_bits(mut bytes: __m256i, counts: &mut [u32; 8]) {
    for count in counts.iter_mut().rev() {
        *count += _mm256_movemask_epi8(bytes).count_ones();
        bytes = _mm256_add_epi8(bytes, bytes);
    }
}
