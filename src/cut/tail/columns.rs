//! The columns of a tail's DFA.
//!
//! Over bytes, each `\w` would take hundreds of states. So a tail with classes of long characters
//! reads a whole character in one step, and has columns for those beside the ones for ASCII.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::automaton::ByteKind;
use crate::cut::ByteSet;
use crate::cut::classes::{Classes, continuations};
use crate::rules::{Decoder, Edge, Excerpt, Guard, Node};

/// In place of a column, this says that the byte begins a character which has to be decoded. Columns
/// lie below it, with room for a table to add one.
pub(crate) const CHARACTER: u8 = 254;

/// Sorts the characters outside ASCII by the large classes that hold them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CharacterMap {
    /// The first code point of each range, and its group.
    ranges: Vec<(u32, u8)>,
}

impl CharacterMap {
    /// `None` if there are too many groups.
    fn new(wide: &[Decoder], classes: &Classes) -> Option<Self> {
        let members = |&class: &Decoder| &classes[class].characters;
        let bounds = wide.iter().flat_map(members).flat_map(|r| [*r.start(), r.end() + 1]);
        let mut bounds = Vec::from_iter(bounds.chain([0x80]));
        bounds.sort_unstable();
        bounds.dedup();
        let mut groups = HashMap::new();
        let group = |first: u32| {
            let holds = |class| {
                let next = members(class).partition_point(|range| *range.end() < first);
                members(class).get(next).is_some_and(|range| range.contains(&first))
            };
            let (holders, fresh) = (Vec::from_iter(wide.iter().map(holds)), groups.len());
            Some((first, u8::try_from(*groups.entry(holders).or_insert(fresh)).ok()?))
        };
        Some(Self { ranges: bounds.into_iter().map(group).collect::<Option<_>>()? })
    }

    #[inline]
    pub(crate) fn group(&self, character: char) -> u8 {
        let after = self.ranges.partition_point(|range| range.0 <= character.into());
        self.ranges.get(after.wrapping_sub(1)).map_or(0, |range| range.1)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.ranges)
    }

    /// A character of each group that is not one of `named`, if it has one.
    fn samples(&self, named: &[char]) -> Vec<Option<char>> {
        let mut samples = Vec::new();
        let ends = self.ranges.iter().skip(1).map(|range| range.0).chain([char::MAX as u32 + 1]);
        for (&(first, group), end) in self.ranges.iter().zip(ends) {
            samples.resize(samples.len().max(usize::from(group) + 1), None);
            let mut members = (first..end).filter_map(char::from_u32);
            let sample = &mut samples[usize::from(group)];
            *sample = sample.or_else(|| members.find(|one| named.binary_search(one).is_err()));
        }
        samples
    }
}

/// Tails with the same large classes share a map.
#[derive(Default)]
pub(in crate::cut) struct CharacterMaps(HashMap<Vec<Decoder>, Option<Arc<CharacterMap>>>);

/// What a column stands for.
#[derive(Clone, Copy)]
pub(super) enum Sample {
    Byte(u8),
    Character(Option<char>),
    /// Any byte outside ASCII, in a tail that reads both such bytes and whole characters.
    Undecided,
}

/// The columns are those of the bytes, then one for each named character, then one for each group.
pub(crate) struct Columns {
    pub(crate) bytes: Vec<ByteSet>,
    /// The characters outside ASCII that the tail spells out, in order.
    pub(crate) named: Vec<char>,
    /// It is set if the tail reads whole characters.
    pub(crate) groups: Option<Arc<CharacterMap>>,
    pub(super) samples: Vec<Sample>,
    pub(super) has_guards: bool,
}

impl Columns {
    pub(super) fn new(tail: &Excerpt, classes: &Classes, maps: &mut CharacterMaps) -> Self {
        let edges = || (0..tail.nodes() as u32).flat_map(|node| tail.edges(Node(node)));
        let has_guards = edges().any(|e| matches!(e, Edge::Pass(on, _) if *on != Guard::Always));
        let mut used = Vec::from_iter(edges().filter_map(|edge| edge.class()));
        used.sort_unstable();
        used.dedup();
        let kinds = ByteKind::ALL.into_iter().filter(|_| has_guards);
        let kinds = kinds.map(|kind| ByteSet::of_kinds(1 << kind as u8));
        let sets = used.iter().map(|&class| classes[class].bytes).chain(kinds);
        let sample = |set: &ByteSet| Sample::Byte(set.first().expect("no column is empty"));

        let of_bytes = |bytes: Vec<ByteSet>| Self {
            samples: bytes.iter().map(sample).collect(),
            bytes,
            named: Vec::new(),
            groups: None,
            has_guards,
        };
        if used.iter().all(|&class| classes[class].characters.is_empty()) {
            let bytes = ByteSet::columns(sets.clone());
            if bytes.len() < CHARACTER.into() {
                return of_bytes(bytes);
            }
        }

        let beyond_ascii = ByteSet::of(|byte| !byte.is_ascii());
        let mut ascii = ByteSet::columns(sets.chain([beyond_ascii]));
        ascii.retain(|column| !column.meets(&beyond_ascii));
        let mut columns = of_bytes(ascii);
        if columns.add_characters(tail, used, classes, maps).is_none() {
            columns.bytes.push(beyond_ascii);
            columns.samples.push(Sample::Undecided);
        }
        columns
    }

    fn add_characters(
        &mut self,
        tail: &Excerpt,
        used: Vec<Decoder>,
        classes: &Classes,
        maps: &mut CharacterMaps,
    ) -> Option<()> {
        let (narrow, wide): (Vec<_>, Vec<_>) =
            used.iter().partition(|&&on| classes[on].is_narrow());
        let mut named = literal_characters(tail, classes)?;
        let members = narrow.iter().flat_map(|&class| classes[class].characters.clone()).flatten();
        named.extend(members.filter_map(char::from_u32));
        named.sort_unstable();
        named.dedup();
        let map = maps
            .0
            .entry(wide)
            .or_insert_with_key(|wide| CharacterMap::new(wide, classes).map(Arc::new));
        let samples = named.iter().copied().map(Some).chain(map.as_ref()?.samples(&named));
        let samples = Vec::from_iter(samples.map(Sample::Character));
        (self.samples.len() + samples.len() < CHARACTER.into()).then_some(())?;
        self.samples.extend(samples);
        (self.named, self.groups) = (named, map.clone());
        Some(())
    }

    pub(crate) fn len(&self) -> usize {
        self.samples.len()
    }
}

/// The characters that the tail reads byte by byte, as it does a literal. `None` if it reads any other
/// byte outside ASCII.
fn literal_characters(tail: &Excerpt, classes: &Classes) -> Option<Vec<char>> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    let mut pending = vec![(Excerpt::START, Vec::<u8>::new())];
    while let Some((node, begun)) = pending.pop() {
        if !seen.insert((node, begun.clone())) {
            continue;
        }
        for edge in tail.edges(node) {
            let class = edge.class().map(|class| &classes[class]);
            let Some(class) = class.filter(|on| on.bytes.ascii_members() < on.bytes.len()) else {
                begun.is_empty().then_some(())?;
                pending.extend(edge.target().map(|to| (to, Vec::new())));
                continue;
            };
            let byte = class.bytes.first().filter(|_| class.bytes.len() == 1)?;
            let mut bytes = [&begun[..], &[byte]].concat();
            if bytes.len() > continuations(bytes[0]) as usize {
                found.extend(str::from_utf8(&bytes).ok()?.chars());
                bytes.clear();
            }
            pending.push((edge.target()?, bytes));
        }
    }
    Some(found)
}
