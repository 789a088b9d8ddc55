//! Character classes as tries over bytes.
//!
//! Every use of a class shares its trie, so `\w{50}` costs fifty edges and not fifty tries.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use regex_syntax::hir::{Class, ClassUnicode};
use regex_syntax::utf8::{Utf8Sequence, Utf8Sequences};
use serde::{Deserialize, Serialize};

/// A node of some class's trie: what is still to be read of one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Decoder(pub(super) u16);

impl Decoder {
    /// The character is not in the class.
    pub(crate) const FAIL: Self = Self(0);
    /// The character is complete.
    pub(crate) const DONE: Self = Self(1);

    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

pub(super) type Row = [Decoder; 256];
const BLANK: Row = [Decoder::FAIL; 256];

/// A class with this many ASCII members, such as `.` or `[^ ]`, overlaps whatever follows it.
pub(crate) const OPEN_CLASS: usize = 96;

pub(super) fn is_open(row: &Row) -> bool {
    row[..0x80].iter().filter(|&&next| next == Decoder::DONE).count() >= OPEN_CLASS
}

/// There is no id left for another node.
pub(super) struct TooManyClasses;

/// Builds tries, sharing equal nodes.
pub(super) struct Decoders {
    rows: Vec<Row>,
    ids: HashTable<Decoder>,
    hasher: DefaultHashBuilder,
    bytes: [Option<Decoder>; 256],
    classes: HashMap<Vec<(char, char)>, Decoder>,
    /// No class holds `\n`, so no match crosses a line.
    lines: bool,
}

impl Decoders {
    pub(super) fn new(lines: bool) -> Self {
        Self {
            rows: vec![BLANK; 2],
            ids: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            bytes: [None; 256],
            classes: HashMap::new(),
            lines,
        }
    }

    pub(super) fn into_rows(self) -> Arc<[Row]> {
        self.rows.into()
    }

    pub(super) fn is_open(&self, class: Decoder) -> bool {
        is_open(&self.rows[class.index()])
    }

    /// How many bytes can begin a character of the class.
    pub(super) fn width(&self, decoder: Decoder) -> usize {
        self.rows[decoder.index()].iter().filter(|&&next| next != Decoder::FAIL).count()
    }

    pub(super) fn byte(&mut self, byte: u8) -> Result<Decoder, TooManyClasses> {
        if let Some(decoder) = self.bytes[usize::from(byte)] {
            return Ok(decoder);
        }
        let decoder = self.byte_ranges([(byte, byte)])?;
        self.bytes[usize::from(byte)] = Some(decoder);
        Ok(decoder)
    }

    pub(super) fn class(&mut self, class: &Class) -> Result<Decoder, TooManyClasses> {
        match class {
            Class::Bytes(class) => self.byte_ranges(class.iter().map(|r| (r.start(), r.end()))),
            Class::Unicode(class) => self.characters(class),
        }
    }

    fn byte_ranges(
        &mut self,
        ranges: impl IntoIterator<Item = (u8, u8)>,
    ) -> Result<Decoder, TooManyClasses> {
        let mut row = BLANK;
        for (first, last) in ranges {
            row[first.into()..=last.into()].fill(Decoder::DONE);
        }
        self.intern(row)
    }

    fn characters(&mut self, class: &ClassUnicode) -> Result<Decoder, TooManyClasses> {
        let ranges: Vec<_> = class.iter().map(|range| (range.start(), range.end())).collect();
        if let Some(&decoder) = self.classes.get(&ranges) {
            return Ok(decoder);
        }
        let sequences = ranges.iter().flat_map(|&(first, last)| Utf8Sequences::new(first, last));
        let decoder = self.trie(&sequences.collect::<Vec<_>>(), 0)?;
        self.classes.insert(ranges, decoder);
        Ok(decoder)
    }

    /// The sequences are sorted and agree before `depth`, where their ranges are equal or disjoint.
    fn trie(
        &mut self,
        sequences: &[Utf8Sequence],
        depth: usize,
    ) -> Result<Decoder, TooManyClasses> {
        let mut row = BLANK;
        for branch in sequences.chunk_by(|a, b| a.as_slice()[depth] == b.as_slice()[depth]) {
            let is_last = branch[0].len() == depth + 1;
            let next = if is_last { Decoder::DONE } else { self.trie(branch, depth + 1)? };
            let range = branch[0].as_slice()[depth];
            row[range.start.into()..=range.end.into()].fill(next);
        }
        self.intern(row)
    }

    fn intern(&mut self, mut row: Row) -> Result<Decoder, TooManyClasses> {
        if self.lines {
            row[usize::from(b'\n')] = Decoder::FAIL;
        }
        let hash_row = |row: &Row| self.hasher.hash_one(row.map(|next| next.0));
        let hash = hash_row(&row);
        if let Some(&id) = self.ids.find(hash, |id| self.rows[id.index()] == row) {
            return Ok(id);
        }
        let id = Decoder(self.rows.len().try_into().map_err(|_| TooManyClasses)?);
        self.rows.push(row);
        self.ids.insert_unique(hash, id, |id| hash_row(&self.rows[id.index()]));
        Ok(id)
    }
}
