//! What a sample of a field's numbers says about the values that the whole field has.

use crate::arrays::recipe::Divisor;
use crate::arrays::stages::columns::Strided;
use crate::arrays::stages::numbering::{MOST_PROBES, slot_of};
use crate::code::estimate::{BIT, log2, sampled_entropy, weighted_log};
use crate::sampling::spread_over;

/// That this many numbers share a factor by chance is about one in 2^16. With more, a stray one spoils it.
const ENOUGH: usize = 16;

/// Numbers from all over a field. Neighbours are alike, and would make the values seem few.
pub fn scattered(field: Strided<'_>, count: usize) -> Vec<u64> {
    field.at(spread_over(0..field.count, count))
}

/// The bits that a number would take with each of its `width` bytes coded apart.
pub fn bits_in_planes(numbers: &[u64], width: usize) -> u64 {
    let bits_of = |byte: usize| {
        let mut counts = [0; 256];
        numbers.iter().for_each(|number| counts[usize::from((number >> (8 * byte)) as u8)] += 1);
        sampled_entropy(&counts, numbers.len())
    };
    (0..width).map(bits_of).sum()
}

/// How often a sample has each of its values.
pub struct ValueCounts<'a> {
    numbers: &'a [u64],
    /// For each number: the count of its value if it is the first of those, and otherwise 0.
    counts: Vec<u16>,
    /// A hash table of the indices of such first numbers. An empty slot is above any index.
    firsts: Vec<u16>,
}

impl<'a> ValueCounts<'a> {
    /// For fewer than 65,535 `numbers`.
    pub fn of(numbers: &'a [u64]) -> Self {
        /// A value that finds another in its slot costs a mispredicted branch.
        const SLOTS_PER_NUMBER: usize = 16;

        let firsts = vec![u16::MAX; (SLOTS_PER_NUMBER * numbers.len()).next_power_of_two()];
        let mut counted = Self { numbers, counts: vec![0; numbers.len()], firsts };
        for (&number, index) in numbers.iter().zip(0..) {
            // Known values and new ones take the same path, since which comes next is hard to guess.
            let slot = counted
                .slot_where(number, |first| numbers[usize::from(first.min(index))] == number);
            let first = counted.firsts[slot].min(index);
            counted.firsts[slot] = first;
            counted.counts[usize::from(first)] += 1;
        }
        counted
    }

    /// The first of the slots for `value` whose entry suits. Only values that were chosen to collide
    /// find none, and are then miscounted.
    #[inline(always)]
    fn slot_where(&self, value: u64, suits: impl Fn(u16) -> bool) -> usize {
        let first = slot_of(value, self.firsts.len());
        let mut slots = (first..first + MOST_PROBES).map(|slot| slot & (self.firsts.len() - 1));
        slots.find(|&slot| suits(self.firsts[slot])).unwrap_or(first)
    }

    fn count_of(&self, value: u64) -> u16 {
        let is_it = |first: u16| self.numbers.get(usize::from(first)).is_none_or(|&it| it == value);
        let first = self.firsts[self.slot_where(value, is_it)];
        self.counts.get(usize::from(first)).copied().unwrap_or(0)
    }

    fn seen(&self, times: u16) -> u64 {
        self.counts.iter().map(|&count| u16::from(count == times)).sum::<u16>().into()
    }

    fn distinct(&self) -> usize {
        self.numbers.len() - self.seen(0) as usize
    }

    /// About how many values the whole field has. The more were seen once for each that was seen
    /// twice, the more were missed (Chao's estimator). `None` if too few were seen twice to say.
    pub fn value_count(&self) -> Option<usize> {
        /// Fewer pairs than this may be chance. Raising it misses the largest dictionaries.
        const LEAST_PAIRS: u64 = 4;
        /// If at most one value in this many is new, little is left to miss. Raising it misses small dictionaries.
        const NEARLY_ALL_SEEN: u64 = 8;

        let (once, twice) = (self.seen(1), self.seen(2));
        (twice >= LEAST_PAIRS || once * NEARLY_ALL_SEEN <= self.numbers.len() as u64)
            .then(|| self.distinct() + (once * once / (2 * twice + 2)) as usize)
    }

    /// Whether four values or more were each seen four times.
    pub fn has_favourites(&self) -> bool {
        self.counts.iter().filter(|&&count| count >= 4).count() >= 4
    }

    /// About the bits that a number would take as an index, if the values can be counted.
    pub fn bits(&self) -> Option<u64> {
        /// What is added if every value was seen just once. Raising it misses large dictionaries.
        const DOUBT: u64 = 3 * BIT;
        /// What an index loses by being two planes, and its dictionary. Raising it misses those that gain little.
        const OVERHEAD: u64 = BIT;

        let missed = (self.value_count()? - self.distinct()) as u64;
        let (total, once) = (self.numbers.len() as u32, self.seen(1));
        let in_sample: u64 = self.counts.iter().map(|&count| weighted_log(count.into())).sum();
        // Each value that was seen once also stands for its share of those that were missed.
        let for_missed = once * (log2(once + missed) - log2(once));
        // Where rare values outnumber common ones, that misses most of them.
        let for_doubt = DOUBT * once * once / u64::from(total);
        let in_all = weighted_log(total).saturating_sub(in_sample) + for_missed + for_doubt;
        Some(in_all / u64::from(total) + OVERHEAD)
    }

    /// Whether values that are `step` apart are common. Then a dictionary has no gaps to close.
    pub fn are_dense(&self, step: u64) -> bool {
        /// A common value counts only this often. Raising it lets a background hide that the rest are dense.
        const MOST_COUNTED: u16 = 4;

        // In a dense range, a number meets the next value about as often as it meets its own.
        let (mut meets_next, mut meets_own) = (0, 0);
        for (&value, &count) in self.numbers.iter().zip(&self.counts).filter(|it| *it.1 > 0) {
            let [own, next] = [count, self.count_of(value.wrapping_add(step))]
                .map(|count| u32::from(count.min(MOST_COUNTED)));
            (meets_next, meets_own) = (meets_next + own * next, meets_own + own * own - own);
        }
        2 * meets_next >= meets_own
    }
}

/// A step that nearly all of `numbers`, of `width` bytes, are a whole number of apart.
pub fn divisor(numbers: &[u64], width: usize) -> Option<Divisor> {
    /// The step is found in each of this many parts of the sample, so that a stray number spoils only one. More
    /// parts are too short to show it.
    const PARTS: usize = 5;

    // Moving signed numbers up by half their range leaves their order and distances as they were.
    let spread = |offset: &u64| {
        let moved = numbers.iter().map(|number| number ^ offset);
        let (least, most) =
            moved.fold((u64::MAX, 0), |(least, most), it| (it.min(least), it.max(most)));
        most.wrapping_sub(least)
    };
    let offset = [0, 1 << (8 * width - 1)].into_iter().min_by_key(spread)?;

    let step_of = |part: &[u64]| {
        let distances = part.windows(2).map(|pair| (pair[0] ^ offset).abs_diff(pair[1] ^ offset));
        common_factor(distances).map(|step| (step, (part[0] ^ offset) % step))
    };
    let found: Vec<_> =
        numbers.chunks(numbers.len().div_ceil(PARTS).max(1)).filter_map(step_of).collect();
    let is_agreed =
        |one: &&(u64, u64)| 2 * found.iter().filter(|other| other == one).count() > PARTS;
    found.iter().find(is_agreed).map(|&(step, least)| Divisor { step, base: least ^ offset })
}

/// A step that the changes between neighbours are multiples of. This also finds the step of numbers
/// that wrap around, or whose lowest byte now and then changes by itself.
pub fn divisor_of_changes(field: Strided<'_>, lag: usize) -> Option<Divisor> {
    let places = spread_over(lag..field.count, 2 * ENOUGH);
    let changes = places.map(|at| field.distance(field.get(at), field.get(at - lag)));
    common_factor(changes).map(|step| Divisor { step, base: field.get(field.count / 2) })
}

/// A base that leaves most of `numbers` with only a low byte, or else one a little under them all.
/// Numbers around 0 or 1,024 would otherwise spend a bit of each higher byte on which side they are.
pub fn offset(numbers: &[u64], width: usize) -> Option<Divisor> {
    /// Enough to find the middle. More take longer to sort.
    const MOST_NUMBERS: usize = 64;
    /// Numbers this close to their middle fit in one byte. No more would.
    const HALF_A_BYTE: u64 = 128;
    /// Some numbers lie under the least of the sample, by one part in this many of the spread. Raising it lets more
    /// of them wrap around.
    const MARGIN_PARTS: u64 = 8;

    let (first, unused_bits) = (*numbers.get(numbers.len() / 2)?, 64 - 8 * width);
    let distance = |number: &u64| (number.wrapping_sub(first) << unused_bits) as i64 >> unused_bits;
    let spread_out = numbers.iter().step_by(numbers.len().div_ceil(MOST_NUMBERS));
    let mut distances: Vec<i64> = spread_out.map(distance).collect();
    distances.sort_unstable();
    let quartile = |quarters: usize| distances[distances.len() * quarters / 4];
    let spread = quartile(3).abs_diff(quartile(1));
    let under = match spread < HALF_A_BYTE {
        true => quartile(2).wrapping_sub_unsigned(HALF_A_BYTE),
        false => distances[0].wrapping_sub_unsigned(spread / MARGIN_PARTS),
    };
    let base = first.wrapping_add_signed(under);
    Some(Divisor { step: 1, base: base << unused_bits >> unused_bits })
}

/// The greatest factor of the first of `numbers` that are not zero, if that is more than 1.
pub fn common_factor(numbers: impl Iterator<Item = u64>) -> Option<u64> {
    let mut numbers = numbers.filter(|&number| number > 0).take(ENOUGH);
    let factor =
        numbers.try_fold(0, |factor, number| Some(gcd(number, factor)).filter(|&it| it > 1));
    factor.filter(|&factor| factor > 1)
}

pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b > 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// Some numbers of a field, each with the one `lag` before it.
pub fn neighbours(field: Strided<'_>, lag: usize) -> Vec<[u64; 2]> {
    /// More cost time.
    const PAIRS: usize = 128;
    spread_over(lag..field.count, PAIRS).map(|at| [field.get(at - lag), field.get(at)]).collect()
}

/// The bits that a lag would save on places in a sorted dictionary. The test is how often a third
/// number, from anywhere, lies between two neighbours: a third of the time, by chance.
#[inline(always)]
pub fn saving_on_places(pairs: &[[u64; 2]], width: usize) -> u64 {
    /// A difference has a sign, which takes back this much. Raising it misses slightly smooth series.
    const SIGN: u64 = BIT / 2;

    #[inline(always)]
    fn count_between(pairs: &[[u64; 2]], key: impl Fn(u64) -> u64) -> u64 {
        let (early, late) = pairs.split_at(pairs.len() / 3);
        let is_between = |(&[a, b], &[third, _]): (&[u64; 2], &[u64; 2])| {
            u64::from((key(a) <= key(third)) != (key(b) <= key(third)))
        };
        pairs.iter().zip(late.iter().chain(early)).map(is_between).sum()
    }
    let sign = 1 << (8 * width - 1);
    let as_float =
        |number: u64| if number & sign == 0 { number + sign } else { !number & (sign - 1) };
    let between = count_between(pairs, |unsigned| unsigned)
        .min(count_between(pairs, |signed| signed ^ sign))
        .min(count_between(pairs, as_float));
    log2(pairs.len() as u64).saturating_sub(log2(3 * (between + 1)) + SIGN)
}

#[test]
fn values_that_share_a_slot_are_counted_apart() {
    let shares = |value: &u64| slot_of(*value, 1 << 16) == slot_of(1, 1 << 16);
    let values: Vec<u64> = (1..).filter(shares).take(3).collect();
    let numbers = values.repeat(50);
    let counts = ValueCounts::of(&numbers);
    assert_eq!(counts.value_count(), Some(3));
    assert!(values.iter().all(|&value| counts.count_of(value) == 50));
    assert_eq!(counts.count_of(0), 0);
}
