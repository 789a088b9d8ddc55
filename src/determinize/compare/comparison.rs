//! The budgeted, resumable comparison of two NFAs.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::joint::{SIDES, join};
use super::pairs::separate;
use crate::automaton::{AutomatonError, Column, Nfa, Symbol};
use crate::determinize::nfa::{NfaGraph, shrink};
use crate::determinize::routes::{Race, Techniques};
use crate::determinize::subsets::{Gauge, Reading};
use crate::determinize::{Limits, NfaReport};
use crate::equiv::Relation;
use crate::interrupt::Task;
use crate::minimize::{Budget, Budgeted, StopReason};

/// The proof runs alone for this many steps, within which most comparisons end.
const HEAD_START: u64 = 1 << 23;

/// The search for a separating word, with what it holds and may hold.
type LimitedProof = (Task<Option<Vec<Column>>>, Gauge, Limits);

/// Decides whether two [`Nfa`]s report the same on every word, a budget at a time.
///
/// It runs `equiv` on pairs of subsets, made as the proof needs them, and skips a pair that follows
/// by unions from those before. If that takes long, it takes turns with an
/// [`NfaMinimizer`](crate::NfaMinimizer)'s methods on both sides together. The alphabets may differ:
/// an automaton rejects a symbol that it does not know.
///
/// ```
/// use nerode::{Budget, Comparison, Nfa, Relation, Syntax};
///
/// let [a, b] = ["[ab]*a[ab]{24}", "[ab]*b[ab]{24}"].map(|p| Nfa::from_pattern(p, Syntax::default()));
/// let mut comparison = Comparison::new(&a?, &b?, Nfa::DEFAULT_STATE_LIMIT)?;
/// comparison.run(Budget::unlimited())?;
/// assert_eq!(comparison.relation(), Relation::Distinct);
/// assert_eq!(comparison.witness().unwrap().len(), 25);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Comparison {
    /// The symbol that each column after [`SIDES`] stands for.
    symbols: Vec<Symbol>,
    proof: Option<LimitedProof>,
    race: Option<Race>,
    /// The steps by which the proof is ahead of its share.
    lead: i64,
    answer: Option<Result<Option<Vec<Symbol>>, AutomatonError>>,
    held: Reading,
    peak_states: usize,
    steps: u64,
    elapsed: Duration,
}

impl Comparison {
    /// Takes linear time. Each of the two methods holds at most `state_limit` states at once, and
    /// together they have the memory and time that an [`NfaMinimizer`](crate::NfaMinimizer) would.
    ///
    /// # Errors
    ///
    /// If an edge names an unknown state.
    pub fn new(first: &Nfa, second: &Nfa, state_limit: usize) -> Result<Self, AutomatonError> {
        let (joint, symbols) = join([first, second])?;
        let limits = Limits::of(state_limit);
        let share = |thirds| Limits { bytes: limits.bytes / 3 * thirds, ..limits };
        let (joint, gauge) = (Arc::new(joint), Gauge::default());
        let (nfa, shared) = (joint.clone(), gauge.clone());
        let proof = Task::new(|meter| async move {
            let given = NfaGraph::new(&nfa, &meter).await.expect("both sides were checked");
            let nfa = shrink(&given, true, &meter).await.unwrap_or(given);
            separate(Arc::new(nfa), &shared, &meter).await
        });
        Ok(Self {
            symbols,
            proof: Some((proof, gauge, share(1))),
            race: Some(Race::new(joint, share(2), Techniques::default())),
            lead: -(HEAD_START as i64),
            answer: None,
            held: Reading::default(),
            peak_states: 0,
            steps: 0,
            elapsed: Duration::ZERO,
        })
    }

    /// Works until there is an answer, which stops it as [`StopReason::Settled`], or until this
    /// budget is used up.
    ///
    /// # Errors
    ///
    /// If both methods pass the limit. Every later run gives the same error.
    pub fn run(&mut self, budget: impl Into<Budget>) -> Result<NfaReport, AutomatonError> {
        let (stop, elapsed) = budget.into().spend_on(self);
        self.elapsed += elapsed;
        if let Some(Err(error)) = &self.answer {
            return Err(error.clone());
        }
        let Self { held, peak_states, steps, elapsed, .. } = *self;
        Ok(NfaReport { stop, states: None, held, peak_states, steps, elapsed })
    }

    /// The answer, or [`Relation::Unknown`] while there is none.
    pub fn relation(&self) -> Relation {
        match &self.answer {
            Some(Ok(None)) => Relation::Equivalent,
            Some(Ok(Some(_))) => Relation::Distinct,
            _ => Relation::Unknown,
        }
    }

    /// If the two are distinct, a shortest word after which their outputs differ. Of the shortest
    /// words it is the first in the order of symbols.
    pub fn witness(&self) -> Option<&[Symbol]> {
        self.answer.as_ref()?.as_ref().ok()?.as_deref()
    }

    /// Leaves only the way through a minimal DFA, which small inputs would never need.
    #[cfg(test)]
    pub(crate) fn without_proof(self) -> Self {
        Self { proof: None, ..self }
    }

    fn advance_proof(&mut self, step_budget: u64) -> Result<u64, AutomatonError> {
        let Some((proof, gauge, limits)) = &mut self.proof else { return Ok(0) };
        let (steps, word) = proof.advance(step_budget);
        self.lead += steps as i64;
        if let Some(word) = word {
            let spell = |column: Column| self.symbols[column.index() - SIDES.len()];
            self.answer = Some(Ok(word.map(|word| word.into_iter().map(spell).collect())));
        } else if let Err(error) = limits.check(gauge.get(), self.steps) {
            self.proof = None;
            return Err(error);
        }
        Ok(steps)
    }

    /// Once the race has a DFA, the proof starts again on that, where it takes linear time.
    fn advance_race(&mut self, step_budget: u64) -> Result<u64, AutomatonError> {
        let Some(race) = &mut self.race else { return Ok(0) };
        let (steps, result) = race.advance(step_budget);
        self.lead -= steps as i64;
        if let Some(dfa) = result {
            self.race = None;
            let (dfa, gauge) = (dfa?, Gauge::default());
            let shared = gauge.clone();
            let proof = Task::new(|meter| async move {
                separate(Arc::new(NfaGraph::of_dfa(&dfa, &meter).await), &shared, &meter).await
            });
            self.proof = Some((proof, gauge, Limits::of(usize::MAX)));
        }
        Ok(steps)
    }
}

impl Budgeted for Comparison {
    fn outcome(&self) -> Option<StopReason> {
        self.answer.as_ref().map(|_| StopReason::Settled)
    }

    fn states(&self) -> Option<usize> {
        None
    }

    fn advance(&mut self, step_budget: u64) -> u64 {
        let outcome = match self.proof.is_some() && (self.lead <= 0 || self.race.is_none()) {
            true => self.advance_proof(step_budget),
            false => self.advance_race(step_budget),
        };
        let proof = self.proof.iter().map(|proof| proof.1.get());
        self.held = proof.chain(self.race.iter().map(Race::reading)).sum();
        self.peak_states = self.peak_states.max(self.held.found);
        let steps = outcome.unwrap_or_else(|error| {
            self.answer = (self.proof.is_none() && self.race.is_none()).then_some(Err(error));
            0
        });
        self.steps += steps;
        steps
    }
}

impl fmt::Debug for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Comparison").field("relation", &self.relation()).finish_non_exhaustive()
    }
}
