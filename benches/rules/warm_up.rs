//! Throughput against time since start, for `scripts/throughput-chart.py`.

use std::fmt::Write;
use std::time::Instant;

use crate::hyperscan::{Database, Mode};
use crate::lazy_peer::LazyPeer;
use crate::on_bytes;
use crate::scan::{Scanner, Way, megabytes_per_second};
use crate::source_code::SOURCE_CODE;
use crate::support::rule_sets::RuleSet;
use crate::support::wanted;

const SETS: [&str; 3] = ["gitleaks", "dotstar", "intrusion"];
/// Each point is the mean over this much text.
const STRETCH: usize = 2 << 20;

/// For each stretch, the milliseconds since `start` at which it begins and ends.
fn stretches(start: Instant, text: &[u8], mut feed: impl FnMut(&[u8])) -> Vec<[f64; 2]> {
    let now = || start.elapsed().as_secs_f64() * 1e3;
    let scan = |stretch| {
        let begun = now();
        feed(stretch);
        [begun, now()]
    };
    text.chunks(STRETCH).map(scan).collect()
}

pub fn run(sets: &[RuleSet]) {
    if !wanted("warm-up/") {
        return;
    }
    let text = &SOURCE_CODE[..SOURCE_CODE.len() / STRETCH * STRETCH];
    let mut csv = String::from("workload,series,from_ms,to_ms,mb_per_s\n");
    for set in sets.iter().filter(|set| SETS.contains(&set.name)) {
        let (start, mut matches) = (Instant::now(), 0);
        let matcher = on_bytes().patterns(&set.rules).unwrap();
        let mut stream = matcher.stream();
        let ours = stretches(start, text, |stretch| stream.feed(stretch, |_| matches += 1));
        stream.finish(|_| matches += 1);
        matcher.wait();

        let (start, mut peer) = (Instant::now(), LazyPeer::new(&set.rules));
        let theirs = stretches(start, text, |stretch| peer.feed(stretch));
        assert_eq!(peer.finish(), matches, "{}", set.name);

        let mut add = |series: &str, [from, to]: [f64; 2], text: &[u8]| {
            let speed = megabytes_per_second(text.len(), to - from);
            writeln!(csv, "{},{series},{from:.2},{to:.2},{speed:.0}", set.name).unwrap();
        };
        ours.into_iter().for_each(|times| add("nerode", times, &text[..STRETCH]));
        theirs.into_iter().for_each(|times| add("regex-automata", times, &text[..STRETCH]));
        if let Some(peer) = Database::new(&set.rules, Mode::Stream) {
            let begun = peer.compile_millis;
            add(
                "Hyperscan",
                [begun, begun + peer.scan(text, Way::LARGE_CHUNKS, None).millis],
                text,
            );
        }
    }
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/throughput.csv");
    std::fs::write(path, csv).unwrap();
    println!("\nThe points of the chart are in {path}.");
}
