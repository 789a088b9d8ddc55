//! Running one segment of input through a plan's groups, and merging their matches in order.

use std::cell::Cell;
use std::ops::ControlFlow::{self, Continue};

use super::cursor::{Cursor, Place};
use super::plan::Plan;
use crate::automaton::{ByteKind, Output, RuleId};
use crate::rules::Item;
use crate::scan::{Hints, Hit, Hits, Lazy, Row, Table, Trace};

/// What to do about matches at the very end of a segment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// Report them unless one depends on the next byte.
    Open,
    /// Leave them for the next segment.
    Withheld,
    /// The input ends here.
    Final,
}

/// Takes an offset in the segment and a rule.
pub(super) trait Sink<B>: FnMut(usize, RuleId) -> ControlFlow<B> {}

impl<B, F: FnMut(usize, RuleId) -> ControlFlow<B>> Sink<B> for F {}

/// A group's part in the present call.
struct Runner {
    /// The place is in `lazy` if there is one, and otherwise in `row`.
    lazy: Option<Box<Lazy>>,
    row: Row,
    scanned: usize,
    hits: Hits,
    delivered: usize,
    hints: Hints,
}

impl Default for Runner {
    fn default() -> Self {
        let (hits, hints) = Default::default();
        Self { lazy: None, row: Row(0), scanned: 0, hits, delivered: 0, hints }
    }
}

impl Runner {
    #[inline]
    fn next_hit(&self) -> Option<Hit> {
        self.hits.as_slice().get(self.delivered).copied()
    }

    #[inline]
    fn next_offset(&self) -> usize {
        self.next_hit().map_or(usize::MAX, |hit| hit.offset as usize)
    }

    #[inline]
    fn rules<'a>(&'a self, (plan, group): (&'a Plan, usize), hit: Hit, next: u8) -> &'a [RuleId] {
        match &self.lazy {
            Some(lazy) => lazy.rules_of(hit, next),
            None => plan.tables[group].table.output_of(hit).before(ByteKind::of(next)),
        }
    }

    fn output<'a>(&'a self, (plan, group): (&'a Plan, usize)) -> &'a Output {
        match &self.lazy {
            Some(lazy) => lazy.output(),
            None => plan.tables[group].table.output(self.row),
        }
    }
}

/// Buffers that belong to a thread and not to a stream, so idle streams stay small.
#[derive(Default)]
struct Workspace {
    trace: Trace,
    runners: Vec<Runner>,
    subset: Vec<Item>,
    merged: Vec<RuleId>,
}

thread_local! {
    static WORKSPACE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

/// Reports the matches from the segment's start on. The cursor moves only if the sink takes them
/// all. Continues with whether the matches at the segment's end were reported.
#[inline]
pub(super) fn feed<B>(
    plan: &Plan,
    cursor: &mut Cursor,
    (segment, ending): (&[u8], Ending),
    sink: &mut impl Sink<B>,
) -> ControlFlow<B, bool> {
    // Taken out, so that a callback may feed another stream.
    let mut workspace =
        WORKSPACE.try_with(Cell::take).ok().flatten().unwrap_or_else(Workspace::boxed);
    let flow = match (&*plan.tables, &*plan.lazies, cursor.state(0)) {
        ([only], [], Some(state)) if ending == Ending::Open => {
            let row = only.table.row_of(state);
            workspace.run_table(&only.table, row, segment, sink).map_continue(|(row, reported)| {
                cursor.set_state(0, only.table.original(row));
                reported
            })
        }
        _ => workspace.run_groups(plan, cursor, (segment, ending), sink),
    };
    let _ = WORKSPACE.try_with(|slot| slot.set(Some(workspace)));
    if let (Continue(_), Some(&last)) = (&flow, segment.last()) {
        cursor.behind = ByteKind::of(last);
    }
    flow
}

impl Workspace {
    #[cold]
    fn boxed() -> Box<Self> {
        Box::new(Self { runners: vec![Runner::default()], ..Self::default() })
    }

    /// The usual case, with nothing to merge.
    #[inline]
    fn run_table<B>(
        &mut self,
        table: &Table,
        mut row: Row,
        segment: &[u8],
        sink: &mut impl Sink<B>,
    ) -> ControlFlow<B, (Row, bool)> {
        let Runner { hits, hints, .. } = &mut self.runners[0];
        let mut at = 0;
        while at < segment.len() {
            hits.clear();
            (row, at) = table.advance(row, (segment, at), &mut self.trace, (hits, hints));
            for &hit in hits.as_slice() {
                let offset = hit.offset as usize;
                for &rule in table.output_of(hit).before(ByteKind::of(segment[offset])) {
                    sink(offset, rule)?;
                }
            }
        }
        let output = table.output(row);
        let is_certain = !output.looks_ahead();
        if is_certain {
            output.before(ByteKind::Edge).iter().try_for_each(|&rule| sink(at, rule))?;
        }
        Continue((row, is_certain))
    }

    #[inline(never)]
    fn run_groups<B>(
        &mut self,
        plan: &Plan,
        cursor: &mut Cursor,
        (segment, ending): (&[u8], Ending),
        sink: &mut impl Sink<B>,
    ) -> ControlFlow<B, bool> {
        self.enter(plan, cursor);
        let mut run = || {
            loop {
                let horizon = self.advance(plan, segment);
                self.deliver(plan, &segment[..horizon], sink)?;
                if horizon == segment.len() {
                    break;
                }
            }
            let reported = self.gather_last(plan, ending);
            self.merged.iter().try_for_each(|&rule| sink(segment.len(), rule))?;
            Continue(reported)
        };
        let flow = run();
        self.leave(plan, flow.is_continue().then_some(cursor));
        flow
    }

    fn enter(&mut self, plan: &Plan, cursor: &Cursor) {
        if self.runners.len() < plan.groups() {
            self.runners.resize_with(plan.groups(), Runner::default);
        }
        for (group, runner) in self.runners[..plan.groups()].iter_mut().enumerate() {
            runner.hits.clear();
            (runner.scanned, runner.delivered) = (0, 0);
            match cursor.place(plan, group, &mut self.subset) {
                Place::Table(state) => runner.row = plan.tables[group].table.row_of(state),
                Place::Lazy(lazy) => runner.lazy.insert(lazy.borrow()).enter(&self.subset),
            }
        }
    }

    /// Scans a block in each group that has no hit waiting. Returns the offset that all reached.
    fn advance(&mut self, plan: &Plan, segment: &[u8]) -> usize {
        let mut horizon = segment.len();
        for (group, runner) in self.runners[..plan.groups()].iter_mut().enumerate() {
            if runner.next_hit().is_none() && runner.scanned < segment.len() {
                let Runner { lazy, row, scanned, hits, delivered, hints } = runner;
                let (input, trace) = ((segment, *scanned), &mut self.trace);
                hits.clear();
                *delivered = 0;
                (*row, *scanned) = match lazy {
                    Some(lazy) => (*row, lazy.advance(input, trace, (hits, hints))),
                    None => plan.tables[group].table.advance(*row, input, trace, (hits, hints)),
                };
            }
            horizon = horizon.min(runner.scanned);
        }
        horizon
    }

    /// Delivers the hits that lie within `input`.
    fn deliver<B>(&mut self, plan: &Plan, input: &[u8], sink: &mut impl Sink<B>) -> ControlFlow<B> {
        let runners = &mut self.runners[..plan.groups()];
        loop {
            let (mut leader, mut first, mut second) = (0, input.len(), input.len());
            for (group, offset) in runners.iter().map(Runner::next_offset).enumerate() {
                second = second.min(offset.max(first));
                if offset < first {
                    (leader, first) = (group, offset);
                }
            }
            if first == input.len() {
                return Continue(());
            }
            if first < second {
                let runner = &mut runners[leader];
                while let Some(hit) = runner.next_hit().filter(|hit| (hit.offset as usize) < second)
                {
                    let offset = hit.offset as usize;
                    for &rule in runner.rules((plan, leader), hit, input[offset]) {
                        sink(offset, rule)?;
                    }
                    runner.delivered += 1;
                }
                continue;
            }
            self.merged.clear();
            for (group, runner) in runners.iter_mut().enumerate() {
                if let Some(hit) = runner.next_hit().filter(|hit| hit.offset as usize == first) {
                    merge(&mut self.merged, runner.rules((plan, group), hit, input[first]));
                    runner.delivered += 1;
                }
            }
            self.merged.dedup();
            self.merged.iter().try_for_each(|&rule| sink(first, rule))?;
        }
    }

    /// Puts the matches at the end of the segment in `merged`, if they can be reported now.
    fn gather_last(&mut self, plan: &Plan, ending: Ending) -> bool {
        let runners = &mut self.runners[..plan.groups()];
        runners.iter_mut().filter_map(|runner| runner.lazy.as_mut()).for_each(|lazy| lazy.settle());
        let outputs =
            || runners.iter().enumerate().map(|(group, runner)| runner.output((plan, group)));
        // Without rule ids, one certain match settles the offset whatever the others do.
        let settles = |output: &Output| {
            !output.looks_ahead() && output.before(ByteKind::Edge) == [RuleId::ANY]
        };
        let reports = match ending {
            Ending::Open => !outputs().any(Output::looks_ahead) || outputs().any(settles),
            Ending::Withheld => false,
            Ending::Final => true,
        };
        self.merged.clear();
        if reports {
            outputs().for_each(|output| merge(&mut self.merged, output.before(ByteKind::Edge)));
            self.merged.dedup();
        }
        reports
    }

    /// Returns the engines, and writes the place reached to the cursor if there is one.
    fn leave(&mut self, plan: &Plan, mut cursor: Option<&mut Cursor>) {
        if let Some(cursor) = &mut cursor {
            cursor.items.clear();
        }
        let handovers = plan.tables.iter().map(|group| group.handover.as_ref().map(|h| &h.lazy));
        let owners = handovers.chain(plan.lazies.iter().map(Some));
        for (group, (runner, owner)) in self.runners.iter_mut().zip(owners).enumerate() {
            match (runner.lazy.take().zip(owner), &mut cursor) {
                (Some((mut lazy, owner)), cursor) => {
                    if let Some(cursor) = cursor {
                        cursor.items.extend(Item::split(lazy.subset()).0);
                    }
                    owner.give_back(lazy);
                }
                (None, Some(cursor)) => {
                    let was_late = cursor.state(group).is_none() && cursor.behind != ByteKind::Edge;
                    if let Some(owner) = owner.filter(|_| was_late) {
                        owner.release_engines();
                    }
                    cursor.set_state(group, plan.tables[group].table.original(runner.row));
                }
                (None, None) => {}
            }
        }
    }
}

/// Merges two sorted lists, from the back so that it needs no second buffer.
#[inline]
fn merge(merged: &mut Vec<RuleId>, more: &[RuleId]) {
    let (mut old, mut new) = (merged.len(), more.len());
    merged.extend_from_slice(more);
    while old > 0 && new > 0 {
        let takes_old = merged[old - 1] > more[new - 1];
        merged[old + new - 1] = merged[old - 1].max(more[new - 1]);
        (old, new) = (old - usize::from(takes_old), new - usize::from(!takes_old));
    }
    if more.len() < merged.len() {
        merged[..new].copy_from_slice(&more[..new]);
    }
}
