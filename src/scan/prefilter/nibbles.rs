//! Marking 32 offsets at once for short strings of byte sets.
//!
//! The strings are sorted into eight buckets. For each of their bytes, two tables by nibble tell which
//! buckets allow it, and a vector shuffle does the look-ups. This is the method of Hyperscan's Teddy,
//! here over sets and not single bytes. Without AVX2, every offset counts as marked.

use std::arch::x86_64::*;
use std::array::from_fn;
use std::sync::LazyLock;

use super::page::avx2::{load, low_nibbles, nonzero};
use super::page::{CHUNK, PAGE, Sets};
use crate::cut::share_of_text;

/// The bytes of each window that are tested. Their tables just fit the vector registers.
const LEN: usize = 6;
const BUCKETS: usize = 8;
/// One more pass over the text costs as much as confirming this share of its offsets.
const MARKS_OF_A_PASS: f32 = 4e-3;
/// The chance of a blank after a blank, and after two, as in indented text.
const BLANK_AGAIN: [f32; 2] = [0.4, 0.85];
const MOST_PASSES: usize = 5;
/// Sorting more strings than this one by one would take too long, so neighbours are joined first.
const MOST_SORTED: usize = 400;

/// For each byte, the buckets that allow each low nibble and each high one.
#[derive(Debug)]
pub(super) struct Nibbles([[[u8; 16]; 2]; LEN]);

/// The low nibbles of a page of text and then its high ones, which all passes share.
#[repr(align(64))]
pub(super) struct SplitText([[u8; PAGE + 2 * CHUNK]; 2]);

impl Default for SplitText {
    fn default() -> Self {
        Self([[0; _]; 2])
    }
}

impl SplitText {
    /// Takes one chunk more than is to be marked.
    #[target_feature(enable = "avx2")]
    pub(super) fn fill(&mut self, text: &[u8]) {
        let [lows, highs] = &mut self.0;
        let slots =
            lows.as_chunks_mut::<CHUNK>().0.iter_mut().zip(highs.as_chunks_mut::<CHUNK>().0);
        for (chunk, (lows, highs)) in text.as_chunks::<CHUNK>().0.iter().zip(slots) {
            *lows = wide::bytemuck::cast(low_nibbles(load(chunk)));
            *highs = wide::bytemuck::cast(low_nibbles(_mm256_srli_epi16(load(chunk), 4)));
        }
    }
}

/// For each byte, the low and the high nibbles of some strings. It allows every mixture of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bucket([[u16; 2]; LEN]);

impl Bucket {
    fn of(string: &Sets<'_>) -> Self {
        let add =
            |[low, high]: [u16; 2], byte: u8| [low | 1 << (byte & 15), high | 1 << (byte >> 4)];
        Self(from_fn(|at| string[at].iter().fold([0; 2], add)))
    }

    fn union(&self, other: &Self) -> Self {
        Self(from_fn(|at| from_fn(|half| self.0[at][half] | other.0[at][half])))
    }

    /// Each string opens a bucket while there are any, and then joins the one that it widens least.
    fn sort(strings: &[Self]) -> Vec<Self> {
        let (first, rest) = strings.split_at(strings.len().min(MOST_PASSES * BUCKETS));
        let mut buckets = Vec::from_iter(first.iter().map(|bucket| (*bucket, bucket.passing())));
        for string in rest {
            let costed = buckets.iter_mut().map(|old| (old.0.union(string).passing() - old.1, old));
            if let Some((cost, best)) = costed.min_by(|a, b| a.0.total_cmp(&b.0)) {
                *best = (best.0.union(string), best.1 + cost);
            }
        }
        buckets.into_iter().map(|bucket| bucket.0).collect()
    }

    /// Joins the two buckets whose union passes the least more, until few enough are left.
    fn join(buckets: &mut Vec<Self>, most: usize) {
        while buckets.len() > most {
            let passing = Vec::from_iter(buckets.iter().map(Self::passing));
            let cost = |(a, b): (usize, usize)| {
                (buckets[a].union(&buckets[b]).passing() - passing[a] - passing[b], a, b)
            };
            let pairs = (1..buckets.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let (_, a, b) = pairs.map(cost).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            buckets[a] = buckets[a].union(&buckets[b]);
            buckets.swap_remove(b);
        }
    }

    /// A guess at the share of offsets that pass. Bytes are taken to be independent, but for blanks.
    fn passing(&self) -> f32 {
        let shares = &*SHARES;
        let share = |&[lows, highs]: &[u16; 2]| {
            let [first, second] = lows.to_le_bytes().map(usize::from);
            let (mut highs, mut share) = (highs, 0.0);
            while let Some(halves) = shares.get(highs.trailing_zeros() as usize) {
                (highs, share) =
                    (highs & (highs - 1), share + halves[0][first] + halves[1][second]);
            }
            share
        };
        let (blank, mut by_blanks_before) = (share_of_text(b' '), [1.0, 0.0, 0.0]);
        for nibbles @ [lows, highs] in &self.0 {
            let [none, one, more] = by_blanks_before;
            let allows_blank = f32::from(lows & 1 != 0 && highs & 1 << 2 != 0);
            let again = one * BLANK_AGAIN[0] + more * BLANK_AGAIN[1];
            let others = (none + one + more) * (share(nibbles) - allows_blank * blank);
            by_blanks_before = [others, allows_blank * none * blank, allows_blank * again];
        }
        by_blanks_before.iter().sum()
    }
}

/// For a high nibble and each set of low ones, in two halves, the share of a text that has those bytes.
static SHARES: LazyLock<[[[f32; 256]; 2]; 16]> = LazyLock::new(|| {
    let sum = |first: usize, bits: usize| {
        let bytes = (0..8).filter(|bit| bits >> bit & 1 == 1).map(|bit| (first + bit) as u8);
        bytes.map(share_of_text).sum()
    };
    from_fn(|high| from_fn(|half| from_fn(|bits| sum(16 * high + 8 * half, bits))))
});

impl Nibbles {
    /// One for each pass over the text. More passes have more buckets, and so mark less in vain.
    pub(super) fn of(strings: &[Sets<'_>]) -> Vec<Self> {
        let mut strings = Vec::from_iter(strings.iter().map(Bucket::of));
        strings.sort_unstable();
        strings.dedup();
        let neighbours = strings.chunks(strings.len().div_ceil(MOST_SORTED).max(1));
        let mut strings = Vec::from_iter(
            neighbours.map(|run| run.iter().fold(run[0], |all, one| all.union(one))),
        );
        strings.sort_by_cached_key(|string| std::cmp::Reverse(string.passing().to_bits()));
        let mut buckets = Bucket::sort(&strings);
        let choices = (1..=MOST_PASSES).rev().map(|passes| {
            Bucket::join(&mut buckets, passes * BUCKETS);
            let marks: f32 = buckets.iter().map(Bucket::passing).sum();
            (marks + passes as f32 * MARKS_OF_A_PASS, buckets.clone())
        });
        let (_, buckets) = choices.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let tables = |buckets: &[Bucket]| {
            let allowing = |at: usize, half: usize, nibble: usize| {
                let bit = |bucket: &Bucket| (bucket.0[at][half] >> nibble & 1) as u8;
                buckets.iter().fold(0, |bits, bucket| bits << 1 | bit(bucket))
            };
            Self(from_fn(|at| from_fn(|half| from_fn(|nibble| allowing(at, half, nibble)))))
        };
        buckets.chunks(BUCKETS).map(tables).collect()
    }

    /// Adds a mark for each offset that some bucket allows.
    #[target_feature(enable = "avx2")]
    pub(super) fn mark_with_avx2(&self, text: &SplitText, marks: &mut [u32]) {
        let mut tables = [[_mm256_setzero_si256(); 2]; LEN];
        for (vector, half) in tables.as_flattened_mut().iter_mut().zip(self.0.as_flattened()) {
            *vector = load([*half; 2].as_flattened());
        }
        for (chunk, word) in (0..PAGE / CHUNK).zip(marks) {
            let mut buckets = _mm256_set1_epi8(-1);
            for (at, tables) in (chunk * CHUNK..).zip(&tables) {
                let low = _mm256_shuffle_epi8(tables[0], load(&text.0[0][at..]));
                let high = _mm256_shuffle_epi8(tables[1], load(&text.0[1][at..]));
                buckets = _mm256_and_si256(buckets, _mm256_and_si256(low, high));
            }
            *word |= nonzero(buckets);
        }
    }
}
