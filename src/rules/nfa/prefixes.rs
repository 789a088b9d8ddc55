//! Sorting strings of letters, so that each can be told by how it differs from the one before.
//!
//! In sorted order, a string shares its longest prefix with the string just before it. A trie can
//! therefore be written from front to back, and no child is ever looked up.

use std::ops::Range;

use super::Decoder;

/// Follows each string. No class has this id, and it sorts first.
const END: Decoder = Decoder::FAIL;
const KEY_LETTERS: usize = (u64::BITS / u16::BITS) as usize;
const BUCKETS: usize = 64;

/// Strings, each with a tag that says what it stands for.
///
/// They are dealt into buckets by their first letter as they arrive. Sorting jumps from string to
/// string, and one bucket of a long list may fit in the cache where the whole list does not.
pub(super) struct Strings<Tag> {
    buckets: [Bucket<Tag>; BUCKETS],
    letters: usize,
}

struct Bucket<Tag> {
    letters: Vec<Decoder>,
    starts: Vec<(u32, Tag)>,
}

struct Entry<Tag> {
    /// The letters that are being compared. With this copy, a comparison touches no other memory.
    key: u64,
    start: u32,
    tag: Tag,
}

/// Strings in an order that keeps those with a common prefix together, each without the prefix that
/// it shares with the one before.
pub(super) struct Suffixes<Tag> {
    letters: Vec<Decoder>,
    suffixes: Vec<Suffix<Tag>>,
}

pub(super) struct Suffix<Tag> {
    /// How many letters the string shares with the one before.
    pub(super) shared: u32,
    /// Where its other letters lie among those of all the suffixes.
    pub(super) letters: Range<u32>,
    pub(super) tag: Tag,
}

impl<Tag> Default for Strings<Tag> {
    fn default() -> Self {
        let empty = |_| Bucket { letters: Vec::new(), starts: Vec::new() };
        Self { buckets: std::array::from_fn(empty), letters: 0 }
    }
}

impl<Tag: Copy> Strings<Tag> {
    pub(super) fn push(&mut self, letters: &[Decoder], tag: Tag) {
        let bucket = &mut self.buckets[letters.first().unwrap_or(&END).index() % BUCKETS];
        bucket.starts.push((bucket.letters.len() as u32, tag));
        bucket.letters.extend(letters);
        bucket.letters.push(END);
        self.letters += letters.len();
    }

    /// The letters of all the strings.
    pub(super) fn letters(&self) -> usize {
        self.letters
    }

    pub(super) fn sort(self) -> Suffixes<Tag> {
        let count = self.buckets.iter().map(|bucket| bucket.starts.len()).sum();
        let mut sorted = Suffixes { letters: Vec::new(), suffixes: Vec::with_capacity(count) };
        for bucket in self.buckets.into_iter().filter(|bucket| !bucket.starts.is_empty()) {
            bucket.sort_into(&mut sorted);
        }
        sorted
    }
}

impl<Tag: Copy> Bucket<Tag> {
    /// Sorts by the first few letters, then each run that agrees on those by the next few, and so
    /// on. A string is copied out as soon as its place is known, while it is still in the cache.
    fn sort_into(self, sorted: &mut Suffixes<Tag>) {
        let Self { letters, starts } = self;
        let entry = |(start, tag)| Entry { key: 0, start, tag };
        let mut entries: Vec<_> = starts.into_iter().map(entry).collect();
        let mut previous = &[END][..];
        // Runs of entries with the number of letters that they agree on. The first run is on top.
        let mut runs = vec![(0..entries.len(), 0)];
        while let Some((range, depth)) = runs.pop() {
            let run = &mut entries[range.clone()];
            let have_ended = depth > 0 && run[0].key as u16 == END.0;
            if run.len() == 1 || have_ended {
                for entry in run {
                    let string = &letters[entry.start as usize..];
                    sorted.push(previous, string, entry.tag);
                    previous = string;
                }
                continue;
            }
            for entry in &mut *run {
                entry.key = key(&letters[entry.start as usize + depth..]);
            }
            run.sort_unstable_by_key(|entry| entry.key);
            let mut end = range.end;
            for equal in run.chunk_by(|a, b| a.key == b.key).rev() {
                runs.push((end - equal.len()..end, depth + KEY_LETTERS));
                end -= equal.len();
            }
        }
    }
}

/// The first letters of a string as one number, filled up with [`END`].
fn key(string: &[Decoder]) -> u64 {
    let (mut key, mut at) = (0, 0);
    for _ in 0..KEY_LETTERS {
        key = key << u16::BITS | u64::from(string[at].0);
        at += usize::from(string[at] != END);
    }
    key
}

impl<Tag> Suffixes<Tag> {
    /// Both strings stop at their first [`END`].
    fn push(&mut self, previous: &[Decoder], string: &[Decoder], tag: Tag) {
        let shared = string.iter().zip(previous).take_while(|&(&a, &b)| a == b && a != END).count();
        let start = self.letters.len() as u32;
        self.letters.extend(string[shared..].iter().take_while(|&&letter| letter != END));
        let letters = start..self.letters.len() as u32;
        self.suffixes.push(Suffix { shared: shared as u32, letters, tag });
    }

    /// The letters of all the suffixes. The trie has one node for each, beside its root.
    pub(super) fn letters(&self) -> &[Decoder] {
        &self.letters
    }

    pub(super) fn suffixes(&self) -> &[Suffix<Tag>] {
        &self.suffixes
    }
}
