//! What a limited budget buys.

use std::time::Duration;

use crate::on_bytes;
use crate::report::add_row;
use crate::scan::{Scanner, Way};
use crate::support::rule_sets::RuleSet;
use crate::support::{Sheet, figure, wanted};
use crate::turns::{SCAN_TIME, affordable, in_turns};

const MILLIS: [u64; 5] = [0, 10, 30, 100, 300];
const TEXT_BYTES: usize = 1 << 20;

pub fn run(sets: &[RuleSet]) -> Sheet {
    let mut sheet = Sheet::new(
        "MB/s on a set's own text, once a budget has run out",
        "Rules | None | 10 ms | 30 ms | 100 ms | 300 ms",
    );
    for set in sets.iter().filter(|set| wanted(&format!("budgets/{}", set.name))) {
        let text = &set.text[..set.text.len().min(TEXT_BYTES)];
        let scan = |at: usize, text: &[u8], limit| {
            let budget = Duration::from_millis(MILLIS[at]);
            let matcher = on_bytes().budget(budget).patterns(&set.rules).unwrap();
            matcher.wait();
            matcher.scan(text, Way::LARGE_CHUNKS, limit)
        };
        // Having no budget is the slowest, so that alone decides how much text there is.
        let text = affordable(1, text, SCAN_TIME, scan);
        let scans = in_turns(MILLIS.len(), 2, |at| scan(at, text, None));
        assert!(scans.iter().all(|scan| scan.matches == scans[0].matches), "{}", set.name);
        add_row(&mut sheet, set.name, scans.iter().map(|scan| figure(scan.speed())));
    }
    sheet
}
