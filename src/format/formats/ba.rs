//! The BA format of RABIT and AutomataLib, read as an automaton on finite words.
//!
//! A file has the initial state, then transitions `a,p->q`, then the final states, one on each line.
//! Without the first, the first transition's source is initial. Without the last, all are final.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::automaton::StateId;
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::base::label::{self, means_epsilon};
use crate::format::base::names::{self, Names};
use crate::format::base::text;
use crate::format::model::machine::Machine;
use crate::format::reading::draft::Draft;

const EXAMPLE: &str = "a transition such as `a,p->q`";

/// A state on a line of its own, with that line's number.
type Listed<'a> = (usize, &'a str);

pub(in crate::format) fn read(text: &str, notes: &mut Notes) -> Parsed<Draft> {
    let mut draft = Draft::new(Kind::Acceptor);
    let (mut initials, mut finals) = (Vec::<Listed<'_>>::new(), Vec::<Listed<'_>>::new());
    for (number, line) in text::numbered(text) {
        let line = line.trim();
        if line.is_empty() || is_comment(line) {
            continue;
        }
        let read = match (split_at_arrow(line), finals.first()) {
            (Some((left, to)), None) => transition(&mut draft, left, to, number, notes),
            (Some(_), Some(&(at, name))) => Err(Fault::syntax(format!(
                "a transition comes after the final states, which begin with {} on line {at}",
                Shown(name)
            ))),
            (None, _) => {
                let list = if draft.state_count() == 0 { &mut initials } else { &mut finals };
                state_name(line).map(|name| list.push((number, name)))
            }
        };
        read.map_err(|fault| fault.at(number))?;
    }

    let on_edges = draft.state_count();
    if on_edges == 0 {
        // Any text at all would pass for a list of states.
        if !(1..=2).contains(&initials.len()) {
            return Err(Fault::syntax(format!("this is not the BA format: no line is {EXAMPLE}")));
        }
        finals = initials.split_off(1);
    }
    if let Some(&(number, _)) = initials.get(1) {
        notes.warn(
            number,
            format_args!("every line before the first transition is an initial state"),
        );
    }
    let mut listed_state = |draft: &mut Draft, &(number, name): &Listed<'_>, role| {
        let state = draft.state(&unescape(name)).map_err(|fault| fault.at(number))?;
        if on_edges > 0 && state.index() >= on_edges {
            notes
                .warn(number, format_args!("the {role} state {} is on no transition", Shown(name)));
        }
        Ok::<_, Fault>(state)
    };
    for listed in &initials {
        let state = listed_state(&mut draft, listed, "initial")?;
        draft.add_start(state);
    }
    for listed in &finals {
        let state = listed_state(&mut draft, listed, "final")?;
        draft.set_final(state, true);
    }
    if initials.is_empty() {
        draft.add_start(StateId::at(0));
    }
    if finals.is_empty() {
        notes.warn(None, format_args!("no final state is listed, so every state is final"));
        (0..draft.state_count()).for_each(|state| draft.set_final(StateId::at(state), true));
    }
    Ok(draft)
}

/// The format has no comments, and `#` is a common symbol, so only these beginnings count.
const COMMENT_MARKS: [&str; 2] = ["# ", "//"];

fn is_comment(line: &str) -> bool {
    let mut rests = COMMENT_MARKS.iter().filter_map(|mark| line.strip_prefix(mark));
    rests.any(|rest| !rest.trim_start().starts_with(','))
}

fn split_at_arrow(line: &str) -> Option<(&str, &str)> {
    let at = line.as_bytes().array_windows().position(|pair| pair == b"->")?;
    Some((&line[..at], &line[at + 2..]))
}

fn transition(
    draft: &mut Draft,
    left: &str,
    to: &str,
    line: usize,
    notes: &mut Notes,
) -> Parsed<()> {
    let malformed =
        || Fault::syntax(format!("expected {EXAMPLE}, found {}", Shown(&format!("{left}->{to}"))));
    let (symbol, from) = split_at_comma(left).ok_or_else(malformed)?;
    let [symbol, from, to] = [symbol, from, to].map(str::trim);
    if [symbol, from, to].contains(&"") || split_at_arrow(to).is_some() || state_name(to).is_err() {
        return Err(malformed());
    }
    if means_epsilon(symbol) {
        let assumed = "is read as a symbol, since the BA format has no epsilon";
        notes.warn(line, format_args!("{} {assumed}", Shown(symbol)));
    }
    let symbol = draft.symbol(&unescape(symbol), None)?;
    let (from, to) = (draft.state(&unescape(from))?, draft.state(&unescape(to))?);
    draft.edge(from, Some(symbol), to)
}

/// Splits at the only comma, or else at the only one outside brackets, as in `[0,1],(p,q)`.
fn split_at_comma(text: &str) -> Option<(&str, &str)> {
    fn only(mut places: impl Iterator<Item = usize>) -> Option<usize> {
        places.next().filter(|_| places.next().is_none())
    }
    let commas = text.bytes().enumerate().filter(|&(_, byte)| byte == b',').map(|(at, _)| at);
    let at = only(commas).or_else(|| only(outer_commas(text)))?;
    Some((&text[..at], &text[at + 1..]))
}

fn outer_commas(text: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0_usize;
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (byte == b',' && depth == 0).then_some(at)
    })
}

/// A comma shows a mistyped transition or a list, which must not pass for one state.
fn state_name(text: &str) -> Parsed<&str> {
    match outer_commas(text).next() {
        None => Ok(text),
        Some(_) => {
            Err(Fault::syntax(format!("expected one state or {EXAMPLE}, found {}", Shown(text))))
        }
    }
}

/// AutomataLib refuses any name with `,`, `-` or `>`.
fn is_special(name: &str, at: usize, c: char) -> bool {
    matches!(c, ',' | '-' | '>')
        || (c.is_whitespace() && (at == 0 || at + c.len_utf8() == name.len()))
        || name[at..].starts_with("[0x")
        || (at == 0 && COMMENT_MARKS.iter().any(|mark| name.starts_with(mark)))
}

/// The usual escape `<0xNN>` ends in a forbidden character, so here it is `[0xNN]`. Every `>` of an
/// escaped name ends such a code.
fn with_square_codes(escaped: &str) -> String {
    let square = |piece: &str| match piece.strip_suffix('>').and_then(|open| open.rsplit_once('<'))
    {
        Some((before, code)) => format!("{before}[{code}]"),
        None => piece.to_owned(),
    };
    escaped.split_inclusive('>').map(square).collect()
}

fn unescape(written: &str) -> Cow<'_, str> {
    if written.len() < "[0xNN]".len() || !written.contains("[0x") {
        return written.into();
    }
    let usual = |piece: &str| match piece.strip_suffix(']').and_then(|open| open.rsplit_once('[')) {
        Some((before, code)) if label::is_code(&format!("<{code}>")) => format!("{before}<{code}>"),
        _ => piece.to_owned(),
    };
    let escaped: String = written.split_inclusive(']').map(usual).collect();
    label::unescape(&escaped).into_owned().into()
}

pub(in crate::format) fn write(machine: &Machine, out: &mut impl Write) -> io::Result<()> {
    let dfa = machine.dfa();
    let Some(start) = dfa.start() else { return writeln!(out, "q0\nunreachable") };
    let states = machine.distinct_names(names::as_identifier);
    let escape = |name| with_square_codes(&label::escape(name, |at, c| is_special(name, at, c)));
    let states: Names = states.iter().map(escape).collect();
    let symbols = machine.per_symbol(|symbol| {
        let name = machine.symbol_input(symbol);
        with_square_codes(&label::escape_symbol(name, |at, c| is_special(name, at, c)))
    });

    writeln!(out, "{}", &states[start.index()])?;
    let mut is_written = vec![false; states.len()];
    is_written[start.index()] = true;
    for (state, from) in dfa.states().zip(states.iter()) {
        for (symbol, to) in dfa.transitions(state) {
            writeln!(out, "{},{from}->{}", symbols[symbol.value() as usize], &states[to.index()])?;
            (is_written[state.index()], is_written[to.index()]) = (true, true);
        }
    }
    let is_final = |state: &StateId| is_written[state.index()] && dfa.output(*state).is_final();
    let mut finals = dfa.states().filter(is_final).peekable();
    if finals.peek().is_none() {
        // An empty list would make every state final, so it gets a state that no word reaches.
        let mut name = String::from("unreachable");
        while states.iter().any(|taken| taken == name) {
            name += &format!("_{}", states.len());
        }
        return writeln!(out, "{name}");
    }
    finals.try_for_each(|state| writeln!(out, "{}", &states[state.index()]))
}
