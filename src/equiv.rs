//! Watson's pointwise `equiv`: the proof that two states are equivalent.
//!
//! Two states are equivalent if they have the same output and their successors on every symbol are
//! equivalent. Cycles make that definition circular, so the proof *assumes* each pair that it meets
//! and then checks the pair's successors. If it runs out of pairs, the assumptions support one
//! another and all of them hold. If it meets a distinct pair, the pairs on the way there are
//! distinct, and nothing is learnt about the other assumptions.
//!
//! `docs/algorithm.md` works through an example, and gives the reasons for departing from the paper.

use crate::automaton::{Column, Rows, StateId};

/// What is known about a pair of states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// They report the same on every input.
    Equivalent,
    /// Some input tells them apart.
    Distinct,
    /// Neither is proven yet.
    Unknown,
}

pub(crate) type Pair<State = StateId> = (State, State);

/// Anything that can give a state's output and successors, with a place to keep assumptions: a
/// DFA, a published table, or subsets made on demand.
pub(crate) trait Automaton {
    type State: Copy;
    /// What an edge reads, or `()` if nobody will ask for a counterexample.
    type Label: Copy;

    /// What can be said without following an edge. The pair counts as equivalent if proven merges
    /// and assumptions link it. It must count as distinct if its outputs differ.
    fn compare(&mut self, pair: Pair<Self::State>) -> Relation;

    /// Takes a pair that was just found to be unknown as equivalent from now on.
    fn assume(&mut self, pair: Pair<Self::State>);

    /// Gives `visit` the pair's successors in the order of symbols, for as long as it returns true.
    /// Those that are plainly linked may be left out. Returns the steps taken.
    fn follow(
        &mut self,
        pair: Pair<Self::State>,
        visit: impl FnMut(&mut Self, Self::Label, Pair<Self::State>) -> bool,
    ) -> usize;
}

/// The edge by which a proof came to a pair.
#[derive(Clone, Copy)]
struct Edge<Label> {
    /// The place of the pair's predecessor among the assumptions.
    from: u32,
    label: Label,
}

/// One call of `equiv`, which can be left and taken up again between any two pairs.
pub(crate) struct Proof<State, Label> {
    /// The paper's S. It is also the queue of a breadth-first search, so that a proof that must
    /// fail meets its shortest counterexample first.
    assumptions: Vec<Pair<State>>,
    /// The edge to each assumption but the first, and at last to the distinct pair if one was met.
    edges: Vec<Edge<Label>>,
    /// The assumptions before this one have had their successors checked.
    checked: usize,
    verdict: Relation,
}

impl<State, Label> Default for Proof<State, Label> {
    fn default() -> Self {
        Self { assumptions: Vec::new(), edges: Vec::new(), checked: 0, verdict: Relation::Unknown }
    }
}

impl<State: Copy, Label: Copy> Proof<State, Label> {
    /// Starts on a new pair. The automaton must hold no assumption of an earlier proof that failed.
    #[inline(always)]
    pub(crate) fn begin(
        &mut self,
        automaton: &mut impl Automaton<State = State, Label = Label>,
        pair: Pair<State>,
    ) {
        self.assumptions.clear();
        self.edges.clear();
        (self.checked, self.verdict) = (0, automaton.compare(pair));
        if self.verdict == Relation::Unknown {
            automaton.assume(pair);
            self.assumptions.push(pair);
        }
    }

    /// Checks assumptions until there is a verdict or `step_budget` steps are used. Returns the steps.
    #[inline(never)]
    pub(crate) fn advance<A: Automaton<State = State, Label = Label>>(
        &mut self,
        automaton: &mut A,
        step_budget: usize,
    ) -> usize {
        let Self { assumptions, edges, checked, verdict } = self;
        let mut steps = 0;
        while *verdict == Relation::Unknown && steps < step_budget {
            let from = *checked as u32;
            steps += automaton.follow(
                assumptions[*checked],
                #[inline(always)]
                |automaton: &mut A, label, successors| {
                    match automaton.compare(successors) {
                        Relation::Equivalent => return true,
                        Relation::Distinct => *verdict = Relation::Distinct,
                        Relation::Unknown => {
                            automaton.assume(successors);
                            assumptions.push(successors);
                        }
                    }
                    edges.push(Edge { from, label });
                    *verdict == Relation::Unknown
                },
            );
            *checked += 1;
            if *verdict == Relation::Unknown && *checked == assumptions.len() {
                *verdict = Relation::Equivalent;
            }
        }
        steps
    }

    /// Runs a whole proof.
    pub(crate) fn of(
        automaton: &mut impl Automaton<State = State, Label = Label>,
        pair: Pair<State>,
    ) -> Self {
        let mut proof = Self::default();
        proof.begin(automaton, pair);
        proof.advance(automaton, usize::MAX);
        proof
    }

    /// [`Relation::Unknown`] while the proof is under way.
    #[inline]
    pub(crate) fn verdict(&self) -> Relation {
        self.verdict
    }

    /// The pairs assumed, the first one first. If the proof holds, they are all equivalent.
    pub(crate) fn assumptions(&self) -> &[Pair<State>] {
        &self.assumptions
    }

    /// The assumptions whose successors are still to be checked.
    pub(crate) fn unchecked(&self) -> usize {
        self.assumptions.len() - self.checked
    }

    /// The edges from the distinct pair back to the first one.
    fn path_back(&self) -> impl Iterator<Item = Edge<Label>> {
        debug_assert_eq!(self.verdict, Relation::Distinct);
        let earlier = |edge: &Edge<Label>| Some(self.edges[edge.from.checked_sub(1)? as usize]);
        std::iter::successors(self.edges.last().copied(), earlier)
    }

    /// The assumptions that a failed proof has shown to be distinct, the first one last.
    pub(crate) fn refuted(&self) -> impl Iterator<Item = Pair<State>> {
        self.path_back().map(|edge| self.assumptions[edge.from as usize])
    }

    /// The word on which a failed proof came to a distinct pair.
    ///
    /// If only outputs make pairs distinct, it is the first of the shortest words that separate the
    /// two states. A pair is skipped only when earlier pairs link its states, and a word that
    /// separates it then separates one of those, which was reached by an earlier word.
    pub(crate) fn counterexample(&self) -> Vec<Label> {
        let mut word: Vec<_> = self.path_back().map(|edge| edge.label).collect();
        word.reverse();
        word
    }
}

/// The successors of two states of one DFA, by rising column. [`StateId::NONE`] is the dead state
/// that a missing edge leads to.
pub(crate) fn successors(graph: Rows<'_>, (p, q): Pair) -> impl Iterator<Item = (Column, Pair)> {
    let edges = move |state: StateId| {
        let row = move |state| graph.labels(state).iter().zip(graph.targets(state));
        state.some().into_iter().flat_map(row).map(|(&column, &target)| (column, target))
    };
    side_by_side([edges(p), edges(q)], StateId::NONE)
}

/// Pairs the targets of two sorted rows by column. Where one has no edge, it leads to `dead`.
pub(crate) fn side_by_side(
    rows: [impl Iterator<Item = (Column, StateId)>; 2],
    dead: StateId,
) -> impl Iterator<Item = (Column, Pair)> {
    let mut rows = rows.map(Iterator::peekable);
    std::iter::from_fn(move || {
        let column = rows.iter_mut().filter_map(|row| Some(row.peek()?.0)).min()?;
        let [p, q] = rows
            .each_mut()
            .map(|row| row.next_if(|edge| edge.0 == column).map_or(dead, |edge| edge.1));
        Some((column, (p, q)))
    })
}

/// The pair with its lesser state first, as a memo keeps it.
#[inline(always)]
pub(crate) fn ordered<State: Ord + Copy>((p, q): Pair<State>) -> Pair<State> {
    (p.min(q), p.max(q))
}
