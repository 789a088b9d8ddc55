//! Our own JSON. `docs/formats.md` defines it.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{parse_whole, with_item};
use crate::automaton::{Output, RuleId, StateId};
use crate::format::base::error::{Fault, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::model::machine::Machine;
use crate::format::reading::draft::Draft;

pub(super) const FORMAT: &str = "nerode-automaton";
const VERSION: u64 = 1;

/// Items stay text until their turn, which keeps memory low and gives each its line.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Body<'a> {
    #[serde(rename = "format")]
    _format: String,
    #[serde(rename = "version")]
    _version: u64,
    kind: String,
    #[serde(borrow, default)]
    alphabet: Vec<&'a RawValue>,
    #[serde(borrow)]
    start: &'a RawValue,
    #[serde(borrow)]
    states: Vec<&'a RawValue>,
    #[serde(borrow)]
    transitions: Vec<&'a RawValue>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a state object")]
struct State<'a> {
    name: Option<Cow<'a, str>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    holds: Vec<Cow<'a, str>>,
    #[serde(rename = "final", skip_serializing_if = "Option::is_none")]
    is_final: Option<bool>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rules: Vec<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<Cow<'a, str>>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a transition object")]
struct Transition<'a> {
    from: usize,
    #[serde(borrow)]
    input: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<Cow<'a, str>>,
    to: usize,
}

pub(super) fn read(text: &str, version: Option<u64>) -> Parsed<Draft> {
    check_version(version)?;
    let body: Body<'_> = parse_whole(text)?;
    let unknown = || Fault::syntax(format!("unknown kind {}", Shown(&body.kind)));
    let mut draft = Draft::new(Kind::from_keyword(&body.kind).ok_or_else(unknown)?);
    draft.may_lack_start = true;
    let has_pairs = draft.kind.has_pairs();

    for item in body.alphabet.into_iter().filter(|_| !has_pairs) {
        with_item(text, item, |name: String| draft.plain(&name).map(drop))?;
    }
    for item in body.states {
        with_item(text, item, |state| add_state(&mut draft, state))?;
    }
    let count = draft.state_count();
    let state = |index: usize| match index < count {
        true => Ok(StateId::at(index)),
        false => Err(Fault::syntax(format!("there is no state {index}; `states` lists {count}"))),
    };
    with_item(text, body.start, |start: Option<usize>| {
        start.into_iter().try_for_each(|start| state(start).map(|start| draft.add_start(start)))
    })?;
    for item in body.transitions {
        with_item(text, item, |Transition { from, input, output, to }| {
            let symbol = match (has_pairs, output) {
                (true, Some(output)) => draft.pair(&input, &output)?,
                (false, None) => draft.plain(&input)?,
                (true, None) => return Err(Fault::syntax("this transition has no `output`")),
                (false, Some(_)) => return Err(misplaced("output", draft.kind)),
            };
            draft.edge(state(from)?, symbol, state(to)?)
        })?;
    }
    Ok(draft)
}

fn check_version(version: Option<u64>) -> Parsed<()> {
    match version {
        Some(VERSION) => Ok(()),
        Some(version) => Err(Fault::unsupported(format!(
            "this file has version {version}, and this nerode reads version {VERSION}"
        ))),
        None => Err(Fault::unsupported(format!(r#"this JSON lacks "version": {VERSION}"#))),
    }
}

fn misplaced(key: &str, kind: Kind) -> Fault {
    Fault::syntax(format!("`{key}` has no meaning here in the kind `{}`", kind.keyword()))
}

fn add_state(draft: &mut Draft, state: State<'_>) -> Parsed<()> {
    let name = state.name.unwrap_or_else(|| format!("q{}", draft.state_count()).into());
    let (id, kind) = (draft.new_state(&name)?, draft.kind);
    match (kind, state.is_final) {
        (Kind::Mealy | Kind::Moore, Some(_)) => return Err(misplaced("final", kind)),
        (_, is_final) => draft.set_final(id, is_final == Some(true)),
    }
    match (kind, state.output) {
        (Kind::Moore, Some(output)) => draft.set_moore_output(id, &output)?,
        (_, Some(_)) => return Err(misplaced("output", kind)),
        (_, None) => {}
    }
    if !state.rules.is_empty() {
        if kind != Kind::Rules || state.is_final == Some(false) {
            return Err(misplaced("rules", kind));
        }
        draft.set_output(id, Output::from_rules(state.rules.into_iter().map(RuleId::new)));
    }
    Ok(())
}

pub(in crate::format) fn write(machine: &Machine, out: &mut impl Write) -> io::Result<()> {
    let (dfa, kind) = (machine.dfa(), machine.kind());
    let has_pairs = kind.has_pairs();
    writeln!(out, "{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},")?;
    writeln!(out, "  \"kind\": \"{}\",", kind.keyword())?;
    if !has_pairs {
        let names: Vec<_> =
            machine.listed_symbols().into_iter().map(|s| machine.symbol_input(s)).collect();
        writeln!(out, "  \"alphabet\": {},", serde_json::to_string(&names)?)?;
    }
    writeln!(out, "  \"start\": {},", serde_json::to_string(&dfa.start().map(StateId::index))?)?;
    let states = dfa.states().map(|state| {
        let output = dfa.output(state);
        let is_merged = machine.held_names(state).nth(1).is_some();
        let rules = output.guarded().map(|(rule, _)| rule.index() as u32);
        let names_rules = kind == Kind::Rules && output.rules().next().is_some();
        State {
            name: Some(machine.state_name(state)),
            holds: machine.held_names(state).filter(|_| is_merged).map(Cow::from).collect(),
            is_final: (!matches!(kind, Kind::Mealy | Kind::Moore)).then(|| output.is_final()),
            rules: rules.filter(|_| names_rules).collect(),
            output: machine.state_output(state).map(Cow::from),
        }
    });
    write_list(out, "states", states)?;
    writeln!(out, ",")?;
    let transitions = dfa.states().flat_map(|from| {
        dfa.transitions(from).map(move |(symbol, to)| Transition {
            from: from.index(),
            input: machine.symbol_input(symbol).into(),
            output: has_pairs.then(|| machine.label(symbol).output_or_input().into()),
            to: to.index(),
        })
    });
    write_list(out, "transitions", transitions)?;
    writeln!(out, "\n}}")
}

/// One item a line.
fn write_list(
    out: &mut impl Write,
    key: &str,
    items: impl Iterator<Item: Serialize>,
) -> io::Result<()> {
    write!(out, "  \"{key}\": [")?;
    for (at, item) in items.enumerate() {
        out.write_all(if at == 0 { b"\n    " } else { b",\n    " })?;
        serde_json::to_writer(&mut *out, &item)?;
    }
    write!(out, "\n  ]")
}
