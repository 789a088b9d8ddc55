//! How many rules spell the same string. One that many share, such as `User-Agent`, is likely to be
//! common in their texts, and would wake them all.

use crate::interrupt::Meter;
use crate::rules::{Edge, Node, Program};

const LETTERS: usize = 6;

/// Counts by hash. Two strings with the same hash only seem more popular than they are.
pub(in crate::cut) struct Popularity(Vec<u8>);

impl Popularity {
    pub(in crate::cut) async fn new(programs: &[&Program], meter: &Meter) -> Self {
        let nodes: usize = programs.iter().map(|program| program.nodes()).sum();
        let mut popularity = Self(vec![0; (2 * nodes).next_power_of_two()]);
        for program in programs {
            let count = |node| {
                if let Some(slot) = popularity.slot(program, Node(node)) {
                    popularity.0[slot] = popularity.0[slot].saturating_add(1);
                }
                2
            };
            meter.each(0..program.nodes() as u32, count).await;
        }
        popularity
    }

    /// The other occurrences of the string that begins at a node.
    pub(super) fn others(&self, program: &Program, mut node: Node) -> u8 {
        while let [Edge::Pass(_, to)] = *program.edges(node)
            && to > node
        {
            node = to;
        }
        self.slot(program, node).map_or(0, |slot| self.0[slot].saturating_sub(1))
    }

    fn slot(&self, program: &Program, mut node: Node) -> Option<usize> {
        let mut hash = 0u64;
        for _ in 0..LETTERS {
            let Edge::Read(letter, to) = *program.edges(node).first()? else { return None };
            hash =
                (hash.rotate_left(23) ^ letter.index() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            node = to;
        }
        Some((hash >> 32) as usize & (self.0.len() - 1))
    }
}
