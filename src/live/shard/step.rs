//! What the worker does next. It depends on the plan alone.

use super::nfa::Size;
use super::{Attempt, Minimizing, Plan, Selectivity, Shard, ShardId, Tier};
use crate::rules::Unit;
use crate::scan::Table;

/// One table is sought only if the NFA's size suggests that it has at most this many cells.
const MOST_EXPECTED_CELLS: usize = 1 << 19;
/// About the columns of a table for rules about text.
const USUAL_COLUMNS: usize = 64;
/// A table may have this many states beyond the multiple of those expected that is given below.
const SPARE_STATES: usize = 4000;
/// The size of an NFA says little about one rule or a few, and trying is cheap. They share this many states.
const STATES_ON_TRUST: usize = 1 << 16;
/// Rules without rare triggers have no other fast engine, so their table is sought for longer.
const EXCESS_OF_SELECTIVE: usize = 4;
const EXCESS_OF_UNSELECTIVE: usize = 64;

/// The shards are named by their places in the plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Minimize(ShardId),
    /// Seek one table for these shards, of at most this many states.
    Tabulate(Vec<usize>, usize),
    /// Judge each rule of these shards, and cut the selective ones into pieces.
    Sort(Vec<usize>),
    /// Cut every rule of this shard that can be cut.
    Cut(usize),
    Rest,
}

/// The largest gains come first. A small set gets its table at once. A larger one is cut, which takes
/// milliseconds, and only then is a table sought for each part that may have one.
pub(crate) fn next_step(plan: &Plan) -> Step {
    let is_live = |shard: &&Shard| {
        shard.table().is_some_and(|table| matches!(table.minimizing, Minimizing::Live(_)))
    };
    if let Some(shard) = plan.shards.iter().find(is_live) {
        return Step::Minimize(shard.id);
    }
    let shards = || plan.shards.iter().enumerate();
    let (places, unsorted): (Vec<_>, Vec<_>) = shards().filter(|(_, one)| is_unsorted(one)).unzip();
    if !unsorted.is_empty() {
        let is_small = size(&unsorted).items <= SPARE_STATES;
        return match most_states(&unsorted).filter(|_| is_small) {
            Some(most) => Step::Tabulate(places, most),
            None => Step::Sort(places),
        };
    }
    let lazy_first = shards().filter(|(_, shard)| shard.is_lazy()).chain(shards());
    lazy_first.filter_map(|(place, shard)| step_alone(place, shard)).next().unwrap_or(Step::Rest)
}

/// Plain strings alone never explode, and so need no sorting.
fn is_unsorted(shard: &Shard) -> bool {
    shard.is_lazy()
        && shard.status.selectivity == Selectivity::Unknown
        && shard.status.cut == Attempt::NotMade
        && size(&[shard]).has_patterns
}

fn step_alone(place: usize, shard: &Shard) -> Option<Step> {
    let may_cut = shard.is_lazy() && shard.status.cut == Attempt::NotMade;
    let table = most_states(&[shard]).map(|most| Step::Tabulate(vec![place], most));
    table.or(may_cut.then_some(Step::Cut(place)))
}

fn size(shards: &[&Shard]) -> Size {
    let sizes = shards.iter().filter_map(|shard| shard.nfa()).map(|nfa| nfa.size);
    sizes.fold(Size::default(), |all, one| Size {
        items: all.items + one.items,
        units: all.units + one.units,
        columns: all.columns.max(one.columns),
        wide_rules: all.wide_rules + one.wide_rules,
        has_patterns: all.has_patterns || one.has_patterns,
    })
}

/// The states that a table for these shards may have, if one is worth seeking.
fn most_states(shards: &[&Shard]) -> Option<usize> {
    let is_open = |shard: &&Shard| shard.nfa().is_some() && shard.status.table == Attempt::NotMade;
    shards.iter().all(is_open).then_some(())?;
    let size = size(shards);
    let excess = match shards[0].status.selectivity {
        _ if !size.has_patterns => return Some(usize::MAX),
        Selectivity::Unselective => EXCESS_OF_UNSELECTIVE,
        _ => EXCESS_OF_SELECTIVE,
    };
    let by_evidence = expected_states(size).map(|expected| SPARE_STATES + excess * expected);
    let on_trust = (STATES_ON_TRUST / size.units).min(Table::MOST_DENSE_CELLS / size.columns);
    by_evidence.max(Some(on_trust).filter(|&states| states > SPARE_STATES))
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
    /// A lone rule with no rare trigger, such as one for dates, may have a huge subset automaton and yet a
    /// small minimal one. Seeking that costs too much to be done for every shard.
    pub(crate) fn is_worth_minimizing_directly(&self) -> bool {
        let Size { units, has_patterns, .. } = size(&[self]);
        units == 1 && has_patterns && self.status.selectivity == Selectivity::Unselective
    }

    /// The tier of all its rules.
    pub(crate) fn tier(&self) -> Tier {
        if !self.is_lazy() {
            Tier::Table
        } else if step_alone(0, self).is_some() {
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
