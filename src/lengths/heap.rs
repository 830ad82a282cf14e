//! Huffman's algorithm: join the two lightest nodes until one is left.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::steps::{Merge, Node};
use super::tally::Tally;

/// Leaves are numbered first and internal nodes as they are made, so `id` settles ties.
struct Queued<T> {
    value: u64,
    id: usize,
    tally: T,
}

impl<T: Tally> Ord for Queued<T> {
    /// Reversed, because `BinaryHeap` pops the greatest.
    fn cmp(&self, other: &Self) -> Ordering {
        self.tally.compare((other.value, other.id), (self.value, self.id))
    }
}

impl<T: Tally> PartialOrd for Queued<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Queued<T> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<T> Eq for Queued<T> {}

/// The lengths of two or more weights, in input order.
pub fn lengths(weights: &[u64], tally: impl Tally) -> Vec<u8> {
    let mut queue: BinaryHeap<_> =
        weights.iter().zip(0..).map(|(&value, id)| Queued { value, id, tally }).collect();
    let mut parents = vec![0; 2 * weights.len() - 2];
    let mut id = weights.len();
    while let (Some(first), Some(second)) = (queue.pop(), queue.pop()) {
        tally.record(|steps| {
            let [left, right] = [&first, &second].map(|it| Node { weight: it.value, id: it.id });
            steps.merges.push(Merge { left, right });
        });
        parents[first.id] = id;
        parents[second.id] = id;
        queue.push(Queued { value: first.value + second.value, id, tally });
        id += 1;
    }

    // A parent is made after its children, so going backwards meets it first.
    let mut depths = vec![0; parents.len() + 1];
    for (node, &parent) in parents.iter().enumerate().rev() {
        depths[node] = depths[parent] + 1;
    }
    depths.truncate(weights.len());
    depths
}
