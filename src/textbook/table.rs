//! The table-filling algorithm.

use super::grid::Grid;
use super::limits::{Limit, TooLarge};
use super::triangle::{Triangle, pair_count, pairs};
use crate::automaton::{Dfa, Quotient, StateId};

/// Marks in round 0 the pairs whose outputs differ, and in each later round the pairs that some
/// symbol takes to a pair marked in an earlier one. The pairs left over are equivalent.
///
/// # Errors
///
/// If there are more than 5,000 reachable states or 50 million pairs times symbols, or the rounds
/// take more than a billion steps.
pub fn fill_table(dfa: &Dfa) -> Result<PairTable, TooLarge> {
    let grid = Grid::new(dfa, "table")?;
    let mut marks = Triangle::new(grid.rows(), None);
    for pair in pairs(grid.rows()).filter(|&pair| grid.outputs_differ(pair)) {
        marks[pair] = Some(0);
    }
    let mut steps = 0;
    for round in 1.. {
        let mut changed = false;
        for pair in pairs(grid.rows()) {
            if marks[pair].is_none() {
                steps += grid.symbols();
                if grid.successors(pair).any(|next| marks[next].is_some_and(|r| r < round)) {
                    marks[pair] = Some(round);
                    changed = true;
                }
            }
        }
        if !changed {
            break;
        }
        steps += pair_count(grid.rows());
        Limit::TABLE_STEPS.check("table", steps)?;
    }
    Ok(PairTable { grid, marks })
}

/// The triangular table that [`fill_table`] filled.
///
/// ```
/// use nerode::{Dfa, textbook};
///
/// let dfa = Dfa::from_words(["ab", "bb"])?;
/// let table = textbook::fill_table(&dfa)?;
/// let after = |word: &str| dfa.state_after(word.bytes()).unwrap();
/// assert_eq!(table.round(after(""), after("a")), Some(1));
/// assert_eq!(table.round(after("a"), after("b")), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct PairTable {
    grid: Grid,
    marks: Triangle<Option<u16>>,
}

impl PairTable {
    /// The round in which the pair was marked, which is the length of a shortest word that tells
    /// the two apart. `None` if they are equivalent.
    ///
    /// # Panics
    ///
    /// If either is not a [reachable](super::reachable) state.
    pub fn round(&self, p: StateId, q: StateId) -> Option<usize> {
        let [p, q] = [p, q].map(|state| self.grid.row(state).expect("a reachable state"));
        if p == q { None } else { self.marks[(p, q)].map(usize::from) }
    }

    /// The minimal automaton.
    pub fn quotient(&self) -> Quotient {
        self.grid.quotient(|pair| self.marks[pair].is_some())
    }
}
