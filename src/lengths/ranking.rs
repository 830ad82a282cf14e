//! Sorts weights by rank, and puts results back in input order.

use super::ceil_log2;
use super::steps::Merge;
use super::tally::Tally;

pub struct Ranking {
    weights: Vec<u64>,
    input_indices: Vec<usize>,
}

impl Ranking {
    pub fn new(weights: &[u64], presorted: bool, tally: impl Tally) -> Self {
        if presorted {
            return Self { weights: weights.to_vec(), input_indices: (0..weights.len()).collect() };
        }
        let index_bits = ceil_log2(weights.len());
        let spare_bits = weights.iter().fold(0, |all, weight| all | weight).leading_zeros();
        if index_bits > spare_bits {
            let mut pairs: Vec<(u64, usize)> = weights.iter().copied().zip(0..).collect();
            pairs.sort_unstable_by(|a, b| tally.compare(a, b));
            let (weights, input_indices) = pairs.into_iter().unzip();
            return Self { weights, input_indices };
        }
        // With the index in a weight's spare bits, the sort moves and compares single words.
        let mut keys: Vec<u64> =
            weights.iter().zip(0..).map(|(weight, index)| weight << index_bits | index).collect();
        keys.sort_unstable_by(|a, b| tally.compare(*a, *b));
        let input_indices =
            keys.iter().map(|key| (key & !(u64::MAX << index_bits)) as usize).collect();
        keys.iter_mut().for_each(|key| *key >>= index_bits);
        Self { weights: keys, input_indices }
    }

    /// The weights, lightest first.
    pub fn weights(&self) -> &[u64] {
        &self.weights
    }

    /// For merges whose leaves are numbered by rank.
    pub fn number_leaves_by_input(&self, merges: &mut [Merge]) {
        for node in merges.iter_mut().flat_map(|merge| [&mut merge.left, &mut merge.right]) {
            node.id = self.input_indices.get(node.id).copied().unwrap_or(node.id);
        }
    }

    pub fn in_input_order(&self, lengths_by_rank: Vec<u8>) -> Vec<u8> {
        let mut lengths = vec![0; lengths_by_rank.len()];
        for (&index, length) in self.input_indices.iter().zip(lengths_by_rank) {
            lengths[index] = length;
        }
        lengths
    }
}
