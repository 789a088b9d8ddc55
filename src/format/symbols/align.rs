//! Two automata on one alphabet, so that they can be compared.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashMap;

use super::keys::{Keys, Path, output_names};
use super::{bits, wildcard};
use crate::automaton::{AutomatonError, Dfa, DfaBuilder, Nfa, Output, Symbol};
use crate::format::base::error::MachineError;
use crate::format::base::kind::Kind;
use crate::format::base::label::{Label, named_byte};
use crate::format::base::limits;
use crate::format::model::machine::Machine;

/// One numbering for the symbols and outputs of two sides, in which equal names get equal numbers.
pub(in crate::format) struct Alignment<'a> {
    /// Each side's machine or, for an NFA, the machine that names its symbols.
    sides: [&'a Machine; 2],
    /// For each side and each of its symbols, the paths that it becomes. A wildcard or a class of
    /// assignments may have several.
    spellings: [Vec<Vec<Path>>; 2],
    /// Whether a wildcard is among the common symbols.
    has_wildcard: bool,
    labels: Arc<[Label]>,
    is_bytes: bool,
    outputs: Vec<&'a str>,
}

impl<'a> Alignment<'a> {
    /// `used` has the symbols on each side's edges.
    pub(in crate::format) fn new(
        sides: [&'a Machine; 2],
        used: [Vec<Symbol>; 2],
    ) -> Result<Self, MachineError> {
        let [a, b] = sides;
        check_comparable(a.kind, b.kind)?;
        let is_open = [0, 1].map(|side| sides[side].has_wildcard(used[side].iter().copied()));
        // Beside a wildcard, a symbol matters even if it is on no edge.
        let mut keys = [0, 1].map(|side| match is_open[side] {
            true => sides[side].keys(&Vec::from_iter(sides[side].dfa.symbols())),
            false => sides[side].keys(&used[side]),
        });
        // The pair `a/a` is how some formats spell the plain symbol `a`.
        if a.kind != b.kind {
            for (_, label) in keys.iter_mut().flatten() {
                label.output.take_if(|output| *output == label.input);
            }
        }
        bits::refine(&mut keys)?;
        let reads_bytes = [0, 1]
            .map(|side| sides[side].is_bytes || keys[side].iter().any(|key| is_high_byte(&key.1)));
        let has_bytes = reads_bytes.contains(&true);
        // Where one side has both `é` and its bytes, spelling the one as the other would mix them.
        let is_mixed = keys.iter().any(|keys| {
            keys.iter().any(|key| is_high_byte(&key.1))
                && keys.iter().any(|key| key.1.byte().is_none() && is_char(&key.1))
        });
        // Against text, a wildcard stands for every character that its side does not name.
        let meets_text = [0, 1].map(|side| {
            let is_text = reads_bytes[1 - side] && !is_open[1 - side] && !is_mixed;
            is_open[side] && !reads_bytes[side] && is_text
        });
        let spells_chars = has_bytes && a.kind != Kind::Moore && !is_mixed && is_open == meets_text;
        let characters = expand_wildcards(&mut keys, is_open, meets_text)?;
        let labels = || keys.iter().flatten().map(|key| &key.1);
        let as_bytes = |label: &Label| match label.byte() {
            None if spells_chars && is_char(label) => Some(label.input.as_bytes().to_vec()),
            byte => byte.map(|byte| vec![byte]),
        };

        // Bytes keep their values, and other symbols follow in order of name.
        let others: BTreeSet<_> = labels().filter(|label| as_bytes(label).is_none()).collect();
        let numbers: HashMap<_, _> = others.iter().copied().zip(256..).collect();
        let spellings = [0, 1].map(|side| {
            let mut spellings = vec![Vec::new(); sides[side].labels.len()];
            for (symbol, label) in &keys[side] {
                let path = match as_bytes(label) {
                    Some(bytes) => bytes.into_iter().map(u32::from).map(|on| on..=on).collect(),
                    None => vec![numbers[label]..=numbers[label]],
                };
                spellings[symbol.value() as usize].push(path);
            }
            if let Some((identity, paths)) = characters.as_ref().filter(|_| meets_text[side]) {
                spellings[identity.value() as usize].extend_from_slice(paths);
            }
            spellings
        });
        let all = (0..=u8::MAX).map(Label::of_byte).chain(others.iter().copied().cloned());
        let (is_bytes, outputs) = (has_bytes && others.is_empty(), output_names(&sides));
        let has_wildcard = is_open != meets_text;
        Ok(Self { sides, spellings, has_wildcard, labels: all.collect(), is_bytes, outputs })
    }

    /// A side's DFA over the common symbols.
    pub(in crate::format) fn dfa(&self, side: usize) -> Result<Dfa, MachineError> {
        let machine = self.sides[side];
        if machine.is_bytes && machine.kind != Kind::Moore {
            return Ok(machine.dfa.clone());
        }
        let edges = machine.dfa.states().flat_map(|state| machine.dfa.transitions(state));
        self.check_size(side, edges.map(|edge| edge.0))?;
        let mut builder = Dfa::builder();
        if self.has_wildcard {
            let ranges = self.spellings[side].iter().flatten().flatten().cloned();
            ranges.flatten().for_each(|symbol| builder.add_symbol(Symbol::new(symbol)));
        }
        machine.respell(builder, &self.spellings[side], &self.outputs)
    }

    /// A side's NFA over the common symbols. It must not be a Moore machine, since its outputs are
    /// left as they are.
    pub(in crate::format) fn nfa(&self, side: usize, nfa: Nfa) -> Result<Nfa, MachineError> {
        if self.sides[side].is_bytes {
            return Ok(nfa);
        }
        self.check_size(side, nfa.edges.iter().map(|edge| edge.1))?;
        Ok(nfa.respell(&self.spellings[side]))
    }

    /// Fails if edges on these symbols would become too many.
    fn check_size(
        &self,
        side: usize,
        symbols: impl Iterator<Item = Symbol>,
    ) -> Result<(), AutomatonError> {
        let spellings = &self.spellings[side];
        if spellings.iter().all(|paths| paths.len() <= 1) {
            return Ok(());
        }
        let size = |paths: &Vec<Path>| paths.iter().flatten().map(|on| on.clone().count()).sum();
        let sizes: Vec<usize> = spellings.iter().map(size).collect();
        let edges = symbols.map(|on| sizes[on.value() as usize]).fold(0, usize::saturating_add);
        match edges <= limits::TRANSITIONS {
            true => Ok(()),
            false => Err(AutomatonError::TooManyTransitions(limits::TRANSITIONS)),
        }
    }

    /// Gives names to a DFA over the common symbols.
    pub(in crate::format) fn machine(&self, side: usize, dfa: Dfa) -> Machine {
        Machine {
            is_bytes: self.is_bytes,
            outputs: Arc::new(self.outputs.iter().collect()),
            ..Machine::unnamed(dfa, self.sides[side].kind, self.labels.clone())
        }
    }
}

/// Adds to each open side what its wildcards stand for among the other side's symbols. If a side
/// meets text, its identity symbol leaves the keys, and is returned with the characters that it reads.
fn expand_wildcards(
    keys: &mut [Keys; 2],
    is_open: [bool; 2],
    meets_text: [bool; 2],
) -> Result<Option<(Symbol, Vec<Path>)>, MachineError> {
    let mut characters = None;
    for side in (0..2).filter(|&side| is_open[side]) {
        let mut names = wildcard::names_in(&keys[1 - side]);
        names.retain(|name| !(meets_text[side] && is_byte_or_char(name)));
        let instances = wildcard::instances(&keys[side], &names)?;
        let keys = &mut keys[side];
        if let Some(at) = keys.iter().position(|key| meets_text[side] && key.1.is_identity()) {
            characters = Some((keys.remove(at).0, wildcard::other_characters(keys)));
        }
        keys.extend(instances);
    }
    Ok(characters)
}

pub(in crate::format) fn check_comparable(a: Kind, b: Kind) -> Result<(), MachineError> {
    match (a == Kind::Moore) == (b == Kind::Moore) {
        true => Ok(()),
        false => Err(MachineError::Incomparable(a, b)),
    }
}

impl Machine {
    /// The two machines with equal numbers for symbols and outputs of equal names, so that their
    /// DFAs can be compared. Either result names the symbols of both. State names are dropped.
    ///
    /// If one side reads bytes, a symbol of the other that is one character becomes its UTF-8
    /// bytes, so the pattern `é` equals a table over `é`. foma's "any other symbol" stands for the
    /// symbols that only the other side names, and classes from `@NFA-bits` are split until they agree.
    ///
    /// # Errors
    ///
    /// If only one of the two is a Moore machine, or a result is too large.
    pub fn align(&self, other: &Self) -> Result<(Self, Self), MachineError> {
        let alignment = Alignment::new([self, other], [self.used_symbols(), other.used_symbols()])?;
        let aligned = |side| alignment.dfa(side).map(|dfa| alignment.machine(side, dfa));
        Ok((aligned(0)?, aligned(1)?))
    }

    /// Replaces each symbol by its paths. No path may be the start of another, and where two have the
    /// same beginning, their next ranges must be equal or disjoint.
    fn respell(
        &self,
        mut builder: DfaBuilder,
        spellings: &[Vec<Path>],
        outputs: &[&str],
    ) -> Result<Dfa, MachineError> {
        for state in self.dfa.states() {
            builder.add_state(self.output_among(state, outputs));
        }
        self.dfa.start().inspect(|&start| builder.set_start(start));
        for state in self.dfa.states() {
            let mut inner_states = HashMap::new();
            let paths = |(on, to): (Symbol, _)| {
                spellings[on.value() as usize].iter().map(move |path| (path, to))
            };
            for (path, to) in self.dfa.transitions(state).flat_map(paths) {
                let mut from = state;
                for (at, range) in path.iter().enumerate() {
                    let inner = || builder.add_state(Output::reject());
                    let next = match at + 1 < path.len() {
                        true => *inner_states.entry((from, *range.start())).or_insert_with(inner),
                        false => to,
                    };
                    range.clone().for_each(|on| builder.add_edge(from, Symbol::new(on), next));
                    from = next;
                }
            }
        }
        Ok(builder.build()?)
    }
}

fn is_high_byte(label: &Label) -> bool {
    label.byte().is_some_and(|byte| !byte.is_ascii())
}

fn is_char(label: &Label) -> bool {
    label.output.is_none() && label.input.parse::<char>().is_ok()
}

fn is_byte_or_char(name: &str) -> bool {
    named_byte(name).is_some() || name.parse::<char>().is_ok()
}
