//! Calling regex-syntax's parser, within the limits on one pattern.

use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::TranslatorBuilder;

use super::batches::batches;
use crate::rules::syntax::error::Fault;
use crate::rules::syntax::limits::{MAX_NAMED_CLASSES, MAX_NESTING, too_many_named_classes};
use crate::rules::syntax::options::Syntax;

pub(in crate::rules::syntax) fn parse(pattern: &str, syntax: Syntax) -> Result<Hir, Fault> {
    // If a batch is refused, the whole pattern tells whether and where there is an error.
    if let Some(hir) = translate_in_batches(pattern, syntax) {
        return Ok(hir);
    }
    let may_have_too_many = pattern.len() > MAX_NAMED_CLASSES;
    translate(pattern, syntax, may_have_too_many.then_some(&mut NamedClasses(0)))
}

pub(in crate::rules::syntax) fn syntax_tree(pattern: &str) -> Result<Ast, Fault> {
    let parsed = ast::parse::ParserBuilder::new().nest_limit(MAX_NESTING).build().parse(pattern);
    parsed.map_err(|error| Fault::new(error.kind()).at(offsets(error.span())))
}

fn offsets(span: &ast::Span) -> std::ops::Range<usize> {
    span.start.offset..span.end.offset
}

fn translate_in_batches(pattern: &str, syntax: Syntax) -> Option<Hir> {
    let mut classes = NamedClasses(0);
    let translate = |batch: String| translate(&batch, syntax, Some(&mut classes)).ok();
    batches(pattern)?.into_iter().map(translate).collect::<Option<_>>().map(Hir::alternation)
}

/// Counts the named classes, if asked to, before they take their memory.
fn translate(
    pattern: &str,
    syntax: Syntax,
    classes: Option<&mut NamedClasses>,
) -> Result<Hir, Fault> {
    let ast = syntax_tree(pattern)?;
    if classes.is_some_and(|classes| ast::visit(&ast, classes).is_err()) {
        return Err(too_many_named_classes());
    }
    TranslatorBuilder::new()
        .unicode(syntax.unicode)
        .case_insensitive(syntax.ignore_case)
        .utf8(false)
        .build()
        .translate(pattern, &ast)
        .map_err(|error| Fault::new(error.kind()).at(offsets(error.span())))
}

/// Counts classes like `\w`, and fails past the limit.
struct NamedClasses(usize);

impl NamedClasses {
    fn count(&mut self, is_named: bool) -> Result<(), ()> {
        self.0 += usize::from(is_named);
        if self.0 > MAX_NAMED_CLASSES { Err(()) } else { Ok(()) }
    }
}

impl ast::Visitor for &mut NamedClasses {
    type Output = ();
    type Err = ();

    fn finish(self) -> Result<(), ()> {
        Ok(())
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), ()> {
        self.count(matches!(ast, Ast::ClassPerl(_) | Ast::ClassUnicode(_)))
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), ()> {
        self.count(matches!(item, ClassSetItem::Perl(_) | ClassSetItem::Unicode(_)))
    }
}
