//! Many short strings, stored end to end.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Index;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::automaton::{Quotient, StateId};

/// A joined name stops listing members at this length, since some formats repeat it on every edge.
const JOINED_BYTES: usize = 120;

#[derive(Clone, Debug, Default)]
pub(in crate::format) struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub(in crate::format) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(in crate::format) fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    pub(in crate::format) fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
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
pub(in crate::format) struct NameSet {
    names: Names,
    /// Hashes are kept so that growing reads no name.
    numbers: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl NameSet {
    pub(in crate::format) fn find(&self, name: &str) -> Option<usize> {
        let hash = self.hasher.hash_one(name) as u32;
        let same = |&(other, at): &(u32, u32)| other == hash && &self.names[at as usize] == name;
        self.numbers.find(spread(hash), same).map(|&(_, at)| at as usize)
    }

    pub(in crate::format) fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            let entry = (self.hasher.hash_one(name) as u32, self.names.len() as u32);
            self.numbers.insert_unique(spread(entry.0), entry, |entry| spread(entry.0));
            self.names.push(name);
            entry.1 as usize
        })
    }

    /// Adds a name, with a number after it if it is taken.
    pub(in crate::format) fn add_distinct(&mut self, name: &str) -> usize {
        let mut name = Cow::from(name);
        while self.find(&name).is_some() {
            name = format!("{name}_{}", self.names.len()).into();
        }
        self.intern(&name)
    }

    pub(in crate::format) fn names(&self) -> &Names {
        &self.names
    }

    pub(in crate::format) fn into_names(self) -> Names {
        self.names
    }
}

/// The names that each state holds: one, or several after merging.
#[derive(Clone, Debug)]
pub(in crate::format) struct StateNames {
    /// A quotient shares these with its original, so merging copies no text.
    names: Arc<Names>,
    /// The numbers of each state's names, end to end. `bounds` tells where each state's begin.
    held: Vec<u32>,
    bounds: Vec<u32>,
}

impl StateNames {
    pub(in crate::format) fn one_each(names: Names) -> Self {
        let count = names.len() as u32;
        Self { names: Arc::new(names), held: (0..count).collect(), bounds: (0..=count).collect() }
    }

    pub(in crate::format) fn push_state(&mut self, name: &str) {
        self.held.push(self.names.len() as u32);
        self.bounds.push(self.held.len() as u32);
        Arc::make_mut(&mut self.names).push(name);
    }

    /// The names of a quotient's states, grouped by a counting sort.
    pub(in crate::format) fn merged(self: &Arc<Self>, quotient: &Quotient) -> Arc<Self> {
        if quotient.is_identity() {
            return self.clone();
        }
        let states = || (0..self.bounds.len() - 1).map(StateId::at);
        let kept = || states().filter_map(|state| Some((quotient.state_of(state)?, state)));
        let (mut bounds, mut total) = (vec![0; quotient.dfa().state_count() + 1], 0);
        for (class, state) in kept() {
            bounds[class.index() + 1] += self.numbers(state).len() as u32;
        }
        // A class's end starts at its beginning, and moves up as its names are filed.
        for end in &mut bounds {
            total += std::mem::replace(end, total);
        }
        let mut held = vec![0; total as usize];
        for (class, state) in kept() {
            let end = &mut bounds[class.index() + 1];
            for &number in self.numbers(state) {
                held[*end as usize] = number;
                *end += 1;
            }
        }
        Arc::new(Self { names: self.names.clone(), held, bounds })
    }

    #[inline]
    fn numbers(&self, state: StateId) -> &[u32] {
        &self.held[self.bounds[state.index()] as usize..self.bounds[state.index() + 1] as usize]
    }

    pub(in crate::format) fn held(&self, state: StateId) -> impl ExactSizeIterator<Item = &str> {
        self.numbers(state).iter().map(|&number| &self.names[number as usize])
    }
}

/// One name as it is, and several as a set: `{a,e}`, or `{a,e,+98}` if that would be long.
pub(in crate::format) fn join<'a>(
    mut names: impl ExactSizeIterator<Item = &'a str>,
) -> Cow<'a, str> {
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
pub(in crate::format) fn as_identifier(name: Cow<'_, str>) -> Cow<'_, str> {
    match name.starts_with('{') && name.ends_with('}') && name.contains(',') {
        true => name.replace(['{', '}', '+'], "").replace(',', "_").into(),
        false => name,
    }
}
