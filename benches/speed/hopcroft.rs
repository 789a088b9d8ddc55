//! The batch baselines: Hopcroft's algorithm on lists of incoming edges and on a dense table.
//!
//! Both do the whole job: trim, refine, and build the result with the map from the old states.

use std::collections::HashMap;

use nerode::Dfa;

const NONE: u32 = u32::MAX;

/// A DFA in flat arrays, with one label for each class of symbols. Output 0 is silent.
#[derive(Default)]
pub struct Flat {
    pub start: u32,
    pub labels: usize,
    pub row_starts: Vec<u32>,
    /// Label and target.
    pub edges: Vec<(u32, u32)>,
    pub outputs: Vec<u32>,
}

impl Flat {
    pub fn new(dfa: &Dfa) -> Self {
        let label_of: HashMap<_, _> = dfa.symbol_classes().map(|class| class[0]).zip(0..).collect();
        let silent = nerode::Output::reject();
        let mut output_ids = HashMap::from([(&silent, 0)]);
        let start = dfa.start().unwrap().index() as u32;
        let mut flat =
            Self { start, labels: label_of.len(), row_starts: vec![0], ..Self::default() };
        for state in dfa.states() {
            let edges = dfa.transitions(state);
            flat.edges.extend(
                edges.filter_map(|(on, to)| Some((*label_of.get(&on)?, to.index() as u32))),
            );
            flat.row_starts.push(flat.edges.len() as u32);
            let fresh = output_ids.len() as u32;
            flat.outputs.push(*output_ids.entry(dfa.output(state)).or_insert(fresh));
        }
        flat
    }

    pub fn states(&self) -> usize {
        self.outputs.len()
    }

    pub fn row(&self, state: u32) -> &[(u32, u32)] {
        &self.edges
            [self.row_starts[state as usize] as usize..self.row_starts[state as usize + 1] as usize]
    }

    /// Rows of `labels` targets, with one more row for a dead state. `None` if that is huge.
    pub fn to_dense(&self) -> Option<Vec<u32>> {
        let (dead, cells) = (self.states() as u32, (self.states() + 1) * self.labels);
        let mut table = vec![dead; Some(cells).filter(|&cells| cells < 50_000_000)?];
        for (state, row) in (0..dead).zip(table.chunks_exact_mut(self.labels)) {
            self.row(state).iter().for_each(|&(label, to)| row[label as usize] = to);
        }
        Some(table)
    }
}

#[derive(Clone, Copy, Default)]
struct Block {
    start: u32,
    marked_end: u32,
    end: u32,
}

#[derive(Clone, Copy)]
struct Member {
    block: u32,
    position: u32,
}

struct Partition {
    states: Vec<u32>,
    members: Vec<Member>,
    blocks: Vec<Block>,
    touched: Vec<u32>,
    worklist: Vec<u32>,
}

impl Partition {
    /// In a complete automaton the largest block need not be a splitter; otherwise it goes last.
    fn by_output(
        states: &[u32],
        count: usize,
        output: impl Fn(u32) -> u32,
        is_complete: bool,
    ) -> Self {
        let mut sizes = Vec::new();
        for &state in states {
            sizes.resize(sizes.len().max(output(state) as usize + 1), 0);
            sizes[output(state) as usize] += 1;
        }
        let (mut blocks, mut total) = (Vec::with_capacity(states.len()), 0);
        for size in &mut sizes {
            blocks.extend((*size > 0).then_some(Block {
                start: total,
                marked_end: total,
                end: total,
            }));
            total += std::mem::replace(size, (blocks.len() as u32).wrapping_sub(1));
        }
        let mut members = vec![Member { block: NONE, position: 0 }; count];
        let mut placed = vec![0; states.len()];
        for &state in states {
            let block = sizes[output(state) as usize];
            let end = &mut blocks[block as usize].end;
            (members[state as usize], placed[*end as usize]) =
                (Member { block, position: *end }, state);
            *end += 1;
        }
        let mut worklist: Vec<u32> = (0..blocks.len() as u32).collect();
        worklist.sort_by_key(|&block| {
            blocks[block as usize].start.wrapping_sub(blocks[block as usize].end)
        });
        worklist.drain(..usize::from(is_complete).min(worklist.len()));
        Self { states: placed, members, blocks, touched: Vec::new(), worklist }
    }

    fn states_of(&self, block: u32) -> &[u32] {
        let Block { start, end, .. } = self.blocks[block as usize];
        &self.states[start as usize..end as usize]
    }

    #[inline]
    fn mark(&mut self, state: u32) {
        let Member { block: id, position } = self.members[state as usize];
        let block = &mut self.blocks[id as usize];
        if block.end - block.start == 1 {
            return;
        }
        if block.marked_end == block.start {
            self.touched.push(id);
        }
        let displaced = std::mem::replace(&mut self.states[block.marked_end as usize], state);
        self.states[position as usize] = displaced;
        self.members[displaced as usize].position = position;
        self.members[state as usize].position = block.marked_end;
        block.marked_end += 1;
    }

    #[inline]
    fn split_touched(&mut self) {
        while let Some(id) = self.touched.pop() {
            let new = self.blocks.len() as u32;
            let block = &mut self.blocks[id as usize];
            let Block { start, marked_end: cut, end } = *block;
            let (small, large) = if cut - start <= end - cut {
                (start..cut, cut..end)
            } else {
                (cut..end, start..cut)
            };
            *block = Block { start: large.start, marked_end: large.start, end: large.end };
            if !small.is_empty() {
                self.blocks.push(Block {
                    start: small.start,
                    marked_end: small.start,
                    end: small.end,
                });
                self.worklist.push(new);
                for &state in &self.states[small.start as usize..small.end as usize] {
                    self.members[state as usize].block = new;
                }
            }
        }
    }
}

/// The states that `next` reaches from the first ones, and a flag for each state.
fn search<I: Iterator<Item = u32>>(
    mut found: Vec<u32>,
    count: usize,
    next: impl Fn(u32) -> I,
) -> (Vec<u32>, Vec<bool>) {
    let mut seen = vec![false; count];
    found.reserve(count);
    found.iter().for_each(|&state| seen[state as usize] = true);
    let mut done = 0;
    while let Some(&state) = found.get(done) {
        for to in next(state) {
            if !seen[to as usize] {
                seen[to as usize] = true;
                found.push(to);
            }
        }
        done += 1;
    }
    (found, seen)
}

fn flagged(flags: &[bool]) -> Vec<u32> {
    (0..flags.len() as u32).filter(|&state| flags[state as usize]).collect()
}

/// Turns counts into the ends of their ranges, and returns the total.
fn accumulate(counts: &mut [u32]) -> usize {
    let add = |total, count: &mut u32| {
        *count += total;
        *count
    };
    counts.iter_mut().fold(0, add) as usize
}

/// The result, and each old state's place in it.
pub type Minimal = (Flat, Vec<u32>);

pub fn on_lists(dfa: &Flat) -> Minimal {
    let count = dfa.states();
    let reachable = flagged(
        &search(vec![dfa.start], count, |state| dfa.row(state).iter().map(|edge| edge.1)).1,
    );
    let mut starts = vec![0; count + 1];
    reachable
        .iter()
        .for_each(|&state| dfa.row(state).iter().for_each(|edge| starts[edge.1 as usize] += 1));
    let mut incoming = vec![(0, 0); accumulate(&mut starts)];
    for &state in reachable.iter().rev() {
        for &(label, to) in dfa.row(state) {
            starts[to as usize] -= 1;
            incoming[starts[to as usize] as usize] = (label, state);
        }
    }
    let into = |state: u32| {
        &incoming[starts[state as usize] as usize..starts[state as usize + 1] as usize]
    };
    let reporting =
        reachable.iter().copied().filter(|&state| dfa.outputs[state as usize] != 0).collect();
    let live = flagged(&search(reporting, count, |state| into(state).iter().map(|edge| edge.1)).1);

    let is_complete = live.len() == reachable.len() && incoming.len() == live.len() * dfa.labels;
    let mut partition =
        Partition::by_output(&live, count, |state| dfa.outputs[state as usize], is_complete);
    let (mut sources, mut used) = (vec![Vec::new(); dfa.labels], Vec::new());
    while let Some(splitter) =
        partition.worklist.pop().filter(|_| partition.blocks.len() < live.len())
    {
        for &state in partition.states_of(splitter) {
            for &(label, source) in into(state) {
                if sources[label as usize].is_empty() {
                    used.push(label);
                }
                sources[label as usize].push(source);
            }
        }
        for label in used.drain(..) {
            sources[label as usize].drain(..).for_each(|source| partition.mark(source));
            partition.split_touched();
        }
    }

    let block_of: Vec<_> = partition.members.iter().map(|member| member.block).collect();
    let mut result = Flat {
        start: block_of[dfa.start as usize],
        labels: dfa.labels,
        row_starts: vec![0],
        ..Flat::default()
    };
    let firsts = || partition.blocks.iter().map(|block| partition.states[block.start as usize]);
    result.edges.reserve(firsts().map(|state| dfa.row(state).len()).sum());
    for state in firsts() {
        let row = dfa.row(state).iter().map(|&(label, to)| (label, block_of[to as usize]));
        result.edges.extend(row.filter(|edge| edge.1 != NONE));
        result.row_starts.push(result.edges.len() as u32);
        result.outputs.push(dfa.outputs[state as usize]);
    }
    (result, block_of)
}

/// Returns the live states, the table and the map. Dead states fall in with the added one.
pub fn on_table(dfa: &Flat, table: &[u32]) -> (usize, Vec<u32>, Vec<u32>) {
    let (count, labels) = (dfa.states() + 1, dfa.labels);
    let row = |state: u32| &table[state as usize * labels..][..labels];
    let dead = count as u32 - 1;
    let reachable =
        flagged(&search(vec![dfa.start, dead], count, |state| row(state).iter().copied()).1);
    let mut starts = vec![0; count * labels + 1];
    for &state in &reachable {
        row(state)
            .iter()
            .enumerate()
            .for_each(|(label, &to)| starts[to as usize * labels + label] += 1);
    }
    let mut sources = vec![0; accumulate(&mut starts)];
    for &state in reachable.iter().rev() {
        for (label, &to) in row(state).iter().enumerate() {
            let start = &mut starts[to as usize * labels + label];
            *start -= 1;
            sources[*start as usize] = state;
        }
    }

    let output = |state: u32| dfa.outputs.get(state as usize).copied().unwrap_or(0);
    let mut partition = Partition::by_output(&reachable, count, output, true);
    let mut splitter = Vec::new();
    while let Some(block) =
        partition.worklist.pop().filter(|_| partition.blocks.len() < reachable.len())
    {
        splitter.clear();
        splitter.extend_from_slice(partition.states_of(block));
        for label in 0..labels {
            for cell in splitter.iter().map(|&state| state as usize * labels + label) {
                sources[starts[cell] as usize..starts[cell + 1] as usize]
                    .iter()
                    .for_each(|&source| partition.mark(source));
            }
            partition.split_touched();
        }
    }

    let block_of: Vec<_> = partition.members.iter().map(|member| member.block).collect();
    let mut result = Vec::with_capacity(partition.blocks.len() * labels);
    for block in &partition.blocks {
        result.extend(
            row(partition.states[block.start as usize]).iter().map(|&to| block_of[to as usize]),
        );
    }
    (partition.blocks.len() - 1, result, block_of)
}
