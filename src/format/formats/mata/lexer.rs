//! Lines and tokens, as Mata's own parser cuts them.

use std::borrow::Cow;
use std::ops::Range;

use crate::format::base::error::{Fault, Parsed};
use crate::format::base::label::unescape;
use crate::format::base::text;

const OPERATORS: [char; 5] = ['&', '|', '!', '(', ')'];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Name(Cow<'a, str>),
    /// `\true` or `\false`
    Constant(bool),
    Operator(char),
}

/// The significant lines, with those that end in a backslash joined to the next.
pub(super) fn joined_lines(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut lines = text::significant(text).map(|(number, line)| (number, line.trim()));
    std::iter::from_fn(move || {
        let (number, mut piece) = lines.next()?;
        let mut joined = String::new();
        while let Some(open) = piece.strip_suffix('\\') {
            // A comment ends with its own line, and not with the joined one.
            let end =
                tokens(open).map_or(open.len(), |all| all.last().map_or(0, |last| last.1.end));
            joined.extend([&open[..end], " "]);
            piece = lines.next().map_or("", |(_, next)| next);
        }
        Some((number, if joined.is_empty() { piece.into() } else { (joined + piece).into() }))
    })
}

/// The tokens of a line, each with its place. Outside quotes, `#` starts a comment even in a name.
pub(super) fn tokens(line: &str) -> Parsed<Vec<(Token<'_>, Range<usize>)>> {
    let (mut tokens, mut rest) = (Vec::with_capacity(4), line);
    loop {
        rest = rest.trim_start();
        let (token, length) = match rest.chars().next() {
            None | Some('#') => return Ok(tokens),
            Some('"') => quoted(rest)?,
            Some(c) if OPERATORS.contains(&c) => (Token::Operator(c), 1),
            Some(_) => {
                let ends_name = |c: char| c.is_whitespace() || c == '#' || OPERATORS.contains(&c);
                let word = &rest[..rest.find(ends_name).unwrap_or(rest.len())];
                let token = match word {
                    "\\true" | "\\false" => Token::Constant(word == "\\true"),
                    _ => Token::Name(unescape(word)),
                };
                (token, word.len())
            }
        };
        let start = line.len() - rest.len();
        tokens.push((token, start..start + length));
        rest = &rest[length..];
    }
}

/// The name in quotes that the text starts with, and its length. Only a quote loses its backslash.
fn quoted(text: &str) -> Parsed<(Token<'_>, usize)> {
    let (mut chars, mut name) = (text[1..].chars(), String::new());
    let mut next = || chars.next().ok_or_else(|| Fault::syntax("this quote is never closed"));
    loop {
        match next()? {
            '"' => break,
            '\\' => match next()? {
                '"' => name.push('"'),
                c => name.extend(['\\', c]),
            },
            c => name.push(c),
        }
    }
    Ok((Token::Name(name.into()), text.len() - chars.as_str().len()))
}
