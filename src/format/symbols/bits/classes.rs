//! The classes of assignments that some formulas tell apart.

use super::diagram::{Diagrams, FALSE, Node, NodeId, TRUE};
use super::formula;
use crate::format::base::error::{Fault, Parsed};
use crate::format::base::limits;
use crate::format::base::names::{NameSet, Names};

/// The bytes of a name that count as one step, since they take about as much memory.
const BYTES_PER_STEP: usize = 32;

/// The classes cover every assignment, so one of them may satisfy no formula.
pub(in crate::format) struct Classes {
    pub(in crate::format) names: Names,
    /// For each formula, the classes that satisfy it.
    pub(in crate::format) members: Vec<Vec<usize>>,
}

impl Classes {
    /// `locate` is given a fault and the place of the formula that caused it.
    pub(in crate::format) fn of(
        formulas: &[&str],
        locate: impl Fn(usize, Fault) -> Fault,
    ) -> Parsed<Self> {
        let mut variables = NameSet::default();
        for (at, text) in formulas.iter().enumerate() {
            formula::variables(text)
                .try_for_each(|name| {
                    limits::check(variables.intern(name) + 1, limits::VARIABLES, "variables")
                })
                .map_err(|fault| locate(at, fault))?;
        }
        let variables = formula::in_order(&variables);

        let mut partition = Partition::new();
        let mut sets = Vec::new();
        for (at, text) in formulas.iter().enumerate() {
            let set = formula::parse(text, &variables, &mut partition.diagrams);
            let set = set.and_then(|set| partition.split_by(set).map(|()| set));
            sets.push(set.map_err(|fault| locate(at, fault))?);
        }

        let Partition { mut diagrams, classes, class_of } = partition;
        let mut names = Names::default();
        for class in classes {
            let name = formula::name(class, &variables, &diagrams)?;
            diagrams.spend(name.len() / BYTES_PER_STEP)?;
            names.push(&name);
        }
        let members = sets.into_iter().map(|set| diagrams.leaves_under(set, class_of));
        Ok(Self { names, members: members.collect::<Parsed<_>>()? })
    }
}

struct Partition {
    diagrams: Diagrams,
    /// The assignments in each class.
    classes: Vec<NodeId>,
    /// The class of each assignment. Through it a formula meets only the classes that it overlaps.
    class_of: NodeId,
}

impl Partition {
    fn new() -> Self {
        let mut diagrams = Diagrams::new();
        let class_of = diagrams.intern(Node::Leaf(0));
        Self { diagrams, classes: vec![TRUE], class_of }
    }

    /// Splits every class that lies partly inside the set.
    fn split_by(&mut self, set: NodeId) -> Parsed<()> {
        let diagrams = &mut self.diagrams;
        for class in diagrams.leaves_under(set, self.class_of)? {
            let whole = self.classes[class];
            let inside = diagrams.select([set, whole, FALSE])?;
            if inside == whole {
                continue;
            }
            let new_class = diagrams.intern(Node::Leaf(self.classes.len() as u32));
            self.class_of = diagrams.select([inside, new_class, self.class_of])?;
            self.classes[class] = diagrams.select([set, FALSE, whole])?;
            self.classes.push(inside);
            limits::check(self.classes.len(), limits::CLASSES, "classes of assignments")?;
        }
        Ok(())
    }
}
