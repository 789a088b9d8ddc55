//! Checking every index of a layout that was loaded, so that no file can make a scan panic or hang.

use super::gaps::GapId;
use super::layout::{Action, Candidate, Layout, PieceId, Triggers};
use crate::automaton::RuleId;
use crate::rules::{Node, Program};

impl Layout {
    pub(crate) fn is_sound(&self, program: &Program, may_report: impl Fn(RuleId) -> bool) -> bool {
        let (pieces, gaps) = (self.pieces.len(), self.gaps.len());
        let is_piece = |piece: &PieceId| piece.index() < pieces;
        let is_gap = |gap: Option<GapId>| gap.is_none_or(|gap| gap.index() < gaps);
        let is_node = |node: &Node| node.index() < program.nodes();
        let is_action = |&action: &Action| match action {
            Action::Report(rule) => may_report(rule),
            Action::Open(gap, to_go) => {
                self.gaps.get(gap.index()).is_some_and(|g| to_go <= g.bound)
            }
        };
        let is_candidate = |one: &Candidate| {
            is_piece(&one.piece)
                && is_gap(one.gap)
                && one.run.is_none_or(|run| (run as usize) < self.runs.len())
        };
        let are_triggers = |of: &Triggers| {
            of.candidates.is_sound(of.windows.len())
                && of.candidates.items().iter().all(is_candidate)
                && of
                    .windows
                    .iter()
                    .flat_map(|w| w.0)
                    .all(|set| usize::from(set.0) < self.sets.len())
        };
        let has_members = |gap: usize| {
            let (exits, bound) = (self.gap_exits.get(gap), self.gaps[gap].bound);
            !exits.is_empty() && exits.iter().all(|exit| is_node(exit) && bound <= exit.0)
        };
        let counts = self.counts;

        self.pieces.iter().all(|piece| {
            let end = piece.head as usize + piece.head_len.div_ceil(8) as usize;
            end <= self.heads.len() && piece.tail.index() < self.tails.len()
        }) && self.tails.iter().all(|tail| tail.is_sound(self.character_maps.len()))
            && self.actions.is_sound(pieces)
            && self.actions.items().iter().all(is_action)
            && self.entries.is_sound(pieces)
            && self.entries.items().iter().all(is_node)
            && self.gaps.iter().all(|gap| gap.class.index() < self.gap_classes.len())
            && self.gap_exits.is_sound(gaps)
            && (0..gaps).all(has_members)
            && self.untriggered.is_sound(gaps)
            && self.untriggered.items().iter().all(is_piece)
            && self.gap_classes.iter().all(|&class| program.has_class(class))
            && are_triggers(&self.floating)
            && are_triggers(&self.anchored)
            && self.after_run.is_sound(self.runs.len())
            && self.after_run.items().iter().all(|(piece, gap)| is_piece(piece) && is_gap(*gap))
            && [counts.pieces, counts.tables, counts.states_before].iter().all(|&n| n < 1 << 30)
            && counts.states <= counts.states_before
            && counts.table_bytes == self.table_bytes()
    }
}
