use crate::{Folder, assert_has, redundant};

#[test]
fn the_manual_shows_what_is_printed() {
    let manual = include_str!("../../docs/commands.md").replace('\r', "");
    let examples =
        manual.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let examples: Vec<_> = examples.flat_map(|block| block.split("$ nerode ").skip(1)).collect();
    assert!(examples.len() > 3);
    for (args, expected) in examples.iter().map(|example| example.split_once('\n').unwrap()) {
        assert_eq!(Folder::new().run(&args.replace('\'', "")).out, expected, "{args}");
    }
}

#[test]
fn missing_edges_and_traps_are_one_class() {
    let table = "a b\n-> s t trap\n* t - -\ntrap trap trap\nlost s s\n";
    let folder =
        Folder::new().with("in.table", table).with("fork.att", "0 1 a\n0 2 b\n1 3 a\n1\n2\n");
    let text = folder.ok("explain in.table");
    assert_has(&text, "Unreachable: lost\n");
    assert_has(&text, "Classes: {s} {t} {trap,∅}\nNothing is accepted from {trap,∅}");
    assert_has(&text, "Minimal: 2 states\n");
    assert_has(&folder.ok("explain in.table --pair lost s"), "differ on \"a\"");
    assert_has(&folder.ok("explain fork.att --pair 1 2"), "(1, 2):  a -> (3, ∅)\n");
}

#[test]
fn a_mealy_machine_has_a_column_for_each_input() {
    let text = Folder::new().ok("explain turnstile.dot");
    assert_has(&text, "1: {idle,used} {paid,overpaid}\n  2: no change\n");
    assert_has(&text, "{paid,overpaid} / unlock  {idle,used} / alarm\n");
}

#[test]
fn a_transducer_shows_an_empty_output() {
    let folder = Folder::new().with("in.att", "0\t1\ta\t@0@\n1\t2\tb\tc\n2\n");
    assert_has(&folder.ok("explain in.att"), "1 / ε");
}

#[test]
fn the_empty_language_is_explained() {
    assert_has(&Folder::new().ok(r"explain -e [^\s\S]"), "Minimal: 0 states\n");
}

#[test]
fn large_inputs_are_cut_short_or_refused() {
    let folder =
        Folder::new().with("200.att", redundant(20, 10)).with("big.att", redundant(50, 50));
    assert_has(&folder.ok("explain 200.att"), "too many to show");
    folder.refuses("explain big.att", "too large to explain");
    assert_has(&folder.ok("explain big.att --pair 0 50"), "are equivalent");
}

#[test]
fn errors_name_their_cause() {
    let folder = Folder::new();
    folder.refuses("explain thirds.table --pair r0 r9", "thirds.table: no state is named `r9`");
    folder.refuses("explain thirds.table --pair r0", "2 values required");
    folder.refuses("explain thirds.table --pair r0 r1 -o out.svg", "in text");
}
