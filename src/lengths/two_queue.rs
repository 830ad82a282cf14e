//! Huffman's algorithm on sorted weights, in linear time and in place (Moffat and Katajainen).
//!
//! Internal nodes are made in ascending order, so they form a second sorted queue and no heap is
//! needed. That queue fits in the slots of the leaves already used. A slot holds, in turn, a
//! leaf's weight, an internal node's value, that node's parent, and that node's depth.

use std::hint::select_unpredictable;

use super::steps::{Merge, Node};
use super::tally::Tally;

/// The lengths of two or more ascending weights.
pub fn lengths(weights: &[u64], tally: impl Tally) -> Vec<u8> {
    let mut slots = weights.to_vec();
    let root = slots.len() - 2;
    link_parents(&mut slots, tally);
    slots[root] = 0;
    for node in (0..root).rev() {
        slots[node] = slots[slots[node] as usize] + 1;
    }
    leaf_depths(&slots[..=root])
}

fn link_parents(slots: &mut [u64], tally: impl Tally) {
    let leaves = slots.len();
    tally.record(|steps| {
        let [left, right] = [0, 1].map(|id| Node { weight: slots[id], id });
        steps.merges.push(Merge { left, right });
    });
    slots[0] += slots[1];
    let (mut next_leaf, mut next_internal) = (2, 0);
    for parent in 1..leaves - 1 {
        let mut children = [Node { weight: 0, id: 0 }; 2];
        for child in &mut children {
            let internal = slots[next_internal];
            let leaf = slots[next_leaf.min(leaves - 1)];
            let take_leaf =
                next_internal == parent || (next_leaf < leaves && tally.at_most(leaf, internal));
            // Which queue wins is close to random, so a branch would often be mispredicted.
            child.weight = select_unpredictable(take_leaf, leaf, internal);
            child.id = if take_leaf { next_leaf } else { leaves + next_internal };
            slots[next_internal] = select_unpredictable(take_leaf, internal, parent as u64);
            next_leaf += usize::from(take_leaf);
            next_internal += usize::from(!take_leaf);
        }
        let [left, right] = children;
        tally.record(|steps| steps.merges.push(Merge { left, right }));
        slots[parent] = left.weight + right.weight;
    }
}

/// Each place on a level that no internal node fills is a leaf, and heavier leaves sit higher.
fn leaf_depths(mut internal_depths: &[u64]) -> Vec<u8> {
    let mut lengths = vec![0; internal_depths.len() + 1];
    let mut unplaced = lengths.len();
    let (mut places, mut depth) = (1, 0);
    while places > 0 {
        let deeper = internal_depths.partition_point(|&other| other > u64::from(depth));
        let internal = internal_depths.len() - deeper;
        let leaves = places - internal;
        lengths[unplaced - leaves..unplaced].fill(depth);
        unplaced -= leaves;
        internal_depths = &internal_depths[..deeper];
        places = 2 * internal;
        depth += 1;
    }
    lengths
}
