//! Optimal lengths under a limit, by package-merge (Larmore and Hirschberg).
//!
//! There is one sorted list for each depth. The deepest holds the leaves. Each list is paired off
//! into *packages*, which are merged with the leaves to make the list above. The cheapest code
//! takes the first 2n − 2 items of the top list and, from each list below, the items inside the
//! packages taken. A leaf's length is the number of lists it is taken from.
//!
//! The light end of the list soon stops changing from one depth to the next, so each merge
//! resumes where the previous two first differed.

use std::ops::Add;

/// A number wide enough for any package, with `END` above them all.
trait Value: Copy + Ord + Add<Output = Self> + From<u64> {
    const END: Self;
}

impl Value for u64 {
    const END: Self = Self::MAX;
}

impl Value for u128 {
    const END: Self = Self::MAX;
}

/// The lengths of two or more ascending weights, of which there are at most 2^`limit`.
pub fn lengths(weights: &[u64], limit: u8) -> Vec<u8> {
    // A package holds each leaf at most once for each depth.
    let total: u64 = weights.iter().sum();
    let lists = match total.checked_mul(u64::from(limit) + 1) {
        Some(_) => Lists::build::<u64>(weights, limit),
        None => Lists::build::<u128>(weights, limit),
    };

    let mut lengths = vec![0; weights.len()];
    let (mut pairs_taken, mut leaves_above) = (weights.len() - 1, weights.len());
    for depth in 0..limit {
        let leaves = lists.leaves_among(usize::from(limit - 1 - depth), pairs_taken);
        lengths[leaves..leaves_above].fill(depth);
        (pairs_taken, leaves_above) = (2 * pairs_taken - leaves, leaves);
    }
    lengths[..leaves_above].fill(limit);
    lengths
}

/// For each list and each number of pairs, how many leaves those first pairs hold.
struct Lists {
    /// Deepest first: the first pair count that the list recorded, and where in `leaf_counts`.
    starts: Vec<(usize, usize)>,
    leaf_counts: Vec<usize>,
}

impl Lists {
    fn build<V: Value>(weights: &[u64], limit: u8) -> Self {
        let count = weights.len();
        let leaves: Vec<V> = weights.iter().map(|&w| V::from(w)).chain([V::END; 2]).collect();
        let mut packages = vec![V::END; count + 2];
        let mut fresh = packages.clone();
        let mut leaves_before = vec![0; count];
        let mut lists = Self {
            starts: Vec::with_capacity(limit.into()),
            leaf_counts: Vec::with_capacity(count * usize::from(limit) / 2),
        };
        let (mut resume, mut package_count) = (0, 0);
        for _depth in 0..limit {
            let pairs = (count + package_count) / 2;
            let mut leaf = leaves_before[resume];
            for pair in resume..pairs {
                // The two least of two sorted pairs, without a branch.
                let (l, p) = (&leaves[leaf..leaf + 2], &packages[2 * pair - leaf..][..2]);
                fresh[pair] = l[0].min(p[1]) + l[1].min(p[0]);
                leaf += usize::from(l[0] <= p[1]) + usize::from(l[1] <= p[0]);
                leaves_before[pair + 1] = leaf;
            }
            lists.starts.push((resume, lists.leaf_counts.len()));
            lists.leaf_counts.extend(&leaves_before[resume..=pairs]);

            let unchanged = (resume..pairs).find(|&at| fresh[at] != packages[at]).unwrap_or(pairs);
            packages[unchanged..pairs].copy_from_slice(&fresh[unchanged..pairs]);
            package_count = pairs;
            while resume < pairs && 2 * (resume + 1) - leaves_before[resume + 1] < unchanged {
                resume += 1;
            }
        }
        lists
    }

    fn leaves_among(&self, list: usize, pairs: usize) -> usize {
        // Before the point where a list resumed, it equals the list below.
        let recorded = self.starts[..=list].iter().rfind(|&&(resumed, _)| resumed <= pairs);
        recorded.map_or(0, |&(resumed, at)| self.leaf_counts[at + pairs - resumed])
    }
}
