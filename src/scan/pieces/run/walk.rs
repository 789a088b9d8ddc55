//! Running the NFA, for what began before the history and for what a table leaves undecided.

use super::scan::{Scan, Scanned, cost};
use crate::automaton::ByteKind;
use crate::rules::{Decoder, Item};
use crate::scan::pieces::set::{Action, PieceId};

impl Scan<'_> {
    /// Runs a piece on the NFA, from its entry in every rule that has it.
    #[cold]
    pub(super) fn walk_piece(&mut self, piece: PieceId, start: usize) -> Scanned {
        let entries = self.pieces.layout.entries.get(piece.index());
        self.buffers.walking.extend(entries.iter().copied().map(Item::at));
        self.walk(start, false)
    }

    /// Steps the walking items until each has died, entered a gap or reached the end of the chunk. The
    /// entry of a piece lies in a gap too, and leaves it unless `may_stay` is set.
    #[inline(never)]
    pub(super) fn walk(&mut self, start: usize, mut may_stay: bool) -> Scanned {
        let Self { program, pieces, cursor, text, .. } = *self;
        let mut actions = Vec::new();
        self.buffers.walker.fit(program);
        for at in start..=text.len() {
            let buffers = &mut *self.buffers;
            let (walking, walked) = (&mut buffers.walking, &mut buffers.walked);
            let mut enters_gap = |node| {
                let gap = pieces.gaps.at(node);
                actions.extend(gap.map(|(gap, to_go)| Action::Open(gap, to_go)));
                gap.is_some()
            };
            if std::mem::replace(&mut may_stay, true) {
                walking.retain(|item| item.rest() != Decoder::DONE || !enters_gap(item.node()));
            }
            let (mut rules, mut edges) = (Vec::new(), 0);
            if let Some(&byte) = text.get(at) {
                let around = (cursor.behind(text, at), 1 << ByteKind::of(byte) as u8);
                let read = |class, to, _| match program.decode(class, byte) {
                    Decoder::FAIL => {}
                    rest => walked.push(Item::new(rest, to)),
                };
                let visit = (read, |rule, _| rules.push(Action::Report(rule)));
                let may_enter = |node| !enters_gap(node);
                edges = buffers.walker.walk_within(
                    program,
                    walking.drain(..),
                    around,
                    visit,
                    may_enter,
                );
                std::mem::swap(walking, walked);
                program.normalize(walking);
            }
            self.cost += cost::NFA_EDGE * (2 + edges + walking.len());
            actions.drain(..).chain(rules).for_each(|action| self.act(action, at));
            self.check_cost()?;
            if self.buffers.walking.is_empty() {
                break;
            }
        }
        self.buffers.carried.append(&mut self.buffers.walking);
        Ok(())
    }
}
