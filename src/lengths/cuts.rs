//! Finds nodes of a Huffman tree that is never built.
//!
//! The leaves placed so far form *groups*, one for each level that has any. The nodes of a level,
//! in order, cover ever more of each group at or below it. So a boundary between two nodes is a
//! [`Cut`]: one rank for each of those groups. Two cuts bound a *window* of consecutive nodes.
//!
//! A cut's last rank describes the level's own leaves. The ranks before it, its *lower part*,
//! describe the internal nodes, and are themselves a cut of the group below. Every routine here
//! takes the group it works on from the length of its cuts.

use super::store::Store;
use super::tally::Tally;

pub type Cut = Vec<usize>;

/// The leaves of one level: the ranks from the previous group's end to `end`.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    /// Counted upward from the deepest.
    pub level: u32,
    pub end: usize,
}

/// The recursion is exponential in the number of groups, so it runs on a budget.
#[derive(Debug)]
pub struct OutOfSteps;

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    /// The number of leaves under the nodes.
    Mass,
    Nodes,
}

/// The levels built so far.
pub struct Forest<S, T> {
    pub store: S,
    pub groups: Vec<Group>,
    pub tally: T,
    pub steps_left: u64,
    /// Whether [`Self::cut`] first drops the nodes whose side is certain.
    pub clamp: bool,
}

pub fn mass(lo: &[usize], hi: &[usize]) -> usize {
    lo.iter().zip(hi).map(|(lo, hi)| hi - lo).sum()
}

fn extended(lower_part: &[usize], rank: usize) -> Cut {
    [lower_part, &[rank]].concat()
}

impl<S: Store, T: Tally> Forest<S, T> {
    /// The window of all nodes on the top level.
    pub fn whole(&self) -> (Cut, Cut) {
        let ends: Cut = self.groups.iter().map(|group| group.end).collect();
        ([&[0], &ends[..ends.len() - 1]].concat(), ends)
    }

    /// The total weight under a window.
    pub fn value(&self, lo: &[usize], hi: &[usize]) -> u64 {
        lo.iter().zip(hi).map(|(&lo, &hi)| self.store.sum(lo..hi)).sum()
    }

    pub fn nodes(&self, lo: &[usize], hi: &[usize]) -> usize {
        let g = lo.len() - 1;
        hi[g] - lo[g] + self.internal_nodes(&lo[..g], &hi[..g])
    }

    /// The number of nodes that two lower parts bound on the level above them.
    fn internal_nodes(&self, lo: &[usize], hi: &[usize]) -> usize {
        if lo.is_empty() {
            return 0;
        }
        let (below, rise) = (self.nodes(lo, hi), self.rise(lo.len()));
        debug_assert!(below.trailing_zeros() >= rise, "a cut passes through a node");
        below >> rise
    }

    /// An internal node on group `g`'s level spans 2^rise nodes of the group below.
    fn rise(&self, g: usize) -> u32 {
        self.groups[g].level - self.groups[g - 1].level
    }

    fn step(&mut self) -> Result<(), OutOfSteps> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(OutOfSteps)?;
        Ok(())
    }

    /// The cuts before and after the node that covers leaf number `offset` of the window.
    pub fn find(
        &mut self,
        lo: &[usize],
        hi: &[usize],
        offset: usize,
    ) -> Result<(Cut, Cut), OutOfSteps> {
        let g = lo.len() - 1;
        let (mut lo, mut hi) = (lo.to_vec(), hi.to_vec());
        let offset = self.narrow(&mut lo, &mut hi, offset, Measure::Mass)?;
        if lo[..g] == hi[..g] {
            let rank = lo[g] + offset;
            self.store.at(lo[g]..hi[g], rank);
            return Ok((extended(&lo[..g], rank), extended(&lo[..g], rank + 1)));
        }
        let (before, after) = self.find_internal(&lo[..g], &hi[..g], offset)?;
        Ok((extended(&before, lo[g]), extended(&after, lo[g])))
    }

    /// [`Self::find`] among internal nodes alone, on lower parts: finds the descendant on the
    /// group below, then widens the window to take in its siblings.
    fn find_internal(
        &mut self,
        lo: &[usize],
        hi: &[usize],
        offset: usize,
    ) -> Result<(Cut, Cut), OutOfSteps> {
        let (before, after) = self.find(lo, hi, offset)?;
        let place = self.nodes(lo, &before);
        let span = 1 << self.rise(lo.len());
        let siblings_before = place % span;
        Ok((
            self.cut(lo, &before, place - siblings_before)?,
            self.cut(&after, hi, span - 1 - siblings_before)?,
        ))
    }

    /// The cut after the window's first `count` nodes.
    pub fn cut(&mut self, lo: &[usize], hi: &[usize], mut count: usize) -> Result<Cut, OutOfSteps> {
        if count == 0 {
            return Ok(lo.to_vec());
        }
        if count == self.nodes(lo, hi) {
            return Ok(hi.to_vec());
        }
        let g = lo.len() - 1;
        let (mut lo, mut hi) = (lo.to_vec(), hi.to_vec());
        if self.clamp {
            count = self.drop_certain(&mut lo, &mut hi, count)?;
        }
        count = self.narrow(&mut lo, &mut hi, count, Measure::Nodes)?;
        if count == 0 {
            return Ok(lo);
        }
        if lo[..g] == hi[..g] {
            self.store.at(lo[g]..hi[g], lo[g] + count);
            return Ok(extended(&lo[..g], lo[g] + count));
        }
        Ok(extended(&self.cut_internal(&lo[..g], &hi[..g], count)?, lo[g]))
    }

    /// [`Self::cut`] among internal nodes alone, on lower parts.
    fn cut_internal(
        &mut self,
        lo: &[usize],
        hi: &[usize],
        count: usize,
    ) -> Result<Cut, OutOfSteps> {
        self.cut(lo, hi, count << self.rise(lo.len()))
    }

    /// The first `count` nodes hold at most `count` of each kind, and at least what the other
    /// kind cannot supply. Shrinks the window to the rest, and returns the count within it.
    fn drop_certain(
        &mut self,
        lo: &mut [usize],
        hi: &mut [usize],
        count: usize,
    ) -> Result<usize, OutOfSteps> {
        let g = lo.len() - 1;
        let (leaves, internal) = (hi[g] - lo[g], self.internal_nodes(&lo[..g], &hi[..g]));
        if leaves == 0 || internal == 0 {
            return Ok(count);
        }
        if count < leaves {
            self.store.at(lo[g]..hi[g], lo[g] + count);
            hi[g] = lo[g] + count;
        }
        if count < internal {
            let end = self.cut_internal(&lo[..g], &hi[..g], count)?;
            hi[..g].copy_from_slice(&end);
        }
        let (sure_leaves, sure_internal) =
            (count.saturating_sub(internal), count.saturating_sub(leaves));
        if sure_leaves > 0 {
            self.store.at(lo[g]..hi[g], lo[g] + sure_leaves - 1);
            lo[g] += sure_leaves;
        }
        let start = self.cut_internal(&lo[..g], &hi[..g], sure_internal)?;
        lo[..g].copy_from_slice(&start);
        Ok(count - sure_leaves - sure_internal)
    }

    /// Shrinks the window around the node at `offset` until it holds one kind of node, and
    /// returns the offset within what is left.
    ///
    /// This is selection in two sorted lists. Each turn compares the median leaf with the
    /// *splitting node*, the internal node that halves their mass, and drops half of one list.
    fn narrow(
        &mut self,
        lo: &mut [usize],
        hi: &mut [usize],
        mut offset: usize,
        measure: Measure,
    ) -> Result<usize, OutOfSteps> {
        self.step()?;
        let g = lo.len() - 1;
        let mut kept_leaf: Option<u64> = None;
        let mut kept_node: Option<(Cut, Cut, u64)> = None;
        while lo[g] < hi[g] && lo[..g] != hi[..g] && (measure == Measure::Mass || offset > 0) {
            self.step()?;
            let median = (lo[g] + hi[g]) / 2;
            let leaves_before = median - lo[g];
            let leaf = kept_leaf.take().unwrap_or_else(|| self.store.at(lo[g]..hi[g], median));
            let (before, after, node) = match kept_node.take() {
                Some(kept) => kept,
                None => self.splitting_node(&lo[..g], &hi[..g])?,
            };
            let internal_up_to = |end: &[usize]| match measure {
                Measure::Mass => mass(&lo[..g], end),
                Measure::Nodes => self.internal_nodes(&lo[..g], end),
            };
            if self.tally.at_most(leaf, node) {
                if leaves_before + 1 + internal_up_to(&before) <= offset {
                    offset -= leaves_before + 1;
                    lo[g] = median + 1;
                    kept_node = Some((before, after, node));
                } else {
                    hi[..g].copy_from_slice(&before);
                    kept_leaf = Some(leaf);
                }
            } else if leaves_before + internal_up_to(&after) <= offset {
                offset -= internal_up_to(&after);
                lo[..g].copy_from_slice(&after);
                kept_leaf = Some(leaf);
            } else {
                hi[g] = median;
                kept_node = Some((before, after, node));
            }
        }
        Ok(offset)
    }

    /// The lower parts before and after the splitting node, and its value.
    fn splitting_node(
        &mut self,
        lo: &[usize],
        hi: &[usize],
    ) -> Result<(Cut, Cut, u64), OutOfSteps> {
        let (before, after) = self.find_internal(lo, hi, mass(lo, hi) / 2)?;
        let value = self.value(&before, &after);
        Ok((before, after, value))
    }
}
