//! How many rules spell the same string. One that many share, such as `User-Agent`, is likely to be
//! common in their texts, and would have them all tried.

use crate::cut::Strings;
use crate::interrupt::Meter;
use crate::rules::{Decoder, Edge, Node, Program, Unit};

const LETTERS: usize = 6;

/// Counts by hash. Two strings with the same hash only seem more popular than they are.
pub(in crate::cut) struct Popularity(Vec<u8>);

impl Popularity {
    pub(in crate::cut) async fn new(programs: &[&Program], meter: &Meter) -> Self {
        let nodes: usize = programs.iter().map(|program| program.nodes()).sum();
        let mut popularity = Self(vec![0; (2 * nodes).next_power_of_two()]);
        for program in programs {
            for unit in &program.units {
                popularity.add(program, unit, meter).await;
            }
        }
        popularity
    }

    async fn add(&mut self, program: &Program, unit: &Unit, meter: &Meter) {
        // A trie has one path for a prefix, however many strings begin with it.
        if unit.is_trie {
            let mut strings = Strings::new(program, unit);
            while strings.advance().is_some() {
                strings.letters.array_windows().for_each(|&letters| self.count(letters));
                meter.spend(2 * strings.letters.len()).await;
            }
        } else {
            let count = |node| {
                letters_at(program, Node(node)).into_iter().for_each(|all| self.count(all));
                2
            };
            meter.each(unit.nodes.clone(), count).await;
        }
    }

    fn count(&mut self, letters: [Decoder; LETTERS]) {
        let slot = self.slot(letters);
        self.0[slot] = self.0[slot].saturating_add(1);
    }

    /// The other occurrences of the string that begins at a node.
    pub(super) fn others(&self, program: &Program, mut node: Node) -> u8 {
        while let [Edge::Pass(_, to)] = *program.edges(node)
            && to > node
        {
            node = to;
        }
        letters_at(program, node).map_or(0, |letters| self.0[self.slot(letters)].saturating_sub(1))
    }

    fn slot(&self, letters: [Decoder; LETTERS]) -> usize {
        let mix = |hash: u64, letter: &Decoder| {
            (hash.rotate_left(23) ^ letter.index() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        (letters.iter().fold(0, mix) >> 32) as usize & (self.0.len() - 1)
    }
}

/// The classes along the first path from a node, if it is long enough.
fn letters_at(program: &Program, mut node: Node) -> Option<[Decoder; LETTERS]> {
    let mut letters = [Decoder::FAIL; LETTERS];
    for letter in &mut letters {
        let Edge::Read(class, to) = *program.edges(node).first()? else { return None };
        (*letter, node) = (class, to);
    }
    Some(letters)
}
