//! Rule sets and texts at which a matcher could become very slow. `benches/rules` times them, and these
//! tests check their tiers and their matches.

use std::ops::ControlFlow::Break;

use fastrand::Rng;
use nerode::Matcher;

use crate::{assert_same, feed, finish, found, scan, stepped};

pub fn word(rng: &mut Rng) -> String {
    (0..8).map(|_| rng.lowercase()).collect()
}

pub fn gap_rules(count: usize) -> Vec<String> {
    let rng = &mut Rng::with_seed(1);
    (0..count).map(|_| format!("{}.*{}", word(rng), word(rng))).collect()
}

#[test]
fn a_hundred_thousand_rules_reach_tables() {
    let rng = &mut Rng::with_seed(2);
    let simple = Vec::from_iter((0..100_000).map(|_| word(rng) + "[0-9]{2,10}"));
    for (rules, between) in [(gap_rules(100_000), " and "), (simple, "42")] {
        let matcher = Matcher::builder().patterns(&rules).unwrap();
        let progress = matcher.wait();
        assert!(progress.lazy_rules() == 0 && progress.memory_bytes() < 128 << 20, "{progress:?}");
        let text = rules[77_777].replace(".*", between).replace("[0-9]{2,10}", between);
        assert_eq!(scan(&matcher, &text), [(text.len() as u64, 77_777)]);
    }
}

#[test]
fn a_blocklist_with_rule_ids_reaches_a_table_that_needs_no_minimizing() {
    let rng = &mut Rng::with_seed(3);
    let hosts = Vec::from_iter((0..300_000).map(|_| word(rng) + [".com", ".net"][rng.usize(..2)]));
    let matcher = Matcher::builder().words(&hosts).unwrap();
    let progress = matcher.wait();
    assert!(progress.lazy_rules() == 0 && progress.proofs() == 0, "{progress:?}");
    assert_eq!(scan(&matcher, format!("www.{}/", hosts[123_456])), [(16, 123_456)]);
}

#[test]
fn thousands_of_open_gaps_survive_small_chunks_and_stops() {
    let rules = gap_rules(4000);
    let mut text = String::from_iter(rules.iter().map(|rule| &rule[..8]));
    let mut expected = Vec::new();
    for rule in (0..4000).step_by(7) {
        text += &format!(" and so on, {}", &rules[rule][10..]);
        expected.push((text.len() as u64, rule));
    }
    text += &format!("\n{}", &rules[0][10..]);
    let matcher = Matcher::builder().patterns(&rules).unwrap();
    assert_eq!(matcher.wait().lazy_rules(), 0);

    let mut stream = matcher.stream();
    let chunks =
        Vec::from_iter(text.as_bytes().chunks(64).flat_map(|chunk| feed(&mut stream, chunk)));
    assert_same(&[chunks, finish(&mut stream)].concat(), &expected, "small chunks");
    let mut stops = Vec::new();
    while let Break(hit) = stream.try_feed(&text.as_bytes()[stream.offset() as usize..], Break) {
        stops.push(found(hit));
    }
    assert_same(&stops, &expected, "stopping at each match");
}

#[test]
fn one_odd_rule_keeps_no_other_from_its_table() {
    let mut rules = gap_rules(200);
    rules.push(r"(?s)e.{0,5000}\d\d\d".into());
    let matcher = Matcher::builder().patterns(&rules).unwrap();
    assert!(matcher.wait().table_rules() >= 200);
    let text = format!("e{} 123 {}", " ".repeat(4990), rules[5].replace(".*", " 1234"));
    assert_same(&scan(&matcher, &text), &scan(&stepped().patterns(&rules).unwrap(), &text), "odd");
    assert!(scan(&matcher, &text).contains(&(4995, 200)));
}
