//! A matcher whose worker has finished, kept as saved bytes.

use nerode::{Matcher, MatcherBuilder, Progress};

use crate::scan::timed;

pub struct Settled {
    builder: MatcherBuilder,
    pub saved: Vec<u8>,
    pub progress: Progress,
    /// The time until a stream could open.
    pub compile_millis: f64,
    pub worker_millis: f64,
}

impl Settled {
    pub fn new(builder: MatcherBuilder, rules: &[String]) -> Self {
        Self::with(builder, |builder| builder.patterns(rules).unwrap(), Matcher::wait)
    }

    /// The caller says how the matcher is compiled, and how long its worker may take.
    pub fn with(
        builder: MatcherBuilder,
        compile: impl FnOnce(&MatcherBuilder) -> Matcher,
        wait: impl FnOnce(&Matcher) -> Progress,
    ) -> Self {
        let (compile_millis, matcher) = timed(|| compile(&builder));
        let (worker_millis, progress) = timed(|| wait(&matcher));
        let mut saved = Vec::new();
        matcher.save(&mut saved).unwrap();
        Self { builder: builder.paused(true), saved, progress, compile_millis, worker_millis }
    }

    /// Each scan takes a new copy, so that no cache has seen the text.
    pub fn copy(&self) -> Matcher {
        self.builder.load(&self.saved[..]).unwrap()
    }
}
