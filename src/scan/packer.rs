//! Interleaving sparse rows in one array, as in Aoe's double-array trie.
//!
//! A cell is a target above the label of its column. No two rows have the same offset, so the cell at a
//! row's offset plus a column is that row's exactly if it bears the column's label.

/// A row is fitted into the gaps among this many cells at the end. Older gaps are given up.
const SEARCH_WINDOW: usize = 256;
const WORD: usize = u64::BITS as usize;

/// Fits each row in at the first offset where it can.
pub(super) struct Packer {
    columns: usize,
    pub(super) label_bits: u32,
    cells: Vec<u32>,
    /// Bits for the cells and the offsets that are taken.
    taken_cells: Vec<u64>,
    taken_offsets: Vec<u64>,
    /// The cells from here on are all free.
    end: usize,
}

impl Packer {
    pub(super) fn new(columns: usize, edges: usize, label_bits: u32) -> Self {
        let cells = Vec::with_capacity(edges + edges / 8 + 4 * SEARCH_WINDOW);
        // Offset 0 is for the rows with no edge of their own.
        Self { columns, label_bits, cells, taken_cells: Vec::new(), taken_offsets: vec![1], end: 0 }
    }

    /// Stores a row's edges, and returns its offset.
    #[inline]
    pub(super) fn place<L: Copy + Into<usize>>(
        &mut self,
        labels: &[L],
        targets: impl Iterator<Item = u32>,
    ) -> u32 {
        if labels.is_empty() {
            return 0;
        }
        let needed = self.end + 2 * (self.columns + 2 * WORD);
        if self.cells.len() < needed {
            self.cells.resize(needed + SEARCH_WINDOW, u32::MAX);
            self.taken_cells.resize(self.cells.len() / WORD + 1, 0);
            self.taken_offsets.resize(self.taken_cells.len(), 0);
        }
        let offset = self.first_fit(labels);
        self.taken_offsets[offset / WORD] |= 1 << (offset % WORD);
        for (&label, target) in labels.iter().zip(targets) {
            let cell = offset + label.into();
            self.cells[cell] = target << self.label_bits | label.into() as u32;
            self.taken_cells[cell / WORD] |= 1 << (cell % WORD);
            self.end = self.end.max(cell + 1);
        }
        offset as u32
    }

    /// Tries 64 offsets at a time: each label rules out those at which its cell is taken.
    #[inline]
    fn first_fit<L: Copy + Into<usize>>(&self, labels: &[L]) -> usize {
        let taken_from = |cell: usize| {
            let [low, high] = [0, 1].map(|next| u128::from(self.taken_cells[cell / WORD + next]));
            ((high << WORD | low) >> (cell % WORD)) as u64
        };
        let mut word = self.end.saturating_sub(SEARCH_WINDOW) / WORD;
        loop {
            let mut free = !self.taken_offsets[word];
            for &label in labels {
                free &= !taken_from(word * WORD + label.into());
                if free == 0 {
                    break;
                }
            }
            if free != 0 {
                return word * WORD + free.trailing_zeros() as usize;
            }
            word += 1;
        }
    }

    /// Every offset is below `end`, so this leaves a cell for each of its columns.
    pub(super) fn finish(mut self) -> Box<[u32]> {
        self.cells.truncate(self.end + self.columns);
        self.cells.into()
    }
}
