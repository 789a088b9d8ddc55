//! Inputs on which fuzzing once failed.

use nerode::format::Format;

use crate::readers::{check, check_symbol_table};

#[test]
fn an_output_label_that_looks_like_a_weight() {
    assert!(check(Some(Format::Att), b"3\t1\t1\t0\t0\n1\t3\t2\t\t0.0\n1\t0\n3\tInfinity\n"));
}

#[test]
fn a_label_beside_its_own_escape() {
    assert!(check(Some(Format::Att), b"0\t1\t <0x20>\t \n1\t0\t@0@\tb\n1\n"));
    assert!(check_symbol_table(b"<eps> 0\n<0x30>\t1\nb 2\n"));
}

#[test]
fn a_space_as_an_output_label() {
    assert!(check_symbol_table(b"<eps> 0\na\t1\n 2\n"));
}

#[test]
fn an_epsilon_that_is_not_number_0() {
    assert!(!check_symbol_table(b"<eps> 1\na\t1\nb 2\n"));
}

#[test]
fn control_characters_in_a_symbol_table() {
    assert!(!check_symbol_table(b"\0e 70\na\t1\nb\x03 2\n"));
    assert!(!check_symbol_table(b" \xEF\xBB\xBFa\t1\nb 2\n"));
}
