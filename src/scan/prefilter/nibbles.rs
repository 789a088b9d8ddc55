//! Marking 32 offsets at once for short strings of byte sets.
//!
//! For each of their bytes, two tables by nibble tell which [buckets](super::buckets)
//! allow it, and a vector shuffle does the look-ups. This is the method of Hyperscan's Teddy,
//! here over sets and not single bytes. Without AVX2, every offset counts as marked.

use std::arch::x86_64::*;
use std::array::from_fn;

use super::buckets::{BUCKETS, Bucket, LEN, buckets_for};
use super::page::avx2::{load, low_nibbles, nonzero};
use super::page::{CHUNK, PAGE, Sets};

/// One more pass over the text costs as much as confirming this share of its offsets.
const MARKS_OF_A_PASS: f32 = 4e-3;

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

impl Nibbles {
    /// One for each pass over the text.
    pub(super) fn of(strings: &[Sets<'_>]) -> Vec<Self> {
        let buckets = buckets_for(strings, MARKS_OF_A_PASS);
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
