//! Marking 64 offsets at once for short strings of byte sets, with AVX-512.
//!
//! One instruction looks 64 bytes up in a table of 128 entries. So unlike the [nibbles](super::nibbles),
//! this tells all ASCII bytes apart, and takes each other byte for the one that lacks its high bit.

use std::arch::x86_64::*;

use wide::bytemuck::{cast, pod_read_unaligned};

use super::buckets::{BUCKETS, Bucket, buckets_for};
use super::page::{CHUNK, Sets};
use crate::cut::{ByteSet, WINDOW};

/// One more pass over the text costs as much as confirming this share of its offsets.
const MARKS_OF_A_PASS: f32 = 2e-3;

/// For each place in a window and each byte, the buckets that allow it there.
#[derive(Debug)]
#[repr(align(64))]
pub(super) struct Permutes([[[u8; 64]; 2]; WINDOW]);

impl Permutes {
    /// One for each pass over the text.
    pub(super) fn of(strings: &[Sets<'_>]) -> Vec<Self> {
        let buckets = buckets_for(strings, MARKS_OF_A_PASS);
        let mut members = vec![[ByteSet::default(); WINDOW]; buckets.len()];
        for string in strings {
            let nibbles = Bucket::of(string);
            let home = buckets.iter().position(|bucket| bucket.union(&nibbles) == *bucket);
            let sets = members[home.expect("every string has a bucket")].iter_mut();
            sets.zip(string).for_each(|(all, set)| *all = all.union(set));
        }
        let tables = |buckets: &[[ByteSet; WINDOW]]| {
            let mut tables = [[[0; 64]; 2]; WINDOW];
            for (bit, sets) in buckets.iter().enumerate() {
                for (table, set) in tables.iter_mut().zip(sets) {
                    let table = table.as_flattened_mut();
                    set.iter().for_each(|byte| table[usize::from(byte & 0x7F)] |= 1 << bit);
                }
            }
            Self(tables)
        };
        members.chunks(BUCKETS).map(tables).collect()
    }

    /// Adds a mark for each offset that some bucket allows. A window's length of text follows the last.
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    pub(super) fn mark_with_avx512(&self, text: &[u8], marks: &mut [[u32; 2]]) {
        let tables: [[__m512i; 2]; WINDOW] = cast(self.0);
        for (words, text) in
            marks.iter_mut().zip(text.windows(2 * CHUNK + WINDOW).step_by(2 * CHUNK))
        {
            let mut buckets = _mm512_set1_epi8(-1);
            for (place, &[low, high]) in tables.iter().enumerate() {
                let bytes = pod_read_unaligned(&text[place..][..2 * CHUNK]);
                buckets = _mm512_and_si512(buckets, _mm512_permutex2var_epi8(low, bytes, high));
            }
            *words = cast(cast::<_, u64>(*words) | _mm512_test_epi8_mask(buckets, buckets));
        }
    }
}
