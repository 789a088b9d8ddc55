//! Random automata against the engine and against trying every word.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use nerode::textbook::{self, Watson};
use nerode::{Budget, Dfa, Output, RuleId, StateId, StopReason, Symbol};

use crate::ALGORITHMS;

/// A small automaton, often partial, sometimes with rule ids or symbols that are not bytes.
fn random(rng: &mut Rng) -> Dfa {
    let (states, rules, gaps) = (rng.u32(1..8), rng.u32(1..3), [0.0, 0.1, 0.4][rng.usize(..3)]);
    let symbols = [&[0][..], &[0, 1], &[0, 1, 2], &[1, 700]][rng.usize(..4)];
    let mut builder = Dfa::builder();
    for _ in 0..states {
        let rule = rng.bool().then(|| RuleId::new(rng.u32(..rules)));
        let state = builder.add_state(Output::from_rules(rule));
        for &symbol in symbols {
            if rng.f32() >= gaps {
                builder.add_edge(state, Symbol::new(symbol), StateId::new(rng.u32(..states)));
            }
        }
    }
    builder.build().unwrap()
}

/// The same behaviour, with each state there `copies` times and all of them shuffled.
fn inflate(dfa: &Dfa, copies: usize, rng: &mut Rng) -> Dfa {
    let mut originals: Vec<_> = dfa.states().flat_map(|state| vec![state; copies]).collect();
    rng.shuffle(&mut originals);
    let mut copy_of = |state| {
        let places = (0..).zip(&originals).filter(|&(_, &original)| original == state);
        StateId::new(places.map(|(at, _)| at).nth(rng.usize(..copies)).unwrap())
    };
    let mut builder = Dfa::builder();
    for &original in &originals {
        let state = builder.add_state(dfa.output(original).clone());
        for (symbol, target) in dfa.transitions(original) {
            builder.add_edge(state, symbol, copy_of(target));
        }
    }
    builder.set_start(copy_of(dfa.start().unwrap()));
    builder.build().unwrap()
}

fn for_many(count: u64, check: impl Fn(&Dfa, &mut Rng)) {
    for seed in 0..count {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        check(&inflate(&random(rng), rng.usize(1..4), rng), rng);
    }
}

/// Tries words in order of length until no new pair of states turns up.
fn first_difference(sides: [&Dfa; 2], first: [Option<StateId>; 2]) -> Option<Vec<Symbol>> {
    let symbols: BTreeSet<_> = sides.iter().flat_map(|dfa| dfa.symbols()).collect();
    let (mut queue, mut seen) = (VecDeque::from([(first, vec![])]), BTreeSet::new());
    while let Some((pair, word)) = queue.pop_front() {
        let output = |i: usize| pair[i].map(|s| sides[i].output(s).clone()).unwrap_or_default();
        if output(0) != output(1) {
            return Some(word);
        }
        if seen.insert(pair) {
            for &symbol in &symbols {
                let next = [0, 1].map(|i| sides[i].next(pair[i]?, symbol));
                queue.push_back((next, [&word[..], &[symbol]].concat()));
            }
        }
    }
    None
}

fn difference(a: &Dfa, b: &Dfa) -> Option<Vec<Symbol>> {
    first_difference([a, b], [a.start(), b.start()])
}

fn rows(dfa: &Dfa) -> Vec<(Output, Vec<(Symbol, StateId)>)> {
    dfa.states().map(|s| (dfa.output(s).clone(), dfa.transitions(s).collect())).collect()
}

#[test]
fn every_algorithm_finds_the_classes_of_the_engine() {
    for_many(4000, |dfa, _| {
        let expected = dfa.minimize();
        for (name, algorithm) in ALGORITHMS {
            let found = algorithm(dfa).unwrap();
            assert_eq!(found.classes(), expected.classes(), "{name}");
            assert_eq!(difference(dfa, found.dfa()), None, "{name}");
        }
    });
}

#[test]
fn rounds_are_the_lengths_of_shortest_separating_words() {
    for_many(500, |dfa, _| {
        let table = textbook::fill_table(dfa).unwrap();
        let partitions: Vec<_> = textbook::moore(dfa).unwrap().partitions().collect();
        let states = textbook::reachable(dfa);
        for (&p, &q) in states.iter().flat_map(|p| states.iter().map(move |q| (p, q))) {
            let word = first_difference([dfa, dfa], [Some(p), Some(q)]);
            assert_eq!(textbook::separating_word(dfa, p, q), word);
            let length = word.map(|word| word.len());
            assert_eq!(table.round(p, q), length);
            let splits = |block: &Vec<_>| block.contains(&p) != block.contains(&q);
            assert_eq!(partitions.iter().position(|blocks| blocks.iter().any(splits)), length);
        }
    });
}

#[test]
fn watson_may_stop_at_every_step() {
    for_many(300, |dfa, _| {
        let mut watson = Watson::new(dfa).unwrap();
        while watson.run(Budget::unlimited().steps(1)).unwrap() == StopReason::OutOfSteps {
            let partial = watson.snapshot().into_dfa();
            assert_eq!(partial.state_count(), watson.states());
            assert_eq!(difference(dfa, &partial), None);
        }
        assert_eq!(watson.snapshot().classes(), dfa.minimize().classes());
    });
}

#[test]
fn a_witness_is_the_first_word_that_differs() {
    for_many(4000, |dfa, rng| {
        let other = random(rng);
        assert_eq!(textbook::witness(dfa, &other), difference(dfa, &other));
        assert_eq!(textbook::witness(dfa, &inflate(dfa, 2, rng)), None);
        // One flipped state makes for longer words than two unrelated automata do.
        let (mut builder, flipped) = (Dfa::builder(), rng.usize(..dfa.state_count()));
        for (at, (output, edges)) in rows(dfa).into_iter().enumerate() {
            let state = builder.add_state(if at == flipped { Output::accept() } else { output });
            edges.into_iter().for_each(|(symbol, to)| builder.add_edge(state, symbol, to));
        }
        builder.set_start(dfa.start().unwrap());
        let near = builder.build().unwrap();
        assert_eq!(textbook::witness(&near, dfa), difference(&near, dfa));
    });
}

#[test]
fn a_proof_is_closed_under_every_symbol() {
    for_many(4000, |dfa, rng| {
        let [p, q] = [(); 2].map(|()| StateId::new(rng.u32(..dfa.state_count() as u32)));
        let proof = textbook::equivalence_proof(dfa, p, q);
        assert_eq!(proof.is_some(), first_difference([dfa, dfa], [Some(p), Some(q)]).is_none());
        let Some(proof) = proof else { return };
        let linked = |[from, to]: [Option<StateId>; 2]| {
            let mut class = BTreeSet::from([from]);
            for pair in proof.iter().cycle().take(proof.len().pow(2)) {
                if pair.iter().any(|state| class.contains(state)) {
                    class.extend(pair);
                }
            }
            class.contains(&to)
        };
        assert!(linked([Some(p), Some(q)]));
        for pair in &proof {
            assert_eq!(first_difference([dfa, dfa], *pair), None);
            assert!(dfa.symbols().all(|on| linked(pair.map(|state| dfa.next(state?, on)))));
        }
    });
}

#[test]
fn canonical_forms_are_equal_exactly_when_behaviours_are() {
    for_many(3000, |dfa, rng| {
        let canonical = textbook::canonical(dfa);
        assert_eq!(difference(dfa, &canonical), None);
        assert_eq!(rows(&textbook::canonical(&inflate(dfa, 2, rng))), rows(&canonical));
        let other = random(rng);
        let equal = difference(dfa, &other).is_none();
        assert_eq!(rows(&textbook::canonical(&other)) == rows(&canonical), equal);
        assert_eq!(textbook::isomorphism(&canonical, other.minimize().dfa()).is_some(), equal);
    });
}

#[test]
fn isomorphism_sees_through_renumbering_but_not_merging() {
    for_many(2000, |dfa, rng| {
        let shuffled = inflate(dfa, 1, rng);
        let twins = textbook::isomorphism(dfa, &shuffled).unwrap();
        assert_eq!(twins.len(), textbook::reachable(dfa).len());
        for &(p, q) in &twins {
            let edges = dfa.transitions(p).zip(shuffled.transitions(q));
            assert!(edges.into_iter().all(|(a, b)| a.0 == b.0 && twins.contains(&(a.1, b.1))));
        }
        let minimal = dfa.minimize().into_dfa();
        let same_size = minimal.state_count() == twins.len();
        assert_eq!(textbook::isomorphism(dfa, &minimal).is_some(), same_size);
    });
}
