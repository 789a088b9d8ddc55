//! Which rules match in each of many short texts.

use std::fmt;
use std::ops::ControlFlow::Break;
use std::sync::Arc;

use super::shard::{Published, Shard};
use super::{Match, Matcher, Stream};
use crate::automaton::RuleId;
use crate::scan::Scanner;

/// A batch is sifted about this many bytes at a time, so that they stay in the cache.
const SIFTED_BYTES: usize = 16 << 10;

/// After a sift that left most records, this many stretches go without one.
const UNSIFTED_STRETCHES: u8 = 15;

/// Tells which rules match in a record: a whole text that is in memory, such as a log line or a field.
///
/// Like a [`Stream`], it belongs to one thread at a time, gains from the worker's progress, and never
/// waits for it. Keep it for many records, since it reuses its buffers.
///
/// ```
/// use nerode::{Matcher, RuleId};
///
/// let matcher = Matcher::builder().patterns(["[0-9]+", "^GET", "bot$"])?;
/// let mut classifier = matcher.classifier();
/// assert_eq!(classifier.matches(b"GET /2024"), [0, 1].map(RuleId::new));
/// assert!(!classifier.is_match(b"bottle"));
///
/// let mut counts = Vec::new();
/// classifier.matches_batch(["GET", "", "a\nbot"], |_, rules| counts.push(rules.len()));
/// assert_eq!(counts, [1, 0, 1]);
/// # Ok::<(), nerode::RuleError>(())
/// ```
pub struct Classifier {
    stream: Stream,
    published: Arc<Published>,
    rules: Vec<RuleId>,
    /// A bit for each of the matcher's rules, which is set while it is in `rules`.
    listed: Vec<u64>,
    batch: Option<Box<Batch>>,
}

/// Some records end to end, each after a line feed, which is how a trigger sees the start of a text.
#[derive(Default)]
struct Batch {
    text: Vec<u8>,
    /// The offset of each record's line feed.
    starts: Vec<usize>,
    may_match: Vec<bool>,
    scanner: Scanner,
    /// The stretches until the next sift.
    pause: u8,
}

impl Matcher {
    /// Opens a [`Classifier`].
    pub fn classifier(&self) -> Classifier {
        Classifier {
            stream: self.stream(),
            published: self.job().published.clone(),
            rules: Vec::new(),
            listed: vec![0; self.rules().len().div_ceil(64)],
            batch: None,
        }
    }
}

impl Classifier {
    /// The rules that match somewhere in a record, each once and in order.
    ///
    /// Where a [`Match`] would name no rule, as in any-match mode, the list holds the
    /// [reserved id](RuleId::new) `u32::MAX`.
    pub fn matches(&mut self, record: &[u8]) -> &[RuleId] {
        let Self { stream, rules, listed, .. } = self;
        for rule in rules.drain(..) {
            listed.get_mut(rule.index() / 64).into_iter().for_each(|word| *word = 0);
        }
        let mut list = |hit: Match| {
            let (rule, bit) =
                (hit.rule().unwrap_or(RuleId::ANY), |rule: RuleId| 1 << (rule.0 % 64));
            let is_listed = match listed.get_mut(rule.index() / 64) {
                Some(word) => std::mem::replace(word, *word | bit(rule)) & bit(rule) != 0,
                None => rules.contains(&rule),
            };
            rules.extend((!is_listed).then_some(rule));
        };
        stream.feed(record, &mut list);
        stream.finish(list);
        rules.sort_unstable();
        rules
    }

    /// Whether any rule matches in a record. It stops soon after the first match.
    pub fn is_match(&mut self, record: &[u8]) -> bool {
        let mut is_match = self.stream.try_feed(record, |_| Break(())).is_break();
        match is_match {
            true => self.stream.reset(),
            false => self.stream.finish(|_| is_match = true),
        }
        is_match
    }

    /// Calls `on_record` with the index of each record and its [`matches`](Self::matches), in order.
    ///
    /// Records may hold any bytes. Once the rules are cut into pieces, one pass over many records sets
    /// aside those in which no rule can match, which is faster than asking about each.
    pub fn matches_batch(
        &mut self,
        records: impl IntoIterator<Item: AsRef<[u8]>>,
        mut on_record: impl FnMut(usize, &[RuleId]),
    ) {
        let (mut batch, mut index) = (self.batch.take().unwrap_or_default(), 0);
        let mut records = records.into_iter().peekable();
        while let Some(next) = records.peek() {
            let plan = self.published.plan.load_full();
            let is_short = |record: &[u8]| record.len() < SIFTED_BYTES;
            let are_cut = plan.shards.iter().all(|shard| shard.pieces().is_some());
            if batch.pause > 0 || !is_short(next.as_ref()) || !are_cut {
                batch.pause = batch.pause.saturating_sub(1);
                let mut bytes = 0;
                while let Some(record) = records.next_if(|_| bytes < SIFTED_BYTES) {
                    on_record(index, self.matches(record.as_ref()));
                    (index, bytes) = (index + 1, bytes + 1 + record.as_ref().len());
                }
                continue;
            }
            batch.clear();
            while batch.text.len() < SIFTED_BYTES
                && let Some(record) = records.next_if(|record| is_short(record.as_ref()))
            {
                batch.push(record.as_ref());
            }
            batch.sift(&plan.shards);
            for (bounds, &may_match) in batch.starts.windows(2).zip(&batch.may_match) {
                let record = &batch.text[bounds[0] + 1..bounds[1]];
                on_record(index, if may_match { self.matches(record) } else { &[] });
                index += 1;
            }
        }
        self.batch = Some(batch);
    }
}

impl Batch {
    fn clear(&mut self) {
        self.text.clear();
        self.text.push(0);
        self.starts.clear();
    }

    #[inline]
    fn push(&mut self, record: &[u8]) {
        self.starts.push(self.text.len());
        self.text.push(b'\n');
        self.text.extend_from_slice(record);
    }

    /// Finds the records that hold the first trigger of some rule.
    fn sift(&mut self, shards: &[Shard]) {
        let Self { text, starts, may_match, scanner, pause } = self;
        may_match.clear();
        may_match.resize(starts.len(), false);
        starts.push(text.len());
        for pieces in shards.iter().filter_map(Shard::pieces) {
            scanner.find_first_triggers(pieces, text, |offset, is_anchored| {
                let record = starts.partition_point(|&start| start <= offset).saturating_sub(1);
                may_match[record] |=
                    !is_anchored || offset < starts[record] + pieces.anchored_reach;
            });
        }
        let left = starts.windows(2).zip(may_match).filter(|record| *record.1);
        if 2 * left.map(|(bounds, _)| bounds[1] - bounds[0]).sum::<usize>() > text.len() {
            *pause = UNSIFTED_STRETCHES;
        }
    }
}

impl fmt::Debug for Classifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Classifier").finish_non_exhaustive()
    }
}
