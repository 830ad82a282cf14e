//! Replaces each number with its place in a sorted list of the values that occur.
//!
//! A temperature of 21.3 held as a double has eight noisy bytes, yet a whole column of them may
//! have a few hundred values. The list is sorted so that close values get close places, and
//! prediction still works.

use super::columns::{Strided, for_exact_width};
use super::numbering::Numbering;
use crate::arrays::recipe::{ByteOrder, Field, Lags};
use crate::error::Fault;
use crate::kernel::{Kernel, for_width, vectorised};

/// What two bytes can index.
pub const MAX_VALUES: usize = 1 << 16;

pub fn index_width(values: usize) -> usize {
    if values <= 256 { 1 } else { 2 }
}

/// How a dictionary's own values are stored: being sorted, they differ little.
pub fn field_of_values(width: usize) -> Field {
    Field { lags: Lags::of(&[1]), ..Field::new(width, ByteOrder::Little) }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Dictionary {
    pub value_count: usize,
    /// Little-endian, each of the field's width.
    pub values: Vec<u8>,
    /// A column with the place of each of the field's numbers.
    pub indices: Vec<u8>,
}

impl Dictionary {
    /// Gives up if the field has more than `most_values`.
    pub fn of(field: Strided<'_>, most_values: usize) -> Option<Self> {
        let mut indices = vec![0; 2 * field.count];
        let places = indices.as_chunks_mut::<2>().0;
        let most_values = most_values.min(MAX_VALUES);
        let mut sorted = for_exact_width!(field.width, WIDTH, _HELD => match WIDTH {
            1 | 2 => place_narrow::<WIDTH>(field, places),
            _ => place_wide::<WIDTH>(field, most_values, places)?,
        });
        if sorted.len() > most_values {
            return None;
        }
        let ranks = rank_by_meaning(&mut sorted, field.width, places);

        let rank = |place: [u8; 2]| ranks[usize::from(u16::from_le_bytes(place))];
        if index_width(sorted.len()) == 1 {
            indices = places.iter().map(|&place| rank(place) as u8).collect();
        } else {
            places.iter_mut().for_each(|place| *place = rank(*place).to_le_bytes());
        }
        let mut values = vec![0; sorted.len() * field.width];
        for_exact_width!(field.width, WIDTH, _HELD => {
            for (bytes, (value, _)) in values.as_chunks_mut::<WIDTH>().0.iter_mut().zip(&sorted) {
                bytes.copy_from_slice(&value.to_le_bytes()[..WIDTH]);
            }
        });
        Some(Self { value_count: sorted.len(), values, indices })
    }

    pub fn indices(&self) -> Strided<'_> {
        let width = index_width(self.value_count);
        let count = self.indices.len() / width;
        Strided { bytes: &self.indices, stride: width, count, width, order: ByteOrder::Little }
    }
}

/// A value, and the number that stands for it until its rank is known.
type Placed = (u64, u16);

/// Fills `places`, and returns the values in ascending order. Narrow ones can stand for themselves.
#[inline(never)]
fn place_narrow<const WIDTH: usize>(field: Strided<'_>, places: &mut [[u8; 2]]) -> Vec<Placed> {
    let mut is_seen = vec![false; 1 << (8 * WIDTH.min(2))];
    field.for_each::<WIDTH, _>(places, |value, place| {
        is_seen[value as u16 as usize] = true;
        *place = (value as u16).to_le_bytes();
        true
    });
    let mut sorted = Vec::new();
    for (group, first) in is_seen.as_chunks::<32>().0.iter().zip((0..=u16::MAX).step_by(32)) {
        if *group != [false; 32] {
            let seen = (first..=u16::MAX).zip(group).filter(|&(_, &is_seen)| is_seen);
            sorted.extend(seen.map(|(value, _)| (value.into(), value)));
        }
    }
    sorted
}

/// Even with [`MAX_VALUES`] to choose from, one number in 16 is a repeat by the time that this many
/// are seen. With under half as many repeats, the dictionary is given up.
const EARLY_VERDICT: usize = 8192;

/// As [`place_narrow`], for values that are numbered as they turn up.
#[inline(never)]
fn place_wide<const WIDTH: usize>(
    field: Strided<'_>,
    most_values: usize,
    places: &mut [[u8; 2]],
) -> Option<Vec<Placed>> {
    let (mut seen, mut done) = (Numbering::new(most_values), 0);
    while done < places.len() {
        // Nothing is added in this loop, so the table's address and size stay in registers.
        let known = seen.known();
        done += field.from(done).for_each::<WIDTH, _>(&mut places[done..], |value, place| {
            known(value).map(|found| *place = (found as u16).to_le_bytes()).is_some()
        });
        if let Some(place) = places.get_mut(done) {
            *place = (seen.place(field.get(done))? as u16).to_le_bytes();
            done += 1;
        }
        if seen.values.len() == EARLY_VERDICT && done < EARLY_VERDICT + EARLY_VERDICT / 32 {
            return None;
        }
    }
    let mut sorted: Vec<Placed> = seen.values.into_iter().zip(0..=u16::MAX).collect();
    sorted.sort_unstable_by_key(|&(value, _)| value);
    Some(sorted)
}

/// Neighbouring numbers that are compared to tell which order suits a field.
const ORDER_SAMPLE: usize = 256;

/// Values with the top bit set may be large, negative integers, or negative floats, which run the
/// other way. Puts `sorted` in whichever of those orders keeps the field's neighbours closest, and
/// returns the rank of each place.
fn rank_by_meaning(sorted: &mut [Placed], width: usize, places: &[[u8; 2]]) -> Vec<u16> {
    let place_count = sorted.iter().map(|&(_, place)| usize::from(place) + 1).max().unwrap_or(0);
    let ranks_of = |sorted: &[Placed]| {
        let mut ranks = vec![0; place_count];
        (0..=u16::MAX).zip(sorted).for_each(|(rank, &(_, place))| ranks[usize::from(place)] = rank);
        ranks
    };
    let ranks = ranks_of(sorted);
    let low = sorted.partition_point(|&(value, _)| value >> (8 * width - 1) == 0);
    let high = sorted.len() - low;
    if low == 0 || high == 0 {
        return ranks;
    }
    let roughness = |rerank: &dyn Fn(usize) -> usize| {
        let rank = |place| rerank(ranks[usize::from(u16::from_le_bytes(place))].into());
        let pairs = places.windows(2).step_by(places.len() / ORDER_SAMPLE + 1);
        pairs.map(|pair| rank(pair[0]).abs_diff(rank(pair[1]))).sum::<usize>()
    };
    let unsigned = roughness(&|rank| rank);
    let signed = roughness(&|rank| if rank < low { rank + high } else { rank - low });
    let float = roughness(&|rank| if rank < low { rank + high } else { low + high - 1 - rank });
    if unsigned < signed.min(float) {
        return ranks;
    }
    sorted.rotate_left(low);
    if float < signed {
        sorted[..high].reverse();
    }
    ranks_of(sorted)
}

/// Fills `column` with the values that `indices` name. `values` is a column too.
pub fn look_up(
    kernel: Kernel,
    field: &Field,
    values: &[u8],
    indices: &[u8],
    column: &mut [u8],
) -> Result<(), Fault> {
    for_width!(field.width, _Value, WIDTH => for_width!(field.mapped_width(), Index, INDEX => {
        let (values, indices) = (values.as_chunks::<WIDTH>().0, indices.as_chunks::<INDEX>().0);
        let place = |index: &[u8; INDEX]| Index::from_le_bytes(*index);
        let greatest = vectorised(kernel, #[inline(always)] || indices.iter().map(place).fold(0, Index::max));
        Fault::unless_within("dictionary index", greatest as usize, 0..=values.len() - 1)?;
        for (element, index) in column.as_chunks_mut().0.iter_mut().zip(indices) {
            *element = values[place(index) as usize];
        }
    }));
    Ok(())
}
