//! The second half of a layered layout: coordinates.

use super::layers::Layers;

const ROW_GAP: f64 = 12.0;
const LEAST_COLUMN_GAP: f64 = 26.0;
const MOST_COLUMN_GAP: f64 = 160.0;
/// Passes get fewer as a picture passes this many slots in all.
const PASS_ALLOWANCE: usize = 2_000_000;

/// The room that a slot needs around its point.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    pub(super) width: f64,
    pub(super) above: f64,
    pub(super) below: f64,
}

pub(super) struct Placement {
    /// The left and right side of each column, starting from 0.
    pub(super) columns: Vec<[f64; 2]>,
    /// The height of each slot's point. The highest room starts at 0.
    pub(super) heights: Vec<f64>,
}

/// The first `states` slots are states.
pub(super) fn place(layers: &Layers, rooms: &[Room], states: usize) -> Placement {
    let mut heights = level(layers, rooms, states);
    straighten(layers, rooms, &mut heights);
    let top = heights.iter().zip(rooms).map(|(y, room)| y - room.above).fold(f64::MAX, f64::min);
    heights.iter_mut().for_each(|y| *y -= top);

    let (mut columns, mut left) = (Vec::new(), 0.0);
    for column in &layers.columns {
        let width = column.iter().map(|&slot| rooms[slot].width).fold(0.0, f64::max);
        columns.push([left, left + width]);
        // Steep edges need a wider gap to stay apart.
        let heights = &heights;
        let climbs = column.iter().flat_map(|&a| {
            layers.slots[a].neighbours[1].iter().map(move |&b| (heights[a] - heights[b]).abs())
        });
        left += width + (LEAST_COLUMN_GAP + 0.25 * climbs.fold(0.0, f64::max)).min(MOST_COLUMN_GAP);
    }
    Placement { columns, heights }
}

fn distance(rooms: &[Room], upper: usize, lower: usize) -> f64 {
    rooms[upper].below + ROW_GAP + rooms[lower].above
}

/// Pulls each slot towards its neighbours, again and again. Long edges pull hardest.
fn level(layers: &Layers, rooms: &[Room], states: usize) -> Vec<f64> {
    let mut heights = vec![0.0; rooms.len()];
    for pass in 0..(PASS_ALLOWANCE / (rooms.len() + 1)).clamp(10, 300) {
        let count = layers.columns.len();
        for at in (0..count).map(|at| if pass % 2 == 0 { at } else { count - 1 - at }) {
            let column = &layers.columns[at];
            let wish = |&slot: &usize| {
                // The slight pull to 0 keeps separate parts of the picture together.
                let (mut sum, mut weight) = (0.0, 0.01);
                for &other in layers.slots[slot].neighbours.iter().flatten() {
                    let pull = if slot >= states && other >= states { 6.0 } else { 1.0 };
                    sum += pull * heights[other];
                    weight += pull;
                }
                (sum / weight, weight)
            };
            let wishes: Vec<_> = column.iter().map(wish).collect();
            let spread = spread(&wishes, |at| distance(rooms, column[at - 1], column[at]));
            column.iter().zip(spread).for_each(|(&slot, y)| heights[slot] = y);
        }
    }
    heights
}

/// Makes the middle of each edge level, in as few stretches as the slots around it allow.
fn straighten(layers: &Layers, rooms: &[Room], heights: &mut [f64]) {
    let mut around = vec![[None; 2]; rooms.len()];
    for &[upper, lower] in layers.columns.iter().flat_map(|column| column.array_windows()) {
        (around[lower][0], around[upper][1]) = (Some(upper), Some(lower));
    }
    for path in layers.paths.iter().cycle().take(4 * layers.paths.len()) {
        let mut rest = &path[1..path.len() - 1];
        while !rest.is_empty() {
            let (mut least, mut most, mut length) = (f64::MIN, f64::MAX, 0);
            for &slot in rest {
                let [upper, lower] = around[slot];
                let top = upper.map_or(least, |s| least.max(heights[s] + distance(rooms, s, slot)));
                let bottom =
                    lower.map_or(most, |s| most.min(heights[s] - distance(rooms, slot, s)));
                if length > 0 && top > bottom + 0.01 {
                    break;
                }
                (least, most, length) = (top, bottom, length + 1);
            }
            let (stretch, after) = rest.split_at(length);
            let mean = stretch.iter().map(|&slot| heights[slot]).sum::<f64>() / length as f64;
            stretch.iter().for_each(|&slot| heights[slot] = mean.max(least).min(most));
            rest = after;
        }
    }
}

/// Positions as near as can be to the weighted `wishes`, in the same order, with at least
/// `gap(i)` between positions `i - 1` and `i`. Neighbours that collide move as one block.
pub(super) fn spread(wishes: &[(f64, f64)], gap: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut offsets = Vec::with_capacity(wishes.len());
    let mut blocks: Vec<(f64, f64, usize)> = Vec::new();
    for (at, &(wish, mut weight)) in wishes.iter().enumerate() {
        offsets.push(if at == 0 { 0.0 } else { offsets[at - 1] + gap(at) });
        let (mut base, mut size) = (wish - offsets[at], 1);
        while let Some((other, its_weight, its_size)) = blocks.pop_if(|block| block.0 > base) {
            base = (base * weight + other * its_weight) / (weight + its_weight);
            weight += its_weight;
            size += its_size;
        }
        blocks.push((base, weight, size));
    }
    let bases = blocks.into_iter().flat_map(|(base, _, size)| std::iter::repeat_n(base, size));
    bases.zip(offsets).map(|(base, offset)| base + offset).collect()
}
