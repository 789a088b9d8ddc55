//! The automaton of a pattern's whole-string language.

use super::byte_nfa::byte_nfa;
use super::determinize::{Growth, construct};
use crate::automaton::{Dfa, Nfa, RuleId};
use crate::determinize::LEAST_ALLOWANCE;
use crate::interrupt::{Meter, finish};
use crate::rules::goal::Goal;
use crate::rules::nfa::{Compiler, Inputs, Program};
use crate::rules::syntax::{Dialect, Pattern, Rule, RuleError, Syntax};

/// What determinizing may use for each state that its limit allows.
const BYTES_PER_STATE: usize = 320;
const STEPS_PER_STATE: usize = 400;
const MAX_NFA_EDGES: usize = 10_000_000;

impl Dfa {
    /// The byte automaton of the strings that a pattern matches from end to end.
    ///
    /// ```
    /// let dfa = nerode::Dfa::from_pattern("[0-9]+(px|em)")?;
    /// assert!(dfa.accepts(*b"12px") && !dfa.accepts(*b"x12px"));
    /// # Ok::<(), nerode::RuleError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the pattern does not parse, or its DFA passes [`Nfa::DEFAULT_STATE_LIMIT`].
    pub fn from_pattern(pattern: &str) -> Result<Self, RuleError> {
        Self::from_pattern_with(pattern, Syntax::default(), Nfa::DEFAULT_STATE_LIMIT)
    }

    /// Like [`Dfa::from_pattern`], with a choice of syntax and of the most states to build.
    ///
    /// # Errors
    ///
    /// If the pattern does not parse, or its DFA passes the limit or needs memory or time out of
    /// proportion to it.
    pub fn from_pattern_with(
        pattern: &str,
        syntax: Syntax,
        state_limit: usize,
    ) -> Result<Self, RuleError> {
        WholePattern::new(pattern, syntax)?.dfa(state_limit)
    }
}

impl Nfa {
    /// The byte automaton of the strings that a pattern matches from end to end, for an
    /// [`NfaMinimizer`](crate::NfaMinimizer) or a [`Comparison`](crate::Comparison).
    ///
    /// # Errors
    ///
    /// If the pattern does not parse, or its NFA would have more than ten million edges.
    pub fn from_pattern(pattern: &str, syntax: Syntax) -> Result<Self, RuleError> {
        WholePattern::new(pattern, syntax)?.nfa()
    }
}

/// One pattern, compiled for its whole-string language.
#[derive(Debug)]
pub(crate) struct WholePattern {
    program: Program,
    inputs: Inputs,
}

impl WholePattern {
    pub(crate) fn new(pattern: &str, syntax: Syntax) -> Result<Self, RuleError> {
        let dialect = Dialect { syntax, any_match: true, ..Dialect::default() };
        let mut compiler = Compiler::new(dialect, Goal::WholeString);
        let whole = Pattern::parse(pattern, dialect).and_then(Pattern::into_whole_strings);
        let whole = whole.map_err(|fault| fault.in_rule(RuleId(0), pattern).alone())?;
        compiler.add(RuleId(0), Rule::Pattern(whole)).map_err(RuleError::alone)?;
        let (program, meter) = (compiler.finish(true).0, Meter::unlimited());
        let inputs = finish(Inputs::new(&program, &meter));
        Ok(Self { program, inputs })
    }

    /// About the states of the pattern's NFA. A subset automaton that is not much larger is built
    /// fastest by [`WholePattern::dfa`].
    pub(crate) fn size(&self) -> usize {
        self.program.items()
    }

    /// The plain subset automaton.
    pub(crate) fn dfa(&self, state_limit: usize) -> Result<Dfa, RuleError> {
        let allowance = state_limit.max(LEAST_ALLOWANCE);
        let most_bytes =
            allowance.saturating_mul(BYTES_PER_STATE).min(Dfa::MAX_TRANSITIONS.saturating_mul(8));
        let admit = |growth: Growth| {
            growth.states <= state_limit
                && growth.bytes <= most_bytes
                && growth.steps <= allowance.saturating_mul(STEPS_PER_STATE)
        };
        let (Self { program, inputs }, meter) = (self, &Meter::unlimited());
        let built = finish(construct(program, inputs, Goal::WholeString, admit, meter));
        let cause =
            format_args!("the pattern's DFA is too large for the limit of {state_limit} states");
        built
            .map(|(dfa, _)| finish(dfa.explicit(meter)))
            .ok_or_else(|| RuleError::new(RuleId(0), cause).alone())
    }

    pub(crate) fn nfa(&self) -> Result<Nfa, RuleError> {
        let (Self { program, inputs }, meter) = (self, &Meter::unlimited());
        let cause = format_args!("the pattern's NFA has more than {MAX_NFA_EDGES} edges");
        finish(byte_nfa(program, inputs, Goal::WholeString, MAX_NFA_EDGES, meter))
            .ok_or_else(|| RuleError::new(RuleId(0), cause).alone())
    }
}
