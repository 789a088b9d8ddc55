//! Running one segment of input through a plan's shards, and merging their matches in order.

use std::cell::Cell;
use std::ops::ControlFlow::{self, Continue};

use super::cursor::{Cursor, Place};
use super::runner::Runner;
use super::sink::{Sink, deliver, report_union};
use crate::automaton::{ByteKind, OutputView, RuleId};
use crate::live::shard::{Engine, Plan, Shard};
use crate::rules::Item;
use crate::scan::{Row, Table, Trace};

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

/// Buffers that belong to a thread and not to a stream, so idle streams stay small.
#[derive(Default)]
struct Workspace {
    trace: Trace,
    /// At least one for each shard.
    runners: Vec<Runner>,
    subset: Vec<Item>,
    merged: Vec<RuleId>,
}

thread_local! {
    static WORKSPACE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

/// Scans a segment and reports its matches, including any at its very start. The cursor moves only
/// if the sink takes them all. The result tells whether the matches at the segment's end were
/// reported too.
#[inline]
pub(super) fn feed<B>(
    plan: &Plan,
    cursor: &mut Cursor,
    (segment, ending): (&[u8], Ending),
    sink: &mut impl Sink<B>,
) -> ControlFlow<B, bool> {
    // The workspace is taken out of its slot, so that a callback may feed another stream.
    let mut workspace =
        WORKSPACE.try_with(Cell::take).ok().flatten().unwrap_or_else(Workspace::boxed);
    cursor.catch_up(plan);
    let flow = match (&*plan.shards, &mut *cursor.places) {
        ([Shard { engine: Engine::Table(only), .. }], [Place::Table(_, state)])
            if ending == Ending::Open =>
        {
            let row = only.table.row_of(*state);
            workspace.run_table(&only.table, row, segment, sink).map_continue(|(row, reported)| {
                *state = only.table.original(row);
                reported
            })
        }
        _ => workspace.run_shards(plan, cursor, (segment, ending), sink),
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

    /// The usual case: one table holds every rule, so its hits are in order already.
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
            deliver(hits.as_slice(), segment, table.reporter(), sink)?;
        }
        let output = table.output(row);
        let is_certain = !output.looks_ahead();
        if is_certain {
            output.at_end().iter().try_for_each(|&rule| sink.report(at, rule))?;
        }
        sink.finish()?;
        Continue((row, is_certain))
    }

    /// The general case. Each shard scans a stretch at a time, and hits are delivered up to the
    /// offset that all have reached, so that matches come in order from bounded buffers.
    #[inline(never)]
    fn run_shards<B>(
        &mut self,
        plan: &Plan,
        cursor: &mut Cursor,
        (segment, ending): (&[u8], Ending),
        sink: &mut impl Sink<B>,
    ) -> ControlFlow<B, bool> {
        cursor.enter_pieces(plan);
        let (shards, places) = (&*plan.shards, &mut *cursor.places);
        if self.runners.len() < shards.len() {
            self.runners.resize_with(shards.len(), Runner::default);
        }
        for ((runner, shard), place) in self.runners.iter_mut().zip(shards).zip(&*places) {
            runner.enter(shard, place, cursor.behind, &mut self.subset);
        }
        let mut run = || {
            loop {
                let all = self.runners.iter_mut().zip(shards).zip(&*places);
                let reached = all.map(|((runner, shard), place)| {
                    runner.advance(shard, place, segment, &mut self.trace)
                });
                let horizon = reached.fold(segment.len(), usize::min);
                self.deliver(shards, &segment[..horizon], sink)?;
                if horizon == segment.len() {
                    break;
                }
            }
            let reported =
                self.report_last(shards, ending, |rule| sink.report(segment.len(), rule))?;
            sink.finish().map_continue(|()| reported)
        };
        let flow = run();
        for ((runner, shard), place) in self.runners.iter_mut().zip(shards).zip(places) {
            runner.leave(shard, place, flow.is_continue());
        }
        flow
    }

    /// Delivers the hits that lie within `input`, by a k-way merge of the runners' lists. The
    /// runner with the earliest hit delivers all that it has before any other's next hit. At an
    /// offset that several share, their rules are merged.
    fn deliver<B>(
        &mut self,
        shards: &[Shard],
        input: &[u8],
        sink: &mut impl Sink<B>,
    ) -> ControlFlow<B> {
        let runners = &mut self.runners[..shards.len()];
        loop {
            let (mut leader, mut first, mut second) = (0, input.len(), input.len());
            for (index, offset) in runners.iter().map(Runner::next_offset).enumerate() {
                second = second.min(offset.max(first));
                if offset < first {
                    (leader, first) = (index, offset);
                }
            }
            if first == input.len() {
                return Continue(());
            } else if first < second {
                runners[leader].deliver(&shards[leader], &input[..second], sink)?;
                continue;
            }
            let tied =
                runners.iter_mut().zip(shards).filter(|(runner, _)| runner.next_offset() == first);
            let lists = tied.map(|(runner, shard)| runner.take_rules(shard, input));
            report_union(lists, &mut self.merged, |rule| sink.report(first, rule))?;
        }
    }

    /// Reports the matches at the end of the segment if `ending` allows it. The result tells
    /// whether it did.
    fn report_last<B>(
        &mut self,
        shards: &[Shard],
        ending: Ending,
        report: impl FnMut(RuleId) -> ControlFlow<B>,
    ) -> ControlFlow<B, bool> {
        self.runners[..shards.len()].iter_mut().for_each(Runner::settle);
        let outputs =
            || self.runners.iter().zip(shards).map(|(runner, shard)| runner.output(shard));
        // Without rule ids, one certain match settles the offset whatever the others do.
        let settles =
            |output: OutputView<'_>| !output.looks_ahead() && output.at_end() == [RuleId::ANY];
        let reports = match ending {
            Ending::Open => !outputs().any(OutputView::looks_ahead) || outputs().any(settles),
            Ending::Withheld => false,
            Ending::Final => true,
        };
        if reports {
            report_union(outputs().map(OutputView::at_end), &mut self.merged, report)?;
        }
        Continue(reports)
    }
}
