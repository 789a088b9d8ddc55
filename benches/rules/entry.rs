//! A rule set as both engines run it. Each part is made when a row first needs it.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::time::Duration;

use nerode::{Matcher, RuleError};

use crate::as_hyperscan;
use crate::hyperscan::{self, Database, Mode};
use crate::scan::Way;
use crate::settled::Settled;
use crate::support::rule_sets::RuleSet;

pub struct Entry<'a> {
    pub set: &'a RuleSet,
    rules: OnceCell<Vec<String>>,
    settled: OnceCell<Settled>,
    databases: [OnceCell<Option<Database>>; 2],
}

fn without_budget(rules: &[String]) -> Result<Matcher, RuleError> {
    as_hyperscan().budget(Duration::ZERO).patterns(rules)
}

impl<'a> Entry<'a> {
    pub fn new(set: &'a RuleSet) -> Self {
        Self {
            set,
            rules: OnceCell::new(),
            settled: OnceCell::new(),
            databases: Default::default(),
        }
    }

    /// The rules that both accept.
    pub fn rules(&self) -> &[String] {
        self.rules.get_or_init(|| {
            let mut rules = hyperscan::accepted(&self.set.rules);
            while let Err(error) = without_budget(&rules) {
                let refused: HashSet<_> =
                    error.all().map(|error| rules[error.rule().index()].clone()).collect();
                rules.retain(|rule| !refused.contains(rule));
            }
            rules
        })
    }

    pub fn settled(&self) -> &Settled {
        self.settled.get_or_init(|| Settled::new(as_hyperscan(), self.rules()))
    }

    /// A new matcher with a budget of zero.
    pub fn lazy(&self) -> Matcher {
        without_budget(self.rules()).unwrap()
    }

    /// The database in the mode that suits the way.
    pub fn hyperscan(&self, way: Way) -> Option<&Database> {
        let (at, mode) = match way {
            Way::Chunks(_) => (0, Mode::Stream),
            Way::Records(_) => (1, Mode::Block),
        };
        self.databases[at].get_or_init(|| Database::new(self.rules(), mode)).as_ref()
    }
}
