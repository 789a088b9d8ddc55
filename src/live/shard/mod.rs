//! What the worker, the streams and the queries all see: a plan, which is a short list of shards.

mod handover;
mod nfa;
mod plan;
mod regroup;
mod rule_runs;
mod status;
mod step;
mod table;
#[cfg(test)]
mod tests;
mod tier;

pub(super) use handover::Handover;
pub(super) use nfa::{ShardId, ShardNfa};
pub(super) use plan::{Engine, Plan, Published, Shard};
pub(super) use regroup::{Regrouping, UnitRef};
pub(super) use rule_runs::RuleRuns;
pub(super) use status::{Attempt, Selectivity, Status};
pub(super) use step::{Step, may_have_table, next_step};
pub(super) use table::{Booked, Minimizing, ShardTable};
pub use tier::Tier;
