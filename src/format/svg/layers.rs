//! The first half of a layered layout: which column each thing is in, and in what order.
//!
//! States take the even columns. An edge gets a slot of its own in every column that it crosses,
//! and one of those holds its label, so nothing is ever drawn over a state or a label.

/// Sweeps get fewer as a picture passes this many slots in all.
const SWEEP_ALLOWANCE: usize = 400_000;

/// A place in a column. The first slots are the states; the others are points on edges.
#[derive(Default)]
pub(super) struct Slot {
    pub(super) column: usize,
    /// The joined slots in the column to the left, and in the one to the right.
    pub(super) neighbours: [Vec<usize>; 2],
}

pub(super) struct Layers {
    pub(super) slots: Vec<Slot>,
    /// The slots of each column, from the top.
    pub(super) columns: Vec<Vec<usize>>,
    /// The slots of each edge from left to right, with both of its states.
    pub(super) paths: Vec<Vec<usize>>,
}

impl Layers {
    /// Every edge is drawn with its lower state on the left. No edge is a loop.
    pub(super) fn new(states: usize, edges: &[[usize; 2]]) -> Self {
        let edges: Vec<_> = edges.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        let state = |rank| Slot { column: 2 * rank, ..Slot::default() };
        let mut slots: Vec<_> = ranks(states, &edges).into_iter().map(state).collect();
        let mut paths = Vec::new();
        for [left, right] in edges {
            let mut path = vec![left];
            for column in slots[left].column + 1..slots[right].column {
                path.push(slots.len());
                slots.push(Slot { column, ..Slot::default() });
            }
            path.push(right);
            for &[a, b] in path.array_windows() {
                slots[a].neighbours[1].push(b);
                slots[b].neighbours[0].push(a);
            }
            paths.push(path);
        }
        let mut columns = vec![Vec::new(); slots.iter().map(|s| s.column + 1).max().unwrap_or(0)];
        slots.iter().enumerate().for_each(|(id, slot)| columns[slot.column].push(id));
        let mut layers = Self { slots, columns, paths };
        layers.untangle();
        layers
    }

    /// Sweeps to and fro, sorting each column by its neighbours, and keeps the best order seen.
    fn untangle(&mut self) {
        let mut places = vec![0; self.slots.len()];
        self.columns.iter().for_each(|column| record(column, &mut places));
        let mut best = (self.crossings(&places), self.columns.clone());
        for sweep in 0..(SWEEP_ALLOWANCE / (self.slots.len() + 1)).clamp(4, 200) {
            let (side, count) = (sweep % 2, self.columns.len());
            for at in (0..count).map(|at| if side == 0 { at } else { count - 1 - at }) {
                let column = &mut self.columns[at];
                // Turning ties over now and then gets out of a rut.
                if sweep % 5 == 4 {
                    column.reverse();
                }
                let centre = |&slot: &usize| match &self.slots[slot].neighbours[side][..] {
                    [] => 1024 * places[slot],
                    others => {
                        1024 * others.iter().map(|&s| places[s]).sum::<usize>() / others.len()
                    }
                };
                column.sort_by_cached_key(centre);
                record(column, &mut places);
            }
            self.swap_neighbours(&mut places);
            let crossings = self.crossings(&places);
            if crossings < best.0 {
                best = (crossings, self.columns.clone());
            }
        }
        self.columns = best.1;
    }

    fn swap_neighbours(&mut self, places: &mut [usize]) {
        for column in &mut self.columns {
            for at in 1..column.len() {
                let crossed = |upper: usize, lower: usize| -> usize {
                    let sides =
                        self.slots[upper].neighbours.iter().zip(&self.slots[lower].neighbours);
                    let ends = sides.flat_map(|(a, b)| {
                        a.iter().flat_map(move |a| b.iter().map(move |b| (a, b)))
                    });
                    ends.filter(|&(&a, &b)| places[a] > places[b]).count()
                };
                let (upper, lower) = (column[at - 1], column[at]);
                if crossed(lower, upper) < crossed(upper, lower) {
                    column.swap(at - 1, at);
                    places.swap(upper, lower);
                }
            }
        }
    }

    fn crossings(&self, places: &[usize]) -> usize {
        let mut crossings = 0;
        for column in &self.columns {
            // Where the edges from the slots above end, in order.
            let mut ends: Vec<usize> = Vec::new();
            for &slot in column {
                let own = || self.slots[slot].neighbours[1].iter().map(|&next| places[next]);
                crossings += own()
                    .map(|end| ends.len() - ends.partition_point(|&e| e <= end))
                    .sum::<usize>();
                own().for_each(|end| ends.insert(ends.partition_point(|&e| e <= end), end));
            }
        }
        crossings
    }
}

fn record(column: &[usize], places: &mut [usize]) {
    column.iter().enumerate().for_each(|(place, &slot)| places[slot] = place);
}

/// Puts each state just right of all that lead to it, then moves it on if that shortens edges.
fn ranks(states: usize, edges: &[[usize; 2]]) -> Vec<usize> {
    let mut ranks = vec![0; states];
    let before = |state| edges.iter().filter(move |edge| edge[1] == state).map(|edge| edge[0]);
    let after = |state| edges.iter().filter(move |edge| edge[0] == state).map(|edge| edge[1]);
    for state in 0..states {
        ranks[state] = before(state).map(|other| ranks[other] + 1).max().unwrap_or(0);
    }
    for state in (1..states).rev().filter(|&s| after(s).count() > before(s).count()) {
        ranks[state] = after(state).map(|other| ranks[other] - 1).min().unwrap_or(0);
    }
    ranks
}
