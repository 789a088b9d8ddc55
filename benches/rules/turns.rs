//! How much text the contenders scan, and how often.

use std::time::{Duration, Instant};

use crate::scan::Scan;

/// About as long as one scan should take.
pub const SCAN_TIME: Duration = Duration::from_millis(100);

/// The start of the text that every contender can scan in about this time.
pub fn affordable(
    contenders: usize,
    text: &[u8],
    limit: Duration,
    mut scan: impl FnMut(usize, &[u8], Option<Duration>) -> Scan,
) -> &[u8] {
    let len = (0..contenders).fold(text.len(), |len, at| scan(at, &text[..len], Some(limit)).len);
    // With only two lengths to each doubling, most runs scan the same bytes.
    let step = (len.next_power_of_two() / 4).max(1);
    &text[..len.next_multiple_of(step).min(text.len())]
}

/// Each contender's fastest scan. They take turns, so that a slow spell of the machine falls on all.
pub fn in_turns(
    contenders: usize,
    least_rounds: usize,
    mut scan: impl FnMut(usize) -> Scan,
) -> Vec<Scan> {
    const MOST_ROUNDS: usize = 9;
    const ENOUGH: Duration = Duration::from_millis(300);
    let asked = std::env::var("NERODE_BENCH_ROUNDS").ok();
    let asked = asked.map(|rounds| rounds.parse().expect("NERODE_BENCH_ROUNDS is a number"));
    let start = Instant::now();
    let mut best = Vec::from_iter((0..contenders).map(&mut scan));
    for round in 1..asked.unwrap_or(MOST_ROUNDS) {
        if asked.is_none() && round >= least_rounds && start.elapsed() > ENOUGH {
            break;
        }
        for (at, best) in best.iter_mut().enumerate() {
            let next = scan(at);
            if next.speed() > best.speed() {
                *best = next;
            }
        }
    }
    best
}
