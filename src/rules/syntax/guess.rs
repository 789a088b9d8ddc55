//! Telling that a pattern was written in another flavor than the one it is read in.

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetItem, RepetitionKind};

use super::hyperscan::Signature;
use super::options::{Dialect, Flavor};
use super::pattern::Pattern;
use super::regex;

/// Another flavor that accepts a refused text, or whose form it has.
pub(in crate::rules) fn likely_flavor(text: &str, dialect: Dialect) -> Option<Flavor> {
    let accepts = |flavor| {
        Pattern::parse(text, Dialect { syntax: dialect.syntax.flavor(flavor), ..dialect }).is_ok()
    };
    let has_id = || Signature::parse(text).is_ok_and(|signature| signature.id.is_some());
    match dialect.syntax.flavor {
        Flavor::Hyperscan => (!text.contains('/') && accepts(Flavor::Pcre)).then_some(Flavor::Pcre),
        _ if has_id() || text.starts_with("# ") => Some(Flavor::Hyperscan),
        Flavor::Regex if !accepts(Flavor::Regex) && accepts(Flavor::Pcre) => Some(Flavor::Pcre),
        _ => None,
    }
}

/// Whether a pattern has one of the forms that are far more common in PCRE, where they mean
/// something else: a `+` right after a quantifier, or a plain class within a class.
pub(in crate::rules) fn differs_in_pcre(pattern: &str) -> bool {
    // This spares nearly every pattern a second parse.
    let mut brackets = pattern.bytes().filter(|byte| b"[]".contains(byte)).peekable();
    let may_nest = std::iter::from_fn(|| Some([brackets.next()?, *brackets.peek()?]))
        .any(|pair| pair == *b"[[");
    let may_stack =
        pattern.as_bytes().array_windows().any(|[a, b]| *b == b'+' && b"?*+}".contains(a));
    (may_nest || may_stack)
        && regex::syntax_tree(pattern).is_ok_and(|tree| ast::visit(&tree, PcreForms).is_err())
}

/// Fails at the first such form.
struct PcreForms;

impl ast::Visitor for PcreForms {
    type Output = ();
    type Err = ();

    fn finish(self) -> Result<(), ()> {
        Ok(())
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), ()> {
        let is_plain_class = |item: &ClassSetItem| matches!(item, ClassSetItem::Bracketed(inner) if matches!(inner.kind, ClassSet::Item(_)));
        let is_pcre = match ast {
            Ast::Repetition(outer) => {
                outer.op.kind == RepetitionKind::OneOrMore
                    && matches!(*outer.ast, Ast::Repetition(_))
            }
            Ast::ClassBracketed(class) => match &class.kind {
                ClassSet::Item(ClassSetItem::Union(union)) => {
                    union.items.iter().any(is_plain_class)
                }
                ClassSet::Item(item) => is_plain_class(item),
                ClassSet::BinaryOp(_) => false,
            },
            _ => false,
        };
        if is_pcre { Err(()) } else { Ok(()) }
    }
}
