//! Many short strings, stored end to end.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::{Index, Range};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::automaton::StateId;

/// A joined name stops listing members at this length, since some formats repeat it on every edge.
const JOINED_BYTES: usize = 120;

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|at| &self[at])
    }
}

impl Index<usize> for Names {
    type Output = str;

    fn index(&self, at: usize) -> &str {
        &self.text[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut all = Self::default();
        names.into_iter().for_each(|name| all.push(name.as_ref()));
        all
    }
}

/// Distinct names, numbered in the order first seen.
#[derive(Clone, Debug, Default)]
pub(super) struct NameSet {
    names: Names,
    /// Hashes are kept so that growing reads no name.
    numbers: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl NameSet {
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        let hash = self.hasher.hash_one(name) as u32;
        let same = |&(other, at): &(u32, u32)| other == hash && &self.names[at as usize] == name;
        self.numbers.find(spread(hash), same).map(|&(_, at)| at as usize)
    }

    pub(super) fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            let entry = (self.hasher.hash_one(name) as u32, self.names.len() as u32);
            self.numbers.insert_unique(spread(entry.0), entry, |entry| spread(entry.0));
            self.names.push(name);
            entry.1 as usize
        })
    }

    /// Adds a name, with a number after it if it is taken.
    pub(super) fn add_distinct(&mut self, name: &str) -> usize {
        let mut name = Cow::from(name);
        while self.find(&name).is_some() {
            name = format!("{name}_{}", self.names.len()).into();
        }
        self.intern(&name)
    }

    pub(super) fn names(&self) -> &Names {
        &self.names
    }

    pub(super) fn into_names(self) -> Names {
        self.names
    }
}

/// The names that each state holds: one, or several after merging.
#[derive(Clone, Debug, Default)]
pub(super) struct StateNames {
    names: Names,
    ends: Vec<u32>,
}

impl StateNames {
    pub(super) fn one_each(names: Names) -> Self {
        Self { ends: (1..=names.len() as u32).collect(), names }
    }

    pub(super) fn push_state<'a>(&mut self, held: impl IntoIterator<Item = &'a str>) {
        held.into_iter().for_each(|name| self.names.push(name));
        self.ends.push(self.names.len() as u32);
    }

    fn span(&self, state: StateId) -> Range<usize> {
        let start = state.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[state.index()] as usize
    }

    pub(super) fn held(&self, state: StateId) -> impl ExactSizeIterator<Item = &str> {
        self.span(state).map(|at| &self.names[at])
    }
}

/// One name as it is, and several as a set: `{a,e}`, or `{a,e,+98}` if that would be long.
pub(super) fn join<'a>(mut names: impl ExactSizeIterator<Item = &'a str>) -> Cow<'a, str> {
    let first = names.next().unwrap_or_default();
    if names.len() == 0 {
        return first.into();
    }
    let mut joined = format!("{{{}", &first[..first.floor_char_boundary(4 * JOINED_BYTES)]);
    while let Some(name) = names.next() {
        joined.push(',');
        if joined.len() + name.len() > JOINED_BYTES {
            joined += &format!("+{}", names.len() + 1);
            break;
        }
        joined += name;
    }
    (joined + "}").into()
}

/// `a_e` for the set `{a,e}`, in formats whose other readers take no braces or commas.
pub(super) fn as_identifier(name: Cow<'_, str>) -> Cow<'_, str> {
    match name.starts_with('{') && name.ends_with('}') && name.contains(',') {
        true => name.replace(['{', '}', '+'], "").replace(',', "_").into(),
        false => name,
    }
}
