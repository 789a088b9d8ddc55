//! Testing windows of any classes at one offset, with a bit for each window.
//!
//! For each place in a window and each byte, a row has the windows that allow that byte there. Those
//! that are in all eight rows begin at the offset.

use std::array::from_fn;

use hashbrown::HashSet;

use super::page::{Found, Sets};
use crate::cut::{ByteSet, WINDOW};

/// The bits that one vector holds.
type Block = [u64; 4];
const BLOCK: usize = 8 * size_of::<Block>();
/// The first places of a window, which decide what blocks are worth reading.
const LEADING: usize = 3;

/// Where a byte's rows lie.
#[derive(Clone, Copy, Debug, Default)]
struct Column {
    first_block: usize,
    /// For each leading place, a bit for each group of blocks that has a window with this byte there.
    groups: [u64; LEADING],
}

/// Windows come sorted, so those of one block mostly begin alike.
#[derive(Debug)]
pub(super) struct Matrix {
    /// By column, then by block and by place, so that a rare byte takes no room in the cache.
    blocks: Box<[[Block; WINDOW]]>,
    columns: Box<[Column; 256]>,
    /// The blocks of one column, and of one group.
    width: usize,
    group: usize,
    /// The number of the window behind each bit.
    windows: Box<[u32]>,
}

impl Matrix {
    pub(super) fn new(windows: Vec<u32>, sets: &[Sets<'_>]) -> Self {
        let distinct = HashSet::<_>::from_iter(sets.iter().flatten().map(|&&set| set));
        let width = windows.len().div_ceil(BLOCK);
        let (mut blocks, mut columns) = (Vec::new(), Box::new([Column::default(); 256]));
        let group = width.div_ceil(64);
        for bytes in ByteSet::columns(distinct) {
            let (sample, first_block) = (bytes.first().expect("no column is empty"), blocks.len());
            let word = |sets: Option<&[Sets<'_>]>, place: usize| {
                let bits = sets.unwrap_or_default().iter().map(|sets| sets[place].contains(sample));
                bits.rfold(0, |word, bit| word << 1 | u64::from(bit))
            };
            let block = |sets: &[Sets<'_>]| -> [Block; WINDOW] {
                from_fn(|place| from_fn(|at| word(sets.chunks(64).nth(at), place)))
            };
            blocks.extend(sets.chunks(BLOCK).map(block));
            let groups = from_fn(|place| {
                let used = blocks[first_block..]
                    .chunks(group)
                    .map(|all| all.iter().any(|one| one[place] != [0; 4]));
                used.rfold(0, |bits, is_used| bits << 1 | u64::from(is_used))
            });
            bytes
                .iter()
                .for_each(|byte| columns[usize::from(byte)] = Column { first_block, groups });
        }
        Self { blocks: blocks.into(), columns, width, group, windows: windows.into() }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.blocks) + size_of_val(&*self.columns) + size_of_val(&*self.windows)
    }

    /// Appends the windows that begin at an offset. Returns the blocks that it has read.
    #[inline(always)]
    pub(super) fn confirm(&self, text: &[u8], at: usize, found: &mut Vec<Found>) -> usize {
        let bytes: &[u8; WINDOW] = text[at..].first_chunk().expect("a lookahead follows");
        if self.width == 1 {
            self.confirm_in(0, (bytes, at), found);
            return 1;
        }
        let (mut groups, mut read) = (u64::MAX, 0);
        for (place, &byte) in bytes[..LEADING].iter().enumerate() {
            groups &= self.columns[usize::from(byte)].groups[place];
        }
        while groups != 0 {
            let first = groups.trailing_zeros() as usize * self.group;
            for block in first..self.width.min(first + self.group) {
                self.confirm_in(block, (bytes, at), found);
            }
            (groups, read) = (groups & (groups - 1), read + self.group);
        }
        read
    }

    /// Its loops are written out, because closures would not be compiled with the caller's vectors.
    #[inline(always)]
    fn confirm_in(
        &self,
        block: usize,
        (bytes, at): (&[u8; WINDOW], usize),
        found: &mut Vec<Found>,
    ) {
        let mut all = [u64::MAX; 4];
        for (place, &byte) in bytes.iter().enumerate() {
            let row = &self.blocks[self.columns[usize::from(byte)].first_block + block][place];
            all = [all[0] & row[0], all[1] & row[1], all[2] & row[2], all[3] & row[3]];
        }
        if all[0] | all[1] | all[2] | all[3] == 0 {
            return;
        }
        let mut words = (0..4).map(|word| u32::from(all[word] != 0) << word).sum::<u32>();
        while words != 0 {
            let word = words.trailing_zeros() as usize % 4;
            let bit = all[word].trailing_zeros() as usize;
            found.push(Found::new(at, self.windows[block * BLOCK + 64 * word + bit]));
            all[word] &= all[word] - 1;
            words &= !(u32::from(all[word] == 0) << word);
        }
    }
}
