//! What follows an opening parenthesis: names, options and verbs.

use super::cursor::Parsed;
use super::parser::{Parser, Spacing};

/// What follows `(`, and the construct that it starts. The first that fits counts.
const UNSUPPORTED: [(&str, &str); 17] = [
    ("?=", "lookahead assertions"),
    ("?!", "lookahead assertions"),
    ("?*", "lookahead assertions"),
    ("?<=", "lookbehind assertions"),
    ("?<!", "lookbehind assertions"),
    ("?<*", "lookbehind assertions"),
    ("?>", "atomic groups"),
    ("?(", "conditional groups"),
    ("?P=", "backreferences"),
    ("?P>", SUBROUTINES),
    ("?&", SUBROUTINES),
    ("?R", SUBROUTINES),
    ("?+", SUBROUTINES),
    ("?C", "callouts"),
    ("?{", "embedded code blocks"),
    ("??{", "embedded code blocks"),
    ("?[", "extended classes"),
];
const SUBROUTINES: &str = "recursion and subroutine calls";

/// Verbs at the start of a pattern that change nothing that it matches.
const HARMLESS_VERBS: [&str; 5] =
    ["(*LF)", "(*NO_JIT)", "(*NO_AUTO_POSSESS)", "(*NO_START_OPT)", "(*NO_DOTSTAR_ANCHOR)"];

impl Parser<'_> {
    pub(super) fn leading_verbs(&mut self) {
        loop {
            let cursor = &mut self.cursor;
            if cursor.eat("(*UTF)") || cursor.eat("(*UTF8)") {
                (cursor.is_utf, self.options.utf) = (true, true);
            } else if cursor.eat("(*UCP)") {
                self.options.ucp = true;
            } else if cursor.eat("(*BSR_ANYCRLF)") {
                self.has_ascii_newlines = true;
            } else if cursor.eat("(*BSR_UNICODE)") {
                self.has_ascii_newlines = false;
            } else if !HARMLESS_VERBS.iter().any(|verb| cursor.eat(verb)) {
                return;
            }
        }
    }

    /// Reads from a `(` up to the group's body, and tells whether there is one: `(?i)` has none.
    pub(super) fn open_group(&mut self) -> Parsed<bool> {
        let start = self.cursor.at;
        self.cursor.next();
        self.refuse_unsupported(start)?;
        if ["?<", "?P<"].iter().any(|opener| self.cursor.eat(opener)) {
            self.name(start, b'>')?;
        } else if self.cursor.eat("?'") {
            self.name(start, b'\'')?;
        } else if !self.cursor.eat("?") {
            self.groups += 1;
        } else if !self.cursor.eat("|") {
            self.option_letters(start)?;
            return Ok(self.cursor.next() != Some(')'));
        }
        Ok(true)
    }

    fn refuse_unsupported(&mut self, start: usize) -> Parsed<()> {
        let cursor = &mut self.cursor;
        if let Some((_, name)) = UNSUPPORTED.iter().find(|(opener, _)| cursor.eat(opener)) {
            return cursor.unsupported(start, name);
        }
        match cursor.rest() {
            [b'?', b'0'..=b'9', ..] | [b'?', b'-', b'0'..=b'9', ..] => {
                cursor.until(b')');
                cursor.unsupported(start, SUBROUTINES)
            }
            [b'*', rest @ ..] => {
                let is_name = |byte: &&u8| byte.is_ascii_alphabetic() || **byte == b'_';
                let name: String =
                    rest.iter().take_while(is_name).map(|&b| char::from(b)).collect();
                cursor.at += 1 + name.len();
                cursor.unsupported(start, &format!("verbs such as (*{name})"))
            }
            _ => Ok(()),
        }
    }

    fn name(&mut self, start: usize, closer: u8) -> Parsed<()> {
        self.groups += 1;
        let is_valid = |name: &[u8]| {
            name.first().is_some_and(|first| !first.is_ascii_digit())
                && name.iter().all(|&b| b.is_ascii_alphanumeric() || b == b'_' || !b.is_ascii())
        };
        match self.cursor.until(closer).is_some_and(is_valid) {
            true => Ok(()),
            false => self.cursor.refuse(start, "the group's name is invalid"),
        }
    }

    /// Applies the letters of `(?i-s)` or `(?^x:`, and stops at the `)` or `:`.
    fn option_letters(&mut self, start: usize) -> Parsed<()> {
        let resets = self.cursor.eat("^");
        if resets {
            let options = &mut self.options;
            (options.caseless, options.multiline, options.dot_all) = (false, false, false);
            self.spacing = Spacing::Literal;
        }
        let (mut turns_on, mut has_double_x) = (true, false);
        while !matches!(self.cursor.peek(), Some(')' | ':')) {
            match self.cursor.next() {
                Some('-') if turns_on && !resets => turns_on = false,
                Some('i') => self.options.caseless = turns_on,
                Some('m') => self.options.multiline = turns_on,
                Some('s') => self.options.dot_all = turns_on,
                Some('x') => {
                    has_double_x |= self.cursor.eat("x");
                    self.spacing = match (turns_on, has_double_x) {
                        (false, _) => Spacing::Literal,
                        (true, false) => Spacing::Extended,
                        (true, true) => Spacing::ExtendedMore,
                    };
                }
                // These concern captures and the order of backtracking.
                Some('n' | 'J' | 'U') => {}
                Some(_) => return self.cursor.refuse(start, "PCRE has no such option"),
                None => return self.cursor.refuse(start, "unclosed group"),
            }
        }
        Ok(())
    }
}
