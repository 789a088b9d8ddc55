//! Reading a pattern a character at a time.

use crate::rules::syntax::error::Fault;

pub(super) type Parsed<T> = Result<T, Fault>;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pattern: &'a str,
    pub(super) at: usize,
    /// Otherwise each byte of the pattern is a character, with the byte's value.
    pub(super) is_utf: bool,
    /// Between `\Q` and `\E`, where every character stands for itself.
    pub(super) is_quoting: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(pattern: &'a str, is_utf: bool) -> Self {
        Self { pattern, at: 0, is_utf, is_quoting: false }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.pattern.as_bytes()[self.at..]
    }

    pub(super) fn peek(&self) -> Option<char> {
        match self.is_utf {
            true => self.pattern[self.at..].chars().next(),
            false => self.rest().first().map(|&byte| byte.into()),
        }
    }

    pub(super) fn next(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.at += if self.is_utf { c.len_utf8() } else { 1 })
    }

    pub(super) fn sees(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        self.sees(text).then(|| self.at += text.len()).is_some()
    }

    /// Passes a `\Q` or an `\E`, and tells whether there was one.
    pub(super) fn eat_quote_mark(&mut self) -> bool {
        let opens = !self.is_quoting && self.eat(r"\Q");
        let closes = !opens && self.eat(r"\E");
        self.is_quoting = opens || self.is_quoting && !closes;
        opens || closes
    }

    /// Passes the next `closer`, and returns what came before it.
    pub(super) fn until(&mut self, closer: u8) -> Option<&'a [u8]> {
        let rest = self.rest();
        memchr::memchr(closer, rest).inspect(|end| self.at += end + 1).map(|end| &rest[..end])
    }

    /// Reads a number of at most `most` digits. One that overflows is given as `u32::MAX`.
    pub(super) fn number(&mut self, radix: u32, most: usize) -> Option<u32> {
        let digits = self.rest().iter().take(most).map_while(|&b| char::from(b).to_digit(radix));
        let digits = digits.inspect(|_| self.at += 1);
        digits.reduce(|number, digit| number.saturating_mul(radix).saturating_add(digit))
    }

    /// Refuses what lies between `start` and here.
    pub(super) fn refuse<T>(&self, start: usize, cause: impl Into<String>) -> Parsed<T> {
        Err(Fault::new(cause.into()).at(start..self.at))
    }

    /// Refuses a construct that PCRE has. Its name is in the plural.
    pub(super) fn unsupported<T>(&self, start: usize, constructs: &str) -> Parsed<T> {
        self.refuse(start, format!("{constructs} are not supported"))
    }
}
