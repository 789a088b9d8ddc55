//! Alternatives, sequences, repetitions and groups. All recursion is here.

use regex_syntax::hir::{Hir, Look, Repetition};

use super::cursor::{Cursor, Parsed};
use super::escape::Escape;
use super::parser::{Atom, Options, Parser, Spacing};
use crate::rules::lookaround::{Assertion, Neighbors};
use crate::rules::syntax::limits::MAX_NESTING;

/// The pattern's tree, whose only groups are assertions, and whether it ended up in UTF mode.
pub(in crate::rules::syntax) fn parse(pattern: &str, options: Options) -> Parsed<(Hir, bool)> {
    let mut parser = Parser {
        cursor: Cursor::new(pattern, options.utf),
        options,
        spacing: Spacing::Literal,
        has_ascii_newlines: false,
        groups: 0,
        depth: 0,
        named_classes: 0,
    };
    parser.leading_verbs();
    let (hir, end) = (parser.alternatives()?, parser.cursor.at);
    match parser.cursor.next() {
        Some(_) => parser.cursor.refuse(end, "unopened group"),
        None => Ok((hir, parser.options.utf)),
    }
}

impl Parser<'_> {
    /// Reads up to a `)` or the end.
    fn alternatives(&mut self) -> Parsed<Hir> {
        let mut branches = vec![self.sequence()?];
        while self.cursor.eat("|") {
            branches.push(self.sequence()?);
        }
        Ok(Hir::alternation(branches))
    }

    fn sequence(&mut self) -> Parsed<Hir> {
        let mut atoms = Vec::new();
        loop {
            self.skip_ignored()?;
            let start = self.cursor.at;
            let atom = match self.cursor.peek() {
                None => break,
                Some(_) if self.cursor.is_quoting => self.character(),
                Some('|' | ')') => break,
                Some(_) => match (self.quantifier()?, &mut atoms) {
                    (None, _) => self.atom()?,
                    (Some(counts), atoms) => self.repeat(atoms.pop(), counts, start)?,
                },
            };
            atoms.push(atom);
        }
        // `^` does not hold after a final line feed. That needs no test where a character follows.
        let mut may_be_at_end = !self.options.lines;
        let to_hir = |atom| match atom {
            Atom::Repeatable(hir) | Atom::Fixed(hir) => {
                may_be_at_end &= hir.properties().minimum_len().is_none_or(|len| len == 0);
                hir
            }
            Atom::LineStart if may_be_at_end => Hir::alternation(vec![
                Hir::look(Look::Start),
                Hir::concat(vec![Hir::look(Look::StartLF), Assertion::ahead(!Neighbors::EDGE)]),
            ]),
            Atom::LineStart => Hir::look(Look::StartLF),
        };
        let mut parts: Vec<_> = atoms.into_iter().rev().map(to_hir).collect();
        parts.reverse();
        Ok(Hir::concat(parts))
    }

    /// Passes comments, quote marks and ignored white space, which may even split a quantifier
    /// from what it repeats.
    fn skip_ignored(&mut self) -> Parsed<()> {
        let is_space = |c| {
            matches!(
                c,
                '\t'..='\r' | ' ' | '\u{85}' | '\u{200E}' | '\u{200F}' | '\u{2028}' | '\u{2029}'
            )
        };
        let (cursor, is_extended) = (&mut self.cursor, self.spacing != Spacing::Literal);
        loop {
            let start = cursor.at;
            if cursor.eat_quote_mark() {
                continue;
            } else if cursor.is_quoting {
                return Ok(());
            } else if cursor.eat("(?#") {
                if cursor.until(b')').is_none() {
                    return cursor.refuse(start, "unclosed comment");
                }
            } else if is_extended && cursor.eat("#") {
                while cursor.next().is_some_and(|c| c != '\n') {}
            } else if is_extended && cursor.peek().is_some_and(is_space) {
                cursor.next();
            } else {
                return Ok(());
            }
        }
    }

    fn repeat(
        &mut self,
        atom: Option<Atom>,
        (min, max): (u32, Option<u32>),
        start: usize,
    ) -> Parsed<Atom> {
        let Some(Atom::Repeatable(sub)) = atom else {
            return self
                .cursor
                .refuse(start, "this quantifier follows nothing that can be repeated");
        };
        self.skip_ignored()?;
        if !self.cursor.is_quoting {
            if self.cursor.eat("+") {
                return self.cursor.unsupported(start, "possessive quantifiers");
            }
            // Every end is reported, so it makes no difference which one PCRE would try first.
            self.cursor.eat("?");
        }
        Ok(Atom::Fixed(Hir::repetition(Repetition { min, max, greedy: true, sub: sub.into() })))
    }

    fn atom(&mut self) -> Parsed<Atom> {
        let Options { multiline, dot_all, .. } = self.options;
        Ok(match self.cursor.peek() {
            Some('(') => self.group()?,
            Some('[') => self.bracket()?,
            Some('\\') => match self.escape()? {
                Escape::Character(c) => Atom::Repeatable(self.literal(c)),
                Escape::Set(set) => Atom::Repeatable(self.one_of(set)),
                Escape::Other(atom) => atom,
            },
            _ if self.cursor.eat(".") => Atom::Repeatable(self.any_character(dot_all)),
            _ if self.cursor.eat("^") => match multiline {
                true => Atom::LineStart,
                false => Atom::Fixed(Hir::look(Look::Start)),
            },
            _ if self.cursor.eat("$") => match multiline {
                true => Atom::Fixed(Hir::look(Look::EndLF)),
                false => Atom::Fixed(self.end_or_final_line_feed()),
            },
            _ => self.character(),
        })
    }

    fn group(&mut self) -> Parsed<Atom> {
        let (start, outer) = (self.cursor.at, (self.options, self.spacing));
        if !self.open_group()? {
            // The options hold to the end of the enclosing group.
            return Ok(Atom::Fixed(Hir::empty()));
        }
        let opener = self.cursor;
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return opener.refuse(start, format!("groups are nested more than {MAX_NESTING} deep"));
        }
        let inside = self.alternatives()?;
        self.depth -= 1;
        (self.options, self.spacing) = outer;
        match self.cursor.eat(")") {
            true => Ok(Atom::Repeatable(inside)),
            false => opener.refuse(start, "unclosed group"),
        }
    }

    fn character(&mut self) -> Atom {
        Atom::Repeatable(self.cursor.next().map_or_else(Hir::empty, |c| self.literal(c)))
    }
}
