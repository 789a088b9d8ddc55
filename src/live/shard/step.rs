//! What the worker does next. It depends on the plan alone.

use std::sync::Arc;

use super::nfa::Size;
use super::{Attempt, Minimizing, Plan, Selectivity, Shard, ShardNfa, Status, Tier};
use crate::rules::Unit;

/// One table is sought only if the NFA's size suggests that it has at most this many cells.
const MOST_EXPECTED_CELLS: usize = 1 << 19;
/// About the columns of a table for rules about text.
const USUAL_COLUMNS: usize = 64;
/// A table may have this many states beyond the multiple of those expected that is given below.
const SPARE_STATES: usize = 4000;
/// Rules without rare triggers have no other fast engine, so their table is sought for longer.
const EXCESS_OF_SELECTIVE: usize = 4;
const EXCESS_OF_UNSELECTIVE: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Minimize,
    /// Seek one table for the shard, of at most this many states.
    Tabulate(usize),
    /// Judge each of its rules, and cut the selective ones into pieces.
    Sort,
    /// Cut every rule of it that can be cut.
    Cut,
}

/// The step, and the shard that it is for. A table that can shrink comes first, and then lazy rules, since
/// those have the most to gain.
pub(crate) fn next_step(plan: &Plan) -> Option<(Step, &Shard)> {
    let steps = plan.shards.iter().filter_map(|shard| Some((shard.next_step()?, shard)));
    steps.min_by_key(|(step, shard)| (*step != Step::Minimize, !shard.is_lazy()))
}

/// `None` if a table of that many states would be too large to seek.
fn expected_states(Size { items, columns, wide_rules, .. }: Size) -> Option<usize> {
    let expected = items.checked_mul(2usize.checked_pow(wide_rules.try_into().ok()?)?)?;
    (expected <= MOST_EXPECTED_CELLS / columns).then_some(expected)
}

/// Whether a table would be sought for these units, as far as can be told before they are a shard.
pub(crate) fn may_have_table<'a>(units: impl Iterator<Item = &'a Unit>) -> bool {
    let mut size = Size { columns: USUAL_COLUMNS, ..Size::default() };
    for unit in units {
        size.items += unit.nodes.len();
        size.wide_rules += usize::from(unit.is_wide);
    }
    expected_states(size).is_some()
}

impl Shard {
    /// A small set gets its table at once. A larger one is cut, which takes milliseconds, and only then is
    /// a table sought for each part that may have one. Plain strings never explode, and need no sorting.
    fn next_step(&self) -> Option<Step> {
        let Some(&ShardNfa { size, .. }) = self.nfa().map(Arc::as_ref) else {
            let is_live = matches!(self.table()?.minimizing, Minimizing::Live(_));
            return is_live.then_some(Step::Minimize);
        };
        let Status { selectivity, table, cut } = self.status;
        let excess = match selectivity {
            Selectivity::Unselective => EXCESS_OF_UNSELECTIVE,
            _ => EXCESS_OF_SELECTIVE,
        };
        let most_states = match size.has_patterns {
            true => expected_states(size).map(|expected| SPARE_STATES + excess * expected),
            false => Some(usize::MAX),
        };
        let tabulate = most_states.filter(|_| table == Attempt::NotMade).map(Step::Tabulate);
        let may_cut = self.is_lazy() && cut == Attempt::NotMade;
        if may_cut && selectivity == Selectivity::Unknown && size.has_patterns {
            return tabulate.filter(|_| size.items <= SPARE_STATES).or(Some(Step::Sort));
        }
        tabulate.or(may_cut.then_some(Step::Cut))
    }

    /// The tier of all its rules.
    pub(crate) fn tier(&self) -> Tier {
        if !self.is_lazy() {
            Tier::Table
        } else if self.next_step().is_some() {
            Tier::Pending
        } else if self.status.with_new_room() != self.status {
            Tier::NoRoom
        } else if self.rules.len() == 1 {
            Tier::Explodes
        } else {
            Tier::WouldNotPay
        }
    }
}
