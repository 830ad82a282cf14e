use std::collections::VecDeque;

use super::*;

/// A stable sort and two queues, written as plainly as possible.
fn oracle(weights: &[u64]) -> Vec<u8> {
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by_key(|&index| weights[index]);
    let mut leaves: VecDeque<_> = order.iter().map(|&i| (weights[i], vec![i])).collect();
    let mut internal: VecDeque<(u64, Vec<usize>)> = VecDeque::new();
    let mut lengths = vec![0; weights.len()];
    while leaves.len() + internal.len() > 1 {
        let mut pop = || match (leaves.front(), internal.front()) {
            (Some(leaf), Some(node)) if leaf.0 <= node.0 => leaves.pop_front().unwrap(),
            (Some(_), None) => leaves.pop_front().unwrap(),
            _ => internal.pop_front().unwrap(),
        };
        let (first, second) = (pop(), pop());
        let members = [first.1, second.1].concat();
        members.iter().for_each(|&index| lengths[index] += 1);
        internal.push_back((first.0 + second.0, members));
    }
    lengths
}

fn cost(weights: &[u64], lengths: &[u8]) -> u128 {
    weights.iter().zip(lengths).map(|(&w, &l)| u128::from(w) * u128::from(l)).sum()
}

fn assert_complete(lengths: &[u8]) {
    assert_eq!(lengths.iter().map(|&length| 1u128 << (100 - length)).sum::<u128>(), 1 << 100);
}

/// Every algorithm, and the splitting ones with every combination of shortcuts.
fn variants() -> Vec<Builder> {
    let mut builders =
        [Algorithm::Heap, Algorithm::TwoQueue, Algorithm::Levels].map(Builder::new).to_vec();
    for algorithm in [Algorithm::Splitting, Algorithm::BelalElmasry] {
        for (quick_jump, clamp) in [(false, false), (false, true), (true, false), (true, true)] {
            let tuning = Tuning { quick_jump, clamp, step_budget: 20_000 };
            builders.push(Builder { tuning, ..Builder::new(algorithm) });
        }
    }
    builders
}

/// Checks every variant on the weights as given and presorted. Returns whether any fell back.
fn agree(weights: &[u64]) -> bool {
    let mut sorted = weights.to_vec();
    sorted.sort_unstable();
    let mut fell_back = false;
    for (weights, presorted) in [(weights, false), (&sorted[..], true)] {
        let expected = oracle(weights);
        if !weights.is_empty() {
            assert_complete(&expected);
        }
        for builder in variants() {
            let built = builder.presorted(presorted).build(weights).unwrap();
            assert_eq!(built.lengths, expected, "{builder:?} on {weights:?}");
            fell_back |= built.fell_back;
        }
    }
    fell_back
}

fn fibonacci(count: usize) -> Vec<u64> {
    std::iter::successors(Some((1u64, 1)), |&(a, b)| Some((b, a.wrapping_add(b))))
        .map(|pair| pair.0)
        .take(count)
        .collect()
}

#[test]
fn the_traps_in_the_paper_are_avoided() {
    let repeat = |runs: &[(usize, u64)]| -> Vec<u64> {
        runs.iter().flat_map(|&(count, value)| vec![value; count]).collect()
    };
    let cases = [
        (vec![1, 1, 2], vec![2, 2, 1]),
        (vec![1, 1, 1, 3, 4], vec![4, 4, 3, 2, 1]),
        (vec![10, 10, 10, 10, 10, 35], vec![4, 4, 3, 3, 3, 1]),
        (vec![1, 1, 1, 2, 6, 6, 7, 7, 8, 8, 11], repeat(&[(4, 5), (7, 3)])),
        (repeat(&[(13, 1), (2, 6), (1, 7)]), repeat(&[(2, 6), (11, 5), (1, 3), (2, 2)])),
        (repeat(&[(10, 2), (10, 3), (5, 5), (5, 9)]), repeat(&[(10, 6), (13, 5), (7, 4)])),
    ];
    for (weights, lengths) in cases {
        assert_eq!(oracle(&weights).into_iter().map(u64::from).collect::<Vec<_>>(), lengths);
        assert!(!agree(&weights));
    }
}

#[test]
fn all_small_multisets_agree_without_falling_back() {
    fn extend(weights: &mut Vec<u64>, values: &[u64]) {
        assert!(!agree(weights));
        for index in 0..if weights.len() < 7 { values.len() } else { 0 } {
            weights.push(values[index]);
            extend(weights, &values[index..]);
            weights.pop();
        }
    }
    extend(&mut Vec::new(), &[16, 8, 7, 5, 4, 3, 2, 1]);
}

#[test]
fn random_weights_agree_and_mostly_do_not_fall_back() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut fallbacks = 0;
    for case in 0..600 {
        let count = rng.usize(2..if case % 10 == 0 { 400 } else { 40 });
        let mut draw = || match case % 5 {
            0 => rng.u64(1..5),
            1 => 1 << rng.u32(0..5),
            2 => (2 << rng.u32(0..4)) + rng.u64(0..3) - 1,
            3 => fibonacci(7)[rng.usize(0..7)],
            _ => rng.u64(1 << 53..1 << 57),
        };
        let weights: Vec<u64> = (0..count).map(|_| draw()).collect();
        fallbacks += usize::from(agree(&weights));
    }
    assert!(fallbacks < 120, "{fallbacks} of 600 fell back");
}

#[test]
fn a_ladder_of_classes_gets_one_length_a_class() {
    let mut rng = fastrand::Rng::with_seed(2);
    // 1024 + 2·512 + 4·256 + 8·128 = 2^12.
    let mut classes: Vec<u8> = (0..4).flat_map(|class| vec![class; 1024 >> class]).collect();
    rng.shuffle(&mut classes);
    let weights: Vec<u64> =
        classes.iter().map(|class| rng.u64(1 << 20..2 << 20) << class).collect();
    agree(&weights);
    let built = Builder::new(Algorithm::BelalElmasry).build(&weights).unwrap();
    assert!(!built.fell_back);
    assert_eq!(built.lengths, classes.iter().map(|class| 12 - class).collect::<Vec<u8>>());
}

#[test]
fn fibonacci_weights_reach_ninety_bits_and_report_the_fall_back() {
    let weights = fibonacci(91);
    assert!(agree(&weights));
    let built = Builder::new(Algorithm::BelalElmasry).build(&weights).unwrap();
    assert!(built.fell_back);
    assert_eq!(built.lengths[0], 90);
}

#[test]
fn few_lengths_take_few_comparisons() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut weights: Vec<u64> = (0..30_000).map(|_| rng.u64(1 << 20..2 << 20)).collect();
    let comparisons = |builder: Builder, weights: &[u64]| {
        builder.count_comparisons(true).build(weights).unwrap().comparisons.unwrap()
    };
    let fenced = Builder::new(Algorithm::BelalElmasry);
    assert!(comparisons(fenced, &weights) < 6 * 30_000);
    assert!(comparisons(Builder::default(), &weights) > 14 * 30_000);
    weights.sort_unstable();
    assert!(comparisons(fenced.presorted(true), &weights) <= 30);
}

/// The least cost over all ways to give descending weights ascending lengths up to `limit`.
fn brute_force(descending: &[u64], shortest: u8, limit: u8, space: u64) -> Option<u128> {
    let Some((&weight, rest)) = descending.split_first() else { return Some(0) };
    (shortest..=limit)
        .filter_map(|length| {
            let space = space.checked_sub(1 << (limit - length))?;
            Some(brute_force(rest, length, limit, space)? + cost(&[weight], &[length]))
        })
        .min()
}

#[test]
fn limited_lengths_cost_what_brute_force_finds() {
    let mut rng = fastrand::Rng::with_seed(4);
    for case in 0..1500 {
        let count = rng.usize(2..15);
        let scale = if case % 4 == 0 { 48 } else { 0 };
        let weights: Vec<u64> =
            (0..count).map(|_| (rng.u64(1..4) << rng.u32(0..11)) << scale).collect();
        let limit = ceil_log2(count) as u8 + rng.u8(0..4);
        let lengths = Builder::default().max_length(limit).build(&weights).unwrap().lengths;
        assert!(lengths.iter().all(|&length| length <= limit));
        assert_complete(&lengths);
        let mut descending = weights.clone();
        descending.sort_unstable_by(|a, b| b.cmp(a));
        assert_eq!(Some(cost(&weights, &lengths)), brute_force(&descending, 1, limit, 1 << limit));
    }
}

#[test]
fn package_merge_under_a_loose_limit_costs_what_huffman_does() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..200 {
        let mut weights: Vec<u64> =
            (0..rng.usize(2..300)).map(|_| rng.u64(1..9) << rng.u32(0..14)).collect();
        weights.sort_unstable();
        let optimal = oracle(&weights);
        let limited = package_merge::lengths(&weights, optimal[0] + rng.u8(0..3));
        assert_eq!(cost(&weights, &limited), cost(&weights, &optimal));
    }
}

#[test]
fn bad_weights_are_refused_with_their_cause() {
    let builder = Builder::default();
    assert_eq!(builder.build(&[3, 0]), Err(Error::ZeroWeight { index: 1 }));
    assert_eq!(builder.build(&[u64::MAX, 1]), Err(Error::TotalOverflows));
    assert_eq!(builder.presorted(true).build(&[1, 3, 2]), Err(Error::NotSorted { index: 2 }));
    assert_eq!(
        builder.max_length(2).build(&[1; 5]),
        Err(Error::LimitTooSmall { symbols: 5, max_length: 2 })
    );
    assert!(!agree(&[u64::MAX - 1, 1]));
}

#[test]
fn recorded_steps_are_the_algorithms_own_and_change_nothing() {
    let mut rng = fastrand::Rng::with_seed(21);
    for _ in 0..300 {
        let most = [4, 40, 4000][rng.usize(..3)];
        let weights: Vec<u64> = (0..rng.usize(2..20)).map(|_| rng.u64(1..most)).collect();
        let mut sorted = weights.clone();
        sorted.sort_unstable();
        let by_heap = Builder::new(Algorithm::Heap).record_steps(true).build(&weights).unwrap();
        let cost: u64 = weights.iter().zip(&by_heap.lengths).map(|(w, &l)| w * u64::from(l)).sum();
        assert_eq!(by_heap.merges.iter().map(Merge::weight).sum::<u64>(), cost);

        for &algorithm in Algorithm::ALL {
            let builder = Builder::new(algorithm).count_comparisons(true);
            let built = builder.record_steps(true).build(&weights).unwrap();
            let without_steps = Built { merges: Vec::new(), levels: Vec::new(), ..built.clone() };
            assert_eq!(without_steps, builder.build(&weights).unwrap());
            if matches!(algorithm, Algorithm::Heap | Algorithm::TwoQueue) {
                assert_eq!(built.merges, by_heap.merges);
                continue;
            }
            let placed: Vec<u64> = built.levels.iter().flat_map(|it| it.placed.clone()).collect();
            assert_eq!(placed, sorted);
            let (mut level, mut from_below) = (0, 0);
            for step in &built.levels {
                assert_eq!((step.level, step.node_count), (level, from_below + step.placed.len()));
                assert!(step.placed.iter().all(|&weight| weight < step.bound));
                assert!(step.next_weight.is_none_or(|weight| weight >= step.bound));
                (level, from_below) =
                    (level + step.rise, (step.node_count + step.lifted) >> step.rise);
            }
            assert_eq!(from_below, 1, "{weights:?} does not end in a root");
        }
    }
}
