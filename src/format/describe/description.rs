//! An automaton as a file or a pattern describes it, and the choice of a way to its DFA.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use crate::automaton::{Dfa, Nfa};
use crate::determinize::{NfaMinimizer, NfaReport};
use crate::format::base::catalog::Format;
use crate::format::base::error::{Fault, Parsed, ReadError, ReadErrorKind, Shown, Warning};
use crate::format::model::machine::Machine;
use crate::format::model::named_nfa::{NAMED_SUBSETS, NamedNfa, raise_limit};
use crate::format::reading::draft::Content;
use crate::format::reading::options::ReadOptions;
use crate::minimize::Budget;
use crate::rules::{RuleError, Syntax, WholePattern};

/// The time between two calls of a caller's `watch`.
pub(super) const SLICE: Duration = Duration::from_millis(10);

/// The function that is told of progress, and that may stop the work.
pub(super) type Watch<'a> = &'a mut dyn FnMut(&NfaReport) -> ControlFlow<()>;

/// An automaton as a file or a pattern describes it, whose subset automaton may be too large to
/// build. It comes from [`Reader::describe`](crate::format::Reader::describe) or
/// [`from_pattern`](Self::from_pattern).
///
/// A deterministic file is held as it is, and a small NFA or pattern as its subset automaton. Small
/// means 10,000 subsets, or as many as the NFA has states. A pattern may have 10,000 and two more for
/// each state of its NFA. Any other stays an NFA, on which an [`NfaMinimizer`] or a
/// [`Comparison`](crate::Comparison) works.
///
/// ```
/// use std::ops::ControlFlow::Continue;
/// use nerode::format::Description;
/// use nerode::{Nfa, Syntax};
///
/// let pattern = "[ab]*a[ab]{22}|[ab]*";
/// let huge = Description::from_pattern(pattern, Syntax::default(), Nfa::DEFAULT_STATE_LIMIT)?;
/// let machine = huge.into_machine(|_| Continue(()))?;
/// assert_eq!(machine.dfa().minimize().dfa().state_count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Description {
    /// What messages call it.
    pub(super) name: String,
    format: Option<Format>,
    warnings: Vec<Warning>,
    pub(super) state_limit: usize,
    pub(super) form: Form,
    /// Whether it accepts nothing, perhaps only because its author marked no final state.
    pub(super) may_lack_marks: bool,
}

#[derive(Clone)]
pub(super) enum Form {
    Deterministic(Machine),
    Nfa(Arc<NamedNfa>),
    /// A pattern, and a machine with no state that names the bytes.
    Pattern(Arc<WholePattern>, Machine),
}

impl Description {
    /// The strings that a pattern matches from end to end. The limit is on the states held at once.
    ///
    /// # Errors
    ///
    /// If the pattern does not parse.
    pub fn from_pattern(
        pattern: &str,
        syntax: Syntax,
        state_limit: usize,
    ) -> Result<Self, RuleError> {
        let whole = WholePattern::new(pattern, syntax)?;
        let form = match whole.dfa(state_limit.min(NAMED_SUBSETS + 2 * whole.size())) {
            Ok(dfa) => Form::Deterministic(over_bytes(dfa)),
            Err(_) => {
                let empty = Dfa::builder().build().expect("an empty automaton has no fault");
                Form::Pattern(Arc::new(whole), over_bytes(empty))
            }
        };
        let name = format!("the pattern {}", Shown(pattern));
        Ok(Self {
            name,
            format: None,
            warnings: Vec::new(),
            state_limit,
            form,
            may_lack_marks: false,
        })
    }

    pub(in crate::format) fn of_file(
        name: String,
        format: Format,
        warnings: Vec<Warning>,
        content: Content,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let state_limit = options.state_limit;
        let may_lack_marks =
            format == Format::Table && options.without_finals.is_none() && content.lacks_finals();
        let form = match content {
            Content::Deterministic(machine) => Form::Deterministic(machine),
            Content::Nondeterministic(named) => {
                // An NFA with fewer subsets than states, such as a lexicon, has nothing to gain.
                let most_subsets = NAMED_SUBSETS.max(named.nfa.state_count());
                match named.nfa.determinize(state_limit.min(most_subsets)) {
                    Ok(subsets) => Form::Deterministic(
                        named.name_subsets(&subsets).map_err(|fault| fault.in_file(&name))?,
                    ),
                    Err(_) => Form::Nfa(named),
                }
            }
        };
        Ok(Self { name, format: Some(format), warnings, state_limit, form, may_lack_marks })
    }

    /// The format that was given or detected. A pattern has none.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// What the reader assumed. Show these to the user.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The first whole DFA that is found. It behaves as described, but need not be minimal. Its
    /// states have names only if the input is deterministic or small.
    ///
    /// `watch` is called about every 10 ms while an [`NfaMinimizer`] works, and may stop it. If that
    /// passes the limit, [`into_subsets`](Self::into_subsets) has a last try, which is not watched.
    ///
    /// # Errors
    ///
    /// If no DFA is found within the limit on states, `watch` breaks, or a Moore machine gives one
    /// word two outputs.
    pub fn into_machine(
        self,
        mut watch: impl FnMut(&NfaReport) -> ControlFlow<()>,
    ) -> Result<Machine, ReadError> {
        self.machine(&mut watch)
    }

    /// The plain subset automaton, as [`Reader::read`](crate::format::Reader::read) and
    /// [`Dfa::from_pattern_with`] give it.
    ///
    /// # Errors
    ///
    /// If it passes the limit on states, or a Moore machine gives one word two outputs.
    pub fn into_subsets(self) -> Result<Machine, ReadError> {
        self.subsets()
    }

    pub(super) fn machine(&self, watch: Watch<'_>) -> Result<Machine, ReadError> {
        let in_file = |fault: Fault| fault.in_file(&self.name);
        let Some(nfa) = self.nfa() else { return self.subsets() };
        match first_dfa(nfa, self.state_limit, watch).map_err(in_file)? {
            Some(dfa) => self.legend().with_determinized(dfa).map_err(in_file),
            // Plain subsets need no memory for other methods, and a pattern's omit some positions.
            None => self.subsets(),
        }
    }

    pub(super) fn subsets(&self) -> Result<Machine, ReadError> {
        let machine = match &self.form {
            Form::Deterministic(machine) => Ok(machine.clone()),
            Form::Nfa(named) => named.subsets(self.state_limit),
            Form::Pattern(whole, _) => {
                whole.dfa(self.state_limit).map(over_bytes).map_err(raise_limit)
            }
        };
        machine.map_err(|fault| fault.in_file(&self.name))
    }

    /// The NFA, unless there is a DFA already or a pattern's NFA has too many edges.
    pub(super) fn nfa(&self) -> Option<Nfa> {
        match &self.form {
            Form::Deterministic(_) => None,
            Form::Nfa(named) => Some(named.nfa.clone()),
            Form::Pattern(whole, _) => whole.nfa().ok(),
        }
    }

    /// A machine with the automaton's kind and the names of its symbols.
    pub(super) fn legend(&self) -> &Machine {
        match &self.form {
            Form::Deterministic(machine) | Form::Pattern(_, machine) => machine,
            Form::Nfa(named) => &named.legend,
        }
    }
}

/// `None` if the limit is passed.
fn first_dfa(nfa: Nfa, state_limit: usize, watch: Watch<'_>) -> Parsed<Option<Dfa>> {
    let mut minimizer = NfaMinimizer::with_state_limit(nfa, state_limit);
    while let Ok(report) = minimizer.run(Budget::from(SLICE).target_states(usize::MAX)) {
        if report.states().is_some() {
            return Ok(minimizer.snapshot());
        }
        go_on(watch, &report)?;
    }
    Ok(None)
}

pub(super) fn go_on(watch: Watch<'_>, report: &NfaReport) -> Parsed<()> {
    let stopped = || Fault::new(ReadErrorKind::Stopped, "the work was stopped");
    watch(report).continue_value().ok_or_else(stopped)
}

fn over_bytes(dfa: Dfa) -> Machine {
    Machine::from_bytes(dfa).expect("a pattern's symbols are bytes")
}

impl fmt::Debug for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Description").field("name", &self.name).finish_non_exhaustive()
    }
}
