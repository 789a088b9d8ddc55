//! JSON: our own, and for reading also that of two Python libraries.

mod own;
mod python;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

pub(in crate::format) use own::write;

use crate::format::base::error::{Fault, Notes, Parsed};
use crate::format::base::text;
use crate::format::reading::draft::Draft;

/// What every version of our own has, so that a newer file is told from a broken or a foreign one.
#[derive(Deserialize)]
#[serde(expecting = "an object that holds one automaton")]
struct Head {
    format: Option<Value>,
    version: Option<Value>,
}

pub(in crate::format) fn read(text: &str, notes: &mut Notes) -> Parsed<Draft> {
    let head: Head = parse_whole(text)?;
    match head.format.is_some_and(|format| format == own::FORMAT) {
        true => own::read(text, head.version.and_then(|version| version.as_u64())),
        false => python::read(text, notes),
    }
}

/// Whether the text is an object, or an array with some structure in it.
pub(in crate::format) fn looks_like(text: &str) -> bool {
    let text = text.trim_start();
    let opens = |bracket, next: &[char]| {
        text.strip_prefix(bracket).is_some_and(|rest: &str| rest.trim_start().starts_with(next))
    };
    opens('{', &['"', '\''])
        || (opens('[', &['{', '[', '"']) && parse::<serde::de::IgnoredAny>(text).is_ok())
}

fn parse<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, (usize, Fault)> {
    serde_json::from_str(json).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let cause: String = cause.chars().filter(|c| !c.is_control()).take(200).collect();
        (error.line().max(1), Fault::syntax(format!("malformed JSON: {cause}")))
    })
}

fn parse_whole<'a, T: Deserialize<'a>>(text: &'a str) -> Parsed<T> {
    parse(text).map_err(|(line, fault)| fault.at(line))
}

/// Parses one item of `text` and hands it on. A fault gets the item's line.
fn with_item<'a, T: Deserialize<'a>, R>(
    text: &str,
    item: &'a RawValue,
    take: impl FnOnce(T) -> Parsed<R>,
) -> Parsed<R> {
    let taken = parse(item.get()).and_then(|value| take(value).map_err(|fault| (1, fault)));
    taken.map_err(|(line, fault)| {
        let offset = item.get().as_ptr().addr() - text.as_ptr().addr();
        fault.at(text::line_at(text, offset) + line - 1)
    })
}
