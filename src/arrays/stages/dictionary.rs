//! Replaces each number with its place in a sorted list of the values that occur.
//!
//! A temperature of 21.3 held as a double has eight noisy bytes, yet a whole column of them may
//! have a few hundred values. The list is sorted so that close values get close places, and
//! prediction still works.

use super::columns::{Strided, for_exact_width};
use super::numbering::Numbering;
use crate::arrays::recipe::{ByteOrder, Field, Lags, MAX_VALUES, index_width};
use crate::error::Fault;
use crate::kernel::{Kernel, for_width, vectorised};

/// How a dictionary's own values are stored: being sorted, they differ little.
pub fn field_of_values(width: usize) -> Field {
    Field { lags: Lags::of([1]), ..Field::new(width, ByteOrder::Little) }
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
    pub fn of(kernel: Kernel, field: Strided<'_>, most_values: usize) -> Option<Self> {
        let mut indices = Vec::with_capacity(2 * field.count);
        let most_values = most_values.min(MAX_VALUES);
        let mut sorted = match field.width {
            1 | 2 => place_narrow(kernel, field, &mut indices),
            _ => place_wide(kernel, field, most_values, &mut indices)?,
        };
        if sorted.len() > most_values {
            return None;
        }
        let places = indices.as_chunks_mut::<2>().0;
        let ranks = rank_by_meaning(&mut sorted, field.width, places);
        replace_by_rank(places, &ranks);
        if index_width(sorted.len()) == 1 {
            indices = places.iter().map(|&index| u16::from_le_bytes(index) as u8).collect();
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
        Strided::packed(&self.indices, index_width(self.value_count), ByteOrder::Little)
    }
}

/// Inlined, it would check bounds for each place.
#[inline(never)]
fn replace_by_rank(places: &mut [[u8; 2]], ranks: &[u16]) {
    // There are a power of two of them, so this needs no check of bounds.
    assert!(!ranks.is_empty());
    for place in places {
        *place = ranks[usize::from(u16::from_le_bytes(*place)) & (ranks.len() - 1)].to_le_bytes();
    }
}

/// A value, and the number that stands for it until its rank is known.
type Placed = (u64, u16);

/// The numbers that are read at a time.
const TILE: usize = 512;

/// Has `place` give a place to each number of the field, a tile at a time, and appends those.
#[inline(always)]
fn place_tiles(
    kernel: Kernel,
    field: Strided<'_>,
    places: &mut Vec<u8>,
    mut place: impl FnMut(&[u64], &mut [[u8; 2]]) -> Option<()>,
) -> Option<()> {
    let (mut numbers, mut placed) = ([0; TILE], [[0; 2]; TILE]);
    for first in (0..field.count).step_by(TILE) {
        let count = TILE.min(field.count - first);
        let (numbers, placed) = (&mut numbers[..count], &mut placed[..count]);
        for_exact_width!(field.width, WIDTH, _HELD => {
            vectorised(kernel, #[inline(always)] || field.read::<WIDTH>(first, numbers));
        });
        place(numbers, placed)?;
        places.extend_from_slice(placed.as_flattened());
    }
    Some(())
}

/// Appends a place for each number, and returns the values in ascending order. Narrow ones can
/// stand for themselves.
fn place_narrow(kernel: Kernel, field: Strided<'_>, places: &mut Vec<u8>) -> Vec<Placed> {
    let mut is_seen = vec![false; 1 << u16::BITS];
    let is_seen: &mut [bool; 1 << u16::BITS] = is_seen.first_chunk_mut().expect("it is that long");
    place_tiles(kernel, field, places, |numbers, places| {
        for (&number, place) in numbers.iter().zip(places) {
            is_seen[usize::from(number as u16)] = true;
            *place = (number as u16).to_le_bytes();
        }
        Some(())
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
fn place_wide(
    kernel: Kernel,
    field: Strided<'_>,
    most_values: usize,
    places: &mut Vec<u8>,
) -> Option<Vec<Placed>> {
    let (mut seen, mut done) = (Numbering::new(most_values), 0);
    place_tiles(kernel, field, places, |numbers, places| {
        seen.place_all(numbers, places)?;
        done += numbers.len();
        (done != EARLY_VERDICT || seen.values.len() < EARLY_VERDICT - EARLY_VERDICT / 32)
            .then_some(())
    })?;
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
        let mut ranks = vec![0; place_count.next_power_of_two()];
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
