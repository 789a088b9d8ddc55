//! Random rules, chunks and swaps against regex-automata.

use std::ops::ControlFlow::{Break, Continue};

use fastrand::Rng;
use nerode::{Dfa, Matcher, Publish, Syntax};

use crate::oracle::{Found, Oracle};
use crate::{assert_same, feed, finish, found, generate, step, stepped, without_rules};

/// Feeds random chunks, and lets the worker take some steps between them.
pub fn scan_with_swaps(
    rng: &mut Rng,
    matcher: &Matcher,
    text: &[u8],
    (chunk, steps): (usize, u64),
) -> Vec<Found> {
    let (mut stream, mut all, mut rest) = (matcher.stream(), Vec::new(), text);
    while !rest.is_empty() {
        let most = if rng.bool() { chunk } else { 3 };
        all.extend(feed(
            &mut stream,
            rest.split_off(..rng.usize(..=most).min(rest.len())).unwrap(),
        ));
        step(matcher, rng.u64(..=steps));
    }
    all.extend(finish(&mut stream));
    all
}

fn patterns(rng: &mut Rng) -> Vec<String> {
    let count = if rng.u8(..8) == 0 { 30 } else { rng.usize(1..5) };
    let gap = |rng: &mut Rng| if count > 8 && rng.bool() { "c.{2,9}" } else { "" };
    (0..count).map(|_| gap(rng).to_owned() + &generate::pattern(rng, 3)).collect()
}

#[test]
fn matches_equal_the_oracle_across_promotions_and_swaps() {
    let (mut promotions, mut swaps) = (0, 0);
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let (patterns, unicode, any_match) = (patterns(rng), rng.bool(), rng.u8(..3) == 0);
        let (characters, chunk) = if seed % 10 == 0 { (9000, 6000) } else { (120, 12) };
        let text = generate::text(rng, characters);
        let mut expected = Oracle::new(&patterns, unicode).matches(&text);
        if any_match {
            expected = without_rules(expected);
        }
        let builder = stepped().syntax(Syntax::default().unicode(unicode)).any_match(any_match);
        let builder =
            builder.publish(if rng.bool() && !unicode { Publish::Each } else { Publish::Batched });
        let matcher = builder.memory_limit(1 << rng.u32(10..28)).patterns(&patterns).unwrap();
        let steps = 1 << rng.u32(5..17);
        assert_same(
            &scan_with_swaps(rng, &matcher, &text, (chunk, steps)),
            &expected,
            (seed, &patterns),
        );
        promotions += matcher.progress().promotions();
        swaps += matcher.progress().swaps();
    }
    assert!(promotions > 100 && swaps > 100, "{promotions} promotions, {swaps} swaps");
}

#[test]
fn lines_match_as_texts_of_their_own() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (patterns, unicode, text) = (patterns(rng), rng.bool(), generate::text(rng, 80));
        let oracle = Oracle::new(&patterns, unicode);
        let (mut expected, mut start) = (Vec::new(), 0);
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            let inside = oracle.matches(line.strip_suffix(b"\n").unwrap_or(line));
            expected.extend(inside.into_iter().map(|(end, rule)| (start + end, rule)));
            start += line.len() as u64;
        }
        let builder = stepped().syntax(Syntax::default().unicode(unicode)).lines(true);
        let actual = scan_with_swaps(rng, &builder.patterns(&patterns).unwrap(), &text, (12, 3000));
        assert_same(&actual, &expected, (seed, &patterns));
    }
}

#[test]
fn breaking_and_going_on_loses_and_repeats_nothing() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (patterns, text) = (patterns(rng), generate::text(rng, 200));
        let matcher = stepped().patterns(&patterns).unwrap();
        let (mut stream, mut all) = (matcher.stream(), Vec::new());
        while let Break(end) = stream.try_feed(&text[stream.offset() as usize..], |hit| {
            all.push(found(hit));
            if rng.u8(..20) == 0 { Break(hit.end()) } else { Continue(()) }
        }) {
            assert_eq!(stream.offset(), end);
            step(&matcher, 2000);
        }
        all.extend(finish(&mut stream));
        assert_same(&all, &Oracle::new(&patterns, true).matches(&text), (seed, &patterns));
    }
}

#[test]
fn a_pattern_s_dfa_accepts_its_whole_strings() {
    let mut accepted = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let pattern = generate::pattern(rng, 3);
        let dfa = Dfa::from_pattern(&pattern).unwrap().minimize().into_dfa();
        let oracle = Oracle::new(&[format!(r"\A(?:{pattern})\z")], true);
        for characters in (0..40).map(|at| at % 5) {
            let text = generate::text(rng, characters);
            let expected = !oracle.matches(&text).is_empty();
            assert_eq!(dfa.accepts(text.iter().copied()), expected, "{pattern} on {text:?}");
            accepted += usize::from(expected);
        }
    }
    assert!(accepted > 500);
}
