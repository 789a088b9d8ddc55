//! Telling the format from a file's name and content.

use std::path::Path;

use super::foreign;
use crate::format::base::catalog::Format;
use crate::format::base::error::{Fault, Notes, Parsed};
use crate::format::base::text;
use crate::format::formats::{att, dot, fado, json, mata, table, timbuk};

/// The lines that are looked at.
const SAMPLE: usize = 200;

pub(super) fn detect(name: &Path, text: &str, notes: &mut Notes) -> Parsed<Format> {
    let by_name = Format::from_path(name);
    if by_name == Some(Format::Words) {
        return Ok(Format::Words);
    }
    if let Some(format) = by_opening(text).or(by_name.filter(|&format| format != Format::Ba)) {
        return Ok(format);
    }
    let lines: Vec<_> = text::significant(text).map(|(_, line)| line).take(SAMPLE).collect();
    let most = |test: fn(&str) -> bool| 2 * lines.iter().filter(|l| test(l)).count() > lines.len();
    let is_buchi_edge = |line: &str| {
        line.split_once("->").is_some_and(|(left, _)| {
            left.trim_end().split(',').skip(1).any(|from| !from.is_empty())
        })
    };
    let is_buchi =
        2 * lines.iter().filter(|line| is_buchi_edge(line)).count() >= lines.len().max(3);
    foreign::refuse_named(text)?;
    if by_name == Some(Format::Ba) || (is_buchi && !table::has_marks(text)) {
        return Err(Fault::unsupported(
            "this may be a Büchi automaton, which reads infinite words and must not be minimized \
             as a DFA; if it is an automaton on finite words, say so with --from ba",
        ));
    }
    if table::has_marks(text) {
        return Ok(Format::Table);
    }
    let has_arc = lines.iter().any(|line| att::looks_like_arc(line));
    if (has_arc && most(att::looks_like_line)) || lines == ["0\t0"] {
        return Ok(Format::Att);
    }
    let is_phrases = most(|line| line.trim().contains([' ', '\t', ',', ';']));
    if is_phrases && table::is_unmarked_table(text) {
        return Ok(Format::Table);
    }
    foreign::refuse_unnamed(text)?;
    // A lone `0` is also the AT&T form of the language that holds only the empty word.
    if is_phrases || lines == ["0"] {
        notes.warn(None, format_args!("assuming a list of words (name the format with --from)"));
    }
    Ok(Format::Words)
}

/// The formats that announce themselves.
fn by_opening(text: &str) -> Option<Format> {
    if is_xml(text.trim()) {
        Some(Format::Jflap)
    } else if json::looks_like(text) {
        Some(Format::Json)
    } else if dot::opens_graph(text) {
        Some(Format::Dot)
    } else if timbuk::looks_like(text) {
        Some(Format::Timbuk)
    } else if fado::looks_like(text) {
        Some(Format::Fado)
    } else {
        mata::looks_like(text).then_some(Format::Mata)
    }
}

/// Whether it opens as XML does, or is one element with others inside. JFLAP's reader names the root
/// of any other document.
fn is_xml(text: &str) -> bool {
    let is_one_element = || {
        let root = text.strip_prefix('<')?.split([' ', '\n', '>']).next()?;
        let inside = text.strip_suffix(&format!("</{root}>"))?;
        Some(inside.contains("</") || inside.contains("/>"))
    };
    ["<?xml", "<structure", "<!--", "<!DOCTYPE"].iter().any(|tag| text.starts_with(tag))
        || is_one_element() == Some(true)
}
