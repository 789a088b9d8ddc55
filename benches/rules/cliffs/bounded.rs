//! Workers and scans that stop in time, so that a cliff is a figure and not a hang.

use std::time::{Duration, Instant};

use nerode::{Matcher, MatcherBuilder, Progress};

use crate::scan::{Scan, Scanner, Way, timed};
use crate::settled::Settled;

pub const SCAN_TIME: Duration = Duration::from_millis(250);
pub const LARGE_CHUNK: usize = 64 << 10;
const WORKER_TIME: Duration = Duration::from_secs(20);

pub fn wait(matcher: &Matcher) -> Progress {
    matcher.wait_timeout(WORKER_TIME);
    matcher.cancel();
    matcher.wait()
}

pub fn settle(builder: MatcherBuilder, rules: &[String]) -> Settled {
    Settled::with(builder, |builder| builder.patterns(rules).unwrap(), wait)
}

/// The chunks double until they have this size, because a single large one could take minutes.
pub fn scan_in(size: usize, matcher: &Matcher, text: &[u8]) -> Scan {
    let (start, mut len, mut matches) = (Instant::now(), 0, 0);
    let chunks = std::iter::from_fn(|| {
        let is_due = len <= 4096 || len % 4096 < size;
        if len == text.len() || is_due && start.elapsed() > SCAN_TIME {
            return None;
        }
        let chunk = &text[len..text.len().min(len + len.max(64).min(size))];
        len += chunk.len();
        Some(chunk)
    });
    let (millis, ()) = timed(|| matcher.search(chunks, Way::Chunks(size), |_| matches += 1));
    Scan { millis, len, matches, memory: matcher.memory() }
}

/// Scans with a new copy, in large chunks.
pub fn scan(settled: &Settled, text: &[u8]) -> Scan {
    scan_in(LARGE_CHUNK, &settled.copy(), text)
}
