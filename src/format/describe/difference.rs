//! Comparing two descriptions, without determinizing a large one.

use std::ops::ControlFlow;

use super::description::{Description, Form, SLICE, Watch, go_on};
use super::nfa_walk::Walk;
use crate::automaton::{Nfa, Symbol};
use crate::determinize::{Comparison, NfaReport};
use crate::equiv::Relation;
use crate::format::base::error::{Fault, MachineError, Parsed, ReadError};
use crate::format::base::kind::Kind;
use crate::format::model::machine::Machine;
use crate::format::symbols::align::{Alignment, check_comparable};
use crate::textbook;

/// A word on which two [`Description`]s differ, and what each does with it.
#[derive(Clone, Debug)]
pub struct Difference {
    word: Vec<Symbol>,
    sides: [Machine; 2],
}

impl Difference {
    /// A shortest word after which the outputs differ, and of those the first in the order of symbols.
    pub fn word(&self) -> &[Symbol] {
        &self.word
    }

    /// For each side, a machine that names the word's symbols and behaves on the word and its
    /// prefixes as that side does. Before the last symbol, it also has the side's other edges. It
    /// may have nothing else.
    pub fn sides(&self) -> &[Machine; 2] {
        &self.sides
    }
}

/// How comparing two NFAs ended.
enum Finding {
    Answer(Option<Box<Difference>>),
    TooLarge,
}

impl Description {
    /// How the two differ, or `None` if they are equivalent. Symbols are matched by name, as in
    /// [`Machine::align`].
    ///
    /// Unless both are deterministic or small, a [`Comparison`] works under the larger of their
    /// limits. `watch` is called about every 10 ms, and may stop it. If that passes the limit, the
    /// plain subset automata have a last try, which is not watched.
    ///
    /// # Errors
    ///
    /// If there is no answer within the limit on states, `watch` breaks, only one side is a Moore
    /// machine, a Moore machine gives one word two outputs, or both are tables of several states
    /// with no final one and [`Reader::without_finals`](crate::format::Reader::without_finals) was not given.
    pub fn difference(
        &self,
        other: &Self,
        mut watch: impl FnMut(&NfaReport) -> ControlFlow<()>,
    ) -> Result<Option<Difference>, ReadError> {
        let in_both = |fault: Fault| fault.in_file(&format!("{} and {}", self.name, other.name));
        let kind = self.legend().kind;
        check_comparable(kind, other.legend().kind).map_err(|error| in_both(error.into()))?;
        if self.may_lack_marks && other.may_lack_marks {
            return Err(in_both(Fault::unsupported(
                "neither table marks a final state, so any two would be equivalent; mark them with \
                 `*`, or say what is meant with --without-finals",
            )));
        }
        let (a, b) = if kind == Kind::Moore {
            // Only a whole DFA shows that no word has two outputs.
            (self.machine(&mut watch)?, other.machine(&mut watch)?)
        } else if let Some(nfas) = nfas([self, other])
            && let Finding::Answer(answer) =
                compare_nfas([self, other], nfas, &mut watch).map_err(in_both)?
        {
            return Ok(answer.map(|difference| *difference));
        } else {
            (self.subsets()?, other.subsets()?)
        };
        let (a, b) = a.align(&b).map_err(|error| in_both(error.into()))?;
        Ok(textbook::witness(&a.dfa, &b.dfa).map(|word| Difference { word, sides: [a, b] }))
    }
}

/// The NFA of each side that has no DFA. `None` if DFAs are the only way or the best.
fn nfas(sides: [&Description; 2]) -> Option<[Option<Nfa>; 2]> {
    let nfas = sides.map(Description::nfa);
    let is_ready =
        |at: usize| nfas[at].is_some() || matches!(sides[at].form, Form::Deterministic(_));
    (is_ready(0) && is_ready(1) && nfas.iter().any(Option::is_some)).then_some(nfas)
}

fn compare_nfas(
    sides: [&Description; 2],
    nfas: [Option<Nfa>; 2],
    watch: Watch<'_>,
) -> Parsed<Finding> {
    let legends = sides.map(Description::legend);
    let used = [0, 1].map(|side| match &nfas[side] {
        Some(nfa) => Walk::new(nfa).used_symbols(),
        None => legends[side].used_symbols(),
    });
    let alignment = Alignment::new(legends, used)?;
    let align = |side, nfa| match nfa {
        Some(nfa) => alignment.nfa(side, nfa),
        None => alignment.dfa(side).map(|dfa| Nfa::of_dfa(&dfa)),
    };
    let [a, b] = nfas;
    let nfas = [align(0, a)?, align(1, b)?];

    let limit = sides[0].state_limit.max(sides[1].state_limit);
    let mut comparison = Comparison::new(&nfas[0], &nfas[1], limit).map_err(MachineError::from)?;
    while comparison.relation() == Relation::Unknown {
        let Ok(report) = comparison.run(SLICE) else { return Ok(Finding::TooLarge) };
        if comparison.relation() == Relation::Unknown {
            go_on(watch, &report)?;
        }
    }
    let Some(word) = comparison.witness() else { return Ok(Finding::Answer(None)) };
    let along = |side: usize| {
        let dfa = Walk::new(&nfas[side]).dfa_along(word)?;
        Ok::<_, MachineError>(alignment.machine(side, dfa))
    };
    let difference = Difference { word: word.to_vec(), sides: [along(0)?, along(1)?] };
    Ok(Finding::Answer(Some(Box::new(difference))))
}
