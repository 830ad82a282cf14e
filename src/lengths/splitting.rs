//! Belal and Elmasry's output-sensitive method: no sort and no tree.
//!
//! It makes the same decisions as the level-by-level method, but keeps only the range of ranks
//! whose leaves are on each level, and jumps over levels that get none. The few nodes it needs
//! are found on demand by [`super::cuts`].

use super::ceil_log2;
use super::cuts::{Forest, Group, OutOfSteps, mass};
use super::levels::{admission_bound, nodes_to_lift};
use super::steps::Level;
use super::store::Store;
use super::tally::Tally;

/// Switches that change the work done, never the lengths.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub quick_jump: bool,
    pub clamp: bool,
    pub step_budget: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { quick_jump: true, clamp: true, step_budget: 1 << 22 }
    }
}

/// The lengths of two or more weights in input order, or `None` if the step budget runs out.
pub fn lengths(
    weights: &[u64],
    store: impl Store,
    tuning: Tuning,
    tally: impl Tally,
) -> Option<Vec<u8>> {
    let groups = vec![Group { level: 0, end: 0 }];
    let mut forest =
        Forest { store, groups, tally, steps_left: tuning.step_budget, clamp: tuning.clamp };
    let root_level = forest.place_all(tuning.quick_jump).ok()?;
    Some(in_input_order(weights, forest.store.weights(), &forest.groups, root_level))
}

impl<S: Store, T: Tally> Forest<S, T> {
    fn top(&self) -> Group {
        self.groups[self.groups.len() - 1]
    }

    fn top_nodes(&self) -> usize {
        let (lo, hi) = self.whole();
        self.nodes(&lo, &hi)
    }

    fn value_of_first(&mut self, nodes: usize) -> Result<u64, OutOfSteps> {
        let (lo, hi) = self.whole();
        let end = self.cut(&lo, &hi, nodes)?;
        Ok(self.value(&lo, &end))
    }

    /// Gives every weight its level, and returns the root's.
    fn place_all(&mut self, quick_jump: bool) -> Result<u32, OutOfSteps> {
        let mut bound = self.admit(self.store.two_lightest(0))?;
        // A round may admit nothing, because lifting can lower the bound.
        while self.top().end < self.store.weights().len() {
            let lightest = self.store.two_lightest(self.top().end);
            let rise = if quick_jump {
                self.quick_jump(lightest[0], bound)?
            } else {
                self.jump(lightest[0])?
            };
            debug_assert!(quick_jump || rise == self.quick_jump(lightest[0], bound)?);
            let next = Group { level: self.top().level + rise, end: self.top().end };
            self.fill_levels(rise)?;
            if self.top().level < next.level {
                self.groups.push(next);
            }
            bound = self.admit(lightest)?;
        }
        let height = ceil_log2(self.top_nodes());
        let root_level = self.top().level + height;
        self.fill_levels(height)?;
        Ok(root_level)
    }

    /// Adds to the top level the weights that belong there, and returns the bound they are under.
    fn admit(&mut self, lightest: Vec<u64>) -> Result<u64, OutOfSteps> {
        let mut first_nodes = Vec::new();
        for count in 1..=self.top_nodes().min(2) {
            first_nodes.push(self.value_of_first(count)? - first_nodes.iter().sum::<u64>());
        }
        let bound = admission_bound(first_nodes.into_iter(), lightest.into_iter(), self.tally);
        let top = self.groups.len() - 1;
        let start = self.groups[top].end;
        self.groups[top].end = self.store.take(start, bound);
        self.tally.record(|steps| {
            let (placed, unplaced) = self.store.weights().split_at(self.top().end);
            let mut placed = placed[start..].to_vec();
            placed.sort_unstable();
            steps.levels.push(Level {
                level: self.top().level,
                bound,
                placed,
                node_count: self.top_nodes(),
                nodes: None,
                next_weight: unplaced.iter().copied().min(),
                // `fill_levels` comes next, and knows these.
                rise: 0,
                lifted: 0,
            });
        });
        Ok(bound)
    }

    /// How many levels up the weight `lightest` can first belong: log2 of the number of nodes
    /// that together weigh no more. (The paper's "less" makes no progress on 1, 1, 2.)
    fn jump(&mut self, lightest: u64) -> Result<u32, OutOfSteps> {
        let (mut lo, mut hi) = self.whole();
        let (mut room, mut fitting) = (lightest, 0);
        while lo != hi {
            let (before, after) = self.find(&lo, &hi, mass(&lo, &hi) / 2)?;
            let value = self.value(&lo, &after);
            if self.tally.at_most(value, room) {
                room -= value;
                fitting += self.nodes(&lo, &after);
                lo = after;
            } else {
                hi = before;
            }
        }
        Ok(fitting.ilog2())
    }

    /// The same as [`Self::jump`]. Nodes on the level weigh at most `bound`, and any two at least
    /// that, which leaves two possible answers.
    fn quick_jump(&mut self, lightest: u64, bound: u64) -> Result<u32, OutOfSteps> {
        let nodes = self.top_nodes();
        let rise = (lightest / bound).ilog2().min(nodes.ilog2());
        if rise == 0 {
            return Ok(1);
        }
        let one_more =
            2 << rise <= nodes && self.tally.at_most(self.value_of_first(2 << rise)?, lightest);
        Ok(rise + u32::from(one_more))
    }

    /// Lifts the heaviest nodes of the top level by one, subtrees and all, so that the level
    /// pairs off evenly `rise` times.
    fn fill_levels(&mut self, rise: u32) -> Result<(), OutOfSteps> {
        let (lo, hi) = self.whole();
        let nodes = self.nodes(&lo, &hi);
        let lifted = nodes_to_lift(nodes, rise);
        self.tally.record(|steps| {
            let level = steps.levels.last_mut().expect("each round starts by admitting");
            (level.rise, level.lifted) = (rise, lifted);
        });
        let cut = self.cut(&lo, &hi, nodes - lifted)?;

        let mut groups: Vec<Group> = Vec::new();
        for (group, stay_end) in self.groups.iter().zip(cut) {
            let staying = Group { end: stay_end, ..*group };
            let rising = Group { level: group.level + 1, ..*group };
            for piece in [staying, rising] {
                match groups.last_mut() {
                    Some(last) if last.end == piece.end || last.level == piece.level => {
                        last.end = piece.end;
                    }
                    None if piece.end == 0 => {}
                    _ => groups.push(piece),
                }
            }
        }
        self.groups = groups;
        Ok(())
    }
}

/// Finds each weight's group from the groups' heaviest weights. Equal weights can straddle
/// groups; they fill the deeper ones first, in input order.
fn in_input_order(
    weights: &[u64],
    partitioned: &[u64],
    groups: &[Group],
    root_level: u32,
) -> Vec<u8> {
    let (mut heaviest, mut ties_left) = (Vec::new(), Vec::new());
    let mut start = 0;
    // The top group takes whatever is left, so it needs no scan.
    for group in &groups[..groups.len() - 1] {
        let members = &partitioned[start..group.end];
        let top = members.iter().copied().max().unwrap_or(0);
        heaviest.push(top);
        ties_left.push(members.iter().filter(|&&weight| weight == top).count());
        start = group.end;
    }
    let length_of = |&weight: &u64| {
        let mut g = heaviest.partition_point(|&top| top < weight);
        while heaviest.get(g) == Some(&weight) {
            if ties_left[g] > 0 {
                ties_left[g] -= 1;
                break;
            }
            g += 1;
        }
        (root_level - groups[g].level) as u8
    };
    weights.iter().map(length_of).collect()
}
