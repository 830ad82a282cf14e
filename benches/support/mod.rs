//! Timing that holds up on a noisy machine.

use std::time::{Duration, Instant};

/// Runs the contestants in turn until `budget` is spent, and returns each one's best time in
/// seconds. Taking turns exposes them all to the same noise.
pub fn race(budget: Duration, contestants: &mut [&mut dyn FnMut()]) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; contestants.len()];
    let start = Instant::now();
    let mut laps = 0;
    while laps < 5 || start.elapsed() < budget {
        for (contestant, best) in contestants.iter_mut().zip(&mut best) {
            let lap = Instant::now();
            contestant();
            *best = best.min(lap.elapsed().as_secs_f64());
        }
        laps += 1;
    }
    best
}
