//! Minimizes a DFA while it is in use.
//!
//! - [`Matcher`] matches [`Stream`]s at once, while a worker builds and shrinks their tables.
//! - [`Classifier`] tells which rules match in each of many short texts.
//! - [`TextReader`] decodes what they read, and [`SpanFinder`] tells where matches start.
//! - [`Minimizer`] does the minimizing with no thread, a [`Budget`] at a time.
//! - [`NfaMinimizer`] and [`Comparison`] work on NFAs whose subset automata are too large to build.
//! - [`Dfa`] and [`Nfa`] are the automata, [`mod@format`] reads and writes them, and [`textbook`] has
//!   the classic algorithms.
//!
//! `docs/library.md` is a guide to using them, and `docs/algorithm.md` explains the method.
//!
//! ```
//! use std::time::Duration;
//! use nerode::Matcher;
//!
//! let matcher = Matcher::builder().budget(Duration::from_millis(50)).patterns(["err(or)? [0-9]"])?;
//! let (mut stream, mut ends) = (matcher.stream(), Vec::new());
//! for chunk in ["an err", "or 7"] {
//!     stream.feed(chunk.as_bytes(), |hit| ends.push(hit.end()));
//! }
//! stream.finish(|hit| ends.push(hit.end()));
//! assert_eq!(ends, [10]);
//! # Ok::<(), nerode::RuleError>(())
//! ```

mod automaton;
mod cut;
mod determinize;
mod equiv;
pub mod format;
#[cfg(feature = "regex-automata")]
mod import;
mod interrupt;
mod live;
mod minimize;
mod rules;
mod scan;
mod spans;
mod sync;
mod text;
pub mod textbook;
mod union_find;

pub use automaton::{
    AutomatonError, Dfa, DfaBuilder, Nfa, Output, Quotient, RuleId, StateId, Symbol,
};
#[cfg(feature = "ablation")]
#[doc(hidden)]
pub use determinize::Techniques;
pub use determinize::{Comparison, Determinized, NfaMinimizer, NfaReport};
pub use equiv::Relation;
#[cfg(feature = "regex-automata")]
pub use import::ImportError;
pub use live::{
    Classifier, Event, EventKind, Events, Group, Match, MatchReader, MatchWriter, Matcher,
    MatcherBuilder, NoEvent, Pool, Progress, Publish, State, Stream, Tier,
};
#[cfg(feature = "ablation")]
#[doc(hidden)]
pub use minimize::Switches;
pub use minimize::{Budget, Canceller, Minimizer, Report, Routine, StopReason};
pub use rules::{Flavor, RuleError, RuleWarning, Syntax};
pub use spans::{Extent, Span, SpanFinder};
pub use text::{TextOptions, TextReader, TextWarning, UnknownEncoding};

/// Runs the code in the guides as doctests.
#[cfg(doctest)]
mod guides {
    #[doc = include_str!("../docs/algorithm.md")]
    struct Algorithm;

    #[doc = include_str!("../docs/library.md")]
    struct Library;
}
