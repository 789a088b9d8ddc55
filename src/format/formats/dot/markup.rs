//! The inside of a label: backslash escapes, entities and HTML.
//!
//! A label is cut into its parts first and decoded after, so an entity is never a separator.

use std::fmt::Write;

/// The text of an HTML label, in the form of a quoted one: `<br/>` and table rows become `\n`.
pub(super) fn from_html(html: &str) -> String {
    let mut text = String::new();
    for (at, piece) in html.split('<').enumerate() {
        let (tag, content) = piece.split_once('>').filter(|_| at > 0).unwrap_or(("", piece));
        let name = tag.trim_end_matches('/').split_whitespace().next().unwrap_or_default();
        if name.eq_ignore_ascii_case("br") || name.eq_ignore_ascii_case("/tr") {
            text.push_str("\\n");
        }
        text.push_str(&content.replace('\\', "\\\\").replace('\n', " "));
    }
    text
}

/// The lines of a label that are not blank, trimmed.
pub(super) fn lines(label: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    let (mut start, mut at) = (0, 0);
    while at < label.len() {
        let (length, is_break) = match label.as_bytes()[at..] {
            [b'\\', next, ..] => (2, matches!(next, b'n' | b'l' | b'r')),
            [first, ..] => (1, first == b'\n'),
            [] => break,
        };
        if is_break {
            lines.push(label[start..at].trim());
            start = at + length;
        }
        at += length;
    }
    lines.push(label[start..].trim());
    lines.retain(|line| !line.is_empty());
    lines
}

/// The text that Graphviz shows. Unknown escapes and entities stay as they are.
pub(super) fn decode(mut label: &str) -> String {
    let mut text = String::with_capacity(label.len());
    while let Some(at) = label.find(['\\', '&']) {
        text.push_str(&label[..at]);
        label = &label[at..];
        let (c, length) = match *label.as_bytes() {
            [b'\\', b'n' | b'l' | b'r', ..] => ('\n', 2),
            [b'\\', next @ (b'\\' | b'|' | b'{' | b'}' | b'<' | b'>'), ..] => (next.into(), 2),
            [b'\\', ..] => ('\\', 1),
            _ => entity(label).unwrap_or(('&', 1)),
        };
        text.push(c);
        label = &label[length..];
    }
    text + label
}

/// The character of the entity that the text starts with, and the entity's length.
fn entity(text: &str) -> Option<(char, usize)> {
    let end = text.bytes().take(12).position(|byte| byte == b';')?;
    let c = match &text[1..end] {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "apos" => '\'',
        "nbsp" => '\u{A0}',
        "epsilon" => 'ε',
        "lambda" => 'λ',
        name => {
            let number = name.strip_prefix('#')?;
            let hex = number.strip_prefix(['x', 'X']).map(|hex| u32::from_str_radix(hex, 16));
            char::from_u32(hex.unwrap_or_else(|| number.parse()).ok()?)?
        }
    };
    Some((c, end + 1))
}

/// The inverse of [`decode`], for between quotes. What `is_special` picks by its offset becomes
/// an entity.
pub(super) fn encode(name: &str, is_special: impl Fn(usize, char) -> bool) -> String {
    let mut label = String::with_capacity(name.len());
    for (at, c) in name.char_indices() {
        let after = &name[at + c.len_utf8()..];
        let is_padding = c.is_whitespace() && (at == 0 || after.is_empty());
        let _ = match c {
            _ if c.is_control() || is_padding || is_special(at, c) => {
                write!(label, "&#{};", u32::from(c))
            }
            '"' | '\\' => write!(label, "\\{c}"),
            '&' if !after.starts_with(' ') => label.write_str("&amp;"),
            _ => label.write_char(c),
        };
    }
    label
}
