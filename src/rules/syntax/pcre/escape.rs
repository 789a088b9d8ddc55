//! Everything that starts with a backslash.

use regex_syntax::hir::{ClassUnicode, Hir, Look};

use super::cursor::Parsed;
use super::parser::{Atom, Parser};
use super::sets::{self, HORIZONTAL_SPACE, VERTICAL_SPACE};
use crate::rules::syntax::limits::{MAX_NAMED_CLASSES, too_many_named_classes};

pub(super) enum Escape {
    Character(char),
    Set(ClassUnicode),
    /// It has no meaning in a class.
    Other(Atom),
}

impl Parser<'_> {
    /// Reads an escape as it is meant outside a class.
    pub(super) fn escape(&mut self) -> Parsed<Escape> {
        let start = self.cursor.at;
        self.cursor.next();
        if let Some(first @ '1'..='9') = self.cursor.peek() {
            let mut ahead = self.cursor;
            let number = ahead.number(10, usize::MAX).unwrap_or(0);
            if number < 10 || first >= '8' || number <= self.groups {
                return ahead.unsupported(start, "backreferences");
            }
        }
        self.escape_after_backslash(start)
    }

    pub(super) fn escape_after_backslash(&mut self, start: usize) -> Parsed<Escape> {
        if let Some(code) = self.cursor.number(8, 3) {
            return self.code_point(start, code);
        }
        let Some(letter) = self.cursor.next() else {
            return self.cursor.refuse(start, "the pattern ends with a backslash");
        };
        let anchor = |hir| Escape::Other(Atom::Fixed(hir));
        Ok(match letter {
            'a' => Escape::Character('\x07'),
            'e' => Escape::Character('\x1B'),
            'f' => Escape::Character('\x0C'),
            'n' => Escape::Character('\n'),
            'r' => Escape::Character('\r'),
            't' => Escape::Character('\t'),
            'c' => match self.cursor.next() {
                Some(c @ ' '..='~') => {
                    Escape::Character((c.to_ascii_uppercase() as u8 ^ 0x40).into())
                }
                _ => return self.cursor.refuse(start, r"\c needs a printable ASCII character"),
            },
            'o' if self.cursor.eat("{") => self.braced_code(start, 8)?,
            'x' if self.cursor.eat("{") => self.braced_code(start, 16)?,
            'x' => Escape::Character((self.cursor.number(16, 2).unwrap_or(0) as u8).into()),
            'N' if self.options.utf && self.cursor.eat("{U+") => self.braced_code(start, 16)?,
            'N' => self.not_line_feed(start)?,
            'd' | 'D' | 'h' | 'H' | 'p' | 'P' | 's' | 'S' | 'v' | 'V' | 'w' | 'W' => {
                let set = self.named_set(start, letter.to_ascii_lowercase())?;
                Escape::Set(if letter.is_ascii_uppercase() { sets::negated(set) } else { set })
            }
            'R' => Escape::Other(Atom::Repeatable(self.line_break())),
            'C' if !self.options.utf => Escape::Other(Atom::Repeatable(self.any_character(true))),
            'A' => anchor(Hir::look(Look::Start)),
            'z' => anchor(Hir::look(Look::End)),
            'Z' => anchor(self.end_or_final_line_feed()),
            'b' => Escape::Other(self.boundary(start, [Look::WordAscii, Look::WordUnicode])?),
            'B' => Escape::Other(
                self.boundary(start, [Look::WordAsciiNegate, Look::WordUnicodeNegate])?,
            ),
            'g' | 'k' => return self.cursor.unsupported(start, "backreferences"),
            'C' | 'G' | 'K' | 'X' => {
                let meaning = match letter {
                    'C' => "one byte of a UTF-8 text",
                    'G' => "the end of the last match",
                    'K' => "resetting the start of the match",
                    _ => "a grapheme cluster",
                };
                return self
                    .cursor
                    .refuse(start, format!(r"\{letter}, {meaning}, is not supported"));
            }
            'A'..='Z' | 'a'..='z' => {
                return self.cursor.refuse(start, format!(r"PCRE has no escape \{letter}"));
            }
            _ => Escape::Character(letter),
        })
    }

    fn not_line_feed(&mut self, start: usize) -> Parsed<Escape> {
        let before = self.cursor;
        if before.sees("{") && self.quantifier()?.is_none() {
            return self.cursor.unsupported(start, r"characters by name, as in \N{name},");
        }
        self.cursor = before;
        Ok(Escape::Other(Atom::Repeatable(self.any_character(false))))
    }

    fn braced_code(&mut self, start: usize, radix: u32) -> Parsed<Escape> {
        match self.cursor.number(radix, usize::MAX).filter(|_| self.cursor.eat("}")) {
            Some(code) => self.code_point(start, code),
            None => self.cursor.refuse(start, "the braces of this escape must hold just digits"),
        }
    }

    fn code_point(&self, start: usize, code: u32) -> Parsed<Escape> {
        match char::from_u32(code) {
            _ if code > 0xFF && !self.options.utf => self
                .cursor
                .refuse(start, "a character above 0xFF needs UTF-8, and this rule is on bytes"),
            Some(character) => Ok(Escape::Character(character)),
            None => self.cursor.refuse(start, "this is not a Unicode character"),
        }
    }

    fn named_set(&mut self, start: usize, letter: char) -> Parsed<ClassUnicode> {
        let name = match letter {
            'h' => return Ok(sets::of(HORIZONTAL_SPACE)),
            'v' => return Ok(sets::of(VERTICAL_SPACE)),
            'p' => return self.property(start),
            'd' => "digit",
            's' => "space",
            _ => "word",
        };
        self.posix_set(start, name)
    }

    pub(super) fn posix_set(&mut self, start: usize, name: &str) -> Parsed<ClassUnicode> {
        if self.options.ucp {
            self.count_named_class()?;
        }
        match sets::posix(name, self.options.ucp) {
            Some(set) => Ok(set),
            None => self.cursor.refuse(start, "there is no such POSIX class"),
        }
    }

    fn property(&mut self, start: usize) -> Parsed<ClassUnicode> {
        self.count_named_class()?;
        let name = match self.cursor.next() {
            Some('{') => self.cursor.until(b'}').map(|name| String::from_utf8_lossy(name).into()),
            letter => letter.filter(char::is_ascii_alphabetic).map(String::from),
        };
        let name = name.unwrap_or_default();
        let positive = name.strip_prefix('^');
        match sets::property(positive.unwrap_or(&name), self.options.is_pcre1) {
            Some(set) => Ok(if positive.is_some() { sets::negated(set) } else { set }),
            None => self.cursor.refuse(start, "this Unicode property is unknown or not supported"),
        }
    }

    fn count_named_class(&mut self) -> Parsed<()> {
        self.named_classes += 1;
        if self.named_classes > MAX_NAMED_CLASSES { Err(too_many_named_classes()) } else { Ok(()) }
    }
}
