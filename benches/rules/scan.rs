//! One timed scan of a text, by any engine.

use std::time::{Duration, Instant};

use nerode::Matcher;

/// How a text reaches an engine.
#[derive(Clone, Copy)]
pub enum Way {
    /// It is one stream, in chunks of this size.
    Chunks(usize),
    /// It is many inputs of this size.
    Records(usize),
}

impl Way {
    pub const LARGE_CHUNKS: Self = Self::Chunks(64 << 10);

    fn size(self) -> usize {
        let (Self::Chunks(size) | Self::Records(size)) = self;
        size
    }
}

#[derive(Clone, Copy)]
pub struct Scan {
    pub millis: f64,
    /// The bytes that were scanned before time ran out.
    pub len: usize,
    pub matches: usize,
    /// What the engine held afterwards.
    pub memory: usize,
}

impl Scan {
    /// In MB/s.
    pub fn speed(&self) -> f64 {
        megabytes_per_second(self.len, self.millis)
    }

    pub fn nanos_per_byte(&self) -> f64 {
        self.millis * 1e6 / self.len as f64
    }
}

pub trait Scanner {
    /// Calls `on_match` with the index of the rule of each match.
    fn search<'a>(
        &self,
        parts: impl Iterator<Item = &'a [u8]>,
        way: Way,
        on_match: impl FnMut(usize),
    );

    fn memory(&self) -> usize;

    /// Scans the text, or as much of it as the limit allows.
    #[inline(never)]
    fn scan(&self, text: &[u8], way: Way, limit: Option<Duration>) -> Scan {
        let (start, mut len, mut matches) = (Instant::now(), 0, 0);
        let parts = text.chunks(way.size()).take_while(|part| {
            // Reading the clock for every small part would cost as much as scanning it.
            let is_due = len > 0 && len % 4096 < part.len();
            let goes_on = !limit.is_some_and(|limit| is_due && start.elapsed() > limit);
            len += if goes_on { part.len() } else { 0 };
            goes_on
        });
        let (millis, ()) = timed(|| self.search(parts, way, |_| matches += 1));
        Scan { millis, len, matches, memory: self.memory() }
    }
}

impl Scanner for Matcher {
    fn search<'a>(
        &self,
        parts: impl Iterator<Item = &'a [u8]>,
        way: Way,
        mut on_match: impl FnMut(usize),
    ) {
        let mut stream = self.stream();
        let mut report = |hit: nerode::Match| on_match(hit.rule().map_or(0, |rule| rule.index()));
        match way {
            Way::Chunks(_) => {
                parts.for_each(|chunk| stream.feed(chunk, &mut report));
                stream.finish(&mut report);
            }
            Way::Records(_) => parts.for_each(|record| {
                stream.feed(record, &mut report);
                stream.finish(&mut report);
            }),
        }
    }

    fn memory(&self) -> usize {
        self.progress().memory_bytes()
    }
}

/// The number of matches of each of the rules.
pub fn counts_by_rule(scanner: &impl Scanner, rules: usize, text: &[u8], way: Way) -> Vec<usize> {
    let mut counts = vec![0; rules];
    scanner.search(text.chunks(way.size()), way, |rule| counts[rule] += 1);
    counts
}

/// The milliseconds that the work takes, and its result.
pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let (start, result) = (Instant::now(), work());
    (start.elapsed().as_secs_f64() * 1e3, result)
}

pub fn megabytes_per_second(len: usize, millis: f64) -> f64 {
    len as f64 / millis / 1e3
}
