//! Reading JFLAP files.

use std::ops::RangeInclusive;

use super::xml::{self, Element};
use super::{BRACKET, is_lambda};
use crate::automaton::StateId;
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::base::label::unescape;
use crate::format::base::limits;
use crate::format::base::names::NameSet;
use crate::format::reading::choice;
use crate::format::reading::draft::Draft;
use crate::format::reading::options::ReadOptions;

/// A transition, with its ends as places in `ids` and its labels as places in `texts`.
#[derive(Clone, Copy, Default)]
struct Transition {
    from: Option<u32>,
    to: Option<u32>,
    read: Option<u32>,
    output: Option<u32>,
    line: u32,
}

/// What the children of the open `<state>` have said.
#[derive(Default)]
struct OpenState {
    id: Option<String>,
    name: Option<String>,
    output: Option<String>,
    is_initial: bool,
    is_final: bool,
}

/// The file so far. Version 8 refers to states before it lists them.
struct Document {
    draft: Draft,
    kind: Option<Kind>,
    is_version_8: bool,
    ids: NameSet,
    /// By place in `ids`.
    states: Vec<StateId>,
    marks: Vec<(u32, Mark, usize)>,
    outputs: Vec<(StateId, u32)>,
    texts: NameSet,
    transitions: Vec<Transition>,
    state: OpenState,
    transition: Transition,
}

#[derive(Clone, Copy)]
enum Mark {
    Initial,
    Final,
}

pub(in crate::format) fn read(
    text: &str,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Parsed<Draft> {
    let mut document = Document {
        draft: Draft::new(Kind::Acceptor),
        kind: None,
        is_version_8: false,
        ids: NameSet::default(),
        states: Vec::new(),
        marks: Vec::new(),
        outputs: Vec::new(),
        texts: NameSet::default(),
        transitions: Vec::new(),
        state: OpenState::default(),
        transition: Transition::default(),
    };
    document.draft.transition_limit = limits::transitions_in(text);
    xml::walk(text, |open, element| document.visit(open, element))?;
    document.resolve(options, notes)
}

fn kind_of(name: &str) -> Parsed<Kind> {
    let what = match name.to_ascii_lowercase().as_str() {
        "fa" | "fsa" => return Ok(Kind::Acceptor),
        "mealy" => return Ok(Kind::Mealy),
        "moore" => return Ok(Kind::Moore),
        "pda" => "a pushdown automaton".to_owned(),
        name if name.contains("turing") || name.ends_with("tm") => "a Turing machine".to_owned(),
        "grammar" => "a grammar".to_owned(),
        "re" | "regex" => "a regular expression".to_owned(),
        _ => format!("a JFLAP structure of type {}", Shown(name)),
    };
    Err(Fault::unsupported(format!("this is {what}, not a finite automaton")))
}

impl Document {
    fn visit(&mut self, open: &[Element<'_>], element: &Element<'_>) -> Parsed<()> {
        let names = |up: usize| open.iter().rev().nth(up).map_or("", Element::name);
        let text = element.text();
        match (names(1), names(0), element.name()) {
            (_, "", root) if root != "structure" => {
                let cause =
                    format!("not a JFLAP file: its root is {}, not `structure`", Shown(root));
                return Err(Fault::unsupported(cause));
            }
            (_, "structure", "type") => self.kind = Some(kind_of(text.trim())?),
            (_, _, "structure") => self.structure(element)?,
            (_, "state", "id") => self.state.id = Some(text.trim().to_owned()),
            (_, "state", "name") => self.state.name = Some(text.to_owned()),
            (_, "state", "output") => self.state.output = Some(text.to_owned()),
            (_, "state", "initial") => self.state.is_initial = text.trim() != "false",
            (_, "state", "final") => self.state.is_final = text.trim() != "false",
            (_, "automaton" | "structure", "state") => {
                self.end_state(&open[open.len() - 1], element)?
            }
            (_, "transition", "from") | ("fsa_trans", "from", "id") => {
                self.transition.from = Some(self.id(text));
            }
            (_, "transition", "to") | ("fsa_trans", "to", "id") => {
                self.transition.to = Some(self.id(text));
            }
            (_, "transition", "read") | (_, "fsa_trans", "input") => {
                self.transition.read = Some(self.text(text)?);
            }
            (_, "transition", "transout") => self.transition.output = Some(self.text(text)?),
            (_, _, "transition" | "fsa_trans") => {
                let transition = std::mem::take(&mut self.transition);
                self.transitions.push(Transition { line: element.line as u32, ..transition });
            }
            _ => {}
        }
        Ok(())
    }

    /// In version 8, the structure with a mode is the automaton.
    fn structure(&mut self, element: &Element<'_>) -> Parsed<()> {
        let Some(mode) = element.attribute("mode") else { return Ok(()) };
        let kind = kind_of(element.attribute("type").unwrap_or_default())?;
        if kind != Kind::Acceptor || mode != "Default mode" {
            let what = format!("a {kind} in {}", Shown(mode));
            let cause =
                format!("of JFLAP 8, only acceptors in the default mode are read, not {what}");
            return Err(Fault::unsupported(cause));
        }
        (self.kind, self.is_version_8) = (Some(kind), true);
        Ok(())
    }

    fn id(&mut self, id: &str) -> u32 {
        let at = self.ids.intern(id.trim());
        self.states.resize(self.ids.names().len(), StateId::NONE);
        at as u32
    }

    fn text(&mut self, text: &str) -> Parsed<u32> {
        limits::check(text.len(), limits::NAME_BYTES, "bytes in a name")?;
        Ok(self.texts.intern(text) as u32)
    }

    fn end_state(&mut self, parent: &Element<'_>, element: &Element<'_>) -> Parsed<()> {
        let mut state = std::mem::take(&mut self.state);
        let id = element.attribute("id").or(state.id.as_deref());
        let id = id.ok_or_else(|| Fault::syntax("this state has no id"))?;
        let place = self.id(id);
        // Version 8 repeats a state in the set that gives it a role.
        let set = parent.attribute("type");
        match set {
            Some("start_state") => state.is_initial = true,
            Some("final_states") => state.is_final = true,
            _ if self.states[place as usize] != StateId::NONE => {
                return Err(Fault::syntax(format!("two states have the id {}", Shown(id))));
            }
            _ => {
                let name = element
                    .attribute("name")
                    .or(state.name.as_deref())
                    .filter(|name| !name.is_empty());
                let new = self
                    .draft
                    .new_state(&name.map_or_else(|| format!("q{id}").into(), unescape))?;
                self.states[place as usize] = new;
                if let Some(output) = state.output {
                    let output = self.text(&output)?;
                    self.outputs.push((new, output));
                }
            }
        }
        self.marks.extend(state.is_initial.then_some((place, Mark::Initial, element.line)));
        self.marks.extend(state.is_final.then_some((place, Mark::Final, element.line)));
        Ok(())
    }

    fn resolve(self, options: &ReadOptions, notes: &mut Notes) -> Parsed<Draft> {
        let Self { mut draft, ids, states, texts, .. } = self;
        let no_type =
            || Fault::syntax("no <type> says what kind of automaton this JFLAP file holds");
        draft.kind = self.kind.ok_or_else(no_type)?;
        let state = |place: Option<u32>| {
            let place =
                place.ok_or_else(|| Fault::syntax("this transition lacks <from> or <to>"))?;
            let unknown = || format!("no state has the id {}", Shown(&ids.names()[place as usize]));
            states[place as usize].some().ok_or_else(|| Fault::syntax(unknown()))
        };
        let text = |place: Option<u32>| place.map_or("", |place| &texts.names()[place as usize]);
        let mut initials = self.marks.iter().filter(|mark| matches!(mark.1, Mark::Initial));
        if let Some(&(_, _, line)) = initials.nth(1) {
            let assumed =
                "several states are initial; all are read so, but JFLAP keeps only the last";
            notes.warn(line, format_args!("{assumed}"));
        }
        for (place, mark, line) in self.marks {
            let marked = state(Some(place)).map_err(|fault| fault.at(line))?;
            match mark {
                Mark::Initial => draft.add_start(marked),
                Mark::Final => draft.set_final(marked, true),
            }
        }
        if draft.kind == Kind::Moore {
            let mut outputs = vec![None; draft.state_count()];
            self.outputs.iter().for_each(|&(state, output)| outputs[state.index()] = Some(output));
            for &Transition { to, output, line, .. } in &self.transitions {
                let (Ok(to), Some(output)) = (state(to), output) else { continue };
                if outputs[to.index()].replace(output).is_some_and(|other| other != output) {
                    let (name, output) = (Shown(draft.name(to)), Shown(text(Some(output))));
                    let effect = format_args!("changes the output of {name} to {output}");
                    notes
                        .warn(line as usize, format_args!("this <transout> {effect}, as in JFLAP"));
                }
            }
            for (at, output) in outputs.into_iter().enumerate().filter(|entry| entry.1.is_some()) {
                draft.set_moore_output(StateId::at(at), &side(text(output)))?;
            }
        }
        let mut edges =
            Edges { draft, options, notes, has_ranges: !self.is_version_8, inner_states: 0 };
        for Transition { from, to, read, output, line } in self.transitions {
            let line = line as usize;
            let ends = state(from).and_then(|from| Ok((from, state(to)?)));
            let added = ends.and_then(|ends| edges.add(ends, text(read), text(output), line));
            added.map_err(|fault| fault.at(line))?;
        }
        Ok(edges.draft)
    }
}

/// An input or an output of a Mealy or Moore machine.
fn side(text: &str) -> std::borrow::Cow<'_, str> {
    unescape(if is_lambda(text) { "" } else { text })
}

/// JFLAP takes the first and the third character after a `[` for the ends of a range, and ignores the
/// rest of the label.
fn range(after_bracket: &str) -> Option<RangeInclusive<char>> {
    let mut chars = after_bracket.chars();
    Some(chars.next()?..=chars.nth(1)?)
}

/// Turns labels into edges.
struct Edges<'a> {
    draft: Draft,
    options: &'a ReadOptions,
    notes: &'a mut Notes,
    has_ranges: bool,
    inner_states: usize,
}

impl Edges<'_> {
    fn add(
        &mut self,
        ends: (StateId, StateId),
        read: &str,
        output: &str,
        line: usize,
    ) -> Parsed<()> {
        for label in choice::split(read, line, self.options, self.notes) {
            if self.draft.kind == Kind::Acceptor {
                self.add_string(ends, label, line)?;
                continue;
            }
            // An output belongs to a whole label, so the label cannot be cut into letters.
            let input = side(label);
            if input.chars().nth(1).is_some() {
                self.notes.warn(line, format_args!("label {} is read as one input", Shown(label)));
            }
            let symbol = match self.draft.kind {
                Kind::Mealy => self.draft.pair(&input, &side(output))?,
                _ => self.draft.plain(&input)?,
            };
            self.draft.edge(ends.0, symbol, ends.1)?;
        }
        Ok(())
    }

    fn add_string(
        &mut self,
        (from, to): (StateId, StateId),
        label: &str,
        line: usize,
    ) -> Parsed<()> {
        if is_lambda(label) {
            return self.draft.edge(from, None, to);
        }
        let chars: Vec<_> = label.chars().collect();
        let shown = Shown(label);
        let range = label.split_once('[').filter(|_| self.has_ranges).map(|split| range(split.1));
        if let Some(Some(range)) = range {
            if label != BRACKET {
                let [low, high] = [range.start(), range.end()].map(|&c| c.to_string());
                let ends = format_args!("from {} to {}", Shown(&low), Shown(&high));
                let assumed = format_args!("is read as the range {ends}, as JFLAP 7 runs it");
                self.notes.warn(line, format_args!("label {shown} {assumed}"));
            }
            return range.into_iter().try_for_each(|c| self.add_char(from, c, to));
        } else if range.is_some() {
            let cause = "JFLAP 7 cannot run it, since it takes `[` for the start of a range";
            self.notes.warn(line, format_args!("label {shown} is read letter by letter; {cause}"));
        } else if chars.len() > 1 && (label.contains(['*', '+', '|', '[']) || label.contains(".."))
        {
            let assumed = "is read letter by letter, as JFLAP runs it, not as a regular expression";
            self.notes.warn(line, format_args!("label {shown} {assumed} or a range"));
        } else if chars.len() > 1 && choice::parts(label).is_none() {
            let assumed = "is read as a sequence of letters, as JFLAP runs it";
            self.notes.warn(line, format_args!("label {shown} {assumed}"));
        }
        let mut state = from;
        for (at, &c) in chars.iter().enumerate() {
            let mut next = to;
            if at + 1 < chars.len() {
                self.inner_states += 1;
                next = self.draft.new_state(&format!("mid{}", self.inner_states))?;
            }
            self.add_char(state, c, next)?;
            state = next;
        }
        Ok(())
    }

    fn add_char(&mut self, from: StateId, c: char, to: StateId) -> Parsed<()> {
        let symbol = self.draft.symbol(c.encode_utf8(&mut [0; 4]), None)?;
        self.draft.edge(from, Some(symbol), to)
    }
}
