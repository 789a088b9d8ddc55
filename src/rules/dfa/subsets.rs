//! The subsets of a construction, numbered as they are found.

use std::ops::Range;

use crate::automaton::{ByteKind, Interner, StateId};
use crate::rules::nfa::{Item, Program};

/// From this many nodes on, a trie's subsets are stored as links.
const LINKED_TRIE_NODES: usize = 20_000;

/// In a search for words, a subset is the node of the longest prefix read, together with an earlier
/// subset. For a large trie only that node and a link are stored, which takes a third of the memory.
///
/// A subset may then be found both whole and as a link. It is two states, which minimizing merges.
pub(crate) struct Subsets {
    stored: Interner<Item>,
    /// The nodes of the trie, or none if every subset is stored whole.
    linked_nodes: Range<u32>,
}

impl Subsets {
    pub(super) fn whole() -> Self {
        Self { stored: Interner::default(), linked_nodes: 0..0 }
    }

    pub(super) fn for_search(program: &Program) -> Self {
        let mut units = program.units.iter();
        let Some(trie) = units.find(|unit| unit.is_trie && unit.nodes.len() >= LINKED_TRIE_NODES)
        else {
            return Self::whole();
        };
        let states = Self::room_for(trie.nodes.len());
        Self {
            stored: Interner::with_capacity(states, 2 * states),
            linked_nodes: trie.nodes.clone(),
        }
    }

    /// A trie has a state for each node. The slack spares its vectors from doubling at the very end.
    fn room_for(nodes: usize) -> usize {
        nodes + nodes / 8
    }

    /// The states that are certain to come, with some slack.
    pub(super) fn expected(&self) -> usize {
        Self::room_for(self.linked_nodes.len())
    }

    pub(crate) fn len(&self) -> usize {
        self.stored.len()
    }

    /// Appends a subset's items, in no order if it is linked. Returns the kind of byte behind it.
    pub(super) fn extend(&self, mut id: StateId, items: &mut Vec<Item>) -> ByteKind {
        while let Some((item, rest)) = self.link(id) {
            items.push(item);
            id = rest;
        }
        let (own, behind) = Item::split(self.stored.get(id));
        items.extend(own);
        behind
    }

    /// The newest item of a linked subset, and the subset that holds the others.
    #[inline]
    pub(super) fn link(&self, id: StateId) -> Option<(Item, StateId)> {
        match *self.stored.get(id) {
            [item, last] => Some((item, last.as_link()?)),
            _ => None,
        }
    }

    /// The id of the union of some items and a subset, and whether it is new. `items` is emptied.
    pub(super) fn intern(
        &mut self,
        items: &mut Vec<Item>,
        inherited: Option<StateId>,
        behind: ByteKind,
        program: &Program,
    ) -> (StateId, bool) {
        match (&items[..], inherited) {
            ([item], Some(rest)) if self.linked_nodes.contains(&item.node().0) => {
                items.push(Item::link(rest));
            }
            _ => {
                inherited.into_iter().for_each(|rest| _ = self.extend(rest, items));
                program.normalize(items);
                items.push(Item::behind(behind));
            }
        }
        let found = self.stored.intern(items);
        items.clear();
        found
    }

    /// A subset as the lazy tier spells it.
    pub(crate) fn spelled(&self, id: StateId, program: &Program) -> Vec<Item> {
        let mut items = Vec::new();
        let behind = self.extend(id, &mut items);
        program.normalize(&mut items);
        items.push(Item::behind(behind));
        items
    }

    /// All subsets as the lazy tier spells them, if they are stored so.
    pub(crate) fn into_whole(self) -> Result<Interner<Item>, Box<Self>> {
        if self.linked_nodes.is_empty() { Ok(self.stored) } else { Err(Box::new(self)) }
    }

    pub(super) fn bytes(&self) -> usize {
        self.stored.bytes_soon()
    }
}
