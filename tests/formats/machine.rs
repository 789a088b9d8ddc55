//! Names through minimizing, completing, the canonical form and comparing.

use nerode::format::{Format, Kind, Machine, MachineError};
use nerode::{Dfa, StateId};

use crate::support::*;

/// Compares by number alone, as an algorithm that is given the two DFAs would.
fn are_equal(a: &Machine, b: &Machine) -> bool {
    let (a, b) = a.align(b).unwrap();
    let (a, b) = (a.dfa().minimize().into_dfa(), b.dfa().minimize().into_dfa());
    let mut open = Vec::from_iter(a.start().zip(b.start()));
    let mut seen = std::collections::HashSet::new();
    while let Some((p, q)) = open.pop() {
        let symbols =
            |dfa: &Dfa, state| dfa.transitions(state).map(|edge| edge.0).collect::<Vec<_>>();
        if a.output(p) != b.output(q) || symbols(&a, p) != symbols(&b, q) {
            return false;
        }
        let next = a.transitions(p).zip(b.transitions(q)).map(|(p, q)| (p.1, q.1));
        open.extend(next.filter(|&pair| seen.insert(pair)));
    }
    a.state_count() == b.state_count()
}

fn pattern(pattern: &str) -> Machine {
    Machine::from_bytes(Dfa::from_pattern(pattern).unwrap()).unwrap()
}

#[test]
fn a_merged_state_holds_its_names() {
    let machine = minimal(&read("m.table", "a\n-> p q\n* q r\n* r q\nlost p\n"));
    assert_eq!(state_names(&machine), ["p", "{q,r}"]);
    assert!(machine.held_names(StateId::new(1)).eq(["q", "r"]));
    assert_eq!(
        [machine.find_state("r"), machine.find_state("lost")],
        [Some(StateId::new(1)), None]
    );

    let cycle: String = (0..1000).map(|n| format!("{n} {} a\n{n}\n", (n + 1) % 1000)).collect();
    let machine = minimal(&read("m.att", cycle));
    assert_eq!(machine.held_names(StateId::new(0)).count(), 1000);
    assert!(state_names(&machine)[0].ends_with(",42,+957}"), "{:?}", state_names(&machine));
}

#[test]
fn completing_adds_a_named_state_but_invents_no_output() {
    let complete = read("m.table", "a b\n->* dead dead -\n").complete().unwrap();
    assert_eq!(state_names(&complete), ["dead", "dead_1"]);
    assert_eq!(complete.dfa().transition_count(), 4);
    let total = read("m.table", "a\n-> p q/0\nq p/1\n");
    assert_eq!(total.complete().unwrap().dfa().state_count(), 2);
    let partial = read("m.table", "a\n-> p q/0\nq -\n").complete();
    assert_eq!(partial.unwrap_err(), MachineError::NoOutputToCompleteWith(Kind::Mealy));
}

#[test]
fn equal_languages_give_identical_files() {
    let machines = [
        pattern("0a|0 |b"),
        read("m.words", "b\n0 \n0a\n"),
        read("m.att", "7 2 b\n7 3 0\n3 2 <space>\n3 4 a\n4 5 z\n2\n4\n"),
        read("m.table", "unused b a \" \" 0\n* f - - - - -\n-> s - f - - t\nt - - f f -\n"),
    ];
    for &format in Format::ALL.iter().filter(|format| format.is_writable()) {
        let files = machines.each_ref().map(|m| written(&minimal(m).canonical().unwrap(), format));
        assert!(files.iter().all(|file| *file == files[0]), "{files:#?}");
    }
}

#[test]
fn symbols_and_outputs_are_compared_by_name() {
    let table = read("m.table", "b a\n-> p - q\nq r -\n* r - -\n");
    assert!(are_equal(&pattern("ab"), &table) && !are_equal(&pattern("ba"), &table));
    assert!(!are_equal(&pattern("ab"), &read("m.att", "0 1 ab\n1\n")));

    let accents = read("m.table", "é è €\n-> p q p q\n* q - - -\n");
    assert!(are_equal(&accents, &pattern("è*[é€]")) && !are_equal(&accents, &pattern("é*[è€]")));
    assert!(accents.align(&pattern("a")).unwrap().0.is_bytes());
    assert!(are_equal(&accents, &read("m.att", written(&pattern("è*[é€]"), Format::Att))));

    let moore = read("m.table", "a output\n-> p q x\nq p y\n");
    assert!(are_equal(&moore, &read("m.table", "a output\nq p y\n-> p q x\n")));
    assert!(!are_equal(&moore, &read("m.table", "a output\n-> p q y\nq p x\n")));
    assert!(matches!(moore.align(&table), Err(MachineError::Incomparable(..))));

    let mealy = read("m.table", "a b\n-> p p/a p/c\n");
    assert!(are_equal(&mealy, &read("m.att", "0 0 b c\n0 0 a a\n0\n")));
}

#[test]
fn every_symbol_needs_a_name_of_its_own() {
    let dfa = Dfa::from_words([[0, 1]]).unwrap();
    assert!(Machine::new(dfa.clone(), ["a", "b"]).is_ok());
    for names in [&["a"][..], &["a", "a"], &["a", ""]] {
        assert!(matches!(Machine::new(dfa.clone(), names), Err(MachineError::UnnamedSymbol(_))));
    }
}
