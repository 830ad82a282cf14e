//! The cheapest way to cover a chunk with ranges that meet end to end: a shortest path.

use std::ops::Range;

/// The indices of those `items` that cover `0..length` at the least cost, in order. `judge` gives an
/// item's range and cost, if it takes part. Of equal ways the earlier item wins.
pub fn cheapest_cover<T>(
    length: usize,
    items: &[T],
    judge: impl Fn(&T) -> Option<(Range<usize>, usize)>,
) -> Vec<usize> {
    struct Step {
        item: usize,
        range: Range<usize>,
        /// Its own, and then that of the whole path up to its end.
        cost: usize,
        before: Option<usize>,
    }

    let step = |(item, it)| judge(it).map(|(range, cost)| Step { item, range, cost, before: None });
    let mut steps: Vec<Step> = items.iter().enumerate().filter_map(step).collect();
    steps.sort_by_key(|step| step.range.start);
    let cheapest_to = |steps: &[Step], end: usize| {
        (0..steps.len()).filter(|&at| steps[at].range.end == end).min_by_key(|&at| steps[at].cost)
    };
    for at in steps.partition_point(|step| step.range.start == 0)..steps.len() {
        let before = cheapest_to(&steps[..at], steps[at].range.start);
        let so_far = before.map_or(usize::MAX, |before| steps[before].cost);
        (steps[at].cost, steps[at].before) = (so_far.saturating_add(steps[at].cost), before);
    }
    let path = std::iter::successors(cheapest_to(&steps, length), |&at| steps[at].before);
    let mut cover: Vec<usize> = path.map(|at| steps[at].item).collect();
    cover.reverse();
    cover
}

#[test]
fn a_cover_has_no_gap_and_costs_least() {
    let cover = |items: &[(Range<usize>, usize)]| cheapest_cover(9, items, |it| Some(it.clone()));
    assert_eq!(cover(&[(4..9, 5), (0..9, 10), (0..4, 4)]), [2, 0]);
    assert_eq!(cover(&[(0..9, 10), (0..4, 5), (4..9, 5)]), [0]);
    assert_eq!(cover(&[(0..3, 0), (4..9, 0), (0..9, 10)]), [2]);
    assert_eq!(cheapest_cover(0, &[()], |()| Some((0..0, 7))), [0]);
}
