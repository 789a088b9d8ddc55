//! The routes from an NFA to a DFA, taking turns under one set of limits.
//!
//! No route wins on every input, and none can be known to win in advance. Each is a task that can be
//! left between any two steps, so they share the time until one is done. A route that has few subsets
//! left to expand gets more of the time, but none starves.

use std::mem::discriminant;
use std::sync::Arc;

use super::stage::{Outcome, Stage, Techniques};
use crate::automaton::{AutomatonError, Dfa, Nfa};
use crate::determinize::limits::Limits;
use crate::determinize::subsets::{Gauge, Reading, STEPS_PER_LOOKUP};
use crate::interrupt::Task;

/// The steps and the passes over the NFA by which reversing and shrinking start later than the plain
/// construction. Most NFAs need no more than that.
const REVERSE_DELAY: (u64, u64) = (8000, 1);
const SHRINK_DELAY: (u64, u64) = (50_000, 8);

/// What a step adds to the debt of the construction with the smallest backlog. The others pay more in
/// proportion to theirs, up to a bound.
const LEAST_PRICE: u64 = 4;
const MOST_PRICE: u64 = 64;
/// Shrinking and finding the simulation have no backlog to judge them by.
const PREPARING_PRICE: u64 = 8;
/// The second half of the reverse route builds little that the others would not have to build too.
const FINISHING_PRICE: u64 = 1;

struct Route {
    stage: Stage,
    /// It is made at the first turn, which most routes never get on a small NFA.
    task: Option<Task<Outcome>>,
    gauge: Gauge,
    /// The route with the least debt has the next turn, and each step adds to it.
    debt: u64,
}

impl Route {
    fn advance(
        &mut self,
        step_budget: u64,
        settings: (Limits, Techniques),
    ) -> (u64, Option<Outcome>) {
        let run = |meter| self.stage.clone().run(settings, self.gauge.clone(), meter);
        self.task.get_or_insert_with(|| Task::new(run)).advance(step_budget)
    }

    /// A guess at the subsets that it has yet to expand, if it builds any. Those found count a little,
    /// since a construction with a narrow frontier may still go on for long.
    fn backlog(&self) -> Option<u64> {
        let Reading { found, unexpanded, .. } = self.gauge.get();
        let subsets = (unexpanded + found / 32 + 16) as u64;
        match self.stage {
            // On real NFAs this route wins most often.
            Stage::Reverse(_) => Some(2 * subsets),
            Stage::Plain(_) | Stage::Forward(..) => Some(3 * subsets),
            _ => None,
        }
    }

    /// When there is not room for all, the route with the least claim gives way.
    fn claim(&self) -> u8 {
        match self.stage {
            Stage::Plain(_) => 0,
            Stage::Reverse(_) => 1,
            Stage::Prepare(_) | Stage::Shrink(_) | Stage::Simulate(_) | Stage::Forward(..) => 2,
            Stage::ReverseBack(_) => 3,
        }
    }
}

pub(crate) struct Race {
    limits: Limits,
    techniques: Techniques,
    routes: Vec<Route>,
    /// Stages that gave way to others. Each starts again, alone, if those fail.
    postponed: Vec<Stage>,
    /// Whether the minimal DFA of the reversal has been found. There is only one.
    is_reversed: bool,
    steps: u64,
    peak_states: usize,
}

impl Race {
    pub(crate) fn new(nfa: Arc<Nfa>, limits: Limits, techniques: Techniques) -> Self {
        let (routes, postponed, is_reversed, steps, peak_states) = Default::default();
        let mut race =
            Self { limits, techniques, routes, postponed, is_reversed, steps, peak_states };
        race.start(Stage::Prepare(nfa), 0);
        race
    }

    fn start(&mut self, stage: Stage, debt: u64) {
        let (task, gauge) = (None, Gauge::default());
        self.routes.push(Route { stage, task, gauge, debt });
    }

    /// What all routes hold together.
    pub(crate) fn reading(&self) -> Reading {
        self.routes.iter().map(|route| route.gauge.get()).sum()
    }

    pub(crate) fn peak_states(&self) -> usize {
        self.peak_states
    }

    /// Whether the DFA that ended the race is known to be minimal.
    pub(crate) fn found_minimal(&self) -> bool {
        self.routes[0].stage.finds_fewest()
    }

    /// Gives one route a turn of at most `step_budget` steps. Returns the steps taken and, once, the
    /// result.
    pub(crate) fn advance(
        &mut self,
        step_budget: u64,
    ) -> (u64, Option<Result<Dfa, AutomatonError>>) {
        let next = (0..self.routes.len()).min_by_key(|&at| self.routes[at].debt);
        let at = next.expect("a race is not advanced after its result");
        // A new state costs a look-up, so this many steps cannot pass far beyond the limit.
        let room = self.limits.states.saturating_sub(self.reading().found).saturating_add(1);
        let step_budget = step_budget.min(room.saturating_mul(STEPS_PER_LOOKUP) as u64);
        let (steps, outcome) = self.routes[at].advance(step_budget, (self.limits, self.techniques));
        self.steps += steps;
        self.routes[at].debt += steps * self.price(&self.routes[at]);
        self.peak_states = self.peak_states.max(self.reading().found);

        let alone = self.limits.check(self.routes[at].gauge.get(), self.steps);
        match (outcome, alone) {
            (Some(Outcome::Invalid(error)), _) => return (steps, Some(Err(error))),
            (Some(Outcome::Done(dfa)), Ok(())) => {
                self.routes.swap(0, at);
                self.routes.truncate(1);
                return (steps, Some(Ok(dfa)));
            }
            (Some(Outcome::Next(stages)), Ok(())) => {
                let Route { stage: ended, debt, .. } = self.routes.swap_remove(at);
                stages.into_iter().for_each(|stage| self.follow(&ended, stage, debt));
            }
            (_, Err(error)) => {
                let finds_fewest = self.routes.swap_remove(at).stage.finds_fewest();
                if finds_fewest && matches!(error, AutomatonError::TooManyStates(_))
                    || self.steps > self.limits.steps
                    || self.routes.is_empty() && self.postponed.is_empty()
                {
                    return (steps, Some(Err(error)));
                }
            }
            (None, Ok(())) => {}
        }
        self.share_room();
        (steps, self.routes.is_empty().then(|| Err(self.limits.too_large())))
    }

    /// What each step adds to a route's debt.
    fn price(&self, route: &Route) -> u64 {
        let least = self.routes.iter().filter_map(Route::backlog).min();
        match (&route.stage, route.backlog().zip(least)) {
            _ if self.techniques.no_weights => LEAST_PRICE,
            (_, Some((own, least))) => (LEAST_PRICE * own / least).min(MOST_PRICE),
            (Stage::ReverseBack(_), None) => FINISHING_PRICE,
            (_, None) => PREPARING_PRICE,
        }
    }

    /// Starts a stage that follows one that has ended.
    fn follow(&mut self, ended: &Stage, stage: Stage, debt: u64) {
        let is_reverse = |stage: &Stage| matches!(stage, Stage::Reverse(_));
        let delay = |(steps, passes): (u64, u64), size: usize| steps + passes * size as u64;
        let delay = match (ended, &stage) {
            (Stage::Prepare(_), Stage::Reverse(nfa)) => delay(REVERSE_DELAY, nfa.size()),
            (Stage::Prepare(_), Stage::Shrink(nfa)) => delay(SHRINK_DELAY, nfa.size()),
            (_, Stage::Reverse(_)) if self.is_reversed => return,
            (Stage::Shrink(given), Stage::Reverse(shrunk)) => {
                // The smaller NFA never has more subsets, but a little gain is not worth a new start.
                self.postponed.retain(|stage| !is_reverse(stage));
                let is_under_way = self.routes.iter().any(|route| is_reverse(&route.stage));
                if is_under_way && 4 * shrunk.len() > 3 * given.len() {
                    return self.postponed.push(stage);
                }
                self.routes.retain(|route| !is_reverse(&route.stage));
                0
            }
            (_, Stage::ReverseBack(_)) => {
                self.is_reversed = true;
                self.postponed.retain(|stage| !is_reverse(stage));
                0
            }
            _ => 0,
        };
        self.start(stage, debt + LEAST_PRICE * delay);
    }

    fn share_room(&mut self) {
        while self.routes.len() > 1 && self.limits.check(self.reading(), 0).is_err() {
            self.routes.sort_by_key(|route| std::cmp::Reverse(route.claim()));
            let stage = self.routes.pop().expect("there are several").stage;
            // A reversal that is postponed already is that of the smaller NFA.
            let is_same_kind = |other: &Stage| discriminant(other) == discriminant(&stage);
            if !self.postponed.iter().any(is_same_kind) {
                self.postponed.push(stage);
            }
        }
        if self.routes.is_empty()
            && let Some(stage) = self.postponed.pop()
        {
            self.start(stage, 0);
        }
    }
}
