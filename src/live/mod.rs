//! The live matcher: streams on one side, a worker on the other, and one swapped pointer between.
//!
//! | Folder | Runs on | May touch |
//! |---|---|---|
//! | [`shard`] | any thread | Plans and their shards, which never change once published |
//! | [`stream`] | the caller's thread | The current plan and its own cursor; no lock |
//! | [`worker`] | a pool's thread | The minimizers; it alone publishes plans |
//! | [`query`] | the caller's thread | A plan, what the minimizers know, and the memo |
//! | [`saved`] | the caller's thread | A plan, to write it, and a builder, to start from one |
//!
//! [`Matcher`] and [`MatcherBuilder`] put them together.

mod about;
mod builder;
mod classifier;
mod launch;
mod matcher;
mod query;
mod saved;
mod shard;
mod stream;
#[cfg(test)]
mod tests;
mod worker;

pub use builder::MatcherBuilder;
pub use classifier::Classifier;
pub use matcher::Matcher;
pub use query::Group;
pub use saved::LoadError;
pub use shard::Tier;
pub use stream::{Match, MatchReader, MatchWriter, State, Stream};
pub use worker::{Event, EventKind, Events, NoEvent, Pool, Progress, Publish};
