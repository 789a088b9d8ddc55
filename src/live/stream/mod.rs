//! What runs on the caller's thread while it feeds input. It takes no lock and never waits.

mod cursor;
mod feed;
mod filtered;
mod io;
mod public;
mod raw;
mod runner;
mod sink;

pub(super) use cursor::Place;
pub use cursor::State;
pub use io::{MatchReader, MatchWriter};
pub use public::Stream;
pub use raw::Match;
