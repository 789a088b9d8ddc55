//! Sorting strings of byte sets into a few buckets, so that little text passes for any of them.
//!
//! A vector loop tests eight buckets in one pass, with a bit for each.

use std::array::from_fn;
use std::sync::LazyLock;

use super::page::Sets;

/// The bytes of each string that count. Their tables of nibbles just fit the registers of AVX2.
pub(super) const LEN: usize = 6;
pub(super) const BUCKETS: usize = 8;
/// The chance of a blank after a blank, and after two, as in indented text.
const BLANK_AGAIN: [f32; 2] = [0.4, 0.85];
const MOST_PASSES: usize = 5;
/// Sorting more strings than this one by one would take too long, so neighbours are joined first.
const MOST_SORTED: usize = 400;

/// More passes have more buckets, and so mark less in vain. One costs as much as confirming the given
/// share of all offsets.
pub(super) fn buckets_for(strings: &[Sets<'_>], marks_of_a_pass: f32) -> Vec<Bucket> {
    let mut strings = Vec::from_iter(strings.iter().map(Bucket::of));
    strings.sort_unstable();
    strings.dedup();
    let neighbours = strings.chunks(strings.len().div_ceil(MOST_SORTED).max(1));
    let mut strings =
        Vec::from_iter(neighbours.map(|run| run.iter().fold(run[0], |all, one| all.union(one))));
    strings.sort_by_cached_key(|string| std::cmp::Reverse(string.passing().to_bits()));
    let mut buckets = Bucket::sort(&strings);
    let choices = (1..=MOST_PASSES).rev().map(|passes| {
        Bucket::join(&mut buckets, passes * BUCKETS);
        let marks: f32 = buckets.iter().map(Bucket::passing).sum();
        (marks + passes as f32 * marks_of_a_pass, buckets.clone())
    });
    choices.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
}

/// For each byte, the low and the high nibbles of some strings. It allows every mixture of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bucket(pub(super) [[u16; 2]; LEN]);

impl Bucket {
    pub(super) fn of(string: &Sets<'_>) -> Self {
        let add =
            |[low, high]: [u16; 2], byte: u8| [low | 1 << (byte & 15), high | 1 << (byte >> 4)];
        Self(from_fn(|at| string[at].iter().fold([0; 2], add)))
    }

    pub(super) fn union(&self, other: &Self) -> Self {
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

/// The share of a byte in a mixture of prose, code and logs.
fn share_of_text(byte: u8) -> f32 {
    match byte {
        b' ' => 0.15,
        b'e' | b't' | b'a' | b'o' | b'i' | b'n' | b's' | b'r' => 0.045,
        b'j' | b'q' | b'z' | b'x' | b'k' | b'w' | b'v' | b'y' => 0.006,
        b'a'..=b'z' | b'\n' => 0.018,
        b'0'..=b'9' | b'.' | b',' | b'_' | b'/' | b'(' | b')' | b':' => 0.007,
        b'!'..=b'~' | b'\t' | b'\r' | 0 => 0.002,
        _ => 0.0002,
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
