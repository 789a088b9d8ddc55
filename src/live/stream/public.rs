//! The stream as its caller sees it.

use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow::{self, Continue};
use std::sync::Arc;

use super::filtered::FilteredStream;
use super::raw::RawStream;
use super::{Match, State};
use crate::live::shard::Published;
use crate::rules::RuleSet;

/// One input being matched. It never waits for the worker, and it outlives its
/// [`Matcher`](crate::Matcher).
///
/// Each distinct match is reported once and in order, however the input is cut into chunks and
/// whenever tables are swapped. A clone goes on from the same place by itself.
///
/// ```
/// let matcher = nerode::Matcher::builder().patterns(["[0-9]x", r"\bend\b"])?;
/// let (mut stream, mut ends) = (matcher.stream(), Vec::new());
/// stream.feed(b"..7", |hit| ends.push(hit.end()));
/// stream.feed(b"x end", |hit| ends.push(hit.end()));
/// assert_eq!(ends, [4]); // `end` might yet become `endless`
/// stream.finish(|hit| ends.push(hit.end()));
/// assert_eq!(ends, [4, 8]);
/// # Ok::<(), nerode::RuleError>(())
/// ```
#[derive(Clone)]
pub struct Stream(Inner);

#[derive(Clone)]
enum Inner {
    Raw(RawStream),
    Filtered(Box<FilteredStream>),
}

impl Stream {
    /// The rules are given if their variants must be filtered.
    pub(crate) fn new(published: Arc<Published>, filtered: Option<&RuleSet>) -> Self {
        let raw = RawStream::new(published);
        Self(match filtered {
            None => Inner::Raw(raw),
            Some(rules) => Inner::Filtered(Box::new(FilteredStream::new(raw, rules))),
        })
    }

    /// Scans the next bytes. A match is reported by the call that brings its last byte, unless
    /// some rule at that offset must see the byte after it. A Unicode boundary must see the
    /// whole character after it, and PCRE's `$` the byte after a line feed, so such a match can end
    /// up to three bytes before the chunk that reports it.
    ///
    /// If `on_match` panics, the stream stays valid: go on from [`offset`](Self::offset), and the
    /// matches after it are reported again, except that of a rule which matches only once.
    #[inline]
    pub fn feed(&mut self, chunk: &[u8], mut on_match: impl FnMut(Match)) {
        let Continue(()) = self.try_feed::<Infallible>(chunk, |hit| {
            on_match(hit);
            Continue(())
        });
    }

    /// Like [`feed`](Self::feed), but stops as soon as `on_match` breaks. The stream is then at
    /// the end of that match, and feeding it the bytes from there on loses and repeats nothing.
    /// If the match ended before this chunk, the stream is at the start of the chunk.
    ///
    /// ```
    /// use std::ops::ControlFlow::Break;
    ///
    /// let matcher = nerode::Matcher::builder().words(["b"])?;
    /// let mut stream = matcher.stream();
    /// assert_eq!(stream.try_feed(b"abab", |hit| Break(hit.end())), Break(2));
    /// assert_eq!(stream.try_feed(b"ab", |hit| Break(hit.end())), Break(4));
    /// # Ok::<(), nerode::RuleError>(())
    /// ```
    #[inline]
    pub fn try_feed<B>(
        &mut self,
        chunk: &[u8],
        mut on_match: impl FnMut(Match) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match &mut self.0 {
            Inner::Raw(raw) => raw.try_feed(chunk, on_match),
            Inner::Filtered(filtered) => {
                let mut value = None;
                filtered.feed(chunk, &mut |hit| on_match(hit).map_break(|last| value = Some(last)));
                value.map_or(Continue(()), ControlFlow::Break)
            }
        }
    }

    /// Ends the input: reports the matches that were waiting for it, and resets the stream.
    #[inline]
    pub fn finish(&mut self, mut on_match: impl FnMut(Match)) {
        match &mut self.0 {
            Inner::Raw(raw) => {
                raw.report_last(on_match);
                raw.reset();
            }
            Inner::Filtered(filtered) => filtered.finish(&mut on_match),
        }
    }

    /// Forgets the input so far, and any match that was waiting.
    pub fn reset(&mut self) {
        match &mut self.0 {
            Inner::Raw(raw) => raw.reset(),
            Inner::Filtered(filtered) => filtered.reset(),
        }
    }

    /// The bytes consumed so far.
    pub fn offset(&self) -> u64 {
        match &self.0 {
            Inner::Raw(raw) => raw.offset(),
            Inner::Filtered(filtered) => filtered.offset(),
        }
    }

    /// The state that the input has led to, for queries.
    ///
    /// Nothing is known about it if the automaton alone does not decide the matches. That is so if a
    /// rule ends in a Unicode boundary or in PCRE's `$`, and for Hyperscan rules that are limited
    /// to one match or to some offsets, or whose ids do not rise.
    pub fn state(&self) -> State {
        match &self.0 {
            Inner::Raw(raw) => raw.state(),
            Inner::Filtered(filtered) => filtered.state(),
        }
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("offset", &self.offset()).finish_non_exhaustive()
    }
}
