//! The stretch of text that the prefilter takes at once, and what it finds there.

use crate::cut::{ByteSet, WINDOW};

/// The most offsets that are tested at once. Each loop reads them while they are in the nearest cache.
pub(crate) const PAGE: usize = 4 << 10;
/// The offsets that one word of marks covers.
pub(super) const CHUNK: usize = 32;
/// The bytes that must follow the last offset. What they are matters only to the windows that reach them.
pub(crate) const LOOKAHEAD: usize = 3 * CHUNK;

pub(super) type Sets<'a> = [&'a ByteSet; WINDOW];

/// A window that may begin at an offset. These sort by offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Found(u64);

impl Found {
    #[inline]
    pub(super) fn new(offset: usize, window: u32) -> Self {
        Self((offset as u64) << u32::BITS | u64::from(window))
    }

    #[inline]
    pub(crate) fn offset(self) -> usize {
        (self.0 >> u32::BITS) as usize
    }

    /// Its place among the windows that the prefilter was made from.
    #[inline]
    pub(crate) fn window(self) -> usize {
        self.0 as u32 as usize
    }
}

/// A bit for each offset of a page.
pub(super) struct Marks {
    pub(super) words: [u32; PAGE / CHUNK],
    /// There is slack for writing ahead.
    offsets: [u16; PAGE + 2],
}

impl Default for Marks {
    fn default() -> Self {
        Self { words: [0; _], offsets: [0; _] }
    }
}

impl Marks {
    /// The marked offsets of the first chunks, which are then unmarked. Each loop writes ahead and keeps
    /// what it needs, because a branch on each word or bit would mostly be mispredicted.
    #[inline(always)]
    pub(super) fn take(&mut self, chunks: usize) -> &[u16] {
        let pairs = self.words.as_chunks_mut::<2>().0;
        let bits = |[low, high]: [u32; 2]| u64::from(low) | u64::from(high) << CHUNK;
        let mut marked = 0u64;
        for (at, &pair) in pairs.iter().enumerate().take(chunks.div_ceil(2)) {
            marked |= u64::from(bits(pair) != 0) << at;
        }
        let mut count = 0;
        while marked != 0 {
            let at = marked.trailing_zeros() as usize;
            let (mut word, mut slot) = (bits(std::mem::take(&mut pairs[at])), count);
            (marked, count) = (marked & (marked - 1), count + word.count_ones() as usize);
            while word != 0 {
                for offset in &mut self.offsets[slot..slot + 2] {
                    *offset = (at * 2 * CHUNK) as u16 + word.trailing_zeros() as u16;
                    word &= word.wrapping_sub(1);
                }
                slot += 2;
            }
        }
        &self.offsets[..count]
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2 {
    use std::arch::x86_64::*;

    /// The first 32 bytes. The compiler makes one load of this.
    #[target_feature(enable = "avx2")]
    #[inline]
    pub(in crate::scan::prefilter) fn load(bytes: &[u8]) -> __m256i {
        wide::bytemuck::pod_read_unaligned(&bytes[..32])
    }

    #[target_feature(enable = "avx2")]
    #[inline]
    pub(in crate::scan::prefilter) fn low_nibbles(bytes: __m256i) -> __m256i {
        _mm256_and_si256(bytes, _mm256_set1_epi8(15))
    }

    /// A bit for each byte that is not 0.
    #[target_feature(enable = "avx2")]
    #[inline]
    pub(in crate::scan::prefilter) fn nonzero(bytes: __m256i) -> u32 {
        !_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256())) as u32
    }
}
