//! Telling the format from a file's name and content.

use std::path::Path;

use super::error::{Fault, Notes, Parsed};
use super::{Format, att, text};

/// The lines that are looked at.
const SAMPLE: usize = 200;

pub(super) fn detect(name: &Path, text: &str, notes: &mut Notes) -> Parsed<Format> {
    let by_name = Format::from_path(name);
    if by_name == Some(Format::Words) {
        return Ok(Format::Words);
    }
    if let Some(format) = by_opening(text).or(by_name) {
        return Ok(format);
    }
    let lines: Vec<_> = text::significant(text).map(|(_, line)| line).take(SAMPLE).collect();
    let most =
        |test: fn(&str) -> bool| 2 * lines.iter().filter(|line| test(line)).count() > lines.len();
    let has_extension = |wanted| name.extension().is_some_and(|e| e.eq_ignore_ascii_case(wanted));
    if has_extension("ba") || lines.first().is_some_and(|line| line.starts_with("HOA:")) {
        return Err(Fault::unsupported(
            "this is a Büchi automaton, which reads infinite words; only automata on finite words \
             can be minimized",
        ));
    }
    if most(att::looks_like_line) && lines.iter().any(|line| att::looks_like_arc(line)) {
        return Ok(Format::Att);
    }
    if most(|line| line.trim().contains([' ', '\t', ',', ';'])) {
        notes.warn(None, format_args!("assuming a list of words (name the format with --from)"));
    }
    Ok(Format::Words)
}

/// The formats that announce themselves.
fn by_opening(text: &str) -> Option<Format> {
    let opening = text::significant(text).next()?.1.trim_start();
    let after_brace = text.trim_start().strip_prefix('{').map(str::trim_start);
    if opening.starts_with("<?xml") || opening.starts_with("<structure") {
        Some(Format::Jflap)
    } else if after_brace.is_some_and(|rest| rest.starts_with('"')) {
        Some(Format::Json)
    } else {
        None
    }
}
