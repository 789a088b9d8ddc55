//! Automata in formats that are not read. Any text would pass for a list of words, so they must be
//! recognized in order to be refused.

use hashbrown::HashSet;

use crate::format::base::error::{Fault, Parsed};
use crate::format::base::text;

/// The lines that are looked at.
const SAMPLE: usize = 200;

/// What a file is, and what to do about it, by the start of one of its first lines.
const OPENINGS: [(&str, &str); 17] = [
    ("HOA:", "a Büchi automaton, which reads infinite words and must not be minimized as a DFA"),
    ("never {", "a Büchi automaton, which reads infinite words and must not be minimized as a DFA"),
    ("##foma-net", "foma's saved network; use `write att`"),
    ("Sigma: ", "foma's printed network; use `write att`"),
    ("network(", "the Prolog form of foma and HFST; use `write att` or hfst-fst2txt"),
    ("(START) |-", "an automaton of Grail"),
    ("des (", "a transition system in the Aldebaran format"),
    (".i ", "a state table in the KISS2 format"),
    ("dfa [", "an automaton in AutomataLib's TAF format; save it as DOT"),
    ("mealy [", "an automaton in AutomataLib's TAF format; save it as DOT"),
    ("@startuml", "a PlantUML diagram"),
    ("stateDiagram", "a Mermaid diagram"),
    ("graph [", "a graph in GML"),
    ("\\begin{tikzpicture}", "a TikZ picture"),
    ("\\documentclass", "a LaTeX document"),
    ("DFA for formula with free variables", "an automaton printed by MONA"),
    ("MONA DFA", "an automaton saved by MONA"),
];

/// The parts of an automaton's definition, as files that list them one by one call them.
const PARTS: [&[&str]; 5] = [
    &["states"],
    &["alphabet", "symbols", "sigma"],
    &["initial", "start"],
    &["final", "accept"],
    &["transitions", "delta"],
];

fn refusal(cause: &str) -> Fault {
    let advice = "if it is a list of words, say so with --from words";
    Fault::unsupported(format!("{cause}. That format is not read; {advice}"))
}

/// Refuses a format that announces itself.
pub(super) fn refuse_named(text: &str) -> Parsed<()> {
    let first = text::numbered(text).find(|(_, line)| !line.trim().is_empty());
    for (number, line) in first.into_iter().chain(text::significant(text).next()) {
        let opening = OPENINGS.iter().find(|(opening, _)| line.trim_start().starts_with(opening));
        if let Some((_, what)) = opening {
            return Err(refusal(&format!("this is {what}")).at(number));
        }
    }
    Ok(())
}

/// Refuses a text that no reader has claimed, if it has the shape of an automaton.
pub(super) fn refuse_unnamed(text: &str) -> Parsed<()> {
    let lines: Vec<_> = text::numbered(text).map(|(_, line)| line.trim()).take(SAMPLE).collect();
    let evidence = if names_its_parts(&lines) {
        "it has headings such as `states` and `transitions`"
    } else if lists_edges(&lines) {
        "its lines look like edges between states"
    } else {
        return Ok(());
    };
    Err(refusal(&format!("this seems to be an automaton in an unknown format, as {evidence}")))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Whether three parts have headings such as `states:`, `#states` or `'final_states': {`. A
/// dictionary has these words too, but without the punctuation.
fn names_its_parts(lines: &[&str]) -> bool {
    let marked = lines.iter().filter(|line| {
        line.contains([':', '=']) || line.starts_with(['#', '%', '[', '.']) || line.ends_with(';')
    });
    let marked: Vec<_> = marked.map(|line| line.to_ascii_lowercase()).collect();
    let is_named = |names: &[&str]| {
        let mut pieces =
            marked.iter().flat_map(|line| words(line)).flat_map(|word| word.split('_'));
        pieces.any(|piece| names.iter().any(|name| piece.starts_with(name)))
    };
    // Prose has such words in long lines, and not at the head of short ones.
    let is_terse = lines.len() < 10 || lines.iter().any(|line| words(line).count() < 4);
    is_terse && PARTS.iter().filter(|names| is_named(names)).count() >= 3
}

/// Whether at least half of the lines with several words join two states. A state is a word that
/// starts some line, or that an arrow points to.
fn lists_edges(lines: &[&str]) -> bool {
    let rows: Vec<Vec<_>> = lines.iter().map(|line| words(line).take(6).collect()).collect();
    // In `delta(q0, a) = q1` the state comes second.
    let is_call = |line: &str| line.split_once('(').is_some_and(|(name, _)| !name.contains(' '));
    let source = |at: usize| usize::from(is_call(lines[at]) && rows[at].len() > 3);
    let sources: HashSet<_> = (0..rows.len()).filter_map(|at| rows[at].get(source(at))).collect();
    // Numbers such as dates are single entries, however many parts they have.
    let has_fields =
        |&at: &usize| rows[at].len() > 1 && lines[at].contains([' ', '\t', ',', ';', '>']);
    let is_edge = |&at: &usize| {
        let has_arrow = ["->", "=>", "→"].iter().any(|arrow| lines[at].contains(arrow));
        let later = &rows[at][source(at) + 1..];
        let leads_on = later.iter().any(|word| sources.contains(word) || is_state_name(word));
        rows[at].len() < 6 && (has_arrow || (matches!(later.len(), 2 | 3) && leads_on))
    };
    let candidates = (0..rows.len()).filter(has_fields);
    let edges = candidates.clone().filter(is_edge).count();
    2 * edges >= candidates.count().max(1) && 4 * edges >= rows.len()
}

/// Whether it is a name such as `q1` or `s12`.
fn is_state_name(word: &str) -> bool {
    word.strip_prefix(['q', 'Q', 's', 'S']).is_some_and(|rest| rest.parse::<u32>().is_ok())
}
