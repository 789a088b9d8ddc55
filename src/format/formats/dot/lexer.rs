//! The tokens of DOT.

use std::borrow::Cow;

use crate::format::base::error::{Fault, Parsed, Shown};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name, number or keyword without quotes.
    Word(&'a str),
    /// What stood between quotes. Escapes other than `\"` are still in it.
    Quoted(Cow<'a, str>),
    /// What stood between `<` and `>`.
    Html(&'a str),
    Arrow,
    Mark(char),
    End,
}

impl Token<'_> {
    pub(super) fn is_keyword(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword))
    }

    pub(super) fn text(&self) -> Option<&str> {
        match self {
            Self::Word(text) | Self::Html(text) => Some(text),
            Self::Quoted(text) => Some(text),
            _ => None,
        }
    }

    pub(super) fn describe(&self) -> String {
        match self {
            Self::Arrow => "`->`".into(),
            Self::Mark(mark) => Shown(&mark.to_string()).to_string(),
            Self::End => "the end of the file".into(),
            _ => Shown(self.text().unwrap_or_default()).to_string(),
        }
    }
}

pub(super) struct Lexer<'a> {
    rest: &'a str,
    line: usize,
}

/// Whether the text starts as a graph does, up to its first brace.
pub(in crate::format) fn opens_graph(text: &str) -> bool {
    let mut lexer = Lexer::new(text);
    let tokens = std::iter::from_fn(|| lexer.next().ok()).map(|(_, token)| token);
    let head: Vec<_> = tokens.take(4).skip_while(|token| token.is_keyword("strict")).collect();
    head.first().is_some_and(|first| first.is_keyword("digraph") || first.is_keyword("graph"))
        && head.iter().take(3).any(|token| *token == Token::Mark('{'))
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    /// The next token and its line.
    pub(super) fn next(&mut self) -> Parsed<(usize, Token<'a>)> {
        self.skip_blanks()?;
        let line = self.line;
        let Some(first) = self.rest.chars().next() else { return Ok((line, Token::End)) };
        let token = match first {
            '"' => self.quoted().map_err(|fault| fault.at(line))?,
            '<' => self.html().map_err(|fault| fault.at(line))?,
            '-' if self.rest.starts_with("->") => {
                self.take(2);
                Token::Arrow
            }
            '“' | '”' => {
                return Err(Fault::syntax("typographic quotes; DOT needs straight ones").at(line));
            }
            _ if in_word(first) || (first == '-' && self.rest[1..].starts_with(in_word)) => {
                let after = &self.rest[first.len_utf8()..];
                let length = after.find(|c| !in_word(c)).unwrap_or(after.len());
                Token::Word(self.take(first.len_utf8() + length))
            }
            _ => {
                self.take(first.len_utf8());
                Token::Mark(first)
            }
        };
        Ok((line, token))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    fn skip_blanks(&mut self) -> Parsed<()> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if self.rest.starts_with('#') || self.rest.starts_with("//") {
                self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                let open = || Fault::syntax("this comment is never closed").at(self.line);
                self.take(comment.find("*/").ok_or_else(open)? + 4);
            } else {
                return Ok(());
            }
        }
    }

    /// A string, or several joined by `+`.
    fn quoted(&mut self) -> Parsed<Token<'a>> {
        let mut text = self.string()?;
        loop {
            self.skip_blanks()?;
            if !self.rest.starts_with('+') {
                return Ok(Token::Quoted(text));
            }
            self.take(1);
            self.skip_blanks()?;
            if !self.rest.starts_with('"') {
                return Err(Fault::syntax("expected a quoted string after `+`"));
            }
            text.to_mut().push_str(&self.string()?);
        }
    }

    fn string(&mut self) -> Parsed<Cow<'a, str>> {
        let (mut end, mut has_escape) = (1, false);
        loop {
            match self.rest.as_bytes().get(end) {
                None => return Err(Fault::syntax("this quote is never closed")),
                Some(b'"') => break,
                Some(b'\\') => (end, has_escape) = (end + 2, true),
                Some(_) => end += 1,
            }
        }
        let raw = &self.take(end + 1)[1..end];
        if !has_escape {
            return Ok(raw.into());
        }
        let pieces = raw.split("\\\\").map(|piece| piece.replace("\\\n", "").replace("\\\"", "\""));
        Ok(pieces.collect::<Vec<_>>().join("\\\\").into())
    }

    fn html(&mut self) -> Parsed<Token<'a>> {
        let mut depth = 0_usize;
        let closes = |byte| {
            depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
            depth == 0
        };
        let end = self.rest.bytes().position(closes);
        let end = end.ok_or_else(|| Fault::syntax("this `<` is never closed"))?;
        Ok(Token::Html(&self.take(end + 1)[1..end]))
    }
}

fn in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '.' || !(c.is_ascii() || c.is_whitespace())
}
