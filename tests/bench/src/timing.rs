//! Timing two things fairly on a machine that has other work to do.

use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::Sides;

/// Turns go on until there have been this many, and for this long. A shared machine can be slow for a second or two.
const LEAST_TURNS: usize = 3;
const LEAST_TIME: Duration = Duration::from_secs(3);

/// The milliseconds that `run` takes, without dropping its result.
pub fn once<T>(run: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(run());
    let elapsed = start.elapsed();
    drop(result);
    elapsed.as_secs_f64() * 1000.0
}

/// The fastest run of each side, as they take turns.
///
/// A turn is two runs, so that one of them does not pay for the state in which the other side left the heap.
pub fn race<A, B>(ours: impl Fn() -> A, other: impl Fn() -> B) -> Sides {
    let mut best = Sides { ours: f64::INFINITY, other: f64::INFINITY };
    let (start, mut turns) = (Instant::now(), 0);
    while turns < LEAST_TURNS || start.elapsed() < LEAST_TIME {
        best.ours = best.ours.min(once(&ours)).min(once(&ours));
        best.other = best.other.min(once(&other)).min(once(&other));
        turns += 1;
    }
    best
}

/// The least of the times that `runs` calls of `time` give.
pub fn fastest_of(runs: usize, time: impl Fn() -> f64) -> f64 {
    (0..runs).map(|_| time()).fold(f64::INFINITY, f64::min)
}
