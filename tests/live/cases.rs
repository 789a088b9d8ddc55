//! Small inputs that have tripped other stream matchers, on the lazy tier and on a table.

use nerode::{Matcher, Syntax};

use crate::oracle::Found;
use crate::{dfa, feed, finish, run_out, scan, stepped};

/// `expected` has the matches that each chunk brings, and then those of the end of the stream.
#[track_caller]
fn check(rules: &[&str], unicode: bool, chunks: &[&[u8]], expected: &[&[Found]]) {
    for promote_before in 0..=chunks.len() + 1 {
        let matcher = stepped().syntax(Syntax::default().unicode(unicode)).patterns(rules).unwrap();
        let mut stream = matcher.stream();
        for (at, expected) in expected.iter().enumerate() {
            if at == promote_before {
                assert!(run_out(&matcher).is_minimal());
            }
            let actual = match chunks.get(at) {
                Some(chunk) => feed(&mut stream, chunk),
                None => finish(&mut stream),
            };
            assert_eq!(actual, *expected, "call {at}, promoted before {promote_before}");
        }
    }
}

#[test]
fn match_across_chunks() {
    check(&["[0-9]x"], true, &[b"..7", b"x"], &[&[], &[(4, 0)], &[]]);
}

#[test]
fn match_that_ends_a_chunk_is_reported_at_once() {
    check(&["[0-9]x"], true, &[b"7x"], &[&[(2, 0)], &[]]);
    check(&["[0-9]x", r"\bcat\b"], true, &[b"7x"], &[&[(2, 0)], &[]]);
}

#[test]
fn anchor_at_a_chunk_edge() {
    check(&["^b"], true, &[b"a", b"b"], &[&[], &[], &[]]);
}

#[test]
fn word_boundary_at_a_chunk_edge() {
    check(&[r"\bcat\b"], true, &[b"cat", b"s"], &[&[], &[], &[]]);
    check(&[r"\bcat\b"], true, &[b"cat"], &[&[], &[(3, 0)]]);
}

#[test]
fn a_rule_that_must_wait_holds_back_the_later_ones() {
    check(&[r"cat\b", "at"], true, &[b"cat", b"", b" "], &[&[], &[], &[(3, 0), (3, 1)], &[]]);
}

#[test]
fn states_that_differ_only_at_the_end() {
    check(&[r"a\z", r"b\z"], true, &[b"ab"], &[&[], &[(2, 1)]]);
}

#[test]
fn the_end_of_input_is_not_a_byte() {
    check(&[r"a\x00+"], true, &[b"a"], &[&[], &[]]);
}

#[test]
fn empty_match_inside_a_character() {
    check(&["x*"], true, &["é".as_bytes()], &[&[(0, 0)], &[(2, 0)]]);
    check(&["x*"], true, &[b"\xC3", b"\xA9"], &[&[(0, 0)], &[], &[(2, 0)]]);
    check(&["x*"], false, &["é".as_bytes()], &[&[(0, 0), (1, 0), (2, 0)], &[]]);
}

#[test]
fn invalid_utf8_and_nul_are_ordinary_input() {
    check(&["a.b", r"(?-u:\xFF)\x00"], true, &[b"a\xFFb\xFF\0\xE2a\0b"], &[&[(5, 1), (9, 0)], &[]]);
}

#[test]
fn a_stream_opened_after_the_start_state_merged_away() {
    // The twin has the language of the start, under a lower or a higher number.
    for (start, twin) in [(5, 4), (4, 5)] {
        let edges = [(start, 3, b'a'), (twin, 3, b'a'), (3, twin, b'b')];
        let matcher = Matcher::builder().dfa(dfa(&edges, &[3])).unwrap();
        assert_eq!(matcher.wait().states(), 2);
        assert_eq!(scan(&matcher, "ababb"), [(1, 0), (3, 0)]);
    }
}

#[test]
fn no_rules_and_the_empty_language_match_nothing() {
    let none = Matcher::builder().patterns([""; 0]).unwrap();
    let empty = Matcher::builder().dfa(dfa(&[(0, 1, b'a')], &[])).unwrap();
    for matcher in [none, empty] {
        assert_eq!((matcher.wait().states(), matcher.wait().is_minimal()), (0, true));
        assert_eq!(scan(&matcher, "aa"), []);
    }
}

#[test]
fn words_ignore_case_by_the_syntax() {
    let words: [&[u8]; 3] = ["straße".as_bytes(), "Éa".as_bytes(), b"\xFF.k"];
    let text = ["STRAẞE éA ÉA ".as_bytes(), b"\xFF.K \xFFxk"].concat();
    let ends = |unicode| {
        let syntax = Syntax::default().unicode(unicode).ignore_case(true);
        scan(&Matcher::builder().syntax(syntax).words(words).unwrap(), &text)
    };
    assert_eq!(ends(true), [(8, 0), (12, 1), (16, 1), (20, 2)]);
    assert_eq!(ends(false), [(16, 1), (20, 2)]);
}
