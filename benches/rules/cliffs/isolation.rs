//! One bad rule or one bad stream, which should slow only itself.

use std::cell::LazyCell;

use nerode::Matcher;

use super::bounded::{LARGE_CHUNK, scan, scan_in, settle};
use super::{Cliffs, Row, rules};
use crate::support::rule_sets::RuleSet;
use crate::support::wanted;

pub fn open_gaps(cliffs: &mut Cliffs, english: &[u8]) {
    let prepare = |count| {
        let rules = rules::gaps(count);
        let text = [&rules::opening(&rules), english].join(&b'\n');
        (settle(Matcher::builder(), &rules), text)
    };
    let many = LazyCell::new(|| prepare(4000));

    let name = "cliffs/open-gaps/same-stream";
    if wanted(name) {
        let ((settled, text), (few, its_text)) = (&*many, &prepare(3000));
        let row = Row { name, baseline: "3,000 gaps", bound: None, settled };
        cliffs.compare(row, || scan(settled, text), || scan(few, its_text));
    }

    let name = "cliffs/open-gaps/later-stream";
    if wanted(name) {
        let (settled, text) = &*many;
        // The later stream has text of its own, which no cache has seen.
        let (first, later) = text.split_at(text.len() / 4);
        let after_a_bad_stream = || {
            let matcher = settled.copy();
            scan_in(LARGE_CHUNK, &matcher, first);
            scan_in(LARGE_CHUNK, &matcher, later)
        };
        let row = Row { name, baseline: "no stream before", bound: None, settled };
        cliffs.compare(row, after_a_bad_stream, || scan(settled, later));
    }
}

pub fn odd_rule(cliffs: &mut Cliffs, set: &RuleSet, english: &[u8]) {
    let name = "cliffs/odd-rule";
    if wanted(name) {
        let rules = [&set.rules[..], &[r"(?s)e.{0,5000}\d\d\d".to_owned()]].concat();
        let [settled, alone] = &[&rules, &set.rules].map(|rules| settle(Matcher::builder(), rules));
        let row = Row { name, baseline: "without that rule", bound: None, settled };
        cliffs.compare(row, || scan(settled, english), || scan(alone, english));
    }
}
