//! Many short lists in one array.

use serde::{Deserialize, Serialize};

/// Lists that lie end to end, numbered from 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Lists<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: vec![0] }
    }
}

impl<T> Lists<T> {
    /// Files each item under its list. Items of one list keep their order.
    pub(crate) fn grouped(lists: usize, mut items: Vec<(u32, T)>) -> Self {
        items.sort_by_key(|item| item.0);
        let mut starts = vec![0; lists + 1];
        items.iter().for_each(|item| starts[item.0 as usize + 1] += 1);
        (0..lists).for_each(|list| starts[list + 1] += starts[list]);
        let mut items = Vec::from_iter(items.into_iter().map(|item| item.1));
        items.shrink_to_fit();
        Self { items, starts }
    }

    #[inline]
    pub(crate) fn get(&self, list: usize) -> &[T] {
        let bounds = &self.starts[list..list + 2];
        &self.items[bounds[0] as usize..bounds[1] as usize]
    }

    /// The items of all lists.
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.items) + size_of_val(&*self.starts)
    }

    /// Whether what was loaded is this many lists.
    pub(crate) fn is_sound(&self, lists: usize) -> bool {
        self.starts.len() == lists + 1
            && self.starts.is_sorted()
            && self.starts[lists] as usize == self.items.len()
    }
}
