//! A stream's place, as plain data that every later plan understands.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::automaton::{ByteKind, StateId};
use crate::live::shard::{Plan, Published, Shard, ShardId, ShardNfa};
use crate::rules::Item;
use crate::scan::{Choice, Lazy, PiecesCursor, Runs};

/// Where a stream is between two calls. It names no row of a table and no cached state, so it survives
/// any number of swaps and keeps no table alive.
#[derive(Clone, Debug)]
pub(crate) struct Cursor {
    /// One for each shard of the plan that it last saw.
    pub(super) places: SmallVec<[Place; 1]>,
    arrangement: Option<u32>,
    /// The kind of the last byte read, or [`ByteKind::Edge`] at the start of the stream.
    pub(super) behind: ByteKind,
}

/// Where a stream is in one shard.
#[derive(Clone, Debug)]
pub(crate) enum Place {
    /// At an original state of its table.
    Table(ShardId, StateId),
    /// The shard has no table, or has one that does not know this subset.
    Nfa(Box<NfaPlace>),
}

#[derive(Clone, Debug)]
pub(crate) struct NfaPlace {
    pub(crate) nfa: Arc<ShardNfa>,
    /// The subset, unless the stream is among pieces.
    pub(super) items: Vec<Item>,
    pub(super) among_pieces: Option<Box<PiecesCursor>>,
    /// Each stream has its own, so that a hostile text slows no other.
    pub(super) choice: Choice,
}

impl NfaPlace {
    fn new(nfa: Arc<ShardNfa>, items: Vec<Item>) -> Box<Self> {
        Box::new(Self { nfa, items, among_pieces: None, choice: Choice::STEADY_FIRST })
    }

    /// The subset of a place that is not among pieces.
    pub(crate) fn subset<'a>(&self, behind: ByteKind, buffer: &'a mut Vec<Item>) -> &'a [Item] {
        buffer.clone_from(&self.items);
        buffer.push(Item::behind(self.nfa.rules.inputs.behind(behind)));
        buffer
    }

    /// Turns a place among pieces into its subset, which every engine understands.
    fn leave_pieces(&mut self) {
        if let Some(cursor) = self.among_pieces.take() {
            // A borrowed engine would stay with the shard, which has little use for one.
            (self.items, _) = cursor.to_subset(&mut Lazy::new(self.nfa.rules.clone()));
            self.items.pop();
        }
    }
}

impl Place {
    fn shard(&self) -> ShardId {
        match self {
            Self::Table(shard, _) => *shard,
            Self::Nfa(place) => place.nfa.id,
        }
    }

    fn at_start(shard: &Shard) -> Self {
        match (shard.table(), shard.nfa()) {
            (Some(of), _) => Self::Table(shard.id, of.table.original(of.table.start())),
            (None, nfa) => Self::Nfa(NfaPlace::new(nfa.expect("it has one").clone(), Vec::new())),
        }
    }
}

impl Cursor {
    pub(super) fn new() -> Self {
        Self { places: SmallVec::new(), arrangement: None, behind: ByteKind::Edge }
    }

    /// Goes back to the start of a stream. It keeps its buffers, and what it has learnt about its text.
    #[inline]
    pub(super) fn reset(&mut self) {
        self.behind = ByteKind::Edge;
        for place in &mut self.places {
            if let Place::Nfa(place) = place {
                place.items.clear();
                place.among_pieces.iter_mut().for_each(|cursor| cursor.restart(ByteKind::Edge));
            }
        }
    }

    /// Its place in one shard of any plan. `None` if it has seen a later plan, and its place there means
    /// nothing in this one.
    pub(crate) fn place_in(&self, plan: &Plan, index: usize) -> Option<Place> {
        let shard = &plan.shards[index];
        if self.behind == ByteKind::Edge {
            return Some(Place::at_start(shard));
        } else if self.arrangement <= Some(plan.arrangement) {
            let mut cursor = self.clone();
            cursor.catch_up(plan);
            return Some(cursor.places.swap_remove(index));
        }
        let mut place = self.places.iter().find(|place| place.shard() == shard.id)?.clone();
        hand_over(&mut place, shard, self.behind);
        (shard.table().is_some() || matches!(place, Place::Nfa(_))).then_some(place)
    }

    /// Says the same in the terms of a later plan, and moves onto every table that knows its subset.
    #[inline]
    pub(super) fn catch_up(&mut self, plan: &Plan) {
        if self.arrangement != Some(plan.arrangement) {
            self.rearrange(plan);
        }
        for (place, shard) in self.places.iter_mut().zip(&plan.shards) {
            match (&*place, shard.table()) {
                (_, Some(_)) if self.behind == ByteKind::Edge => *place = Place::at_start(shard),
                (Place::Nfa(_), Some(_)) => hand_over(place, shard, self.behind),
                _ => {}
            }
        }
    }

    /// Moves onto the pieces of each shard where those are its choice.
    #[inline]
    pub(super) fn enter_pieces(&mut self, plan: &Plan) {
        for (place, shard) in self.places.iter_mut().zip(&plan.shards) {
            if let (Place::Nfa(place), Some(pieces)) = (place, shard.pieces())
                && place.among_pieces.is_none()
                && place.choice.runs() == Runs::Steady
                && !place.choice.is_on_probation()
            {
                let items = std::mem::take(&mut place.items);
                place.among_pieces = Some(Box::new(PiecesCursor::new(pieces, &items, self.behind)));
            }
        }
    }

    /// Gives each shard its place. The items of a shard that is gone pass to its heirs.
    #[cold]
    fn rearrange(&mut self, plan: &Plan) {
        let mut pending = std::mem::take(&mut self.places);
        self.arrangement = Some(plan.arrangement);
        if self.behind == ByteKind::Edge {
            return self.places.extend(plan.shards.iter().map(Place::at_start));
        }
        let mut places = vec![None; plan.shards.len()];
        while let Some(place) = pending.pop() {
            let at = plan.shards.iter().position(|shard| shard.id == place.shard());
            match (at.map(|at| &mut places[at]), place) {
                (Some(Some(Place::Nfa(known))), Place::Nfa(more)) => {
                    known.items.extend(more.items);
                    known.items.sort_unstable();
                }
                (Some(slot), place) => *slot = Some(place),
                (None, Place::Nfa(mut gone)) => {
                    gone.leave_pieces();
                    for (heir, mut items) in gone.nfa.hand_down(&gone.items) {
                        items.sort_unstable();
                        pending.push(Place::Nfa(NfaPlace::new(heir, items)));
                    }
                }
                (None, Place::Table(..)) => unreachable!("a shard with a table stays"),
            }
        }
        self.places.extend(places.into_iter().map(|place| place.expect("every rule had a shard")));
    }
}

/// Looks a subset up among those that the table was built from. If it is no longer kept, the stream
/// stays on the NFA until it comes to one that is.
#[cold]
fn hand_over(place: &mut Place, shard: &Shard, behind: ByteKind) {
    let (Place::Nfa(late), Some(table)) = (&mut *place, shard.table()) else { return };
    late.leave_pieces();
    let handover = table.handover.as_ref().expect("the table is newer than the stream");
    if let Some(state) = handover.find(late.subset(behind, &mut Vec::new())) {
        late.nfa.release_engines();
        *place = Place::Table(shard.id, state);
    }
}

/// Where some input leaves a matcher. It stays valid across promotions and swaps.
///
/// Nothing is known about it in another matcher.
#[derive(Clone)]
pub struct State {
    pub(crate) matcher: u64,
    /// None of its places is among pieces.
    pub(crate) cursor: Cursor,
}

impl State {
    pub(super) fn new(published: &Published, mut cursor: Cursor) -> Self {
        for place in &mut cursor.places {
            if let Place::Nfa(place) = place {
                place.leave_pieces();
            }
        }
        Self { matcher: published.id, cursor }
    }

    pub(crate) fn behind(&self) -> ByteKind {
        self.cursor.behind
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State").finish_non_exhaustive()
    }
}
