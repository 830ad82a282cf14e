//! The five length algorithms on a million weights: comparisons made, and speed.
//!
//!     cargo bench --bench lengths

mod support;

use std::collections::BTreeSet;
use std::hint::black_box;
use std::time::Duration;

use fastrand::Rng;
use hufz::lengths::{Algorithm, Builder};

const WEIGHTS: usize = 1_000_000;

/// Weights whose optimal code has `k` distinct lengths: equal shares of k − 1 classes, class i
/// being uniform in [2^(20+i), 2^(21+i)). One length takes one class and a power of two of weights.
fn bands(k: usize, rng: &mut Rng) -> Vec<u64> {
    let count = if k == 1 { WEIGHTS.next_power_of_two() } else { WEIGHTS };
    let classes = (0..count).map(|index| index % (k - 1).max(1));
    let mut weights: Vec<u64> =
        classes.map(|class| rng.u64(1 << (20 + class)..2 << (20 + class))).collect();
    rng.shuffle(&mut weights);
    weights
}

fn main() {
    let mut rng = Rng::with_seed(1);
    let mut families: Vec<(&str, Vec<u64>)> =
        [1, 2, 3, 4, 5, 6, 8].map(|k| ("bands", bands(k, &mut rng))).into();
    families.push(("4 values", (0..WEIGHTS).map(|_| rng.u64(1..5)).collect()));
    for (name, count) in [("Zipf", WEIGHTS), ("256 Zipf", 256)] {
        let mut weights: Vec<u64> = (1..=count as u64).map(|rank| 100_000_000 / rank).collect();
        rng.shuffle(&mut weights);
        families.push((name, weights));
    }

    let names = Algorithm::ALL
        .iter()
        .map(|algorithm| format!("{:>21}", algorithm.name()))
        .collect::<String>();
    println!(
        "\nComparisons a weight, and speed as a multiple of two-queue's. * marks a fall-back."
    );
    println!("The last column is all the comparisons of belal-elmasry on presorted weights.");
    println!("{:9}{:>3}{names}{:>12}", "weights", "k", "presorted");
    for (name, weights) in families {
        let expected = Builder::default().build(&weights).expect("the weights are valid").lengths;
        print!("{name:9}{:3}", expected.iter().collect::<BTreeSet<_>>().len());
        for &algorithm in Algorithm::ALL {
            let built = Builder::new(algorithm)
                .count_comparisons(true)
                .build(&weights)
                .expect("the weights are valid");
            assert!(built.lengths == expected);
            let build = |algorithm| drop(black_box(Builder::new(algorithm).build(&weights)));
            let times = support::race(
                Duration::from_millis(500),
                &mut [&mut || build(Algorithm::TwoQueue), &mut || build(algorithm)],
            );
            let each = built.comparisons.unwrap_or(0) as f64 / weights.len() as f64;
            print!(
                "{each:12.2}{}{:7.2}x",
                if built.fell_back { '*' } else { ' ' },
                times[0] / times[1]
            );
        }
        let mut sorted = weights;
        sorted.sort_unstable();
        let builder = Builder::new(Algorithm::BelalElmasry).presorted(true).count_comparisons(true);
        let built = builder.build(&sorted).expect("the weights are valid");
        println!("{:12}{}", built.comparisons.unwrap_or(0), if built.fell_back { "*" } else { "" });
    }
}
