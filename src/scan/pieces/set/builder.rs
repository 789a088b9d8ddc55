//! Putting cut rules together, so that what is equivalent is stored and run once.
//!
//! `equiv` minimizes each tail, and equivalent tails then have equal tables. Pieces with the same head
//! and table after the same gap are one piece. Gaps that the same pieces open are one gap.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::gaps::{ClassId, Gap, GapId};
use super::layout::{Action, Candidate, HeadWord, Layout, Piece, PieceId, TailId, Triggers};
use super::pieces::GapClass;
use super::tail::Tail;
use crate::automaton::Lists;
use crate::cut::{self, ByteSet, CharacterMap, CutRule, Cutter, Exit, Letter, Window};
use crate::interrupt::Meter;
use crate::minimize::minimal_quotient;
use crate::rules::{Decoder, Excerpt, Node, Program};

/// About what the builder's lists and maps take for each piece, gap or trigger, with their slack.
const BYTES_PER_ENTRY: usize = 96;

/// A piece that opens a gap, and the characters that the gap then has to go.
type Opener = (PieceId, u32);

#[derive(Default)]
pub(crate) struct PiecesBuilder {
    /// Without it, a tail keeps its subset automaton, and shares only with those spelled alike.
    minimizes: bool,
    layout: Layout,
    spelled_tails: HashMap<Excerpt, TailId>,
    equal_tails: HashTable<TailId>,
    hasher: DefaultHashBuilder,
    character_maps: Vec<Arc<CharacterMap>>,
    piece_ids: HashMap<(Option<GapId>, u8, Vec<Letter>, TailId), PieceId>,
    gap_ids: HashMap<(ClassId, u32, Vec<Opener>), GapId>,
    class_ids: HashMap<Decoder, (ClassId, bool)>,
    run_ids: HashMap<ByteSet, u32>,
    /// What becomes the layout's lists, each item with the number of its list.
    actions: Vec<(u32, Action)>,
    entries: Vec<(u32, Node)>,
    gap_exits: Vec<(u32, Node)>,
    untriggered: Vec<(u32, PieceId)>,
    after_run: Vec<(u32, (PieceId, Option<GapId>))>,
    floating: Vec<(Window, Candidate)>,
    anchored: Vec<(Window, Candidate)>,
    tail_bytes: usize,
}

impl PiecesBuilder {
    pub(crate) fn new(minimizes: bool) -> Self {
        Self { minimizes, ..Self::default() }
    }

    /// About the memory that it holds.
    pub(crate) fn bytes(&self) -> usize {
        let entries = self.entries.len() + self.gap_exits.len();
        let triggers = self.floating.len() + self.anchored.len();
        self.tail_bytes
            + 2 * size_of_val(&*self.layout.heads)
            + BYTES_PER_ENTRY * (entries + triggers)
    }

    /// Adds a rule of `program`. `rename` gives the numbers that its nodes will have in the shard.
    pub(crate) async fn add(
        &mut self,
        (program, rule): (&Program, CutRule),
        rename: impl Fn(Node) -> Node,
        cutter: &mut Cutter,
        meter: &Meter,
    ) {
        // A gap that a later piece opens again has a past that depends on itself, and is not shared.
        let mut openers = vec![Some(Vec::new()); rule.gaps.len()];
        for piece in &rule.pieces {
            if let Exit::Open(gap, _) = piece.exit
                && piece.source >= Some(gap)
            {
                openers[gap] = None;
            }
        }

        let (mut gaps, mut exits) = (Vec::new(), Vec::new());
        let mut pieces = rule.pieces.into_iter().peekable();
        for source in [None].into_iter().chain((0..rule.gaps.len()).map(Some)) {
            let gap = source.map(|index| {
                let id = self.gap(program, &rule.gaps[index], openers[index].take());
                self.gap_exits.push((id.0, rename(rule.gaps[index].exit)));
                id
            });
            gaps.extend(gap);
            while let Some(piece) = pieces.next_if(|piece| piece.source == source) {
                let (entry, exit) = (rename(piece.entry), piece.exit);
                let id = self.piece(piece, gap, cutter, meter).await;
                self.entries.push((id.0, entry));
                if let Exit::Open(gap, to_go) = exit {
                    openers[gap].iter_mut().for_each(|known| known.push((id, to_go)));
                }
                exits.push((id, exit));
            }
        }
        self.actions.extend(exits.into_iter().map(|(piece, exit)| match exit {
            Exit::Report(rule) => (piece.0, Action::Report(rule)),
            Exit::Open(gap, to_go) => (piece.0, Action::Open(gaps[gap], to_go)),
        }));
    }

    fn gap(&mut self, program: &Program, gap: &cut::Gap, openers: Option<Vec<Opener>>) -> GapId {
        let Layout { gaps, gap_classes, .. } = &mut self.layout;
        let (class, is_multibyte) = *self.class_ids.entry(gap.class).or_insert_with(|| {
            gap_classes.push(gap.class);
            (ClassId(gap_classes.len() as u16 - 1), GapClass::new(program, gap.class).is_multibyte)
        });
        let bound = gap.bound().unwrap_or(0);
        let mut add = || {
            gaps.push(Gap { class, is_multibyte, bound });
            GapId(gaps.len() as u32 - 1)
        };
        match openers {
            Some(openers) => *self.gap_ids.entry((class, bound, openers)).or_insert_with(add),
            None => add(),
        }
    }

    async fn piece(
        &mut self,
        piece: cut::Piece,
        gap: Option<GapId>,
        cutter: &mut Cutter,
        meter: &Meter,
    ) -> PieceId {
        let is_anchored = piece.is_anchored();
        let cut::Piece { behind, head, tail, triggers, .. } = piece;
        let (tail, id) =
            (self.tail(tail, cutter, meter).await, PieceId(self.piece_ids.len() as u32));
        let Layout { pieces, heads, runs, counts, .. } = &mut self.layout;
        counts.pieces += 1;
        let key = (gap, behind, head, tail);
        if let Some(&known) = self.piece_ids.get(&key) {
            return known;
        }
        let head = &key.2;
        pieces.push(Piece { head: heads.len() as u32, head_len: head.len() as u32, tail, behind });
        heads.extend(head.chunks(8).map(head_word));
        self.piece_ids.insert(key, id);

        self.untriggered.extend(gap.filter(|_| triggers.is_empty()).map(|gap| (gap.0, id)));
        for cut::Trigger { window, lead } in triggers {
            let run = lead.run.map(|bytes| {
                *self.run_ids.entry(bytes).or_insert_with(|| {
                    runs.push(bytes);
                    runs.len() as u32 - 1
                })
            });
            self.after_run.extend(run.map(|run| (run, (id, gap))));
            let cut::Lead { least, most_in_ascii, most, .. } = lead;
            let list = if is_anchored { &mut self.anchored } else { &mut self.floating };
            list.push((window, Candidate { piece: id, gap, least, most_in_ascii, most, run }));
        }
        id
    }

    async fn tail(&mut self, spelling: Excerpt, cutter: &mut Cutter, meter: &Meter) -> TailId {
        if let Some(&known) = self.spelled_tails.get(&spelling) {
            return known;
        }
        let mut dfa = cutter.determinize(&spelling, meter).await;
        self.layout.counts.states_before += dfa.dfa.state_count();
        if self.minimizes {
            dfa.dfa = minimal_quotient(&dfa.dfa, meter).await.into_dfa();
        }
        let map = dfa.columns.groups.as_ref().map(|map| {
            let maps = &mut self.character_maps;
            let place = maps.iter().take_while(|known| !Arc::ptr_eq(known, map)).count();
            maps.extend((place == maps.len()).then(|| map.clone()));
            place as u32
        });
        let (tail, states) = Tail::new(&dfa, map);
        meter.spend(256 + 4 * dfa.dfa.graph.transitions()).await;

        // Equal tables that leave something to the NFA need not be equivalent.
        let (is_shared, hash) = (self.minimizes && tail.is_exact, self.hasher.hash_one(&tail));
        let Layout { tails, counts, .. } = &mut self.layout;
        let equal = self.equal_tails.find(hash, |id| tails[id.index()] == tail);
        let id = equal.copied().unwrap_or_else(|| {
            let id = TailId(tails.len() as u32);
            (counts.states, self.tail_bytes) =
                (counts.states + states, self.tail_bytes + tail.bytes());
            tails.push(tail);
            if is_shared {
                self.equal_tails
                    .insert_unique(hash, id, |id| self.hasher.hash_one(&tails[id.index()]));
            }
            id
        });
        self.tail_bytes += size_of::<Excerpt>() + spelling.bytes();
        self.spelled_tails.insert(spelling, id);
        id
    }

    /// `sets` are those that the triggers name.
    pub(crate) async fn finish(self, sets: Vec<ByteSet>, meter: &Meter) -> Layout {
        let Self { mut layout, mut actions, mut entries, mut after_run, .. } = self;
        drop((self.spelled_tails, self.piece_ids, self.gap_ids));
        meter.spend(entries.len()).await;
        actions.sort_unstable();
        actions.dedup();
        entries.dedup();
        after_run.sort_unstable();
        after_run.dedup();
        let (pieces, gaps) = (layout.pieces.len(), layout.gaps.len());
        layout.actions = Lists::grouped(pieces, actions);
        layout.entries = Lists::grouped(pieces, entries);
        layout.gap_exits = Lists::grouped(gaps, self.gap_exits);
        layout.untriggered = Lists::grouped(gaps, self.untriggered);
        layout.after_run = Lists::grouped(layout.runs.len(), after_run);
        meter.spend(8 * pieces).await;
        (layout.floating, layout.anchored) = (by_window(self.floating), by_window(self.anchored));
        meter.spend(8 * layout.floating.windows.len()).await;

        layout.character_maps = self.character_maps.iter().map(|map| (**map).clone()).collect();
        layout.pieces.shrink_to_fit();
        layout.heads.shrink_to_fit();
        layout.tails.shrink_to_fit();
        layout.gaps.shrink_to_fit();
        layout.counts.tables = layout.tails.len();
        layout.counts.table_bytes = layout.table_bytes();
        Layout { sets, ..layout }
    }
}

/// Any byte passes for the letters after the last.
fn head_word(letters: &[Letter]) -> HeadWord {
    let any = Letter { value: u8::MAX, ignored: u8::MAX };
    let letters: [_; 8] = std::array::from_fn(|at| letters.get(at).copied().unwrap_or(any));
    HeadWord { value: letters.map(|one| one.value), ignored: letters.map(|one| one.ignored) }
}

fn by_window(mut triggers: Vec<(Window, Candidate)>) -> Triggers {
    triggers.sort_unstable_by_key(|(window, candidate)| (*window, candidate.piece));
    let mut windows = Vec::new();
    let number = |(window, candidate)| {
        windows.extend((windows.last() != Some(&window)).then_some(window));
        (windows.len() as u32 - 1, candidate)
    };
    let candidates = triggers.into_iter().map(number).collect();
    windows.shrink_to_fit();
    Triggers { candidates: Lists::grouped(windows.len(), candidates), windows }
}
