//! What an algorithm did on its way to the lengths, for those who want to watch.

/// A leaf, or the result of an earlier [`Merge`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// Its weight, or the sum of the weights below it.
    pub weight: u64,
    /// With n weights, the leaves are 0 to n − 1 in input order, and merge i makes node n + i.
    pub id: usize,
}

/// One step of Huffman's algorithm: the two lightest nodes become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Merge {
    /// The lightest node.
    pub left: Node,
    /// The next lightest.
    pub right: Node,
}

impl Merge {
    /// The weight of the new node.
    #[must_use]
    pub fn weight(&self) -> u64 {
        self.left.weight + self.right.weight
    }
}

/// One round of the methods that build the tree from its deepest level up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Level {
    /// The deepest is 0.
    pub level: u32,
    /// The lightest that a node of the next level can be. Weights under this belong here.
    pub bound: u64,
    /// Those weights, lightest first.
    pub placed: Vec<u64>,
    /// How many nodes the level has: its leaves, and those that came from below.
    pub node_count: usize,
    /// Their weights, lightest first. Only [`Algorithm::Levels`](super::Algorithm) builds them all.
    pub nodes: Option<Vec<u64>>,
    /// The lightest weight that is still to be placed. It is not under the bound.
    pub next_weight: Option<u64>,
    /// How many levels the method then goes up: after the last round, to the root.
    pub rise: u32,
    /// How many of the heaviest nodes are raised by one level, so that the rest pair off evenly.
    pub lifted: usize,
}

#[derive(Default)]
pub struct Steps {
    pub merges: Vec<Merge>,
    pub levels: Vec<Level>,
}
