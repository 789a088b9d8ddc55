//! A set of rules: their texts, their variants, and what can be said of them together.

mod compile;
mod lint;
mod needs;
mod rule_set;
mod variant;

pub(crate) use needs::{Needs, PossibleNeeds};
pub(crate) use rule_set::RuleSet;
pub(crate) use variant::Variant;
