//! Properties of the minimizer against a plain reference, under strong and weak hashes.

use fastrand::Rng;

use super::merge::{Candidates, Prover};
use super::state::{Block, Context, Partition, ProvenClasses, RowHasher, Switches};
use super::*;
use crate::automaton::{Dfa, Output, Quotient, RuleId, StateId, StateStatus, Symbol};
use crate::equiv::{Pair, Relation};
use crate::interrupt::{Meter, finish};
use crate::union_find::UnionFind;

const MASKS: [u32; 3] = [u32::MAX, 0b11, 0];

fn with_mask(dfa: &Dfa, mask: u32) -> Minimizer {
    Minimizer::with_parts(
        dfa.clone(),
        RowHasher::with_mask(mask),
        Switches::default(),
        Host::default(),
    )
}

/// A random automaton with copied states, a few of which are then altered.
fn random_dfa(rng: &mut Rng, most_states: usize) -> Dfa {
    let (base, copies, symbols) = (rng.usize(1..=most_states), rng.usize(1..4), rng.u8(1..6));
    let (missing, reporting) = (rng.f32() * f32::from(rng.u8(0..2)), rng.f32() * rng.f32());
    let shape = rng.u8(0..4);
    let mut builder = Dfa::builder();
    for state in 0..base {
        let output = match rng.f32() < reporting || state + 1 == base {
            true => Output::from_rules([RuleId::new(rng.u32(0..=u32::from(shape % 2)))]),
            false => Output::reject(),
        };
        let mut target = |_| match shape {
            _ if rng.f32() < missing / 2.0 => None,
            0 => (state + 1 < base).then(|| rng.usize(state + 1..base)),
            1 => Some((state + 1) % base),
            _ => Some(rng.usize(..base)),
        };
        let row: Vec<_> = (0..symbols).map(&mut target).collect();
        for _ in 0..copies {
            let altered = rng.usize(..4 * base) == 0;
            let from = builder.add_state(if altered { Output::accept() } else { output.clone() });
            for (symbol, to) in (0..symbols).zip(&row).filter_map(|(s, to)| Some((s, (*to)?))) {
                builder.add_edge(from, symbol, StateId::at(to * copies + rng.usize(..copies)));
            }
        }
    }
    builder.set_start(StateId::at(if rng.bool() { 0 } else { rng.usize(..base * copies) }));
    builder.build().unwrap()
}

/// Moore's algorithm with exact signatures. The last entry is an added dead state.
fn reference_classes(dfa: &Dfa) -> Vec<usize> {
    let (dead, silent) = (dfa.state_count(), Output::reject());
    let mut classes = vec![0; dead + 1];
    loop {
        let mut ids = std::collections::HashMap::new();
        let signature = |state: Option<StateId>| {
            let next = |symbol: Symbol| state.and_then(|state| dfa.next(state, symbol));
            let row: Vec<_> =
                dfa.symbols().map(|s| classes[next(s).map_or(dead, StateId::index)]).collect();
            let fresh = ids.len();
            *ids.entry((state.map_or(&silent, |state| dfa.output(state)), row)).or_insert(fresh)
        };
        let refined: Vec<_> = dfa.states().map(Some).chain([None]).map(signature).collect();
        if refined == classes {
            return classes;
        }
        classes = refined;
    }
}

fn minimal_size(dfa: &Dfa, classes: &[usize]) -> usize {
    let mut reached = Vec::from_iter(dfa.start());
    let mut done = 0;
    while let Some(&state) = reached.get(done) {
        for (_, target) in dfa.transitions(state) {
            if !reached.contains(&target) {
                reached.push(target);
            }
        }
        done += 1;
    }
    let mut live: std::collections::HashSet<_> =
        reached.iter().map(|s| classes[s.index()]).collect();
    live.remove(&classes[dfa.state_count()]);
    live.len()
}

/// Walks both automata in step.
fn assert_same_behaviour(dfa: &Dfa, smaller: &Quotient) {
    let output = |dfa: &Dfa, state: Option<StateId>| {
        state.map(|s| dfa.output(s).clone()).unwrap_or_default()
    };
    let mut pending = vec![(dfa.start(), smaller.dfa().start())];
    let mut seen = std::collections::HashSet::new();
    while let Some((p, q)) = pending.pop() {
        if seen.insert((p, q)) {
            assert_eq!(output(dfa, p), output(smaller.dfa(), q));
            pending.extend(dfa.symbols().map(|symbol| {
                (p.and_then(|p| dfa.next(p, symbol)), q.and_then(|q| smaller.dfa().next(q, symbol)))
            }));
        }
    }
}

#[test]
fn the_result_has_the_reference_size_under_any_hash() {
    for seed in 0..1500 {
        let dfa = random_dfa(&mut Rng::with_seed(seed), if seed % 50 == 0 { 700 } else { 25 });
        let size = minimal_size(&dfa, &reference_classes(&dfa));
        for mask in MASKS {
            let mut minimizer = with_mask(&dfa, mask);
            let report = minimizer.run(Budget::unlimited());
            assert_eq!((report.states(), report.lower_bound()), (size, size), "seed {seed}");
            assert_eq!(minimizer.snapshot().dfa().state_count(), size, "seed {seed}");
            assert_same_behaviour(&dfa, &minimizer.snapshot());
        }
    }
}

#[test]
fn every_step_keeps_the_behaviour_and_true_answers() {
    let mut steps_inside_failed_proofs = 0;
    for seed in 0..200 {
        let dfa = random_dfa(&mut Rng::with_seed(seed), 8);
        let classes = reference_classes(&dfa);
        let size = minimal_size(&dfa, &classes);
        for mask in MASKS {
            let mut minimizer = with_mask(&dfa, mask);
            let mut last = minimizer.run(Budget::unlimited().steps(0));
            while !last.is_minimal() {
                let report = minimizer.run(Budget::unlimited().steps(1));
                assert!(report.lower_bound() <= size && size <= report.states(), "seed {seed}");
                assert!(
                    report.states() <= last.states() && report.lower_bound() >= last.lower_bound()
                );
                // A failure is counted by the last step of its roll-back.
                steps_inside_failed_proofs += report.failed_proofs() - last.failed_proofs();
                let snapshot = minimizer.snapshot();
                assert_eq!(snapshot.dfa().state_count(), report.states());
                assert_same_behaviour(&dfa, &snapshot);
                for (p, q) in dfa.states().flat_map(|p| dfa.states().map(move |q| (p, q))) {
                    let equivalent = classes[p.index()] == classes[q.index()];
                    let wrong = if equivalent { Relation::Distinct } else { Relation::Equivalent };
                    assert_ne!(minimizer.relation(p, q), wrong, "seed {seed}");
                }
                last = report;
            }
            let mut at_once = with_mask(&dfa, mask);
            assert_eq!(at_once.run(Budget::unlimited()).steps(), last.steps(), "work was repeated");
        }
    }
    assert!(steps_inside_failed_proofs > 100);
}

#[test]
fn the_routines_share_the_merges_and_any_one_can_be_spared() {
    let mut totals = [0; Routine::COUNT];
    for (seed, off) in (0..300).flat_map(|seed| (0..5).map(move |off| (seed, off))) {
        let dfa = random_dfa(&mut Rng::with_seed(seed), 60);
        let [no_equal_rows, no_pointwise, no_all_pairs, no_memo] = [0, 1, 2, 3].map(|at| at == off);
        let switches = Switches { no_equal_rows, no_pointwise, no_all_pairs, no_memo };
        let report =
            Minimizer::with_parts(dfa.clone(), RowHasher::STRONG, switches, Host::default())
                .run(Budget::unlimited());
        assert_eq!(report.states(), minimal_size(&dfa, &reference_classes(&dfa)), "seed {seed}");
        assert_eq!(report.states() + report.states_merged(), dfa.trim().dfa().state_count());
        assert_eq!(report.states() + report.merges() + report.states_trimmed(), dfa.state_count());
        for (at, &routine) in Routine::ALL.iter().enumerate() {
            assert!(at != off || report.merged_by(routine) == 0, "seed {seed}");
            totals[at] += report.merged_by(routine);
        }
    }
    assert!(totals[..3].iter().all(|&merges| merges > 100), "{totals:?}");
}

#[test]
fn a_requested_proof_is_right_and_merged_at_any_step() {
    let mut adopted = 0;
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let dfa = random_dfa(rng, 20);
        let classes = reference_classes(&dfa);
        let (mut minimizer, mut states) = (Minimizer::new(dfa.clone()), dfa.state_count());
        let last = loop {
            let report = minimizer.run(Budget::unlimited().steps(rng.u64(..60)));
            assert!(report.states() <= states, "seed {seed}");
            states = report.states();
            assert_eq!(minimizer.snapshot().dfa().state_count(), states, "seed {seed}");
            if report.is_minimal() {
                break report;
            }
            let p = rng.usize(..dfa.state_count());
            let q = (p + rng.usize(..3)) % dfa.state_count();
            let right =
                if classes[p] == classes[q] { Relation::Equivalent } else { Relation::Distinct };
            let [p, q] = [p, q].map(StateId::at);
            assert_eq!(minimizer.prove(p, q), right, "seed {seed}");
            let snapshot = minimizer.snapshot();
            assert_same_behaviour(&dfa, &snapshot);
            if let (Some(a), Some(b)) = (snapshot.state_of(p), snapshot.state_of(q)) {
                assert_eq!(a == b, right == Relation::Equivalent, "seed {seed}");
                assert_eq!(minimizer.relation(q, p), right, "seed {seed}");
            }
        };
        assert_eq!(last.states(), minimal_size(&dfa, &classes), "seed {seed}");
        adopted += last.merged_by(Routine::Requested);
    }
    assert!(adopted > 1000, "the minimizer took only {adopted} merges from its caller");
}

/// A search for random words over many symbols, with a few edges bent. Its rows are wide and alike.
fn random_search(rng: &mut Rng) -> Dfa {
    let (symbols, letters, states) = (rng.usize(16..80), rng.usize(1..5), rng.usize(2..150));
    let (mut rows, mut fallbacks) = (Vec::<Vec<usize>>::new(), vec![0]);
    let mut builder = Dfa::builder();
    while let Some(&fallback) = fallbacks.get(rows.len()) {
        let mut row = rows.get(fallback).cloned().unwrap_or(vec![0; symbols]);
        for _ in 0..rng.usize(..4) {
            let symbol = rng.usize(..letters) * (symbols - 1) / letters;
            if rng.usize(..12) == 0 || fallbacks.len() >= states {
                row[symbol] = rng.usize(..fallbacks.len().min(3));
            } else {
                fallbacks.push(row[symbol].min(rows.len()));
                row[symbol] = fallbacks.len() - 1;
            }
        }
        let is_final = rng.usize(..8) == 0 || rows.is_empty();
        let from = builder.add_state(if is_final { Output::accept() } else { Output::reject() });
        // Symbols above a byte keep a column each.
        (256..)
            .zip(&row)
            .for_each(|(on, &to)| builder.add_edge(from, Symbol::new(on), StateId::at(to)));
        rows.push(row);
    }
    builder.build().unwrap()
}

/// Partial rows over many symbols in a few long runs, each state in several copies.
fn random_classes(rng: &mut Rng) -> Dfa {
    let (base, copies, symbols) = (rng.usize(1..30), rng.usize(1..4), rng.u32(60..150));
    let mut builder = Dfa::builder();
    for _ in 0..base {
        let output = if rng.usize(..4) == 0 { Output::accept() } else { Output::reject() };
        let end = [0, 5, symbols - 1, symbols, symbols, symbols][rng.usize(..6)];
        let (middle, targets) = ([1, 40][rng.usize(..2)], [(); 2].map(|()| rng.usize(..base)));
        for _ in 0..copies {
            let (from, cut) = (builder.add_state(output.clone()), rng.u32(..symbols));
            let twins = [(); 2].map(|()| rng.usize(..copies));
            for on in 0..end {
                let to = targets[usize::from(on < middle)] * copies + twins[usize::from(on < cut)];
                builder.add_edge(from, Symbol::new(256 + on), StateId::at(to));
            }
        }
    }
    builder.build().unwrap()
}

#[test]
fn rows_hashed_by_their_differences_give_the_reference_classes() {
    for seed in 0..500 {
        let dfa = [random_search, random_classes][seed as usize % 2](&mut Rng::with_seed(seed));
        let (classes, mut steps) = (reference_classes(&dfa), Vec::new());
        for (mask, step_budget) in [(u32::MAX, u64::MAX), (u32::MAX, 7), (0b11, u64::MAX)] {
            let mut minimizer = with_mask(&dfa, mask);
            while !minimizer.run(Budget::unlimited().steps(step_budget)).is_minimal() {}
            let smaller = minimizer.snapshot();
            assert_eq!(smaller.dfa().state_count(), minimal_size(&dfa, &classes), "seed {seed}");
            for class in smaller.classes() {
                assert!(class.iter().all(|s| classes[s.index()] == classes[class[0].index()]));
            }
            steps.push(minimizer.run(Budget::unlimited()).steps());
        }
        assert_eq!(steps[0], steps[1], "seed {seed}: work was repeated");
    }
}

#[test]
fn failed_proofs_are_remembered() {
    let memo_hits = |seed| {
        let dfa = random_dfa(&mut Rng::with_seed(seed), 60);
        Minimizer::new(dfa).run(Budget::unlimited()).memo_hits()
    };
    assert!((0..200).map(memo_hits).sum::<usize>() > 0);
}

fn from_rows(rows: &[[u32; 2]], finals: &[usize]) -> Dfa {
    let mut builder = Dfa::builder();
    for (state, row) in rows.iter().enumerate() {
        let output = if finals.contains(&state) { Output::accept() } else { Output::reject() };
        let from = builder.add_state(output);
        builder.add_edge(from, b'a', StateId(row[0]));
        builder.add_edge(from, b'b', StateId(row[1]));
    }
    builder.build().unwrap()
}

#[test]
fn a_cycle_is_live_only_if_it_reports() {
    let rows = [[0, 1], [1, 2], [2, 0]];
    assert_eq!(from_rows(&rows, &[]).minimize().dfa().state_count(), 0);
    assert_eq!(from_rows(&rows, &[1]).minimize().dfa().state_count(), 3);
}

impl Candidates for Option<Pair> {
    fn search(&mut self, _: usize) -> (usize, Option<Pair>) {
        (self.is_some().into(), self.take())
    }

    fn refuted(&mut self) {}
}

/// Runs `equiv` on these pairs with G knowing only the signatures. Returns the counts and each state's root.
fn prove_in_order(dfa: &Dfa, pairs: &[(u32, u32)]) -> (Counts, Vec<u32>) {
    let (meter, states) = (&Meter::unlimited(), dfa.state_count());
    let knowledge = &Knowledge::new(states, false);
    let proven = finish(ProvenClasses::new(&vec![StateStatus::Live; states], meter));
    let (proven, graph) = (proven.view(), dfa.graph.rows());
    let signature = |state| Block(graph.signature(state).0);
    let partition = finish(Partition::new(states, graph.signatures(), signature, meter));
    let (hasher, switches) = (RowHasher::STRONG, Switches::default());
    let context = Context { graph, proven, knowledge, hasher, switches, meter };
    let mut prover = finish(Prover::new(context, partition.view()));
    prover.allow_failures_for(usize::MAX);
    for &(p, q) in pairs {
        let pair =
            Some((StateId(p), StateId(q))).filter(|&(p, q)| proven.root(p) != proven.root(q));
        finish(prover.prove_each(pair));
    }
    (knowledge.counts(), dfa.states().map(|state| proven.root(state).0).collect())
}

#[test]
fn a_failed_proof_blames_only_its_own_path() {
    let dfa = from_rows(&[[2, 3], [1, 1], [1, 2], [2, 3]], &[0, 1, 2]);
    let (counts, roots) = prove_in_order(&dfa, &[(0, 1), (1, 2), (0, 1)]);
    assert_eq!(roots, [0, 1, 1, 3]);
    assert_eq!((counts.proofs, counts.failed_proofs, counts.memo_hits), (1, 2, 1));
}

#[test]
fn equiv_alone_finds_exactly_the_reference_classes() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let dfa = random_dfa(&mut rng, 7).trim().into_dfa();
        let count = dfa.state_count() as u32;
        let mut pairs: Vec<_> = (0..count).flat_map(|p| (0..p).map(move |q| (p, q))).collect();
        rng.shuffle(&mut pairs);
        let (classes, roots) = (reference_classes(&dfa), prove_in_order(&dfa, &pairs).1);
        for (p, q) in pairs.iter().map(|&(p, q)| (p as usize, q as usize)) {
            assert_eq!(roots[p] == roots[q], classes[p] == classes[q], "seed {seed}");
        }
    }
}
