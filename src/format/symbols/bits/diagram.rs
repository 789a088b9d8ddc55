//! Reduced ordered decision diagrams whose leaves are numbers.
//!
//! With the leaves 0 and 1 a diagram is a formula. With others it maps each assignment to its class.
//! Equal functions share one node, so they are compared by id.

use hashbrown::{HashMap, HashSet};

use crate::format::base::error::Parsed;
use crate::format::base::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NodeId(u32);

pub(super) const FALSE: NodeId = NodeId(0);
pub(super) const TRUE: NodeId = NodeId(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Leaf(u32),
    /// The variables below this one have greater numbers.
    Test {
        variable: u32,
        if_false: NodeId,
        if_true: NodeId,
    },
}

/// Every diagram made so far. All work on them counts against one limit, which bounds memory too.
pub(super) struct Diagrams {
    nodes: Vec<Node>,
    ids: HashMap<Node, NodeId>,
    selections: HashMap<[NodeId; 3], NodeId>,
    steps: usize,
}

impl Diagrams {
    pub(super) fn new() -> Self {
        let (nodes, ids, selections, steps) = Default::default();
        let mut diagrams = Self { nodes, ids, selections, steps };
        diagrams.intern(Node::Leaf(0));
        diagrams.intern(Node::Leaf(1));
        diagrams
    }

    pub(super) fn node(&self, id: NodeId) -> Node {
        self.nodes[id.0 as usize]
    }

    pub(super) fn intern(&mut self, node: Node) -> NodeId {
        match node {
            Node::Test { if_false, if_true, .. } if if_false == if_true => if_true,
            _ => *self.ids.entry(node).or_insert_with(|| {
                self.nodes.push(node);
                NodeId(self.nodes.len() as u32 - 1)
            }),
        }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Parsed<()> {
        self.steps += steps;
        limits::check(self.steps, limits::FORMULA_STEPS, "steps of work on formulas")
    }

    /// The first variable that the diagram tests. A leaf comes after every variable.
    pub(super) fn top(&self, id: NodeId) -> u32 {
        match self.node(id) {
            Node::Test { variable, .. } => variable,
            Node::Leaf(_) => u32::MAX,
        }
    }

    /// What is left of the diagram once a variable, which nothing precedes in it, has this value.
    fn given(&self, id: NodeId, top: u32, value: bool) -> NodeId {
        match self.node(id) {
            Node::Test { variable, if_true, .. } if variable == top && value => if_true,
            Node::Test { variable, if_false, .. } if variable == top => if_false,
            _ => id,
        }
    }

    /// The diagram that is `then` where the formula holds, and `otherwise` elsewhere. This is the
    /// if-then-else operator, which recurses once for each variable.
    pub(super) fn select(&mut self, [formula, then, otherwise]: [NodeId; 3]) -> Parsed<NodeId> {
        let all = [formula, then, otherwise];
        match all {
            [FALSE, ..] => return Ok(otherwise),
            [_, TRUE, FALSE] => return Ok(formula),
            _ if formula == TRUE || then == otherwise => return Ok(then),
            _ => {}
        }
        if let Some(&known) = self.selections.get(&all) {
            return Ok(known);
        }
        self.spend(1)?;
        let variable = self.top(formula).min(self.top(then)).min(self.top(otherwise));
        let if_false = self.select(all.map(|id| self.given(id, variable, false)))?;
        let if_true = self.select(all.map(|id| self.given(id, variable, true)))?;
        let selected = self.intern(Node::Test { variable, if_false, if_true });
        self.selections.insert(all, selected);
        Ok(selected)
    }

    /// The leaves, in order, that `diagram` gives to the assignments that satisfy the formula.
    pub(super) fn leaves_under(&mut self, formula: NodeId, diagram: NodeId) -> Parsed<Vec<usize>> {
        let (mut open, mut seen, mut leaves) = (vec![[formula, diagram]], HashSet::new(), vec![]);
        while let Some(pair @ [formula, diagram]) = open.pop() {
            if formula == FALSE || !seen.insert(pair) {
                continue;
            }
            self.spend(1)?;
            if let Node::Leaf(leaf) = self.node(diagram) {
                leaves.push(leaf as usize);
                continue;
            }
            let variable = self.top(formula).min(self.top(diagram));
            open.extend([false, true].map(|value| pair.map(|id| self.given(id, variable, value))));
        }
        leaves.sort_unstable();
        leaves.dedup();
        Ok(leaves)
    }
}
