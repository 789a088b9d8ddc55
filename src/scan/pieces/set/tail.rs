//! The table of a piece's tail.
//!
//! Most states have few edges, so rows are [packed](Packer) into one another's gaps. A missing edge ends
//! the run, and a step is one load and one comparison.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use crate::automaton::{ByteKind, StateId};
use crate::cut::{ByteSet, CHARACTER, CharacterMap, TailDfa};
use crate::scan::packer::Packer;

const LABEL_BITS: u32 = u8::BITS;

/// A state, as the edges into it store it: its row's offset, whether the piece may end there, and a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Cell(u32);

impl Cell {
    /// No row has offset 0, so no edge leaves it.
    const DEAD: Self = Self(0);
    const ENDS: u32 = 1 << LABEL_BITS;

    #[inline(always)]
    fn row(self) -> usize {
        (self.0 >> (LABEL_BITS + 1)) as usize
    }

    #[inline(always)]
    pub(crate) fn may_end(self) -> bool {
        self.0 & Self::ENDS != 0
    }

    /// A number that only this state has.
    #[inline(always)]
    pub(crate) fn state(self) -> u32 {
        self.0 >> LABEL_BITS
    }
}

/// A bit for each kind of next byte before which a piece ends in some state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ending(pub(crate) u8);

impl Ending {
    /// Only the NFA can tell what follows this state.
    pub(crate) const UNDECIDED: Self = Self(ByteKind::ALL_BITS + 1);

    fn of(tail: &TailDfa, state: StateId) -> Self {
        let bits =
            |(rule, kinds)| if rule == TailDfa::UNDECIDED { Self::UNDECIDED.0 } else { kinds };
        Self(tail.dfa.output(state).guarded().map(bits).fold(0, |all, bits| all | bits))
    }
}

/// The columns of the characters outside ASCII.
#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Characters {
    first_column: u8,
    named: Box<[char]>,
    /// Its place among the set's maps.
    map: u32,
}

/// Rows are in breadth-first order and equal columns are merged, so equivalent tails get equal tables
/// once they are minimal.
#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Tail {
    cells: Box<[Cell]>,
    /// For each kind of byte before the tail.
    starts: [Cell; 6],
    /// The cell in this column holds a state's ending.
    ending_column: u8,
    /// No state is undecided, so two runs that come to one state have the same future.
    pub(crate) is_exact: bool,
    /// The column of each byte. Serde takes no longer arrays.
    columns: [[u8; 32]; 8],
    characters: Option<Characters>,
}

/// What reading on from a state leads to.
pub(crate) enum Step {
    /// A state, after this many bytes.
    To(Cell, usize),
    Dead,
    /// The text ends inside a character.
    CutShort,
}

impl Tail {
    /// The table and its states. `map` is the place of the DFA's character map, if it has one.
    pub(super) fn new(tail: &TailDfa, map: Option<u32>) -> (Self, usize) {
        let (graph, byte_columns) = (&tail.dfa.graph, tail.columns.bytes.len());
        let starts = ByteKind::ALL.map(|behind| tail.start(behind));
        let (order, numbers) = breadth_first(tail, &starts);

        let mut edges_on = vec![Vec::new(); byte_columns];
        for &state in &order {
            let of_bytes = graph.edges(state).filter(|edge| edge.0.index() < byte_columns);
            of_bytes.for_each(|(column, to)| edges_on[column.index()].push((state, to)));
        }
        let (mut distinct, mut labels) = (HashMap::new(), Vec::new());
        for edges in &edges_on {
            let fresh = distinct.len();
            labels.push(*distinct.entry(edges).or_insert(fresh) as u8);
        }
        let first_column = distinct.len() as u8;
        let ending_column = first_column + (tail.columns.len() - byte_columns) as u8;
        labels.extend(first_column..ending_column);
        let mut columns = [[CHARACTER; 32]; 8];
        for (bytes, &label) in tail.columns.bytes.iter().zip(&labels) {
            bytes.iter().for_each(|byte| columns.as_flattened_mut()[usize::from(byte)] = label);
        }

        // A row's offset is known only once it is placed, so the edges first hold numbers of states.
        let mut packer = Packer::new(usize::from(ending_column) + 1, 0, LABEL_BITS);
        let (mut states, mut row) = (Vec::new(), Vec::new());
        for &state in &order {
            let labelled =
                graph.edges(state).map(|(on, to)| (labels[on.index()], numbers[to.index()]));
            row.extend(labelled);
            row.sort_unstable();
            row.dedup();
            let Ending(kinds) = Ending::of(tail, state);
            row.extend((kinds != 0).then_some((ending_column, kinds.into())));
            let (labels, targets): (Vec<_>, Vec<_>) = row.drain(..).unzip();
            let offset = packer.place(&labels, targets.into_iter());
            states.push(offset << (LABEL_BITS + 1) | if kinds != 0 { Cell::ENDS } else { 0 });
        }
        let mut cells = packer.finish().into_vec();
        cells.truncate(cells.iter().rposition(|&cell| cell != u32::MAX).map_or(0, |last| last + 1));
        for cell in cells.iter_mut().filter(|cell| (**cell as u8) < ending_column) {
            *cell = states[(*cell >> LABEL_BITS) as usize] | *cell & 0xFF;
        }

        let start = |state: StateId| Cell(states[numbers[state.index()] as usize]);
        let named = || tail.columns.named[..].into();
        let table = Self {
            cells: cells.into_iter().map(Cell).collect(),
            starts: starts.map(|state| state.map_or(Cell::DEAD, start)),
            ending_column,
            is_exact: order.iter().all(|&state| Ending::of(tail, state) != Ending::UNDECIDED),
            columns,
            characters: map.map(|map| Characters { first_column, named: named(), map }),
        };
        (table, order.len())
    }

    pub(super) fn bytes(&self) -> usize {
        let named = self.characters.as_ref().map_or(0, |of| size_of_val(&*of.named));
        size_of::<Self>() + size_of_val(&*self.cells) + named
    }

    #[inline(always)]
    pub(crate) fn start(&self, behind: ByteKind) -> Cell {
        self.starts[behind as usize]
    }

    /// The bytes that a match can begin with, if it reads any.
    pub(super) fn first_bytes(&self) -> ByteSet {
        let is_first = |column| {
            column == CHARACTER
                || self.starts.iter().any(|&start| self.edge(start, column).is_some())
        };
        ByteSet::of(|byte| is_first(self.columns.as_flattened()[usize::from(byte)]))
    }

    #[inline(always)]
    fn edge(&self, from: Cell, column: u8) -> Option<Cell> {
        let cell = self.cells.get(from.row() + usize::from(column))?;
        (cell.0 as u8 == column).then_some(*cell)
    }

    /// Reads the first byte of a text, or its first character if the tail reads characters.
    #[inline(always)]
    pub(crate) fn step(&self, from: Cell, text: &[u8], maps: &[CharacterMap]) -> Step {
        let column = self.columns.as_flattened()[usize::from(text[0])];
        match self.edge(from, column) {
            Some(to) => Step::To(to, 1),
            None if column == CHARACTER => self.step_over_character(from, text, maps),
            None => Step::Dead,
        }
    }

    #[inline(never)]
    fn step_over_character(&self, from: Cell, text: &[u8], maps: &[CharacterMap]) -> Step {
        let Some(Characters { first_column, named, map }) = &self.characters else {
            return Step::Dead;
        };
        let len = (text[0].leading_ones() as usize).clamp(1, 4).min(text.len());
        let character = match str::from_utf8(&text[..len]) {
            Ok(one) => one.chars().next().unwrap_or_default(),
            Err(error) if error.error_len().is_none() => return Step::CutShort,
            Err(_) => return Step::Dead,
        };
        let group = |_| named.len() + usize::from(maps[*map as usize].group(character));
        let column =
            usize::from(*first_column) + named.binary_search(&character).unwrap_or_else(group);
        self.edge(from, column as u8).map_or(Step::Dead, |to| Step::To(to, len))
    }

    #[inline]
    pub(crate) fn ending(&self, state: Cell) -> Ending {
        Ending(self.edge(state, self.ending_column).map_or(0, |cell| cell.state() as u8))
    }

    /// Whether a table that was loaded names only maps that exist. Its cells need no check.
    pub(super) fn is_sound(&self, maps: usize) -> bool {
        self.characters.as_ref().is_none_or(|characters| (characters.map as usize) < maps)
    }
}

/// The states that some starts reach, in breadth-first order, and the place of each in that order.
fn breadth_first(tail: &TailDfa, starts: &[Option<StateId>]) -> (Vec<StateId>, Vec<u32>) {
    let (mut order, mut numbers) = (Vec::new(), vec![u32::MAX; tail.dfa.state_count()]);
    let mut visit = |state: StateId, order: &mut Vec<StateId>| {
        if numbers[state.index()] == u32::MAX {
            numbers[state.index()] = order.len() as u32;
            order.push(state);
        }
    };
    starts.iter().flatten().for_each(|&start| visit(start, &mut order));
    let mut done = 0;
    while let Some(&state) = order.get(done) {
        tail.dfa.graph.edges(state).for_each(|(_, to)| visit(to, &mut order));
        done += 1;
    }
    (order, numbers)
}
