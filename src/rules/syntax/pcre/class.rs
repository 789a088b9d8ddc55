//! Classes in brackets. They do not nest, and `&&`, `--` and `~~` are no operators.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Look};

use super::cursor::Parsed;
use super::escape::Escape;
use super::parser::{Atom, Parser, Spacing};
use super::sets;

enum Member {
    Character(char),
    /// A `-` that is neither escaped nor quoted.
    Hyphen,
    Set(ClassUnicode),
}

/// How far the last members have come towards a range.
#[derive(Clone, Copy)]
enum Range {
    None,
    MayStart(char),
    Started(char),
}

impl Parser<'_> {
    pub(super) fn bracket(&mut self) -> Parsed<Atom> {
        let start = self.cursor.at;
        if self.cursor.eat("[[:<:]]") {
            return self.boundary(start, [Look::WordStartAscii, Look::WordStartUnicode]);
        } else if self.cursor.eat("[[:>:]]") {
            return self.boundary(start, [Look::WordEndAscii, Look::WordEndUnicode]);
        } else if let Some(len) = posix_len(self.cursor.rest()) {
            self.cursor.at += len;
            return self
                .cursor
                .refuse(start, "a POSIX class must be in a class, as in [[:alpha:]]");
        }
        self.cursor.next();
        self.skip_ignored_in_class();
        let is_negated = !self.cursor.is_quoting && self.cursor.eat("^");
        let set = self.members(start)?;
        Ok(Atom::Repeatable(self.one_of(if is_negated { sets::negated(set) } else { set })))
    }

    fn skip_ignored_in_class(&mut self) {
        let (cursor, skips_spaces) = (&mut self.cursor, self.spacing == Spacing::ExtendedMore);
        while cursor.eat_quote_mark()
            || skips_spaces && !cursor.is_quoting && (cursor.eat(" ") || cursor.eat("\t"))
        {}
    }

    fn members(&mut self, opener: usize) -> Parsed<ClassUnicode> {
        // Ignoring case widens only what is spelled out, and not the named sets.
        let (mut spelled, mut named) = (Vec::new(), ClassUnicode::empty());
        let (mut range, mut is_first) = (Range::None, true);
        loop {
            self.skip_ignored_in_class();
            let start = self.cursor.at;
            if !std::mem::take(&mut is_first) && !self.cursor.is_quoting && self.cursor.eat("]") {
                break;
            }
            let character = match (self.member(opener)?, range) {
                (Member::Hyphen, Range::MayStart(first)) => {
                    range = Range::Started(first);
                    continue;
                }
                (Member::Set(set), _) => {
                    let starts_range = self.cursor.sees("-") && !self.cursor.sees("-]");
                    if matches!(range, Range::Started(_)) || starts_range && !self.options.is_pcre1
                    {
                        let cause =
                            r"a range cannot start or end with a class; write \- for a hyphen";
                        return self.cursor.refuse(start, cause);
                    }
                    named.union(&set);
                    range = Range::None;
                    continue;
                }
                (Member::Hyphen, _) => '-',
                (Member::Character(character), _) => character,
            };
            let first;
            (first, range) = match range {
                Range::Started(first) if first > character => {
                    return self.cursor.refuse(start, "the ends of this range are out of order");
                }
                Range::Started(first) => (first, Range::None),
                _ => (character, Range::MayStart(character)),
            };
            spelled.push(ClassUnicodeRange::new(first, character));
        }
        if let Range::Started(_) = range {
            spelled.push(ClassUnicodeRange::new('-', '-'));
        }
        named.union(&self.with_other_cases(ClassUnicode::new(spelled)));
        Ok(named)
    }

    fn member(&mut self, opener: usize) -> Parsed<Member> {
        let start = self.cursor.at;
        if let Some(len) = posix_len(self.cursor.rest()).filter(|_| !self.cursor.is_quoting) {
            return self.posix_member(len).map(Member::Set);
        }
        Ok(match self.cursor.next() {
            None => return self.cursor.refuse(opener, "unclosed character class"),
            Some(quoted) if self.cursor.is_quoting => Member::Character(quoted),
            Some('-') => Member::Hyphen,
            Some('\\') if self.cursor.eat("b") => Member::Character('\x08'),
            Some('\\') => match self.escape_after_backslash(start)? {
                Escape::Character(character) => Member::Character(character),
                Escape::Set(set) => Member::Set(set),
                Escape::Other(_) => {
                    return self.cursor.refuse(start, "this escape is not allowed in a class");
                }
            },
            Some(character) => Member::Character(character),
        })
    }

    fn posix_member(&mut self, len: usize) -> Parsed<ClassUnicode> {
        let (start, text) = (self.cursor.at, &self.cursor.rest()[..len]);
        self.cursor.at += len;
        if text[1] != b':' {
            return self.cursor.unsupported(start, "POSIX collating elements");
        }
        let name = String::from_utf8_lossy(&text[2..len - 2]);
        let positive = name.strip_prefix('^');
        let set = match positive.unwrap_or(&name) {
            "lower" | "upper" if self.options.caseless && !self.options.ucp => "alpha",
            name => name,
        };
        let set = self.posix_set(start, set)?;
        Ok(if positive.is_some() { sets::negated(set) } else { set })
    }
}

/// The length of a leading `[:name:]`, `[.name.]` or `[=name=]`, found the way PCRE finds it.
fn posix_len(text: &[u8]) -> Option<usize> {
    let &[b'[', mark @ (b':' | b'.' | b'='), ..] = text else { return None };
    let mut at = 2;
    loop {
        match *text.get(at..)?.first_chunk()? {
            [b'\\', b']' | b'\\'] => at += 2,
            [b']', _] => return None,
            pair if pair == [b'[', mark] => return None,
            pair if pair == [mark, b']'] => return Some(at + 2),
            _ => at += 1,
        }
    }
}
