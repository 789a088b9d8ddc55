//! The lazy tier's two engines against plain steps of subsets.

use std::sync::Arc;

use fastrand::Rng;

#[path = "../../../tests/support/generate.rs"]
#[expect(dead_code, reason = "shared with other test crates")]
mod generate;

use super::*;
use crate::automaton::RuleId;
use crate::interrupt::{Meter, finish};
use crate::rules::{Dialect, Inputs, Item, RuleSet};
use crate::scan::ledger::Ledger;
use crate::scan::loops::{Hints, Hits, Trace};

fn lazy(patterns: &[String], unicode: bool, memory_limit: usize) -> (Lazy, Vec<Item>) {
    let mut rules = RuleSet::new(Dialect {
        syntax: crate::Syntax::default().unicode(unicode),
        ..Dialect::default()
    });
    patterns.iter().for_each(|pattern| rules.push(pattern.as_bytes()));
    let program = rules.compile(|_| true).unwrap().0;
    let inputs = finish(Inputs::new(&program, &Meter::unlimited()));
    let rules = LazyRules::new(program, inputs, &Ledger::new(memory_limit));
    (Lazy::new(Arc::new(rules)), vec![Item::behind(crate::automaton::ByteKind::Edge)])
}

#[test]
fn the_cache_and_the_bit_parallel_nfa_equal_plain_subset_steps() {
    let (trace, hits) = (&mut Trace::default(), &mut Hits::default());
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let gap = |rng: &mut Rng| ["", "", "ab.{0,70}", "c[^ ]{2,140}b?a?"][rng.usize(..4)];
        let patterns: Vec<_> =
            (0..6).map(|_| gap(rng).to_owned() + &generate::pattern(rng, 3)).collect();
        let (mut engine, start) =
            lazy(&patterns, rng.bool(), [100_000, usize::MAX][rng.usize(..2)]);
        let mut input = generate::text(rng, 300).repeat(if seed % 10 == 0 { 40 } else { 2 });
        input.insert(rng.usize(..100), 0xA9);

        let (mut subset, mut next, mut expected) = (start.clone(), Vec::new(), Vec::new());
        for (offset, &byte) in (0..).zip(&input) {
            expected.extend(
                engine.output_at(&subset).before_byte(byte).rules().map(|rule| (offset, rule)),
            );
            engine.subset_after(&subset, byte, &mut next);
            std::mem::swap(&mut subset, &mut next);
        }

        engine.enter(&start);
        let (mut at, mut actual) = (0, Vec::<(u32, RuleId)>::new());
        while at < input.len() {
            let end = input.len().min(at + [5, 300, 5000][rng.usize(..3)]);
            engine.prefer_nfa(rng.bool());
            hits.clear();
            (at, _) = engine.advance(
                usize::MAX,
                (&input[..end], at),
                trace,
                (hits, &mut Hints::default()),
            );
            for &hit in hits.as_slice() {
                actual.extend(engine.rules_of(hit, &input).iter().map(|&rule| (hit.offset, rule)));
            }
        }
        assert!(actual == expected, "seed {seed}: {patterns:?}");
        engine.settle();
        assert_eq!(engine.output().clone(), engine.output_at(&subset), "seed {seed}");
        assert_eq!(engine.subset(), subset, "seed {seed}");
    }
}
