//! Reading one section of a Mata file.

use std::borrow::Cow;

use hashbrown::HashSet;

use super::lexer::{self, Token, joined_lines};
use super::state_set::StateSet;
use crate::automaton::StateId;
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::base::names::NameSet;
use crate::format::base::{limits, text};
use crate::format::reading::draft::Draft;
use crate::format::symbols::bits::Classes;

pub(in crate::format) fn looks_like(text: &str) -> bool {
    let first = text::significant(text).next().map_or("", |(_, line)| line.trim());
    ["@NFA", "@DFA", "@AFA", "@NFT", "@NTA"].iter().any(|section| first.starts_with(section))
}

struct Section {
    draft: Draft,
    initial: StateSet,
    finals: StateSet,
    epsilons: HashSet<String>,
    has_classes: bool,
    /// Only `@NFA-bits` has these.
    formula_edges: Option<FormulaEdges>,
}

/// Edges that wait for the alphabet, which only all the formulas together give.
#[derive(Default)]
struct FormulaEdges {
    formulas: NameSet,
    first_lines: Vec<usize>,
    edges: Vec<FormulaEdge>,
}

struct FormulaEdge {
    from: StateId,
    formula: usize,
    /// `None` for `\true`, which some generators write as the target of an edge that reads nothing.
    to: Option<StateId>,
    line: usize,
}

pub(in crate::format) fn read(text: &str, notes: &mut Notes) -> Parsed<Draft> {
    let (number, header) = text::significant(text).next().unwrap_or((1, ""));
    let formula_edges = has_bits(header).map_err(|fault| fault.at(number))?.then(Default::default);
    let (initial, finals, epsilons, has_classes) = Default::default();
    let draft = Draft::new(Kind::Acceptor);
    let mut section = Section { draft, initial, finals, epsilons, has_classes, formula_edges };
    // Keys may come after the transitions that they bear on, and states are best listed first.
    let passes: [fn(&str) -> bool; 3] = [
        |line| line.starts_with('%') && !is_marking(line),
        |line| !line.starts_with('%'),
        is_marking,
    ];
    for is_due in passes {
        for (number, line) in joined_lines(text).skip(1).filter(|(_, line)| is_due(line)) {
            section.add(&line, number, notes).map_err(|fault| fault.at(number))?;
        }
    }
    let Section { mut draft, initial, finals, formula_edges, .. } = section;
    if let Some(formula_edges) = formula_edges {
        draft.transition_limit = limits::transitions_in(text);
        formula_edges.add_to(&mut draft)?;
    }
    draft.may_lack_start = true;
    initial.members(draft.state_count()).for_each(|state| draft.add_start(state));
    finals.members(draft.state_count()).for_each(|state| draft.set_final(state, true));
    Ok(draft)
}

fn is_marking(line: &str) -> bool {
    line.starts_with("%Initial") || line.starts_with("%Final")
}

/// Whether the header announces formulas for labels.
fn has_bits(line: &str) -> Parsed<bool> {
    let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
    let header = words.next().unwrap_or_default();
    let what = match header {
        _ if !header.starts_with('@') || words.next().is_some() => {
            let expected = "expected `@NFA-explicit` or `@NFA-bits`";
            return Err(Fault::syntax(format!("{expected}, found {}", Shown(line.trim()))));
        }
        "@NFA-explicit" | "@DFA-explicit" | "@NFA" | "@DFA" => return Ok(false),
        "@NFA-bits" | "@DFA-bits" => return Ok(true),
        _ if header.starts_with("@AFA") => "is an alternating automaton",
        _ if header.ends_with("-intervals") => "has intervals for labels",
        _ => "is another kind of section",
    };
    let advice = "only `@NFA-explicit` and `@NFA-bits` are read";
    Err(Fault::unsupported(format!("{} {what}; {advice}", Shown(header))))
}

fn names(list: &str) -> Parsed<Vec<Cow<'_, str>>> {
    let name = |(token, _)| match token {
        Token::Name(name) => Some(Ok(name)),
        Token::Operator('|' | '(' | ')') => None,
        _ => Some(Err(Fault::syntax(format!("expected names, found {}", Shown(list))))),
    };
    lexer::tokens(list)?.into_iter().filter_map(name).collect()
}

impl Section {
    fn add(&mut self, line: &str, number: usize, notes: &mut Notes) -> Parsed<()> {
        let ends_key = |c: char| c.is_whitespace() || "#(!".contains(c);
        let (key, rest) = line.split_at(line.find(ends_key).unwrap_or(line.len()));
        let has_bits = self.formula_edges.is_some();
        match key {
            "%Initial" => self.initial.add(rest, &mut self.draft)?,
            "%Final" => self.finals.add(rest, &mut self.draft)?,
            "%Epsilon" if has_bits => {
                return Err(Fault::unsupported("`%Epsilon` is not read in `@NFA-bits`"));
            }
            "%Epsilon" => self.epsilons.extend(names(rest)?.into_iter().map(Cow::into_owned)),
            "%States-enum" | "%States" => {
                names(rest)?.iter().try_for_each(|name| self.draft.state(name).map(drop))?;
            }
            "%Alphabet-enum" | "%Alphabet" if !has_bits => {
                names(rest)?.iter().try_for_each(|name| self.draft.plain(name).map(drop))?;
            }
            "%Alphabet-utf" => self.has_classes = true,
            _ if ["%Alphabet", "%States-", "%Name"].iter().any(|known| key.starts_with(known)) => {}
            _ if key.starts_with('%') => {
                notes.warn(number, format_args!("{} is ignored", Shown(key)))
            }
            _ if key.starts_with('@') => return Err(Fault::second_automaton()),
            _ => self.add_transition(line, number)?,
        }
        Ok(())
    }

    fn add_transition(&mut self, line: &str, number: usize) -> Parsed<()> {
        let tokens = lexer::tokens(line)?;
        let [(Token::Name(from), _), label @ .., (target, _)] = &tokens[..] else {
            return Err(Fault::not_a_transition(line));
        };
        // Mata also takes the target as the last factor of a conjunction.
        let label = label
            .split_last()
            .filter(|(last, _)| last.0 == Token::Operator('&'))
            .map_or(label, |split| split.1);
        let (Some(first), Some(last)) = (label.first(), label.last()) else {
            return Err(Fault::not_a_transition(line));
        };
        let written = &line[first.1.start..last.1.end];
        let from = self.draft.state(from)?;
        let to = match target {
            Token::Name(to) => Some(self.draft.state(to)?),
            Token::Constant(true) => None,
            _ => return Err(Fault::not_a_transition(line)),
        };
        if let Some(FormulaEdges { formulas, first_lines, edges }) = &mut self.formula_edges {
            edges.push(FormulaEdge { from, formula: formulas.intern(written), to, line: number });
            first_lines.resize(formulas.names().len(), number);
            return limits::check(edges.len(), limits::TRANSITIONS, "transitions");
        }

        let name = match label {
            [(Token::Operator('('), _), (Token::Operator(')'), _)] => "",
            [(Token::Name(name), _)]
            | [(Token::Operator('('), _), (Token::Name(name), _), (Token::Operator(')'), _)] => {
                name
            }
            _ if label.iter().all(|token| matches!(token.0, Token::Name(_))) => {
                return Err(Fault::not_a_transition(line));
            }
            _ => {
                let advice = "a symbol with such characters needs quotes";
                let cause = format!("{} is a formula, not one symbol; {advice}", Shown(written));
                return Err(Fault::unsupported(cause));
            }
        };
        if self.has_classes && name.len() > 2 && name.starts_with('[') {
            return Err(Fault::unsupported(format!("{} is a class of characters", Shown(name))));
        }
        let symbol = self.draft.plain(if self.epsilons.contains(name) { "" } else { name })?;
        self.draft.edge(from, symbol, to.ok_or_else(alternating)?)
    }
}

fn alternating() -> Fault {
    Fault::unsupported("this edge leads to `\\true`, as only those of an alternating automaton do")
}

impl FormulaEdges {
    fn add_to(self, draft: &mut Draft) -> Parsed<()> {
        let formulas: Vec<_> = self.formulas.names().iter().collect();
        let classes = Classes::of(&formulas, |at, fault| fault.at(self.first_lines[at]))?;
        let symbols = classes.names.iter().map(|name| draft.symbol(name, None));
        let symbols = symbols.collect::<Parsed<Vec<_>>>()?;
        for FormulaEdge { from, formula, to, line } in self.edges {
            (classes.members[formula].iter())
                .try_for_each(|&class| {
                    draft.edge(from, Some(symbols[class]), to.ok_or_else(alternating)?)
                })
                .map_err(|fault| fault.at(line))?;
        }
        Ok(())
    }
}
