//! Every fast loop against its plain twin.

use std::sync::Arc;

use fastrand::Rng;

#[path = "../../tests/support/generate.rs"]
#[expect(dead_code, reason = "shared with other test crates")]
mod generate;

use super::table::Cells;
use super::*;
use crate::automaton::{Dfa, Output, RuleId, StateId};
use crate::pace::{Meter, finish};
use crate::rules::{Dialect, Item, RuleGroup, RuleSet};

/// `forgetful` automata agree soon whatever state they start in; the others never do.
fn random_dfa(rng: &mut Rng, states: usize, bytes: u8, forgetful: bool) -> Dfa {
    let mut builder = Dfa::builder();
    for state in 0..states {
        let output =
            if rng.u8(..9) == 0 && state > 0 { Output::accept() } else { Output::reject() };
        let from = builder.add_state(output);
        for byte in 0..=bytes {
            let to = match forgetful {
                true if byte > 2 && state < 2 => 0,
                true if byte > 5 => usize::from(byte) % states,
                true => rng.usize(..states),
                false => (state + usize::from(byte) * 7 + 1) % states,
            };
            builder.add_edge(from, byte, StateId::at(to));
        }
    }
    builder.build().unwrap()
}

fn table(dfa: &Dfa) -> Table {
    finish(Table::build(dfa, Some, false, &Meter::unlimited()))
}

/// The offsets that report, and the last state.
fn run(
    table: &Table,
    input: &[u8],
    trace: &mut Trace,
    hits: &mut Hits,
    fast: bool,
) -> (Vec<Hit>, Row) {
    let (mut row, mut at, mut all, mut hints) = (table.start(), 0, Vec::new(), Hints::default());
    while at < input.len() {
        hits.clear();
        (row, at) = match fast {
            true => table.advance(row, (input, at), trace, (hits, &mut hints)),
            false => table.advance_plainly(row, (input, at), trace, hits),
        };
        all.extend(hits.as_slice());
    }
    (all, row)
}

#[test]
fn fast_loops_equal_the_plain_loop_at_every_length_and_alignment() {
    let (rng, trace, hits) = (&mut Rng::with_seed(1), &mut Trace::default(), &mut Hits::default());
    let mut kinds = std::collections::HashSet::new();
    for (states, bytes) in [
        (7, 255),
        (16, 255),
        (15, 9),
        (17, 9),
        (200, 9),
        (256, 255),
        (700, 9),
        (20_000, 9),
        (70_000, 9),
    ] {
        for forgetful in [true, false] {
            let dfa = random_dfa(rng, states, bytes, forgetful);
            let table = table(&dfa);
            let width = match table.cells {
                Cells::Narrow(_) => 1,
                Cells::Medium(_) => 2,
                Cells::Wide(_) => 4,
            };
            kinds.insert((width, table.stride.cells > 1, table.skip.is_some()));
            let rarity = [3, 300][rng.usize(..2)];
            let mut byte = |_| if rng.u32(..rarity) == 0 { rng.u8(..3) } else { rng.u8(..=bytes) };
            let input: Vec<_> = (0..20_000).map(&mut byte).collect();

            let lengths = (0..1100).chain(4090..4200).chain([8191, 8192, 8193, 19_000]);
            let slices =
                lengths.map(|len| (len % 64, len)).chain((0..64).map(|start| (start, 5000)));
            for input in slices.map(|(start, len)| &input[start..start + len]) {
                assert!(
                    run(&table, input, trace, hits, true) == run(&table, input, trace, hits, false),
                    "{states} states, {} bytes",
                    input.len()
                );
            }

            let (mut state, mut expected) = (dfa.start().unwrap(), Vec::new());
            for (offset, &byte) in (0..).zip(&input) {
                expected.extend(dfa.output(state).is_final().then_some(offset));
                state = dfa.next(state, byte).unwrap();
            }
            let (found, last) = run(&table, &input, trace, hits, false);
            assert!(
                found.iter().map(|hit| hit.offset).eq(expected) && table.original(last) == state
            );
        }
    }
    for width in [1, 2] {
        assert!(kinds.iter().any(|kind| (kind.0, kind.1) == (width, true)));
        assert!(kinds.iter().any(|kind| (kind.0, kind.1) == (width, false)));
    }
    assert!(kinds.iter().any(|kind| kind.0 == 4) && kinds.iter().any(|kind| kind.2));
}

#[test]
fn skimming_passes_no_report_wherever_it_lies() {
    let (trace, hits) = (&mut Trace::default(), &mut Hits::default());
    // The silent states keep a sum of the bytes, so a state that is lost changes the last one.
    let mut builder = Dfa::builder();
    for state in 0..12 {
        let from = builder.add_state(if state < 6 { Output::reject() } else { Output::accept() });
        for byte in 0..=u8::MAX {
            let count = (state + usize::from(byte % 4)) % 6;
            builder.add_edge(from, byte, StateId::at(count + 6 * usize::from(byte == b'!')));
        }
    }
    let (table, rng) = (table(&builder.build().unwrap()), &mut Rng::with_seed(1));
    for len in 1..330 {
        let quiet = Vec::from_iter((0..len).map(|_| rng.u8(b'a'..b'e')));
        if let Some(shuffle) = &table.shuffle {
            assert_eq!(shuffle.skim(0, &quiet).1, len - len % shuffle::SKIM_BATCH);
        }
        for at in 0..len {
            let mut input = quiet.clone();
            input[at] = b'!';
            let plain = run(&table, &input, trace, hits, false);
            assert_eq!(plain.0.len(), usize::from(at + 1 < len));
            assert_eq!(run(&table, &input, trace, hits, true), plain, "{at} of {len}");
        }
    }
}

fn lazy(patterns: &[String], unicode: bool, cache_limit: usize) -> (Lazy, Vec<Item>) {
    let mut rules = RuleSet::new(Dialect {
        syntax: crate::Syntax::default().unicode(unicode),
        ..Dialect::default()
    });
    patterns.iter().for_each(|pattern| rules.push(pattern.as_bytes()));
    let program = Arc::new(rules.compile(rules.ids()).unwrap().0);
    let group = finish(RuleGroup::new(&program, program.unit_ids().collect(), &Meter::unlimited()));
    let start = vec![Item::behind(crate::automaton::ByteKind::Edge)];
    (
        Lazy::new(Arc::new(LazyRules::new(program, group, Ledger::new(usize::MAX), cache_limit))),
        start,
    )
}

#[test]
fn the_cache_and_the_bit_parallel_nfa_equal_plain_subset_steps() {
    let (trace, hits) = (&mut Trace::default(), &mut Hits::default());
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let gap = |rng: &mut Rng| ["", "", "ab.{0,70}", "c[^ ]{2,140}b?a?"][rng.usize(..4)];
        let patterns: Vec<_> =
            (0..6).map(|_| gap(rng).to_owned() + &generate::pattern(rng, 3)).collect();
        let (mut engine, start) = lazy(&patterns, rng.bool(), [0, usize::MAX][rng.usize(..2)]);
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
            at = engine.advance((&input[..end], at), trace, (hits, &mut Hints::default()));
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

#[test]
fn a_lease_is_refused_past_the_limit_and_returned_when_dropped() {
    let ledger = Ledger::new(100);
    let (mut first, mut second) = (ledger.book(60), ledger.book(0));
    assert!(!second.grow(41) && second.grow(40) && second.grow(10) && ledger.used() == 100);
    first.set(70);
    drop(second);
    assert_eq!(ledger.used(), 70);
}
