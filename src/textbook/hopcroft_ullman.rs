//! The marking algorithm of Hopcroft and Ullman's book of 1979.

use super::grid::Grid;
use super::limits::TooLarge;
use super::triangle::{Triangle, pairs};
use crate::automaton::{Dfa, Quotient};

/// Minimizes in one pass over the pairs. A pair that cannot be marked yet goes on the lists of its
/// successors, and is marked as soon as one of them is.
///
/// ```
/// let dfa = nerode::Dfa::from_words(["tap", "top"])?;
/// assert_eq!(nerode::textbook::hopcroft_ullman(&dfa)?.dfa().state_count(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If there are more than 5,000 reachable states or 50 million pairs times symbols.
pub fn hopcroft_ullman(dfa: &Dfa) -> Result<Quotient, TooLarge> {
    let grid = Grid::new(dfa, "hopcroft-ullman")?;
    let mut marked = Triangle::new(grid.rows(), false);
    for pair in pairs(grid.rows()) {
        marked[pair] = grid.outputs_differ(pair);
    }
    let mut dependents = Lists::new(grid.rows());
    let mut to_mark = Vec::new();
    for pair in pairs(grid.rows()).filter(|&pair| !grid.outputs_differ(pair)) {
        if grid.successors(pair).any(|next| marked[next]) {
            to_mark.push(pair);
        } else {
            grid.successors(pair).for_each(|next| dependents.push(next, pair));
        }
        while let Some(pair) = to_mark.pop() {
            if !std::mem::replace(&mut marked[pair], true) {
                to_mark.extend(dependents.of(pair));
            }
        }
    }
    Ok(grid.quotient(|pair| marked[pair]))
}

/// A linked list of pairs for each pair, at eight bytes an entry.
struct Lists {
    heads: Triangle<u32>,
    links: Vec<([u16; 2], u32)>,
}

impl Lists {
    /// Past the end of `links`, however long that gets.
    const END: u32 = u32::MAX;

    fn new(states: usize) -> Self {
        Self { heads: Triangle::new(states, Self::END), links: Vec::new() }
    }

    fn push(&mut self, owner: (usize, usize), (p, q): (usize, usize)) {
        let rest = std::mem::replace(&mut self.heads[owner], self.links.len() as u32);
        self.links.push(([p as u16, q as u16], rest));
    }

    fn of(&self, owner: (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
        let link = |at: u32| self.links.get(at as usize);
        std::iter::successors(link(self.heads[owner]), move |&&(_, rest)| link(rest))
            .map(|&([p, q], _)| (p.into(), q.into()))
    }
}
