//! Our own JSON.

use nerode::format::Format;

use crate::support::*;

const VERSION_1: &str = r#"{
  "format": "nerode-automaton",
  "version": 1,
  "kind": "acceptor",
  "alphabet": ["a"],
  "start": 0,
  "states": [
    {"name":"p","final":false},
    {"name":"{q,r}","holds":["q","r"],"final":true}
  ],
  "transitions": [
    {"from":0,"input":"a","to":1},
    {"from":1,"input":"a","to":1}
  ]
}
"#;

#[test]
fn version_1_is_frozen() {
    let machine = minimal(&read("m.table", "a\n-> p q\n* q r\n* r q\n"));
    assert_eq!(written(&machine, Format::Json), VERSION_1);
    assert_eq!(state_names(&read("-", VERSION_1)), ["p", "{q,r}"]);
}

#[test]
fn slips_are_refused_with_their_line() {
    assert_refused("m.json:13", VERSION_1.replace("\"from\":1", "\"from\":2"), "no state 2");
    assert_refused("m.json:8", VERSION_1.replace("\"final\":f", "\"finale\":f"), "finale");
    assert_refused("m.json:12", VERSION_1.replace("0,\"in", "0,\"output\":\"x\",\"in"), "`output`");
    assert_refused("m.json:6", VERSION_1.replace("\"start\": 0", "\"start\": -1"), "-1");
    assert_refused("m.json", VERSION_1.replace(": 1,", ": 2, \"new\": 0,"), "version 2");
    assert_refused("m.json", "{\"states\": []}", "not ours");
}
