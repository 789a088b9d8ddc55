use serde_json::json;

use crate::{Folder, assert_has};

#[test]
fn equal_languages_exit_zero() {
    let folder = Folder::new();
    assert_eq!(folder.ok("equiv -e (ab)*a -e a(ba)*"), "equivalent\n");
    folder.ok("equiv thirds.table -e (0|1(01*0)*1)*");
    let expected = json!({"equivalent": true, "witness": null, "text": null, "accepted_by": null});
    assert_eq!(folder.json("equiv ends-in-ab.jff -e [ab]*ab"), expected);
}

#[test]
fn a_difference_exits_one_with_a_shortest_word() {
    let run = Folder::new().run("equiv -e é{1,2} -e é+");
    let expected = "not equivalent: they differ on \"ééé\"\n  \
                    the pattern 'é{1,2}' rejects it\n  the pattern 'é+' accepts it\n";
    assert_eq!((run.code, &*run.out), (Some(1), expected));
    assert_has(&Folder::new().run("equiv -e a* -e a+").out, "the empty word");
    assert_has(&Folder::new().run(r"equiv -e a -e a|\n\xFF --bytes").out, r#""\n\xFF""#);
}

#[test]
fn sides_keep_their_order() {
    let folder = Folder::new();
    for (args, side) in [
        ("ends-in-ab.jff -e ab", "first"),
        ("-e ab ends-in-ab.jff", "second"),
        ("--regexp=ab --bytes ends-in-ab.jff", "second"),
        ("-e [ab]*ab -e ab", "first"),
    ] {
        let expected = json!({
            "equivalent": false, "witness": ["a", "a", "b"], "text": "aab", "accepted_by": side,
        });
        assert_eq!(folder.json(&format!("equiv {args}")), expected);
    }
}

#[test]
fn symbols_are_compared_by_name() {
    let folder = Folder::new().with("door.table", "open close\n-> * shut ajar -\najar - shut\n");
    assert_eq!(folder.pipe("equiv - door.table", "7 3 open\n3 7 close\n7\n").code, Some(0));
    let run = folder.pipe("equiv door.table -", "0 1 open\n1 0 close\n1 1 open\n0\n");
    assert_has(&run.out, "[open open close]\n  door.table rejects it\n  standard input accepts it");
}

#[test]
fn machines_with_outputs_say_what_they_output() {
    let moore = |last| {
        format!(
            r#"digraph {{ __start0 -> p; p [label="p / off"]; q [label="q / {last}"]; p -> q [label=x] }}"#
        )
    };
    let folder = Folder::new().with("on.dot", moore("on")).with("dim.dot", moore("dim"));
    assert_has(&folder.run("equiv on.dot dim.dot").out, "on.dot outputs on\n  dim.dot outputs dim");
    folder.refuses("equiv on.dot -e x", "cannot be compared");

    let changed = folder.read("turnstile.dot").replace("refund", "keep");
    let folder = folder.with("greedy.dot", changed);
    let answer = folder.run("equiv turnstile.dot greedy.dot").out;
    assert_has(&answer, "turnstile.dot takes the last step as coin/refund");
    assert_has(&answer, "greedy.dot takes the last step as coin/keep");
}

#[test]
fn errors_exit_two() {
    let folder = Folder::new();
    folder.refuses("equiv -e a", "two sides");
    folder.refuses("equiv -e a -e b taps.words", "two sides");
    folder.refuses("equiv - -", "only one side");
    folder.refuses("equiv -e a missing.dot", "missing.dot");
    folder.refuses("equiv -e a -e [b --json", "unclosed character class");
}
