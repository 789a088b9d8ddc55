//! A value for each unordered pair of different states.

use std::ops::{Index, IndexMut};

#[derive(Clone, Debug)]
pub(super) struct Triangle<T>(Vec<T>);

impl<T: Clone> Triangle<T> {
    pub(super) fn new(states: usize, value: T) -> Self {
        Self(vec![value; pair_count(states)])
    }
}

pub(super) fn pair_count(states: usize) -> usize {
    states * states.saturating_sub(1) / 2
}

/// Every pair `(p, q)` with `q < p`, row by row.
pub(super) fn pairs(states: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..states).flat_map(|p| (0..p).map(move |q| (p, q)))
}

fn cell((p, q): (usize, usize)) -> usize {
    debug_assert_ne!(p, q);
    pair_count(p.max(q)) + p.min(q)
}

impl<T> Index<(usize, usize)> for Triangle<T> {
    type Output = T;

    fn index(&self, pair: (usize, usize)) -> &T {
        &self.0[cell(pair)]
    }
}

impl<T> IndexMut<(usize, usize)> for Triangle<T> {
    fn index_mut(&mut self, pair: (usize, usize)) -> &mut T {
        &mut self.0[cell(pair)]
    }
}
