//! From parsed rules to a [`Program`].
//!
//! Each part of a pattern starts at a given node and returns the node where it ends. No part adds
//! an edge into a node that it did not make, so alternatives can share their start. Nodes along a
//! sequence are consecutive, which the bit-parallel scanner turns into a shift.

use regex_syntax::hir::{Hir, HirKind, Repetition};

use super::decoder::{Decoder, Decoders, TooManyClasses};
use super::guard::GuardTable;
use super::literals::{Speller, branches_of, is_string, parts_of, spell_string};
use super::prefixes::Strings;
use super::program::Unit;
use super::trie::Trie;
use super::{Edge, Guard, Node, Program};
use crate::automaton::RuleId;
use crate::rules::goal::Goal;
use crate::rules::nullable::can_be_empty;
use crate::rules::syntax::{Dialect, Pattern, Rule, RuleError, RuleWarning};

const MAX_EDGES: usize = 20_000_000;
/// Plain strings are counted before the prefixes that they share are known, so they get more room.
const MAX_LETTERS: usize = 100_000_000;
/// From this many branches on, an alternation shares their prefixes. Fewer add little to a subset,
/// and as plain sequences they suit the bit-parallel scanner better.
const MANY_BRANCHES: usize = 16;
/// A class is wide if this many bytes can begin it.
const WIDE_CLASS: usize = 20;
/// A rule is wide from this many wide characters on, or with one loop over an open class.
const WIDE_RULE: usize = 8;

type Compiled = Result<Node, TooManyClasses>;

pub(in crate::rules) struct Compiler {
    dialect: Dialect,
    goal: Goal,
    decoders: Decoders,
    edges: Vec<(Node, Edge)>,
    run_ends: Vec<Node>,
    units: Vec<Unit>,
    trie: Trie,
    speller: Speller,
    letters: Vec<Decoder>,
    warning: Option<RuleWarning>,
    /// The current rule's start, if repetitions there can be cut to their minimum.
    loose_start: Option<Node>,
    wide_characters: usize,
}

impl Compiler {
    pub(in crate::rules) fn new(dialect: Dialect, goal: Goal) -> Self {
        Self {
            dialect,
            goal,
            decoders: Decoders::new(dialect.lines),
            edges: Vec::new(),
            run_ends: Vec::new(),
            units: Vec::new(),
            trie: Trie::default(),
            speller: Speller::default(),
            letters: Vec::new(),
            warning: None,
            loose_start: None,
            wide_characters: 0,
        }
    }

    pub(in crate::rules) fn add(&mut self, rule: RuleId, read: Rule<'_>) -> Result<(), RuleError> {
        let too_large = |limit: usize| {
            let cause = format_args!("together, the rules are longer than {limit} characters");
            Err(RuleError::new(rule, cause))
        };
        let added = match read {
            Rule::Word(word) if word.len() > MAX_EDGES => return too_large(MAX_EDGES),
            Rule::Word(word) => {
                let Self { trie, speller, decoders, letters, dialect, .. } = self;
                letters.clear();
                (speller.spell_word(word, dialect.syntax, decoders, letters))
                    .map(|()| trie.insert(letters, rule))
            }
            Rule::Pattern(pattern) => {
                self.warning = self.warning.or(RuleWarning::of_boundaries(rule, &pattern.hir));
                self.add_pattern(rule, &pattern)
            }
        };
        added.map_err(|TooManyClasses| {
            RuleError::new(rule, "together, the rules have more than 65,000 different classes")
        })?;
        if self.edges.len() > MAX_EDGES {
            return too_large(MAX_EDGES);
        }
        if self.trie.letters() > MAX_LETTERS { too_large(MAX_LETTERS) } else { Ok(()) }
    }

    fn add_pattern(&mut self, rule: RuleId, pattern: &Pattern) -> Result<(), TooManyClasses> {
        let (hir, mut branches) = (&pattern.hir, Vec::new());
        match self.goal {
            Goal::Search => branches_of(hir, &mut branches),
            // There are no other rules to share with, and in the trie the branches would end apart.
            Goal::WholeString => branches.push(hir),
        }
        if branches.iter().all(|branch| is_string(branch)) {
            for branch in branches {
                self.spell(&[branch])?;
                self.trie.insert(&self.letters, rule);
            }
            return Ok(());
        }
        let start = self.node();
        let mut from = start;
        let nullable = can_be_empty(hir, true);
        // `x{2,9}y` ends wherever `xxy` does, and the short form has far fewer subsets.
        self.loose_start = (self.goal == Goal::Search && !nullable).then_some(start);
        if nullable && pattern.is_utf8 {
            from = self.pass(from, Guard::BetweenCharacters);
        }
        self.wide_characters = 0;
        let end = self.build(hir, from)?;
        self.edges.push((end, Edge::Match(rule)));
        self.units.push(Unit {
            nodes: start.0..self.run_ends.len() as u32,
            rules: [rule].into(),
            is_trie: false,
            is_wide: self.wide_characters >= WIDE_RULE,
        });
        Ok(())
    }

    /// Puts the letters of some strings, end to end, in `self.letters`.
    fn spell(&mut self, strings: &[&Hir]) -> Result<(), TooManyClasses> {
        self.letters.clear();
        strings.iter().try_for_each(|hir| spell_string(hir, &mut self.decoders, &mut self.letters))
    }

    fn node(&mut self) -> Node {
        self.run_ends.push(Node::NONE);
        Node(self.run_ends.len() as u32 - 1)
    }

    fn read(&mut self, from: Node, class: Decoder) -> Node {
        let to = self.node();
        self.edges.push((from, Edge::Read(class, to)));
        to
    }

    fn pass(&mut self, from: Node, guard: Guard) -> Node {
        let to = self.node();
        self.edges.push((from, Edge::Pass(guard, to)));
        to
    }

    /// A new node that all of `ends` pass to.
    fn join(&mut self, ends: Vec<Node>) -> Node {
        let to = self.node();
        self.edges.extend(ends.into_iter().map(|end| (end, Edge::Pass(Guard::Always, to))));
        to
    }

    /// The recursion is as deep as the pattern's nesting, which the parser limits.
    fn build(&mut self, hir: &Hir, from: Node) -> Compiled {
        if self.loose_start == Some(from) && can_be_empty(hir, false) {
            return Ok(from);
        }
        match hir.kind() {
            HirKind::Empty => Ok(from),
            HirKind::Literal(literal) => literal.0.iter().try_fold(from, |from, &byte| {
                self.decoders.byte(byte).map(|class| self.read(from, class))
            }),
            HirKind::Class(class) => {
                let class = self.decoders.class(class)?;
                self.wide_characters += usize::from(self.decoders.width(class) >= WIDE_CLASS);
                Ok(self.read(from, class))
            }
            HirKind::Look(look) => Ok(self.pass(from, (*look).into())),
            HirKind::Capture(group) => self.build(&group.sub, from),
            HirKind::Concat(parts) => {
                parts.iter().try_fold(from, |from, part| self.build(part, from))
            }
            HirKind::Alternation(_) => {
                let mut branches = Vec::new();
                branches_of(hir, &mut branches);
                if branches.len() >= MANY_BRANCHES {
                    return self.share_prefixes(&branches, from);
                }
                let ends = branches.iter().map(|branch| self.build(branch, from));
                let ends = ends.collect::<Result<_, _>>()?;
                Ok(self.join(ends))
            }
            HirKind::Repetition(Repetition { min, max, sub, .. }) => {
                let max = if self.loose_start == Some(from) { Some(*min) } else { *max };
                match self.single_class(sub)? {
                    Some(class) => Ok(self.repeat_class(class, *min, max, from)),
                    None => self.repeat(sub, *min, max, from),
                }
            }
        }
    }

    /// Builds `foo+|fob|fab` as `f(?:o(?:o+|b)|ab)`. The strings that the branches begin with form
    /// a trie, and the rest of each branch starts at the node where its string ends.
    fn share_prefixes(&mut self, branches: &[&Hir], from: Node) -> Compiled {
        let (mut strings, mut parts) = (Strings::default(), Vec::new());
        for branch in branches {
            let first = parts.len();
            parts_of(branch, &mut parts);
            let rest = first + parts[first..].iter().take_while(|part| is_string(part)).count();
            self.spell(&parts[first..rest])?;
            strings.push(&self.letters, (rest, parts.len()));
        }
        let sorted = strings.sort();
        let (mut path, mut ends) = (vec![from], Vec::new());
        for suffix in sorted.suffixes() {
            path.truncate(suffix.shared as usize + 1);
            let mut node = path[suffix.shared as usize];
            for at in suffix.letters.clone() {
                node = self.read(node, sorted.letters()[at as usize]);
                path.push(node);
            }
            let rest = &parts[suffix.tag.0..suffix.tag.1];
            ends.push(rest.iter().try_fold(node, |node, part| self.build(part, node))?);
        }
        ends.dedup();
        Ok(self.join(ends))
    }

    fn single_class(&mut self, hir: &Hir) -> Result<Option<Decoder>, TooManyClasses> {
        match hir.kind() {
            HirKind::Class(class) => self.decoders.class(class).map(Some),
            HirKind::Literal(literal) if literal.0.len() == 1 => {
                self.decoders.byte(literal.0[0]).map(Some)
            }
            HirKind::Capture(group) => self.single_class(&group.sub),
            _ => Ok(None),
        }
    }

    fn repeat_class(&mut self, class: Decoder, min: u32, max: Option<u32>, from: Node) -> Node {
        let width = self.decoders.width(class);
        self.wide_characters += match max {
            None if self.decoders.is_open(class) => WIDE_RULE,
            _ if width >= WIDE_CLASS => max.unwrap_or(min) as usize,
            _ => 0,
        };
        let mut node = (0..min).fold(from, |node, _| self.read(node, class));
        let Some(max) = max else {
            if min == 0 {
                node = self.pass(node, Guard::Always);
            }
            self.edges.push((node, Edge::Read(class, node)));
            return node;
        };
        if max == min {
            return node;
        }
        let end = Node(self.run_ends.len() as u32 + (max - min) - 1);
        // The first node may have other edges, but as the lowest it is never the one subsumed.
        if self.run_ends[node.index()] == Node::NONE {
            self.run_ends[node.index()] = end;
        }
        while node != end {
            self.edges.push((node, Edge::Pass(Guard::Always, end)));
            node = self.read(node, class);
            self.run_ends[node.index()] = end;
        }
        end
    }

    fn repeat(&mut self, sub: &Hir, min: u32, max: Option<u32>, from: Node) -> Compiled {
        let copies = if max.is_none() { min.saturating_sub(1) } else { min };
        let mut node = (0..copies).try_fold(from, |node, _| self.build(sub, node))?;
        let Some(max) = max else {
            let head = self.pass(node, Guard::Always);
            let tail = self.build(sub, head)?;
            self.edges.push((tail, Edge::Pass(Guard::Always, head)));
            return Ok(self.join(vec![if min == 0 { head } else { tail }]));
        };
        let mut ends = vec![node];
        for _ in min..max {
            node = self.build(sub, node)?;
            ends.push(node);
        }
        Ok(if max == min { node } else { self.join(ends) })
    }

    pub(in crate::rules) fn finish(self, any_match: bool) -> (Program, Option<RuleWarning>) {
        let nodes = self.run_ends.len();
        let mut edge_starts = vec![0; nodes + 1];
        self.edges.iter().for_each(|(from, _)| edge_starts[from.index()] += 1);
        (1..=nodes).for_each(|node| edge_starts[node] += edge_starts[node - 1]);
        let mut edges = vec![Edge::Match(RuleId::ANY); self.edges.len()];
        for &(from, edge) in self.edges.iter().rev() {
            edge_starts[from.index()] -= 1;
            edges[edge_starts[from.index()] as usize] = match edge {
                Edge::Match(_) if any_match => Edge::Match(RuleId::ANY),
                edge => edge,
            };
        }
        let mut program = Program {
            edge_starts: edge_starts.into(),
            edges: edges.into(),
            run_ends: self.run_ends.into(),
            decoders: self.decoders.into_rows(),
            guards: GuardTable::new(self.dialect.lines),
            units: self.units.into(),
        };
        skip_relays(&mut program);
        self.trie.append_to(&mut program, any_match);
        (program, self.warning)
    }
}

/// Points edges past the nodes that only pass on, so that all branches of `(ab|cd)` end in one
/// subset.
fn skip_relays(program: &mut Program) {
    let mut onward: Vec<_> = (0..program.nodes() as u32).map(Node).collect();
    for node in (0..program.nodes() as u32).rev().map(Node) {
        if let &[Edge::Pass(Guard::Always, to)] = program.edges(node)
            && program.run_ends[node.index()] == Node::NONE
        {
            onward[node.index()] = onward[to.index()];
        }
    }
    for edge in &mut program.edges {
        if let Edge::Read(_, to) | Edge::Pass(_, to) = edge {
            *to = onward[to.index()];
        }
    }
}
