//! The trees of characters, line breaks and anchors, under the options in force.

use regex_syntax::hir::{Class, ClassUnicode, Hir, Look};

use super::cursor::Parsed;
use super::parser::{Atom, Options, Parser};
use super::sets::{self, VERTICAL_SPACE};
use crate::rules::lookaround::{Assertion, Neighbors};

impl Parser<'_> {
    pub(super) fn literal(&self, c: char) -> Hir {
        self.one_of(self.with_other_cases(sets::of(&[(c, c)])))
    }

    pub(super) fn with_other_cases(&self, set: ClassUnicode) -> ClassUnicode {
        match self.options.caseless {
            true => sets::fold(set, self.options.utf || self.options.ucp),
            false => set,
        }
    }

    /// One character of a set. Outside UTF mode, the characters up to U+00FF stand for bytes.
    pub(super) fn one_of(&self, set: ClassUnicode) -> Hir {
        Hir::class(if self.options.utf { Class::Unicode(set) } else { sets::as_bytes(&set) })
    }

    pub(super) fn any_character(&self, even_line_feed: bool) -> Hir {
        self.one_of(sets::negated(sets::of(if even_line_feed { &[] } else { &[('\n', '\n')] })))
    }

    /// `$` and `\Z`.
    pub(super) fn end_or_final_line_feed(&self) -> Hir {
        match self.options.lines {
            true => Hir::look(Look::End),
            false => Assertion::ahead(Neighbors::EDGE | Neighbors::LAST_LINE_FEED),
        }
    }

    /// `\R`, which never takes half of `\r\n`.
    pub(super) fn line_break(&self) -> Hir {
        let single = [('\n', '\n'), ('\r', '\r')];
        let mut single = sets::of(if self.has_ascii_newlines { &single } else { VERTICAL_SPACE });
        if self.options.lines {
            return self.one_of(single);
        }
        single.difference(&sets::of(&[('\r', '\r')]));
        let after_return = vec![Hir::literal(*b"\n"), Assertion::ahead(!Neighbors::LINE_FEED)];
        let from_return = Hir::concat(vec![Hir::literal(*b"\r"), Hir::alternation(after_return)]);
        Hir::alternation(vec![self.one_of(single), from_return])
    }

    /// One of two forms of a word boundary.
    pub(super) fn boundary(&self, start: usize, [ascii, unicode]: [Look; 2]) -> Parsed<Atom> {
        let Options { utf, ucp, unicode_boundaries, .. } = self.options;
        let is_unicode = utf && unicode_boundaries;
        if ucp && !is_unicode {
            let cause = "a word boundary in UCP mode needs UTF-8 and --unicode-boundaries";
            return self.cursor.refuse(start, cause);
        }
        Ok(Atom::Fixed(Hir::look(if is_unicode { unicode } else { ascii })))
    }
}
