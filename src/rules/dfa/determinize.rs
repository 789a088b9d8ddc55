//! The subset construction, run to the end and interruptible.
//!
//! In a search, each subset contains an earlier one, its *base*: the subset that the same input
//! reaches without its first byte. Only the columns that the other items can read are worked out, and
//! the row is stored as those differences from the base's. For plain words this is Aho and Corasick's
//! algorithm.

use std::sync::Arc;

use super::columns::Explorer;
use super::subsets::Subsets;
use crate::automaton::{
    ByteKind, DeltaRows, Dfa, Difference, Graph, Output, OutputId, Outputs, RuleId, StateId,
};
use crate::interrupt::Meter;
use crate::rules::goal::Goal;
use crate::rules::nfa::{Inputs, Item, Program};

/// The first rows of a search are the bases of all others, so they are stored whole.
const WHOLE_ROWS: usize = 256;

/// How large a construction has become.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    /// States found, of which some have no row yet.
    pub(crate) states: usize,
    /// The differences stored for the rows so far.
    pub(crate) edges: usize,
    pub(crate) bytes: usize,
    pub(crate) steps: usize,
}

struct Construction<'a> {
    program: &'a Program,
    inputs: &'a Inputs,
    goal: Goal,
    subsets: Subsets,
    /// For each state, its base and the kind of the byte before it.
    bases: Vec<(StateId, ByteKind)>,
    /// In a search, the state with no items after each kind of byte.
    idle: [StateId; 6],
    rows: DeltaRows,
    output_of: Vec<OutputId>,
    outputs: Outputs,
    explorer: Explorer<'a>,
    /// The items of the state in hand that its base lacks, and those that it has.
    extras: Vec<Item>,
    inherited: Vec<Item>,
    guarded: Vec<(RuleId, u8)>,
    /// The items that the extras reach on each column, and the columns that have any.
    found: Vec<Vec<Item>>,
    columns: Vec<u8>,
    differences: Vec<Difference>,
}

/// The DFA that searches for a program's rules, with its rows as differences, and its states' subsets.
/// State 0 is the start. Gives up as soon as `admit` refuses.
pub(crate) async fn determinize(
    program: &Program,
    inputs: &Inputs,
    admit: impl FnMut(Growth) -> bool,
    meter: &Meter,
) -> Option<(Dfa, Subsets)> {
    construct(program, inputs, Goal::Search, admit, meter).await
}

pub(super) async fn construct(
    program: &Program,
    inputs: &Inputs,
    goal: Goal,
    mut admit: impl FnMut(Growth) -> bool,
    meter: &Meter,
) -> Option<(Dfa, Subsets)> {
    let mut work = Construction::new(program, inputs, goal);
    let (mut steps, mut admitted) = (0, true);
    let add_row = || {
        if !admitted || work.rows.len() == work.subsets.len() {
            return None;
        }
        let cost = work.add_row();
        steps += cost;
        let (states, edges) = (work.subsets.len(), work.rows.stored_edges());
        admitted = admit(Growth { states, edges, bytes: work.bytes(), steps });
        Some(cost)
    };
    meter.repeat(add_row).await;
    if !admitted {
        return None;
    }
    work.rows.shrink_to_fit();
    work.output_of.shrink_to_fit();
    let dfa = Dfa {
        graph: Arc::new(Graph::of_delta(work.rows, work.output_of, work.outputs.len())),
        start: Some(StateId(0)),
        alphabet: Arc::new(inputs.classes.alphabet()),
        outputs: work.outputs.into_list(),
    };
    Some((dfa, work.subsets))
}

impl<'a> Construction<'a> {
    fn new(program: &'a Program, inputs: &'a Inputs, goal: Goal) -> Self {
        let (explorer, columns) = (Explorer::new(program, inputs), inputs.classes.count());
        let (mut subsets, whole_rows) = match goal {
            Goal::Search => (Subsets::for_search(program), WHOLE_ROWS),
            Goal::WholeString => (Subsets::whole(), 0),
        };
        let expected = subsets.expected();
        let (mut bases, mut idle) = (Vec::with_capacity(expected), [StateId::NONE; 6]);
        let mut add = |mut items: Vec<Item>, behind| {
            let (state, is_new) = subsets.intern(&mut items, None, behind, program);
            bases.extend(is_new.then_some((StateId::NONE, behind)));
            state
        };
        match goal {
            Goal::Search => idle = ByteKind::ALL.map(|kind| add(Vec::new(), inputs.behind(kind))),
            Goal::WholeString => _ = add(program.starts().collect(), ByteKind::Edge),
        }
        Self {
            program,
            inputs,
            goal,
            subsets,
            bases,
            idle,
            rows: DeltaRows::new(columns, whole_rows, expected),
            output_of: Vec::with_capacity(expected),
            outputs: Outputs::default(),
            explorer,
            extras: Vec::new(),
            inherited: Vec::new(),
            guarded: Vec::new(),
            found: vec![Vec::new(); columns],
            columns: Vec::new(),
            differences: Vec::new(),
        }
    }

    fn bytes(&self) -> usize {
        let by_state = 8 * self.bases.capacity() + 4 * self.output_of.capacity();
        self.subsets.bytes() + self.rows.bytes() + self.outputs.bytes() + by_state
    }

    /// Chooses the base of a state, and puts the items that the base lacks in `extras`.
    fn split_off_base(&mut self, state: StateId) -> Option<StateId> {
        let Self { subsets, extras, inherited, .. } = self;
        extras.clear();
        if let Some((item, base)) = subsets.link(state) {
            extras.push(item);
            return Some(base);
        }
        let behind = subsets.extend(state, extras);
        let Some(base) = self.bases[state.index()].0.some() else {
            extras.extend(self.program.starts().filter(|_| self.goal == Goal::Search));
            return None;
        };
        inherited.clear();
        subsets.extend(base, inherited);
        inherited.sort_unstable();
        let mut left = inherited.iter().peekable();
        extras.retain(|item| left.next_if_eq(&item).is_none());
        if left.peek().is_none() {
            return Some(base);
        }
        // An item of the base was subsumed, so the base's row would lead to too much.
        extras.clear();
        subsets.extend(state, extras);
        Some(self.idle[behind as usize])
    }

    /// Builds the next state's row. Returns the steps taken.
    fn add_row(&mut self) -> usize {
        let state = StateId::at(self.rows.len());
        let base = self.split_off_base(state);
        let mut cost = 16 + self.explore(state);
        let output = self.output(base);
        self.output_of.push(output);
        // An idle state has no base, and so needs an edge on every column.
        if base.is_none() && self.goal == Goal::Search {
            self.columns.clear();
            self.columns.extend((0..=u8::MAX).take(self.found.len()));
        }
        self.columns.sort_unstable();
        for column in self.columns.drain(..) {
            let kind = ByteKind::of(self.explorer.samples[usize::from(column)]);
            let (items, behind) = (&mut self.found[usize::from(column)], self.inputs.behind(kind));
            let inherited =
                base.map_or(self.idle[kind as usize], |base| self.rows.next(base, column));
            cost += 8 + 2 * (items.len() + self.inherited.len());
            let (target, is_new) =
                self.subsets.intern(items, inherited.some(), behind, self.program);
            self.bases.extend(is_new.then_some((inherited, behind)));
            if target != inherited || base.is_none() {
                self.differences.push((column, target));
            }
        }
        self.inherited.clear();
        self.rows.push(base, &mut self.differences);
        cost
    }

    /// Files what `extras` can read under its columns, and what they match in `guarded`.
    fn explore(&mut self, state: StateId) -> usize {
        let Self { explorer, extras, found, columns, guarded, .. } = self;
        let reached = |column: usize, item| {
            columns.extend(found[column].is_empty().then_some(column as u8));
            found[column].push(item);
        };
        explorer.explore(extras.iter().copied(), self.bases[state.index()].1, reached, guarded)
    }

    fn output(&mut self, base: Option<StateId>) -> OutputId {
        let inherited = base.map_or(OutputId::SILENT, |base| self.output_of[base.index()]);
        if self.guarded.is_empty() {
            return inherited;
        }
        self.guarded.extend(self.outputs[inherited].guarded());
        let output = Output::from_guarded(&mut self.guarded);
        self.outputs.intern(self.goal.output(output))
    }
}
