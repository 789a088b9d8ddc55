//! Marking many literals at once, by hashing four bytes at every second offset.
//!
//! A literal of five bytes or more covers such a *gram* however it lies, and one of seven covers two
//! in a row. Case is ignored.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use super::page::CHUNK;
#[cfg(target_arch = "x86_64")]
use super::page::avx2::{load, low_nibbles, nonzero};
use crate::cut::ByteSet;

pub(super) const GRAM: usize = 4;
/// Clears the bit that tells ASCII letters' cases apart.
const FOLD: u8 = 0xDF;
/// An entry has bits for a literal's first gram, for its second, and for a gram that stands alone.
const FIRST: u8 = 0x03;
const SECOND: u8 = 0x0C;
const LONE: u8 = 0xF0;
/// Of each kind, the low nibble of a gram's first byte picks one bit. That makes collisions rarer.
const BITS_BY_NIBBLE: [u8; 16] = {
    let (mut bits, mut nibble) = ([0; 16], 0);
    while nibble < 16 {
        bits[nibble] = 0x05 << (nibble & 1) | 0x10 << (nibble & 3);
        nibble += 1;
    }
    bits
};
const FACTOR: u32 = 0x9E37_79B1;
/// The table grows with its literals, so that about one offset in a thousand is marked by chance.
const ENTRIES_PER_SPELLING: usize = 16;
const LEAST_ENTRIES: usize = 1 << 14;

/// The hashes of one chunk: those at offsets 0, 4, 8 and so on, and then those at 2, 6, 10.
#[cfg(target_arch = "x86_64")]
pub(super) type Hashes = [[u32; CHUNK / 4]; 2];

#[derive(Debug)]
pub(super) struct Grams {
    table: Box<[u8]>,
    shift: u32,
}

/// Its high bits are the good ones.
#[inline(always)]
pub(super) fn hash(gram: [u8; GRAM]) -> u32 {
    (u32::from_le_bytes(gram) & u32::from_le_bytes([FOLD; GRAM])).wrapping_mul(FACTOR)
}

/// The members of a set that the hash tells apart.
pub(super) fn spellings(set: &ByteSet) -> impl Iterator<Item = u8> {
    set.iter().filter(|&byte| byte & FOLD == byte || !set.contains(byte & FOLD))
}

/// Calls `visit` with each gram that the first four sets allow.
pub(super) fn for_each_gram(sets: &[&ByteSet], mut visit: impl FnMut([u8; GRAM])) {
    for a in spellings(sets[0]) {
        for b in spellings(sets[1]) {
            for c in spellings(sets[2]) {
                spellings(sets[3]).for_each(|d| visit([a, b, c, d]));
            }
        }
    }
}

impl Grams {
    pub(super) fn for_spellings(count: usize) -> Self {
        let entries = (ENTRIES_PER_SPELLING * count).max(LEAST_ENTRIES).next_power_of_two();
        Self { table: vec![0; entries].into(), shift: u32::BITS - entries.ilog2() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.table.len()
    }

    /// Adds what lies at an even offset if a literal does. It is at least a gram long.
    pub(super) fn insert(&mut self, literal: &[&ByteSet]) {
        let mut add = |sets: &[&ByteSet], kind: u8| {
            for_each_gram(sets, |gram| {
                let bit = kind & BITS_BY_NIBBLE[usize::from(gram[0] & 15)];
                self.table[(hash(gram) >> self.shift) as usize] |= bit;
            });
        };
        let second = literal.get(2..2 + GRAM);
        add(literal, if second.is_some() { FIRST } else { LONE });
        second.into_iter().for_each(|second| add(second, SECOND));
    }

    #[inline]
    fn entry(&self, text: &[u8]) -> u8 {
        let hash = hash([text[0], text[1], text[2], text[3]]) >> self.shift;
        self.table[hash as usize] & BITS_BY_NIBBLE[usize::from(text[0] & 15)]
    }

    /// Marks each even offset at which a literal may lie.
    pub(super) fn mark_portably(&self, text: &[u8], marks: &mut [u32]) {
        let mut here = self.entry(text);
        for at in (0..marks.len() * CHUNK).step_by(2) {
            let next = self.entry(&text[at + 2..]);
            let is_pair = (here & FIRST != 0) & (next & SECOND != 0);
            marks[at / CHUNK] |= u32::from(is_pair | (here & LONE != 0)) << (at % CHUNK);
            here = next;
        }
    }

    /// Hashing has a loop of its own, because loading a hash is cheaper than extracting it.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    pub(super) fn mark_with_avx2(&self, text: &[u8], hashes: &mut [Hashes], marks: &mut [u32]) {
        let (first, text) = (self.entry(text), &text[2..]);
        let (hashes, shift) = (&mut hashes[..marks.len()], _mm_cvtsi32_si128(self.shift as i32));
        let hash = |text: &[u8]| {
            let folded = _mm256_and_si256(load(text), _mm256_set1_epi8(FOLD as i8));
            let product = _mm256_mullo_epi32(folded, _mm256_set1_epi32(FACTOR as i32));
            wide::bytemuck::cast(_mm256_srl_epi32(product, shift))
        };
        for (hashes, text) in hashes.iter_mut().zip(text.windows(CHUNK + 2).step_by(CHUNK)) {
            *hashes = [hash(text), hash(&text[2..])];
        }

        let bits = load([BITS_BY_NIBBLE; 2].as_flattened());
        let only = |entries, kind: u8| _mm256_and_si256(entries, _mm256_set1_epi8(kind as i8));
        let mut before = _mm256_set1_epi16(first.into());
        for ((word, hashes), text) in marks.iter_mut().zip(hashes).zip(text.as_chunks::<CHUNK>().0)
        {
            let entries = _mm256_set_m128i(self.look_up(hashes, 4), self.look_up(hashes, 0));
            let next =
                _mm256_and_si256(entries, _mm256_shuffle_epi8(bits, low_nibbles(load(text))));
            let middle = _mm256_permute2x128_si256::<0x21>(before, next);
            let here = _mm256_alignr_epi8::<14>(next, middle);
            let pairs = _mm256_min_epu8(only(here, FIRST), only(next, SECOND));
            *word = nonzero(_mm256_or_si256(pairs, only(here, LONE)));
            before = next;
        }
    }

    /// The entries of eight grams, each at its offset. This is faster than a gather.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    #[inline]
    fn look_up(&self, hashes: &Hashes, first: usize) -> __m128i {
        // With this mask the compiler sees that no hash is out of bounds.
        let mask = self.table.len() - 1;
        let table = &self.table[..=mask];
        let entry =
            |gram: usize| i32::from(table[hashes[gram % 2][first + gram / 2] as usize & mask]);
        let entries = _mm_insert_epi8::<2>(_mm_cvtsi32_si128(entry(0)), entry(1));
        let entries = _mm_insert_epi8::<6>(_mm_insert_epi8::<4>(entries, entry(2)), entry(3));
        let entries = _mm_insert_epi8::<10>(_mm_insert_epi8::<8>(entries, entry(4)), entry(5));
        _mm_insert_epi8::<14>(_mm_insert_epi8::<12>(entries, entry(6)), entry(7))
    }
}
