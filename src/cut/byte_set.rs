//! Sets of bytes, and the columns that some of them tell apart.

use serde::{Deserialize, Serialize};

use crate::automaton::ByteKind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct ByteSet([u64; 4]);

impl ByteSet {
    pub(crate) const ALL: Self = Self([u64::MAX; 4]);

    pub(crate) fn of(is_member: impl Fn(u8) -> bool) -> Self {
        let mut set = Self::default();
        (0..=u8::MAX).filter(|&byte| is_member(byte)).for_each(|byte| set.insert(byte));
        set
    }

    /// The bytes whose kind has its bit in `kinds`.
    pub(super) fn of_kinds(kinds: u8) -> Self {
        Self::of(|byte| kinds >> ByteKind::of(byte) as u8 & 1 == 1)
    }

    pub(crate) fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    #[inline]
    pub(crate) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub(crate) fn union(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).any(|(word, other)| word & other != 0)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(super) fn ascii_members(&self) -> usize {
        (self.0[0].count_ones() + self.0[1].count_ones()) as usize
    }

    /// Its members, with the two cases of an ASCII letter counted as one.
    pub(crate) fn spellings(&self) -> usize {
        let is_other_case =
            |byte: &u8| byte.is_ascii_uppercase() && self.contains(byte.to_ascii_lowercase());
        self.len() - self.iter().filter(is_other_case).count()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0 == [0; 4]
    }

    pub(crate) fn first(&self) -> Option<u8> {
        self.iter().next()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u8> + use<> {
        let (mut words, mut at) = (self.0, 0);
        std::iter::from_fn(move || {
            while *words.get(at)? == 0 {
                at += 1;
            }
            let bit = words[at].trailing_zeros();
            words[at] &= words[at] - 1;
            Some((64 * at as u32 + bit) as u8)
        })
    }

    /// The coarsest partition of all bytes that cuts across none of the sets, in order of first
    /// bytes.
    pub(crate) fn columns(sets: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut columns = vec![Self::ALL];
        for set in sets {
            for at in 0..columns.len() {
                let column = columns[at].0;
                let inside = Self(std::array::from_fn(|word| column[word] & set.0[word]));
                if !inside.is_empty() && inside != columns[at] {
                    columns[at] = Self(std::array::from_fn(|word| column[word] & !set.0[word]));
                    columns.push(inside);
                }
            }
        }
        columns.sort_by_cached_key(Self::first);
        columns
    }
}
