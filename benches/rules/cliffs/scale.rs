//! Ten times the rules.

use std::cell::LazyCell;

use nerode::Matcher;

use super::bounded::{scan, settle, wait};
use super::{Cliffs, Row, rules};
use crate::settled::Settled;
use crate::support::wanted;

pub fn many_rules(cliffs: &mut Cliffs, english: &[u8]) {
    let mut grow = |kind: &str, rules: fn(usize) -> Vec<String>, counts: &[usize]| {
        let few = LazyCell::new(|| settle(Matcher::builder(), &rules(10_000)));
        for &count in counts {
            let name = &format!("cliffs/{kind}/{count}");
            if wanted(name) {
                let settled = &settle(Matcher::builder(), &rules(count));
                let row = Row { name, baseline: "10,000 rules", bound: Some(4.0), settled };
                cliffs.compare(row, || scan(settled, english), || scan(&few, english));
            }
        }
    };
    grow("gap-rules", rules::gaps, &[20_000, 40_000, 60_000, 100_000]);
    grow("simple-rules", rules::simple, &[100_000]);
}

pub fn blocklist(cliffs: &mut Cliffs) {
    const LISTED: usize = 300_000;
    let name = "cliffs/blocklist";
    if !wanted(name) {
        return;
    }
    let hosts = rules::host_names(LISTED + 50_000);
    let (listed, others) = hosts.split_at(LISTED);
    // One request in a hundred is for a host that both lists have.
    let request = |(at, other)| {
        let host = if at % 100 == 0 { &listed[at / 100] } else { other };
        format!("GET https://{host}/index.html?id={at} 200\n").into_bytes()
    };
    let log = Vec::from_iter(others.iter().enumerate().flat_map(request));
    let [settled, few] = &[listed, &listed[..LISTED / 10]].map(|hosts| {
        Settled::with(Matcher::builder(), |builder| builder.words(hosts).unwrap(), wait)
    });
    let row = Row { name, baseline: "30,000 names", bound: None, settled };
    cliffs.compare(row, || scan(settled, &log), || scan(few, &log));
}
