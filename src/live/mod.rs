//! The live matcher: streams on one side, a worker on the other, and one swapped pointer between.

mod builder;
mod control;
mod cursor;
mod events;
mod feed;
mod image;
mod io;
mod job;
mod lazy_group;
mod matcher;
#[cfg(all(test, nerode_loom))]
mod models;
mod plan;
mod pool;
mod progress;
mod promote;
mod prove;
mod query;
mod runner;
mod shrink;
mod stream;
#[cfg(test)]
mod tests;
mod work;

pub use builder::{MatcherBuilder, Publish};
pub use events::{Event, EventKind, Events};
pub(crate) use image::{Image, TableImage};
pub use io::{MatchReader, MatchWriter};
pub use matcher::Matcher;
pub(crate) use plan::MAX_TABLES;
pub use plan::Tier;
pub use pool::Pool;
pub use progress::Progress;
pub use query::{Group, State};
pub use stream::{Match, Stream};
