//! Rewriting a pattern without its assertions.
//!
//! A sweep goes through the pattern from left to right and carries a *condition*: the kinds that
//! the next character may have. An assertion narrows the condition. A character meets it, by having
//! its class narrowed, and so clears it. `a$\s*` becomes `a\n\z\s*`, and `a` with the condition that
//! `$` made. A second sweep does the same from right to left for the assertions that look behind.

use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use super::restrict::{preceded_by, restrict_class, restrict_literal};
use super::{Assertion, Neighbors, Side, Unresolvable};
use crate::rules::goal::Goal;

/// The nodes and class ranges that a pattern's sweeps may copy. It bounds their time and memory.
const MAX_WORK: usize = 20_000_000;
/// On top of that they may copy the pattern this often, as a long list between boundaries needs.
const MAX_COPIES: usize = 16;
/// A node takes about as much memory as this many ranges.
const NODE_WORK: usize = 16;
/// Compiling recurses this deep.
const MAX_DEPTH: usize = 400;

type Swept<T> = Result<T, Unresolvable>;

/// The ways through part of a pattern: one pattern for each condition that they leave.
type Ways = Vec<(Neighbors, Hir)>;

/// For each condition on entering part of a pattern, the ways through it.
type Matrix = Vec<(Neighbors, Ways)>;

/// Patterns without assertions that together match what `hir` does, each with the kinds that may
/// follow its match. The only groups in `hir` must be assertions.
///
/// In a search they may start a character early, which leaves the ends as they are.
pub(in crate::rules) fn resolve(hir: &Hir, goal: Goal) -> Swept<Ways> {
    let mut sweep = Sweep { side: Side::Ahead, work_left: MAX_WORK + MAX_COPIES * weight(hir)? };
    let forward = sweep.through(hir, Neighbors::ANY)?;
    sweep.side = Side::Behind;
    let mut resolved = Ways::new();
    for (ahead, hir) in forward {
        for (behind, hir) in sweep.through(&hir, Neighbors::ANY)? {
            let hir = match goal {
                Goal::Search if behind == Neighbors::ANY => hir,
                Goal::Search => Hir::concat(vec![preceded_by(behind), hir]),
                Goal::WholeString if behind.contains(Neighbors::EDGE) => hir,
                Goal::WholeString => continue,
            };
            add(&mut resolved, ahead, hir);
        }
    }
    Ok(resolved)
}

fn add(ways: &mut Ways, condition: Neighbors, hir: Hir) {
    let hir = match take(ways, condition) {
        Some(earlier) if earlier != hir => Hir::alternation(vec![earlier, hir]),
        _ => hir,
    };
    ways.push((condition, hir));
}

fn take(ways: &mut Ways, condition: Neighbors) -> Option<Hir> {
    ways.iter().position(|way| way.0 == condition).map(|at| ways.remove(at).1)
}

fn row(matrix: &Matrix, condition: Neighbors) -> &[(Neighbors, Hir)] {
    matrix.iter().find(|row| row.0 == condition).map_or(&[], |row| &row.1)
}

fn repeat(sub: Hir, min: u32, max: Option<u32>) -> Hir {
    Hir::repetition(Repetition { min, max, greedy: true, sub: sub.into() })
}

/// A condition between two turns of a loop.
struct State {
    own: Neighbors,
    /// The ways to other states that are still there.
    edges: Ways,
    /// The ways out of the loop.
    exits: Ways,
}

struct Sweep {
    /// The side that the sweep moves towards, and whose assertions it removes.
    side: Side,
    work_left: usize,
}

impl Sweep {
    /// The ways through `hir` when it is entered under `condition`.
    fn through(&mut self, hir: &Hir, condition: Neighbors) -> Swept<Ways> {
        self.pay(NODE_WORK)?;
        if condition == Neighbors::ANY && hir.properties().explicit_captures_len() == 0 {
            return Ok(vec![(condition, self.copy(hir)?)]);
        }
        let character = match hir.kind() {
            HirKind::Literal(literal) => restrict_literal(&literal.0, self.side, condition)?,
            HirKind::Class(class) => {
                self.pay(weight(hir)?)?;
                restrict_class(class, condition)?
            }
            HirKind::Capture(group) => {
                let own = Assertion::of(group).filter(|assertion| assertion.side == self.side);
                return Ok(match own.map(|assertion| assertion.allowed & condition) {
                    Some(Neighbors::NONE) => Ways::new(),
                    Some(narrowed) => vec![(narrowed, Hir::empty())],
                    None => vec![(condition, hir.clone())],
                });
            }
            HirKind::Empty | HirKind::Look(_) => return Ok(vec![(condition, hir.clone())]),
            HirKind::Alternation(branches) => return self.alternatives(branches, condition),
            HirKind::Concat(parts) => return self.sequence(parts, condition),
            HirKind::Repetition(repetition) => return self.repetition(repetition, condition),
        };
        Ok(Vec::from_iter(character.map(|hir| (Neighbors::ANY, hir))))
    }

    fn alternatives(&mut self, branches: &[Hir], condition: Neighbors) -> Swept<Ways> {
        let mut sorted: Vec<(Neighbors, Vec<Hir>)> = Vec::new();
        for branch in branches {
            for (left, hir) in self.through(branch, condition)? {
                match sorted.iter_mut().find(|group| group.0 == left) {
                    Some(group) => group.1.push(hir),
                    None => sorted.push((left, vec![hir])),
                }
            }
        }
        Ok(sorted.into_iter().map(|(left, group)| (left, Hir::alternation(group))).collect())
    }

    fn sequence(&mut self, parts: &[Hir], condition: Neighbors) -> Swept<Ways> {
        // Whenever just one way is open, it is set aside, so that later forks do not copy it.
        let (mut settled, mut open) = (Vec::new(), vec![(condition, Hir::empty())]);
        for at in 0..parts.len() {
            let part = &parts[if self.side == Side::Ahead { at } else { parts.len() - 1 - at }];
            let step = open.iter().map(|way| Ok((way.0, self.through(part, way.0)?)));
            let step = step.collect::<Swept<_>>()?;
            open = self.extend(&open, &step)?;
            if let [(_, only)] = &mut open[..] {
                settled.push(std::mem::replace(only, Hir::empty()));
            }
        }
        if self.side == Side::Behind {
            settled.reverse();
        }
        let settled = Hir::concat(settled);
        open.iter().map(|(left, hir)| Ok((*left, self.join(&settled, hir)?))).collect()
    }

    fn repetition(&mut self, repetition: &Repetition, condition: Neighbors) -> Swept<Ways> {
        let Repetition { min, max, ref sub, .. } = *repetition;
        let mut step = vec![(Neighbors::ANY, self.through(sub, Neighbors::ANY)?)];
        if let [(Neighbors::ANY, plain)] = &step[0].1[..] {
            return self.plain_repetition(plain, (min, max), condition);
        }
        // The body leaves conditions for its next turn, so it is a small automaton over them.
        loop {
            let left = step.iter().flat_map(|row| &row.1).map(|way| way.0);
            let is_new = |next: &Neighbors| step.iter().all(|row| row.0 != *next);
            let Some(next) = left.chain([condition]).find(is_new) else { break };
            step.push((next, self.through(sub, next)?));
        }
        let required = self.power(&step, min)?;
        let required = row(&required, condition);
        let Some(max) = max else { return self.any_steps(required.into(), step) };
        step.iter_mut().for_each(|(from, ways)| add(ways, *from, Hir::empty()));
        let optional = self.power(&step, max - min)?;
        self.extend(required, &optional)
    }

    /// A repetition whose body has no assertion on this side. Its first turn that reads anything
    /// meets the condition, and the rest stay as they are.
    fn plain_repetition(
        &mut self,
        sub: &Hir,
        (min, max): (u32, Option<u32>),
        condition: Neighbors,
    ) -> Swept<Ways> {
        let whole = repeat(self.copy(sub)?, min, max);
        if condition == Neighbors::ANY {
            return Ok(vec![(condition, whole)]);
        }
        let mut first = self.through(sub, condition)?;
        let (reading, empty) = (take(&mut first, Neighbors::ANY), take(&mut first, condition));
        let mut ways = Ways::new();
        match reading {
            Some(reading) if reading == *sub && empty.is_none() => {
                ways.push((Neighbors::ANY, repeat(reading, min.max(1), max)));
            }
            Some(reading) => {
                let rest = repeat(self.copy(sub)?, min.saturating_sub(1), max.map(|max| max - 1));
                ways.push((Neighbors::ANY, self.join(&reading, &rest)?));
                // Empty turns before that one can make up the minimum.
                if let Some(empty) = empty.as_ref().filter(|_| min >= 2) {
                    let rest = repeat(self.copy(sub)?, 0, max.map(|max| max - 2));
                    let start = self.join(empty, &reading)?;
                    add(&mut ways, Neighbors::ANY, self.join(&start, &rest)?);
                }
            }
            None => {}
        }
        ways.extend(if min == 0 { Some(Hir::empty()) } else { empty }.map(|hir| (condition, hir)));
        Ok(ways)
    }

    /// Each of `ways`, followed by each way that `step` has for the condition that it leaves.
    fn extend(&mut self, ways: &[(Neighbors, Hir)], step: &Matrix) -> Swept<Ways> {
        let mut longer = Ways::new();
        for (between, first) in ways {
            for (left, second) in row(step, *between) {
                add(&mut longer, *left, self.join(first, second)?);
            }
        }
        Ok(longer)
    }

    /// `count` steps in a row. Squaring keeps the patterns polynomial in the count.
    fn power(&mut self, step: &Matrix, count: u32) -> Swept<Matrix> {
        if count == 0 {
            return Ok(step.iter().map(|row| (row.0, vec![(row.0, Hir::empty())])).collect());
        }
        let half = self.power(step, count / 2)?;
        let times = |(from, ways): &(Neighbors, Ways)| {
            let even = self.extend(ways, &half)?;
            Ok((*from, if count % 2 == 1 { self.extend(&even, step)? } else { even }))
        };
        half.iter().map(times).collect()
    }

    /// Each of `first`, followed by any number of steps.
    ///
    /// This is state elimination, with the conditions as states. Most steps leave no condition, so
    /// that state, the first of `step`, goes last, and its large loop is never copied into another.
    fn any_steps(&mut self, first: Ways, step: Matrix) -> Swept<Ways> {
        let state = |(own, edges)| State { own, edges, exits: vec![(own, Hir::empty())] };
        let mut states: Vec<_> = step.into_iter().map(state).collect();
        let mut source = State { own: Neighbors::NONE, edges: first, exits: Ways::new() };
        while let Some(State { own, mut edges, exits }) = states.pop() {
            let cycle = take(&mut edges, own).map_or_else(Hir::empty, |hir| repeat(hir, 0, None));
            for other in states.iter_mut().chain([&mut source]) {
                let Some(entry) = take(&mut other.edges, own) else { continue };
                let entry = self.join(&entry, &cycle)?;
                for (onward, ways) in [(&edges, &mut other.edges), (&exits, &mut other.exits)] {
                    for (left, hir) in onward {
                        add(ways, *left, self.join(&entry, hir)?);
                    }
                }
            }
        }
        Ok(source.exits)
    }

    /// One pattern after another, in the direction of the sweep.
    fn join(&mut self, first: &Hir, second: &Hir) -> Swept<Hir> {
        let mut parts = vec![self.copy(first)?, self.copy(second)?];
        if self.side == Side::Behind {
            parts.reverse();
        }
        Ok(Hir::concat(parts))
    }

    fn copy(&mut self, hir: &Hir) -> Swept<Hir> {
        self.pay(weight(hir)?).map(|()| hir.clone())
    }

    fn pay(&mut self, work: usize) -> Swept<()> {
        self.work_left = self.work_left.checked_sub(work).ok_or(Unresolvable::TooLarge)?;
        Ok(())
    }
}

/// The work of copying a tree, unless it is too deep.
fn weight(hir: &Hir) -> Swept<usize> {
    let (mut pending, mut weight) = (vec![(hir, 0)], 0);
    while let Some((hir, depth)) = pending.pop() {
        weight += match hir.kind() {
            _ if depth > MAX_DEPTH => return Err(Unresolvable::TooLarge),
            HirKind::Class(Class::Unicode(class)) => NODE_WORK + class.ranges().len(),
            HirKind::Literal(literal) => NODE_WORK + literal.0.len() / 8,
            _ => NODE_WORK,
        };
        pending.extend(hir.kind().subs().iter().map(|sub| (sub, depth + 1)));
    }
    Ok(weight)
}
