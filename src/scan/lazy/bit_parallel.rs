//! Running the NFA itself with one bit for each node, for rules whose subsets seldom repeat.
//!
//! This is Shift-And, extended to loops and optional parts. Most edges lead to the next node, back
//! to their own node, or past an *optional stretch* such as the tail of `x{2,5}`. A shift, a mask
//! and an addition follow those for 64 nodes at once. Nodes with any other edge are *irregular*,
//! and are walked one by one when they are active.

use std::ops::Range;

use super::stepper::{LazyRules, Stepper};
use crate::automaton::{ByteKind, RuleId};
use crate::rules::{Decoder, Edge, Guard, Item, Node, Program};
use crate::scan::ledger::Lease;
use crate::scan::loops::{BLOCK, Hit, Hits};

const WORD: usize = u64::BITS as usize;
/// A block ends early once this many matches wait for delivery.
const MOST_WAITING_MATCHES: usize = 1 << 15;

type Bits = Box<[u64]>;

fn has(bits: &[u64], bit: usize) -> bool {
    bits[bit / WORD] >> (bit % WORD) & 1 == 1
}

fn set(bits: &mut [u64], bit: usize) {
    bits[bit / WORD] |= 1 << (bit % WORD);
}

fn for_each_one(bits: &[u64], mut visit: impl FnMut(usize)) {
    for (index, &word) in bits.iter().enumerate().filter(|(_, word)| **word != 0) {
        let mut rest = word;
        while rest != 0 {
            visit(index * WORD + rest.trailing_zeros() as usize);
            rest &= rest - 1;
        }
    }
}

/// What the nodes do on one class of bytes.
struct Moves {
    /// The nodes that move to the next bit, those that stay where they are, and those that must be
    /// walked.
    shift: Bits,
    stay: Bits,
    irregular: Bits,
    /// What the start nodes reach, for each kind of byte before this one: nodes as bits, and the
    /// items that are in the middle of a character.
    started: [Option<(Bits, Box<[Item]>)>; 6],
}

pub(super) struct BitParallel {
    /// The node of each bit, or [`Node::NONE`] for padding. `bit_of` is its inverse.
    node_at: Vec<Node>,
    bit_of: Vec<u32>,
    /// The nodes of optional stretches. Without reading, each may pass to its stretch's exit.
    optional: Bits,
    /// The first node above each optional stretch.
    exits: Bits,
    /// Indexed by class of bytes, and filled in when the class is first read.
    moves: Vec<Option<Moves>>,
    active: Bits,
    /// Items in the middle of a character.
    partial: Vec<Item>,
    behind: ByteKind,
    irregular: Bits,
    walking: Vec<Item>,
    /// The rules matched in the last block. A hit's tag picks its range of them from `spans`.
    matches: Vec<RuleId>,
    spans: Vec<Range<usize>>,
    _lease: Lease,
}

impl BitParallel {
    /// Roughly the nanoseconds that a byte takes if no irregular node is active.
    pub(super) fn estimate_cost_per_byte(rules: &LazyRules) -> usize {
        30 + rules.program.nodes() / WORD * 3 / 4
    }

    /// `None` if it does not fit in memory.
    pub(super) fn new(rules: &LazyRules) -> Option<Self> {
        let LazyRules { program, inputs, .. } = rules;
        let mut node_at = Vec::new();
        for nodes in program.units.iter().map(|unit| &unit.nodes) {
            // Shifts do not carry between words, so a short rule is padded to lie within one.
            if nodes.len() <= WORD / 2 && node_at.len() % WORD + nodes.len() > WORD {
                node_at.resize(node_at.len().next_multiple_of(WORD), Node::NONE);
            }
            node_at.extend(nodes.clone().map(Node));
        }
        let blank = || Bits::from(vec![0; node_at.len().div_ceil(WORD)]);
        let masks = 4 + inputs.classes.count() * (3 + inputs.kinds_behind());
        let mut lease = rules.ledger.cache_lease();
        let bytes = masks * node_at.len() / 8 + 4 * (node_at.capacity() + program.nodes());
        lease.grow(bytes).then_some(())?;

        let mut bit_of = vec![0; program.nodes()];
        for (bit, node) in (0..).zip(&node_at).filter(|(_, node)| **node != Node::NONE) {
            bit_of[node.index()] = bit;
        }
        let mut engine = Self {
            optional: blank(),
            exits: blank(),
            moves: (0..inputs.classes.count()).map(|_| None).collect(),
            active: blank(),
            partial: Vec::new(),
            behind: ByteKind::Edge,
            irregular: blank(),
            walking: Vec::new(),
            matches: Vec::new(),
            spans: Vec::new(),
            _lease: lease,
            node_at,
            bit_of,
        };
        engine.find_optional_stretches(program);
        Some(engine)
    }

    fn edges<'a>(&self, program: &'a Program, bit: usize) -> &'a [Edge] {
        match self.node_at[bit] {
            Node::NONE => &[],
            node => program.edges(node),
        }
    }

    /// Finds the runs of nodes that all pass to the node just above the run. Adding a run's mask to
    /// any of its bits then carries into that exit, so one addition follows all the passes.
    fn find_optional_stretches(&mut self, program: &Program) {
        let mut exit_above = None;
        for bit in (0..self.node_at.len()).rev() {
            let mut passes =
                self.edges(program, bit).iter().filter(|e| matches!(e, Edge::Pass(..)));
            let exit = match (passes.next(), passes.next()) {
                (Some(&Edge::Pass(Guard::Always, to)), None) => {
                    Some(self.bit_of[to.index()] as usize)
                }
                _ => None,
            };
            exit_above = exit
                .filter(|&exit| exit / WORD == bit / WORD)
                .filter(|&exit| exit == bit + 1 || Some(exit) == exit_above);
            if let Some(exit) = exit_above {
                set(&mut self.optional, bit);
                set(&mut self.exits, exit);
                // The carry must stop at the exit, so its own pass is left to the walk.
                self.optional[exit / WORD] &= !(1 << (exit % WORD));
            }
        }
    }

    /// Sorts the nodes by what they do on this byte.
    fn moves_on(&self, program: &Program, byte: u8) -> Moves {
        let [mut shift, mut stay, mut irregular] =
            [(); 3].map(|()| Bits::from(vec![0; self.active.len()]));
        for bit in 0..self.node_at.len() {
            let (mut shifts, mut stays, mut is_irregular) = (false, false, false);
            for &edge in self.edges(program, bit) {
                match edge {
                    Edge::Read(class, to) => {
                        match (program.decode(class, byte), self.bit_of[to.index()] as usize) {
                            (Decoder::FAIL, _) => {}
                            (Decoder::DONE, to) if to == bit => stays = true,
                            (Decoder::DONE, to) if to == bit + 1 && to % WORD != 0 => shifts = true,
                            _ => is_irregular = true,
                        }
                    }
                    Edge::Pass(..) => is_irregular |= !has(&self.optional, bit),
                    Edge::Match(_) => is_irregular = true,
                }
            }
            let masks = [(&mut shift, shifts), (&mut stay, stays)];
            match is_irregular {
                true => set(&mut irregular, bit),
                false => masks.into_iter().filter(|mask| mask.1).for_each(|mask| set(mask.0, bit)),
            }
        }
        Moves { shift, stay, irregular, started: Default::default() }
    }

    /// Splits items into bits and those in the middle of a character.
    fn to_bits(&self, items: &[Item]) -> (Bits, Vec<Item>) {
        let mut bits = Bits::from(vec![0; self.active.len()]);
        let (whole, partial): (Vec<Item>, _) =
            items.iter().partition(|item| item.rest() == Decoder::DONE);
        whole.iter().for_each(|item| set(&mut bits, self.bit_of[item.node().index()] as usize));
        (bits, partial)
    }

    /// Makes this subset the present state.
    pub(super) fn enter(&mut self, subset: &[Item]) {
        let (items, behind) = Item::split(subset);
        (self.active, self.partial) = self.to_bits(items);
        self.behind = behind;
    }

    /// Writes the present state as a subset, in the form that the cache and the tables know.
    pub(super) fn subset(&self, program: &Program, subset: &mut Vec<Item>) {
        subset.clone_from(&self.partial);
        for_each_one(&self.active, |bit| subset.push(Item::at(self.node_at[bit])));
        program.normalize(subset);
        subset.push(Item::behind(self.behind));
    }

    #[inline]
    pub(super) fn rules_of(&self, hit: Hit) -> &[RuleId] {
        &self.matches[self.spans[hit.tag as usize].clone()]
    }

    /// Scans at most a block from `at`, and less once that has cost `allowance`. Returns the offset
    /// reached and the cost.
    #[inline(never)]
    pub(super) fn advance(
        &mut self,
        stepper: &mut Stepper,
        (input, at): (&[u8], usize),
        allowance: usize,
        hits: &mut Hits,
    ) -> (usize, usize) {
        self.matches.clear();
        self.spans.clear();
        let (mut hits, mut end, mut cost) = (hits.writer(), at, 0);
        let per_byte = Self::estimate_cost_per_byte(&stepper.rules);
        while end < input.len().min(at + BLOCK)
            && self.matches.len() < MOST_WAITING_MATCHES
            && cost <= allowance
        {
            let before = self.matches.len();
            cost += per_byte + 6 * self.step(stepper, input[end]);
            if self.matches.len() > before {
                self.matches[before..].sort_unstable();
                let mut kept = before + 1;
                for at in before + 1..self.matches.len() {
                    self.matches[kept] = self.matches[at];
                    kept += usize::from(self.matches[kept] != self.matches[kept - 1]);
                }
                self.matches.truncate(kept);
                hits.push(end, self.spans.len() as u32);
                self.spans.push(before..kept);
            }
            end += 1;
        }
        (end, cost)
    }

    /// Appends the matches before `byte`, then reads it. Returns the edges walked.
    fn step(&mut self, stepper: &mut Stepper, byte: u8) -> usize {
        let (class, behind) = (stepper.rules.inputs.classes.class(byte), self.behind);
        let mut moves =
            self.moves[class].take().unwrap_or_else(|| self.moves_on(&stepper.rules.program, byte));
        let (started, started_partly) = moves.started[behind as usize].get_or_insert_with(|| {
            let (bits, partial) = self.to_bits(stepper.started(behind, byte));
            (bits, partial.into())
        });

        let words = self.active.len();
        let (active, irregular) = (&mut self.active[..words], &mut self.irregular[..words]);
        let (optional, exits, started) =
            (&self.optional[..words], &self.exits[..words], &started[..words]);
        let (shift, stay, walked) =
            (&moves.shift[..words], &moves.stay[..words], &moves.irregular[..words]);
        // The regular nodes: the addition skips optional stretches, and the masks read the byte.
        for at in 0..words {
            let word =
                active[at] | (active[at] & optional[at]).wrapping_add(optional[at]) & exits[at];
            irregular[at] = word & walked[at];
            active[at] = (word & shift[at]) << 1 | word & stay[at] | started[at];
        }

        // The irregular nodes, and the items in the middle of a character, are walked edge by edge.
        self.matches.extend(stepper.idle_output(behind).before(ByteKind::of(byte)));
        let program = &stepper.rules.program;
        let Self { walking, partial, node_at, bit_of, matches, .. } = self;
        walking.clear();
        walking.append(partial);
        partial.extend(&**started_partly);
        if walking.len() > 1 {
            program.normalize(walking);
        }
        let mut last = None;
        for_each_one(irregular, |bit| {
            if !last.is_some_and(|last| program.subsumes(last, node_at[bit])) {
                last = Some(node_at[bit]);
                walking.push(Item::at(node_at[bit]));
            }
        });
        let read = |class, to: Node, _| match program.decode(class, byte) {
            Decoder::FAIL => {}
            Decoder::DONE => set(active, bit_of[to.index()] as usize),
            rest => partial.push(Item::new(rest, to)),
        };
        let around = (behind, 1 << ByteKind::of(byte) as u8);
        let matched = |rule, _| matches.push(rule);
        let edges = stepper.walker.walk(program, walking.iter().copied(), around, read, matched);
        self.behind = stepper.rules.inputs.behind(ByteKind::of(byte));
        self.moves[class] = Some(moves);
        edges + self.walking.len()
    }
}
