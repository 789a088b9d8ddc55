//! Formulas as text: variables, `\true`, `\false`, `!`, `&`, `|` and parentheses.

use std::cmp::Reverse;

use super::diagram::{Diagrams, FALSE, Node, NodeId, TRUE};
use crate::format::base::error::{Fault, Parsed, Shown};
use crate::format::base::limits;
use crate::format::base::names::NameSet;

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || "_.-[]'".contains(c)
}

/// Names, constants and single other characters.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start_matches([' ', '\t']);
        let first = text.chars().next()?;
        let mut length = first.len_utf8();
        if first == '\\' || in_name(first) {
            length += text[length..].find(|c| !in_name(c)).unwrap_or(text.len() - length);
        }
        let token;
        (token, text) = text.split_at(length);
        Some(token)
    })
}

/// Older files have the constants without a backslash.
fn constant(token: &str) -> Option<NodeId> {
    match token {
        "\\true" | "true" => Some(TRUE),
        "\\false" | "false" => Some(FALSE),
        _ => None,
    }
}

pub(super) fn variables(formula: &str) -> impl Iterator<Item = &str> {
    tokens(formula).filter(|token| token.starts_with(in_name) && constant(token).is_none())
}

/// Numbers the variables by their names alone, so that a set has the same name in every file. `a15`
/// comes before `a0`, since ranges of characters are short when the high bit is tested first.
pub(super) fn in_order(variables: &NameSet) -> NameSet {
    let mut names: Vec<_> = variables.names().iter().collect();
    names.sort_unstable_by_key(|&name| Reverse((name.len(), name)));
    let mut ordered = NameSet::default();
    names.into_iter().for_each(|name| _ = ordered.intern(name));
    ordered
}

/// What has been read inside one pair of parentheses.
#[derive(Default)]
struct Group {
    alternatives: Vec<NodeId>,
    factors: Vec<NodeId>,
    negates_next: bool,
}

impl Group {
    fn push(&mut self, mut factor: NodeId, diagrams: &mut Diagrams) -> Parsed<()> {
        if std::mem::take(&mut self.negates_next) {
            factor = diagrams.select([factor, FALSE, TRUE])?;
        }
        self.factors.push(factor);
        Ok(())
    }

    fn end_alternative(&mut self, diagrams: &mut Diagrams) -> Parsed<()> {
        // From the last variable up, each literal of a conjunction costs one step.
        self.factors.sort_unstable_by_key(|&factor| Reverse(diagrams.top(factor)));
        let and = |all, factor| diagrams.select([factor, all, FALSE]);
        self.alternatives.push(self.factors.drain(..).try_fold(TRUE, and)?);
        Ok(())
    }

    fn end(mut self, diagrams: &mut Diagrams) -> Parsed<NodeId> {
        self.end_alternative(diagrams)?;
        self.alternatives.into_iter().try_fold(FALSE, |any, one| diagrams.select([one, TRUE, any]))
    }
}

/// Open parentheses are kept on a stack, so that deep nesting needs no recursion.
pub(super) fn parse(text: &str, variables: &NameSet, diagrams: &mut Diagrams) -> Parsed<NodeId> {
    let unexpected = |found: &dyn std::fmt::Display| {
        Fault::syntax(format!("unexpected {found} in the formula {}", Shown(text)))
    };
    let (mut group, mut outer, mut wants_operand) = (Group::default(), Vec::new(), true);
    for token in tokens(text) {
        match (wants_operand, token) {
            (true, "!") => group.negates_next ^= true,
            (true, "(") => {
                outer.push(std::mem::take(&mut group));
                limits::check(outer.len(), limits::FORMULA_NESTING, "parentheses in a formula")?;
            }
            (true, _) => {
                let test = |at| Node::Test { variable: at as u32, if_false: FALSE, if_true: TRUE };
                let variable = || variables.find(token).map(|at| diagrams.intern(test(at)));
                let operand = constant(token).or_else(variable);
                group.push(operand.ok_or_else(|| unexpected(&Shown(token)))?, diagrams)?;
            }
            (false, "&") => {}
            (false, "|") => group.end_alternative(diagrams)?,
            (false, ")") => {
                let around = outer.pop().ok_or_else(|| unexpected(&Shown(token)))?;
                let inner = std::mem::replace(&mut group, around).end(diagrams)?;
                group.push(inner, diagrams)?;
            }
            (false, _) => return Err(unexpected(&Shown(token))),
        }
        wants_operand = matches!(token, "!" | "(" | "&" | "|");
    }
    match wants_operand || !outer.is_empty() {
        true => Err(unexpected(&"end")),
        false => group.end(diagrams),
    }
}

/// A part of a formula that is still to be printed.
#[derive(Clone, Copy)]
enum Piece {
    Mark(char),
    Literal(u32, bool),
    /// A set, and the operator whose operand it is.
    Set(NodeId, Option<char>),
}

/// The name of the symbol for a set of assignments that is not empty.
pub(super) fn name(set: NodeId, variables: &NameSet, diagrams: &Diagrams) -> Parsed<String> {
    let (mut text, mut pending) = (String::new(), vec![Piece::Set(set, None)]);
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Mark(mark) => text.push(mark),
            Piece::Literal(variable, value) => {
                text.extend([if value { "" } else { "!" }, &variables.names()[variable as usize]]);
            }
            Piece::Set(set, around) => match diagrams.node(set) {
                Node::Leaf(_) => text += "\\true",
                Node::Test { variable, if_false, if_true } => {
                    pending.extend(expansion(variable, if_false, if_true, around).iter().rev());
                }
            },
        }
        let what = "bytes in the formula of a class of assignments";
        limits::check(text.len() + "{()}".len(), limits::NAME_BYTES, what)?;
    }
    Ok(match text.contains(['&', '|', '!', '\\']) {
        true => format!("{{{text}}}"),
        false => format!("{{({text})}}"),
    })
}

/// Shannon's expansion by one variable, without the branches that are constant.
fn expansion(variable: u32, if_false: NodeId, if_true: NodeId, around: Option<char>) -> Vec<Piece> {
    let literal = |value| Piece::Literal(variable, value);
    let joined = |value, operator, rest| {
        vec![literal(value), Piece::Mark(operator), Piece::Set(rest, Some(operator))]
    };
    let enclosed =
        |inner: Vec<Piece>| [vec![Piece::Mark('(')], inner, vec![Piece::Mark(')')]].concat();
    let (operator, pieces) = match (if_false, if_true) {
        (FALSE, TRUE) | (TRUE, FALSE) => return vec![literal(if_true == TRUE)],
        (FALSE, rest) | (rest, FALSE) => ('&', joined(if_false == FALSE, '&', rest)),
        (TRUE, rest) | (rest, TRUE) => ('|', joined(if_true == TRUE, '|', rest)),
        _ => {
            let branches = [joined(true, '&', if_true), joined(false, '&', if_false)];
            ('|', branches.map(enclosed).join(&Piece::Mark('|')))
        }
    };
    if around.is_some_and(|around| around != operator) { enclosed(pieces) } else { pieces }
}
