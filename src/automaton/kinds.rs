//! What a state shows without following an edge: its output and the labels of its edges.
//!
//! Real automata have far fewer kinds than states, so each is stored once. Comparing two states'
//! labels is then one comparison, and a graph needs no label for each edge.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Column, OutputId, widen};

/// Within one graph, states have the same kind exactly if they have the same output and labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kind(pub(crate) u32);

impl Kind {
    #[inline]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    output: OutputId,
    labels_start: u32,
    labels_end: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Kinds {
    entries: Vec<Entry>,
    labels: Vec<Column>,
    /// Every kind has every column, and `labels` lists them once.
    dense: bool,
}

impl Kinds {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn is_dense(&self) -> bool {
        self.dense
    }

    #[inline]
    pub(super) fn output(&self, kind: Kind) -> OutputId {
        self.entries[kind.index()].output
    }

    #[inline]
    pub(super) fn labels(&self, kind: Kind) -> &[Column] {
        let Entry { labels_start, labels_end, .. } = self.entries[kind.index()];
        &self.labels[labels_start as usize..labels_end as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>() + self.labels.capacity() * size_of::<Column>()
    }

    /// The kinds with other outputs, and what each old kind has become.
    pub(super) fn map_outputs(&self, new_id: impl Fn(OutputId) -> OutputId) -> (Self, Vec<Kind>) {
        let mut interner = KindInterner::new(self.dense.then_some(self.labels.len()));
        let intern = |kind| interner.intern(new_id(self.output(kind)), self.labels(kind));
        let new_kinds = (0..self.len() as u32).map(Kind).map(intern).collect();
        (interner.finish(), new_kinds)
    }
}

pub(super) struct KindInterner {
    kinds: Kinds,
    /// Hashes are kept so that growing reads no labels.
    ids: HashTable<(u32, Kind)>,
    hasher: DefaultHashBuilder,
}

impl KindInterner {
    /// With a number of columns, every kind has them all.
    pub(super) fn new(dense_columns: Option<usize>) -> Self {
        let labels = (0..dense_columns.unwrap_or(0) as u32).map(Column).collect();
        let kinds = Kinds { entries: Vec::new(), labels, dense: dense_columns.is_some() };
        Self { kinds, ids: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }

    pub(super) fn kinds(&self) -> &Kinds {
        &self.kinds
    }

    /// Dense kinds ignore `labels`.
    pub(super) fn intern(&mut self, output: OutputId, labels: &[Column]) -> Kind {
        let Self { kinds, ids, hasher } = self;
        let labels = if kinds.dense { &[] } else { labels };
        let hash = hasher.hash_one((output, labels)) as u32;
        let same = |&(other, kind): &(u32, Kind)| {
            other == hash
                && kinds.output(kind) == output
                && (kinds.dense || kinds.labels(kind) == labels)
        };
        if let Some(&(_, kind)) = ids.find(widen(hash), same) {
            return kind;
        }
        let kind = Kind(kinds.len() as u32);
        let labels_start = if kinds.dense { 0 } else { kinds.labels.len() as u32 };
        kinds.labels.extend(labels);
        kinds.entries.push(Entry { output, labels_start, labels_end: kinds.labels.len() as u32 });
        ids.insert_unique(widen(hash), (hash, kind), |entry| widen(entry.0));
        kind
    }

    pub(super) fn bytes(&self) -> usize {
        self.kinds.bytes() + self.ids.allocation_size()
    }

    pub(super) fn finish(mut self) -> Kinds {
        self.kinds.entries.shrink_to_fit();
        self.kinds.labels.shrink_to_fit();
        self.kinds
    }
}
