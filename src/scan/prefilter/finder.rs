//! Sorting windows by how they are best found, and running each way over a page.

use std::ops::Range;

use super::literals::{Literals, literal_of};
use super::matrix::Matrix;
use super::page::{CHUNK, Found, Marks, Sets};
#[cfg(target_arch = "x86_64")]
use super::{
    grams::Hashes,
    nibbles::{Nibbles, SplitText},
    page::PAGE,
    permutes::Permutes,
};
use crate::cut::{ByteSet, Window};

/// Up to this many windows are left to the buckets, which spares a pass over the text.
const FEW_WINDOWS: usize = 16;

#[derive(Debug)]
pub(crate) struct Prefilter {
    literals: Option<Literals>,
    matrix: Option<Matrix>,
    #[cfg(target_arch = "x86_64")]
    passes: Option<Passes>,
}

/// The instructions that the loops may use. Each level has those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only one level exists there"))]
pub(super) enum Vectors {
    None,
    /// With BMI1 and POPCNT.
    Avx2,
    /// With BW and VBMI.
    Avx512,
}

/// The vector loops for the windows that are no literals. Each kind is made only if this CPU has its
/// [`Vectors`], which the unsafe calls rely on.
#[cfg(target_arch = "x86_64")]
#[derive(Debug)]
enum Passes {
    Avx2(Vec<Nibbles>),
    Avx512(Vec<Permutes>),
}

/// One thread's buffers.
pub(crate) struct PrefilterBuffers {
    marks: Marks,
    #[cfg(target_arch = "x86_64")]
    hashes: [Hashes; PAGE / CHUNK],
    #[cfg(target_arch = "x86_64")]
    split: SplitText,
}

impl Default for PrefilterBuffers {
    fn default() -> Self {
        Self {
            marks: Marks::default(),
            #[cfg(target_arch = "x86_64")]
            hashes: [[[0; _]; _]; _],
            #[cfg(target_arch = "x86_64")]
            split: SplitText::default(),
        }
    }
}

impl Vectors {
    fn of_this_cpu() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("popcnt")
        {
            let is_wide =
                is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vbmi");
            return if is_wide { Self::Avx512 } else { Self::Avx2 };
        }
        Self::None
    }
}

impl Prefilter {
    pub(crate) fn new(windows: &[Window], sets: &[ByteSet]) -> Self {
        Self::with_vectors(windows, sets, Vectors::Avx512)
    }

    pub(super) fn with_vectors(windows: &[Window], sets: &[ByteSet], most: Vectors) -> Self {
        let vectors = most.min(Vectors::of_this_cpu());
        let sets_of =
            |window: &u32| windows[*window as usize].0.map(|set| &sets[usize::from(set.0)]);
        let are_few = vectors > Vectors::None && windows.len() <= FEW_WINDOWS;
        let (hashed, others): (Vec<_>, Vec<_>) = (0..windows.len() as u32)
            .partition(|window| !are_few && literal_of(&sets_of(window)).is_some());
        let other_sets: Vec<Sets<'_>> = others.iter().map(sets_of).collect();
        let literals = hashed.iter().map(|window| (*window, sets_of(window)));
        Self {
            literals: (!hashed.is_empty()).then(|| Literals::new(literals)),
            matrix: (!others.is_empty()).then(|| Matrix::new(others, &other_sets)),
            #[cfg(target_arch = "x86_64")]
            passes: match vectors {
                Vectors::None => None,
                Vectors::Avx2 => Some(Passes::Avx2(Nibbles::of(&other_sets))),
                Vectors::Avx512 => Some(Passes::Avx512(Permutes::of(&other_sets))),
            },
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.literals.as_ref().map_or(0, Literals::bytes)
            + self.matrix.as_ref().map_or(0, Matrix::bytes)
    }

    /// Appends the windows that begin in a [page](super::PAGE) of the text, and perhaps some others, in
    /// two runs that are each in order. One may begin just before the page. If the page has an even
    /// length, one that begins at its last offset may be left to the next page.
    ///
    /// A byte must come before the page, and the [lookahead](super::LOOKAHEAD) after it. Returns the
    /// blocks and chains that confirming has read.
    #[inline]
    pub(crate) fn find(
        &self,
        (text, page): (&[u8], Range<usize>),
        buffers: &mut PrefilterBuffers,
        found: &mut Vec<Found>,
    ) -> usize {
        if self.literals.is_none() && self.matrix.is_none() {
            return 0;
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(passes) = &self.passes {
            #[expect(unsafe_code, reason = "the vector loops are several times as fast")]
            // SAFETY: There are passes only if this CPU has AVX2, BMI1 and POPCNT.
            return unsafe { self.find_with_avx2(passes, (text, page), buffers, found) };
        }
        let (chunks, mut work) = (page.len().div_ceil(CHUNK), 0);
        if let Some(literals) = &self.literals {
            literals.grams.mark_portably(&text[page.start..], &mut buffers.marks.words[..chunks]);
            let marks = buffers.marks.take(chunks);
            work += for_each_in(&page, marks, |at| literals.confirm(text, at, found));
        }
        if let Some(matrix) = &self.matrix {
            work += page.map(|at| matrix.confirm(text, at, found)).sum::<usize>();
        }
        work
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn find_with_avx2(
        &self,
        passes: &Passes,
        (text, page): (&[u8], Range<usize>),
        PrefilterBuffers { marks, hashes, split }: &mut PrefilterBuffers,
        found: &mut Vec<Found>,
    ) -> usize {
        let (chunks, mut work) = (page.len().div_ceil(CHUNK), 0);
        let bytes = &text[page.start..][..(chunks + 1) * CHUNK];
        if let Some(literals) = &self.literals {
            literals.grams.mark_with_avx2(bytes, hashes, &mut marks.words[..chunks]);
            work += for_each_in(&page, marks.take(chunks), |at| literals.confirm(text, at, found));
        }
        if let Some(matrix) = &self.matrix {
            match passes {
                Passes::Avx2(passes) => {
                    split.fill(bytes);
                    passes
                        .iter()
                        .for_each(|pass| pass.mark_with_avx2(split, &mut marks.words[..chunks]));
                }
                Passes::Avx512(passes) => {
                    let words = &mut marks.words.as_chunks_mut().0[..chunks.div_ceil(2)];
                    for pass in passes {
                        #[expect(
                            unsafe_code,
                            reason = "it makes sparse scans up to a third faster"
                        )]
                        // SAFETY: There are such passes only if this CPU has AVX-512 with BW and VBMI.
                        unsafe {
                            pass.mark_with_avx512(&text[page.start..], words)
                        };
                    }
                }
            }
            work += for_each_in(&page, marks.take(chunks), |at| matrix.confirm(text, at, found));
        }
        work
    }
}

/// Visits the marks that lie in a page, and sums their costs. The last chunk may have some beyond it.
#[inline(always)]
fn for_each_in(page: &Range<usize>, marks: &[u16], mut visit: impl FnMut(usize) -> usize) -> usize {
    let mut cost = 0;
    for at in marks.iter().map(|&mark| page.start + usize::from(mark)) {
        if at >= page.end {
            break;
        }
        cost += visit(at);
    }
    cost
}
