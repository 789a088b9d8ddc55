//! The sets of states after `%Initial` and `%Final`.

use hashbrown::HashSet;

use super::lexer::{self, Token};
use crate::automaton::StateId;
use crate::format::base::error::{Fault, Parsed, Shown};
use crate::format::reading::draft::Draft;

/// The states that have been named, and those that a formula has left out.
#[derive(Default)]
pub(super) struct StateSet {
    listed: Vec<StateId>,
    all_but: Option<HashSet<StateId>>,
}

impl StateSet {
    /// Takes a list, `p | q`, `!p & !q`, `\true` or `\false`.
    pub(super) fn add(&mut self, formula: &str, draft: &mut Draft) -> Parsed<()> {
        let not_plain = || {
            let formula = Shown(formula.trim());
            Fault::unsupported(format!("the formula {formula} is not a plain set of states"))
        };
        let mut tokens: Vec<_> = lexer::tokens(formula)?.into_iter().map(|token| token.0).collect();
        if tokens.windows(2).any(|pair| pair == ['!', '('].map(Token::Operator)) {
            return Err(not_plain());
        }
        // With one kind of operator, and none applied to a group, parentheses change nothing.
        tokens.retain(|token| !matches!(token, Token::Operator('(' | ')')));
        // Older files have the constants without a backslash.
        if let (Ok(value), None) = (formula.trim().parse(), draft.find_state(formula.trim())) {
            tokens = vec![Token::Constant(value)];
        }

        let is_listed = |token: &Token<'_>| matches!(token, Token::Name(_) | Token::Operator('|'));
        match &tokens[..] {
            [Token::Constant(false)] => {}
            list if list.iter().all(is_listed) => {
                for token in list {
                    let Token::Name(name) = token else { continue };
                    self.listed.push(draft.state(name)?);
                }
            }
            _ if self.all_but.is_some() => return Err(not_plain()),
            [Token::Constant(true)] => self.all_but = Some(HashSet::new()),
            conjunction => {
                let terms = conjunction.split(|token| *token == Token::Operator('&'));
                let left_out = terms.map(|term| match term {
                    [Token::Operator('!'), Token::Name(name)] => draft.state(name),
                    _ => Err(not_plain()),
                });
                self.all_but = Some(left_out.collect::<Parsed<_>>()?);
            }
        }
        Ok(())
    }

    pub(super) fn members(self, states: usize) -> impl Iterator<Item = StateId> {
        let is_member =
            move |state: &StateId| self.all_but.as_ref().is_some_and(|s| !s.contains(state));
        self.listed.into_iter().chain((0..states).map(StateId::at).filter(is_member))
    }
}
