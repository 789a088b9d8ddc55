//! The lazy engine, which needs nothing but the NFA. It runs on the caller's thread.
//!
//! The [`engine`] runs a lazy DFA, the [`cache`], and falls back on the [`bit_parallel`] NFA while
//! the cache's misses cost more. Both work out subsets with the [`stepper`].

mod bit_parallel;
mod cache;
mod engine;
mod stepper;
#[cfg(test)]
mod tests;

pub(crate) use engine::Lazy;
pub(crate) use stepper::LazyRules;
