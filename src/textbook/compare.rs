//! Hopcroft and Karp's test of equivalence, breadth first so that it finds a shortest word.

use hashbrown::HashSet;

use super::union_find::UnionFind;
use crate::automaton::{Dfa, Output, StateId, Symbol};

/// Two states. `None` is the dead state that missing edges lead to.
type Pair = [Option<StateId>; 2];

/// A shortest word after which the two automata have different outputs, or `None` if they are
/// equivalent. Of the shortest words it is the first in the order of symbols.
///
/// The alphabets may differ: an automaton rejects a symbol that it does not know. Memory is linear
/// in the states, and neither automaton need be minimal.
///
/// ```
/// use nerode::{Dfa, Symbol, textbook::witness};
///
/// let (a, b) = (Dfa::from_words(["x", "yes"])?, Dfa::from_words(["x", "no"])?);
/// assert_eq!(witness(&a, &b), Some(b"no".map(Symbol::from).to_vec()));
/// # Ok::<(), nerode::AutomatonError>(())
/// ```
pub fn witness(a: &Dfa, b: &Dfa) -> Option<Vec<Symbol>> {
    compare([a, b], [a.start(), b.start()], a.state_count()).err()
}

/// A shortest word that tells two states apart, or `None` if they are equivalent.
///
/// # Panics
///
/// If either is not a state of `dfa`.
pub fn separating_word(dfa: &Dfa, p: StateId, q: StateId) -> Option<Vec<Symbol>> {
    compare([dfa, dfa], [Some(p), Some(q)], 0).err()
}

/// The pairs that prove two states equivalent, starting with their own; `None` if they are not.
///
/// In each pair the outputs are equal, and every symbol leads to one state or to two that a chain
/// of the pairs links. `None` in a pair is the dead state that missing edges lead to. There are
/// no more pairs than states, and none if `p` is `q`.
///
/// # Panics
///
/// If either is not a state of `dfa`.
pub fn equivalence_proof(dfa: &Dfa, p: StateId, q: StateId) -> Option<Vec<[Option<StateId>; 2]>> {
    let visits = compare([dfa, dfa], [Some(p), Some(q)], 0).ok()?;
    Some(visits.into_iter().map(|visit| visit.pair).collect())
}

struct Visit {
    pair: Pair,
    /// The earlier visit and the symbol that led here.
    from: Option<(u32, Symbol)>,
}

/// Assumes that the pair is equivalent and follows the consequences, until none is new or one is
/// false. The states of the second automaton are numbered from `offset`.
///
/// A pair is skipped when earlier pairs link its states. A word that separates it separates one of
/// those too, which was reached no later, so no shortest word is lost.
fn compare(sides: [&Dfa; 2], first: Pair, offset: usize) -> Result<Vec<Visit>, Vec<Symbol>> {
    let dead = offset + sides[1].state_count();
    let mut assumed = UnionFind::new(dead + 1);
    let mut assume = |[p, q]: Pair| {
        assumed.union(p.map_or(dead, StateId::index), q.map_or(dead, |q| offset + q.index()))
    };
    let silent = Output::reject();
    let output = |side: usize, pair: Pair| pair[side].map_or(&silent, |s| sides[side].output(s));
    let mut successors = Successors::new(sides);

    let mut visits = Vec::new();
    if assume(first) {
        visits.push(Visit { pair: first, from: None });
    }
    let mut at = 0;
    while let Some(&Visit { pair, .. }) = visits.get(at) {
        if output(0, pair) != output(1, pair) {
            return Err(word_to(&visits, at));
        }
        for (symbol, next) in successors.of(pair) {
            if assume(next) {
                visits.push(Visit { pair: next, from: Some((at as u32, symbol)) });
            }
        }
        at += 1;
    }
    Ok(visits)
}

fn word_to(visits: &[Visit], at: usize) -> Vec<Symbol> {
    let path = std::iter::successors(visits[at].from, |&(at, _)| visits[at as usize].from);
    let mut word: Vec<_> = path.map(|(_, symbol)| symbol).collect();
    word.reverse();
    word
}

/// Follows the edges of two states side by side, at a cost that grows with those edges alone.
pub(super) struct Successors<'a> {
    sides: [&'a Dfa; 2],
    /// For each side and column, the least of each group of symbols that both sides treat alike.
    symbols: [Vec<Vec<Symbol>>; 2],
    edges: Vec<(Symbol, usize, StateId)>,
}

impl<'a> Successors<'a> {
    pub(super) fn new(sides: [&'a Dfa; 2]) -> Self {
        let symbols = [0, 1].map(|side| {
            let split = |class: &[Symbol]| {
                let mut seen = HashSet::new();
                let is_first = |s: &Symbol| seen.insert(sides[1 - side].alphabet.column(*s));
                class.iter().copied().filter(is_first).collect()
            };
            sides[side].symbol_classes().map(split).collect()
        });
        Self { sides, symbols, edges: Vec::new() }
    }

    /// The pairs that follow this one, in the order of symbols.
    pub(super) fn of(&mut self, pair: Pair) -> impl Iterator<Item = (Symbol, Pair)> {
        self.edges.clear();
        for (side, state) in pair.into_iter().enumerate() {
            for (column, target) in state.iter().flat_map(|&s| self.sides[side].graph.edges(s)) {
                let symbols = &self.symbols[side][column.index()];
                self.edges.extend(symbols.iter().map(|&symbol| (symbol, side, target)));
            }
        }
        self.edges.sort();
        self.edges.chunk_by(|a, b| a.0 == b.0).map(|edges| {
            let mut next = [None; 2];
            edges.iter().for_each(|&(_, side, target)| next[side] = Some(target));
            (edges[0].0, next)
        })
    }
}
