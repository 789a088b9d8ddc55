//! Calls that get through few bytes each, and should cost in proportion.

use std::cell::LazyCell;
use std::ops::ControlFlow::Break;
use std::time::Instant;

use nerode::Matcher;

use super::bounded::{SCAN_TIME, scan, scan_in, settle};
use super::{Cliffs, Row, rules};
use crate::scan::{Scan, Scanner};
use crate::support::rule_sets::RuleSet;
use crate::support::wanted;

/// Counts can be compared only if time let both get equally far.
fn check_counts(name: &str, [case, baseline]: [Scan; 2]) {
    assert!(case.len != baseline.len || case.matches == baseline.matches, "{name}");
}

pub fn small_chunks(cliffs: &mut Cliffs, english: &[u8]) {
    let input = LazyCell::new(|| {
        let rules = rules::gaps(1000);
        let mut text = rules::opening(&rules);
        // The end of a line would close the gaps.
        text.extend(english.iter().map(|&byte| if byte == b'\n' { b' ' } else { byte }));
        (settle(Matcher::builder(), &rules), text)
    });
    for (size, bound) in [(64, None), (256, Some(5.0))] {
        let name = &format!("cliffs/small-chunks/{size}");
        if wanted(name) {
            let (settled, text) = &*input;
            let row = Row { name, baseline: "chunks of 64 KiB", bound, settled };
            let small = || scan_in(size, &settled.copy(), text);
            check_counts(name, cliffs.compare(row, small, || scan(settled, text)));
        }
    }
}

/// Breaks at each match, and then offers all the rest of the text again.
fn scan_with_stops(matcher: &Matcher, text: &[u8]) -> Scan {
    let (start, mut stream, mut matches) = (Instant::now(), matcher.stream(), 0);
    while stream.try_feed(&text[stream.offset() as usize..], |_| Break(())).is_break() {
        matches += 1;
        if matches % 64 == 0 && start.elapsed() > SCAN_TIME {
            break;
        }
    }
    let len = stream.offset() as usize;
    stream.finish(|_| matches += 1);
    Scan { millis: start.elapsed().as_secs_f64() * 1e3, len, matches, memory: matcher.memory() }
}

pub fn stopping(cliffs: &mut Cliffs, set: &RuleSet) {
    let name = "cliffs/stopping";
    if wanted(name) {
        let settled = &settle(Matcher::builder(), &set.rules);
        let row = Row { name, baseline: "`feed`", bound: Some(5.0), settled };
        let stops = || scan_with_stops(&settled.copy(), &set.text);
        check_counts(name, cliffs.compare(row, stops, || scan(settled, &set.text)));
    }
}
