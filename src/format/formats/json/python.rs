//! The JSON of PySimpleAutomata, and the arguments of automata-lib's `DFA` and `NFA` saved as JSON.
//!
//! Both name their states. The first lists triples of source, symbol and target. The second maps each
//! source and symbol to a target or a list of them.

use std::fmt;

use hashbrown::{HashMap, HashSet};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use super::{own, parse_whole, with_item};
use crate::automaton::{StateId, Symbol};
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::reading::draft::Draft;

/// The keys of automata-lib's other classes.
const OTHER_MACHINES: [(&str, &str); 3] = [
    ("stack_symbols", "a pushdown automaton"),
    ("tape_symbols", "a Turing machine"),
    ("final_state", "a generalized NFA, whose labels are regular expressions"),
];

/// An object's entries in the order of the file.
struct Entries<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Entries<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Entries<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        // Python would keep only the last of them, which the author can hardly have meant.
        let mut seen = HashSet::new();
        if let Some((key, _)) = self.0.iter().find(|entry| !seen.insert(&entry.0)) {
            return Err(serde::de::Error::custom(format!("{} is given twice", Shown(key))));
        }
        drop(seen);
        Ok(self)
    }
}

impl<'a> Entries<'a> {
    /// Removes the entry that has one of these keys.
    fn take(&mut self, keys: &[&str]) -> Option<&'a RawValue> {
        let at = self.0.iter().position(|entry| keys.contains(&&*entry.0))?;
        Some(self.0.remove(at).1)
    }
}

/// JSON turns a number into a string where it is a key, so the two are one name. A list is a tuple.
fn name(value: &Value) -> Parsed<String> {
    match value {
        Value::String(name) => Ok(name.clone()),
        Value::Number(number) => Ok(number.to_string()),
        Value::Array(parts) => {
            Ok(format!("({})", parts.iter().map(name).collect::<Parsed<Vec<_>>>()?.join(",")))
        }
        _ => Err(Fault::syntax(format!("expected a name, found {}", Shown(&value.to_string())))),
    }
}

struct Automaton<'a> {
    text: &'a str,
    draft: Draft,
    unlisted: Unlisted,
}

/// What becomes of a state that has not been met before.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unlisted {
    Added,
    /// PySimpleAutomata takes such states, and writes them itself after determinizing.
    AddedUnlessFormula,
    Refused,
}

pub(super) fn read(text: &str, notes: &mut Notes) -> Parsed<Draft> {
    let mut entries: Entries<'_> = parse_whole(text)?;
    if let Some((_, what)) = OTHER_MACHINES.iter().find(|(key, _)| entries.take(&[key]).is_some()) {
        return Err(Fault::unsupported(format!("this is {what}; only DFAs and NFAs are read")));
    }
    let (start, starts) = (entries.take(&["initial_state"]), entries.take(&["initial_states"]));
    let finals = entries.take(&["final_states", "accepting_states"]);
    let (Some(transitions), Some(_), Some(_)) =
        (entries.take(&["transitions"]), finals, start.xor(starts))
    else {
        return Err(Fault::unsupported(format!(
            "this JSON is not ours, which has \"format\": \"{}\", nor that of automata-lib or \
             PySimpleAutomata, which has `transitions`, `initial_state` or `initial_states`, and \
             `final_states` or `accepting_states`",
            own::FORMAT
        )));
    };

    let states = entries.take(&["states"]);
    let draft = Draft::new(Kind::Acceptor);
    let mut automaton = Automaton { text, draft, unlisted: Unlisted::Added };
    automaton.each_name(states, |automaton, name| automaton.state(name).map(drop))?;
    let has_triples = transitions.get().starts_with('[');
    automaton.unlisted = match (has_triples, states) {
        (true, _) => Unlisted::AddedUnlessFormula,
        (false, Some(_)) => Unlisted::Refused,
        (false, None) => Unlisted::Added,
    };
    let listed_states = automaton.draft.state_count();
    let alphabet = entries.take(&["input_symbols", "alphabet"]);
    automaton.each_name(alphabet, |automaton, name| automaton.draft.plain(name).map(drop))?;
    let listed_symbols = automaton.draft.symbol_count();
    match has_triples {
        true => automaton.add_triples(transitions, start.is_some())?,
        false => automaton.add_rows(transitions)?,
    }
    automaton.each_name(finals, |automaton, name| {
        automaton.state(name).map(|state| automaton.draft.set_final(state, true))
    })?;
    let add_start = |automaton: &mut Automaton<'_>, name: &str| {
        automaton.state(name).map(|state| automaton.draft.add_start(state))
    };
    automaton.each_name(starts, add_start)?;
    if let Some(start) = start.filter(|start| start.get() != "null") {
        with_item(text, start, |start: Value| add_start(&mut automaton, &name(&start)?))?;
    }

    if states.is_some() && automaton.draft.state_count() > listed_states {
        let name = Shown(automaton.draft.name(StateId::at(listed_states)));
        notes.warn(None, format_args!("`states` does not list {name}, which is added"));
    }
    if alphabet.is_some() && automaton.draft.symbol_count() > listed_symbols {
        notes.warn(None, format_args!("a symbol that the alphabet does not list is added to it"));
    }
    if let Some((key, _)) = entries.0.iter().find(|entry| entry.0 != "allow_partial") {
        notes.warn(None, format_args!("the key {} is ignored", Shown(key)));
    }
    automaton.draft.may_lack_start = true;
    Ok(automaton.draft)
}

impl<'a> Automaton<'a> {
    fn each_name(
        &mut self,
        list: Option<&'a RawValue>,
        take: impl Fn(&mut Self, &str) -> Parsed<()>,
    ) -> Parsed<()> {
        let Some(list) = list else { return Ok(()) };
        let items: Vec<&RawValue> = with_item(self.text, list, Ok)?;
        items.into_iter().try_for_each(|item| {
            with_item(self.text, item, |value: Value| take(self, &name(&value)?))
        })
    }

    fn state(&mut self, name: &str) -> Parsed<StateId> {
        if let Some(state) = self.draft.find_state(name) {
            return Ok(state);
        }
        let is_formula = [" and ", " or "].iter().any(|operator| name.contains(operator))
            || ["True", "False"].contains(&name);
        let shown = Shown(name);
        match self.unlisted {
            Unlisted::Refused => Err(Fault::syntax(format!("`states` does not list {shown}"))),
            Unlisted::AddedUnlessFormula if is_formula => Err(Fault::unsupported(format!(
                "{shown} is a formula, so this is an alternating automaton"
            ))),
            _ => self.draft.state(name),
        }
    }

    /// The transitions of PySimpleAutomata, which has no epsilon. Its DFAs have one initial state.
    fn add_triples(&mut self, list: &'a RawValue, is_dfa: bool) -> Parsed<()> {
        let mut targets = HashMap::<(StateId, Symbol), StateId>::new();
        for item in with_item(self.text, list, Ok::<Vec<&RawValue>, _>)? {
            with_item(self.text, item, |[source, on, target]: [Value; 3]| {
                let (source, on) = (name(&source)?, name(&on)?);
                let (from, to) = (self.state(&source)?, self.state(&name(&target)?)?);
                let empty = || Fault::syntax("this symbol is empty, and the format has no epsilon");
                let symbol = self.draft.plain(&on)?.ok_or_else(empty)?;
                if is_dfa && *targets.entry((from, symbol)).or_insert(to) != to {
                    let (source, on) = (Shown(&source), Shown(&on));
                    let cause = format!("state {source} of a DFA has two targets on {on}");
                    return Err(Fault::syntax(format!("{cause}; an NFA has `initial_states`")));
                }
                self.draft.edge(from, Some(symbol), to)
            })?;
        }
        Ok(())
    }

    /// The transitions of automata-lib, where the empty symbol is epsilon.
    fn add_rows(&mut self, rows: &'a RawValue) -> Parsed<()> {
        for (source, row) in with_item(self.text, rows, Ok::<Entries<'_>, _>)?.0 {
            with_item(self.text, row, |row: Entries<'_>| {
                let from = self.state(&source)?;
                row.0.iter().try_for_each(|(on, targets)| {
                    with_item(self.text, targets, |targets| self.add_edges(from, on, targets))
                })
            })?;
        }
        Ok(())
    }

    fn add_edges(&mut self, from: StateId, on: &str, targets: Value) -> Parsed<()> {
        let symbol = self.draft.plain(on)?;
        let targets = match targets {
            Value::Array(targets) => targets,
            target => vec![target],
        };
        targets.iter().try_for_each(|target| {
            let to = self.state(&name(target)?)?;
            self.draft.edge(from, symbol, to)
        })
    }
}
