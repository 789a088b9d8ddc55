//! The AT&T text form, as OpenFst, foma, HFST and lttoolbox use it.

mod columns;
mod read;
mod write;

use std::borrow::Cow;

use crate::format::base::label;
use crate::format::model::symbol_table::is_epsilon_name;

pub(in crate::format) use columns::{looks_like_arc, looks_like_line};
pub(in crate::format) use read::read;
pub(in crate::format) use write::{write, write_symbols};

/// lttoolbox writes epsilon as this letter, which foma, HFST and OpenFst take for a symbol.
const GREEK_EPSILON: &str = "ε";

/// Whether labels show that `ε` among them is a letter: epsilon has another name, or there are other
/// Greek letters.
fn has_epsilon_as_letter<'a>(mut labels: impl Iterator<Item = &'a str>) -> bool {
    let is_greek = |label: &str| label.parse().is_ok_and(|c| ('α'..='ω').contains(&c) && c != 'ε');
    labels.any(|label| is_epsilon_name(label) || is_greek(label))
}

fn is_number(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a fourth column looks more like a weight than a label.
fn is_fraction(field: &str) -> bool {
    field == "Infinity" || (field.contains('.') && field.parse::<f64>().is_ok())
}

fn is_zero(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte == b'0')
}

fn escape_fully(name: &str) -> Cow<'_, str> {
    let has_hfst_escape = label::without_hfst_escapes(name) != name;
    label::escape_symbol(name, |at, c| {
        c == ' ' || (at == 0 && is_epsilon_name(name)) || (c == '@' && has_hfst_escape)
    })
}

/// A name as one field that no tool takes for epsilon, zero aside.
fn escape(name: &str) -> Cow<'_, str> {
    // Other tools have labels such as `<0x41>` too. They stay as given if they read back so.
    let is_plain = name.bytes().all(|byte| byte.is_ascii_graphic())
        && !is_epsilon_name(name)
        && label::without_hfst_escapes(name) == name;
    if is_plain && unescape(name) == name { name.into() } else { escape_fully(name) }
}

/// The name that we would write as this label, or else the label itself.
fn unescape(written: &str) -> Cow<'_, str> {
    let name = label::unescape(written);
    let is_ours = name != written
        && (is_zero(&name) || name == GREEK_EPSILON || escape_fully(&name) == written);
    if is_ours { name } else { written.into() }
}
