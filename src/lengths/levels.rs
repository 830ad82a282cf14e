//! Belal and Elmasry's level-by-level method.
//!
//! The tree grows from its deepest level up. A weight joins the current level if it is lighter
//! than the first node of the next level would be. The level's nodes then pair off, and an odd
//! one out rises unpaired.

use super::ceil_log2;
use super::steps::Level;
use super::tally::Tally;

/// Leaves are numbered by rank, and internal nodes after them.
#[derive(Clone, Copy)]
struct Node {
    value: u64,
    id: usize,
}

/// The lengths of two or more ascending weights.
pub fn lengths(weights: &[u64], tally: impl Tally) -> Vec<u8> {
    let mut parents: Vec<Option<usize>> = vec![None; weights.len()];
    let mut level: Vec<Node> = Vec::new();
    let mut placed = 0;
    loop {
        let unplaced = &weights[placed..];
        let first_nodes = level.iter().take(2).map(|node| node.value);
        let bound = admission_bound(first_nodes, unplaced.iter().copied().take(2), tally);
        let admitted = unplaced.partition_point(|&weight| tally.less(weight, bound));
        let leaves = (placed..placed + admitted).map(|id| Node { value: weights[id], id });
        level = merge(&level, leaves, weights.len(), tally);
        placed += admitted;
        tally.record(|steps| {
            let next_weight = weights.get(placed).copied();
            let rise = if next_weight.is_some() { 1 } else { ceil_log2(level.len()) };
            steps.levels.push(Level {
                level: steps.levels.len() as u32,
                bound,
                placed: unplaced[..admitted].to_vec(),
                node_count: level.len(),
                nodes: Some(level.iter().map(|node| node.value).collect()),
                next_weight,
                rise,
                lifted: nodes_to_lift(level.len(), rise),
            });
        });
        if placed == weights.len() {
            break;
        }
        level = pair_off(&level, &mut parents);
    }

    // Over the last level stands a balanced tree, with its short paths to the heaviest nodes.
    let height = ceil_log2(level.len());
    let deep_nodes = 2 * level.len() - (1 << height);
    let mut depths = vec![0; parents.len()];
    for (place, node) in level.iter().enumerate() {
        depths[node.id] = height as u8 - u8::from(place >= deep_nodes);
    }
    for (node, parent) in parents.iter().enumerate().rev() {
        if let Some(parent) = *parent {
            depths[node] = depths[parent] + 1;
        }
    }
    depths.truncate(weights.len());
    depths
}

/// Unplaced weights below this join the level: the sum of the two least among the level's first
/// two nodes and the two lightest unplaced weights.
///
/// The paper looks at internal nodes only, and so misses a leaf that has risen.
pub fn admission_bound(
    first_nodes: impl Iterator<Item = u64>,
    lightest_unplaced: impl Iterator<Item = u64>,
    tally: impl Tally,
) -> u64 {
    let mut values: Vec<u64> = first_nodes.chain(lightest_unplaced).collect();
    if values.len() > 2 {
        values.sort_unstable_by(|a, b| tally.compare(a, b));
    }
    values.iter().take(2).sum()
}

/// How many of a level's nodes must rise unpaired, for it to pair off evenly `rise` times.
pub fn nodes_to_lift(nodes: usize, rise: u32) -> usize {
    nodes.next_multiple_of(1 << rise) - nodes
}

fn merge(
    level: &[Node],
    leaves: impl Iterator<Item = Node>,
    leaf_count: usize,
    tally: impl Tally,
) -> Vec<Node> {
    let mut merged = Vec::with_capacity(level.len());
    let mut rest = level.iter().copied().peekable();
    for leaf in leaves {
        // On a tie, only a risen leaf goes before the new one.
        let goes_first = |node: &Node| {
            tally.compare((node.value, node.id >= leaf_count), (leaf.value, false)).is_le()
        };
        merged.extend(std::iter::from_fn(|| rest.next_if(goes_first)));
        merged.push(leaf);
    }
    merged.extend(rest);
    merged
}

fn pair_off(level: &[Node], parents: &mut Vec<Option<usize>>) -> Vec<Node> {
    let (pairs, odd_one) = level.as_chunks::<2>();
    let mut next = odd_one.to_vec();
    for [left, right] in pairs {
        let id = parents.len();
        parents.push(None);
        parents[left.id] = Some(id);
        parents[right.id] = Some(id);
        next.push(Node { value: left.value + right.value, id });
    }
    next
}
