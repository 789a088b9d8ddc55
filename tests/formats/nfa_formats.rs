//! Timbuk and Mata.

use nerode::format::Format;

use crate::support::*;

const TIMBUK: &str = "Ops a:1 b:1 x:0\n\nAutomaton A\nStates p:0 q:0\n r\nFinal States r\n\
                      Transitions\nx -> p\nx() -> q\na(p)->r\nb( q ) -> r\n";

#[test]
fn timbuk_leaves_are_the_initial_states() {
    let loaded = load("m", TIMBUK);
    assert_eq!((loaded.format(), loaded.warnings()), (Format::Timbuk, &[][..]));
    assert_eq!(state_names(loaded.machine()), ["{p,q}", "r"]);
    assert!(accepts(loaded.machine(), "a") && accepts(loaded.machine(), "b"));
    assert!(written(loaded.machine(), Format::Timbuk).contains("\na(p_q) -> r\n"));
}

#[test]
fn timbuk_refusals() {
    assert_refused("m.timbuk:12", format!("{TIMBUK}f(p,q) -> r\n"), "tree automaton");
    assert_refused("m.timbuk:12", format!("{TIMBUK}a(p) r\n"), "expected `->`");
    assert_refused("m.timbuk:12", format!("{TIMBUK}Automaton B\n"), "`Automaton`");
}

#[test]
fn mata_sets_of_states() {
    for (finals, accepted) in [
        ("q1 \\\n \"q 2\"", [false, true, true]),
        ("(q0 | q1)", [true, true, false]),
        ("!q0 & !q1", [false, false, true]),
        ("\\true", [true; 3]),
        ("\\false", [false; 3]),
    ] {
        let file = format!(
            "# note\n@NFA-explicit\n%Alphabet-auto\n%Initial q0\n%Final {finals}\nq0 a q1\n\
             q1 b \"q 2\"\nq0 e q0 # a loop\n%Epsilon e\n"
        );
        let machine = read("m", file);
        assert_eq!(["", "a", "a b"].map(|word| accepts(&machine, word)), accepted, "{finals}");
        assert_eq!(symbol_names(&machine), ["a", "b"]);
    }
}

#[test]
fn mata_refusals() {
    assert_refused("m.mata:1", "@NFA-bits\n%Initial q0\n", "bit formulas");
    assert_refused("m.mata:2", "@NFA-explicit\n%Final q0 & q1\n", "formula");
    assert_refused("m.mata:2", "@NFA-explicit\nq0 a\n", "a source, a symbol and a target");
    assert_refused("m.mata:2", "@NFA-explicit\n@NFA-explicit\n", "second automaton");
    assert_refused("m.ba", "0\n1\n", "Büchi");
}
