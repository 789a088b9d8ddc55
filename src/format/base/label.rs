//! The names of symbols, and the `<0xNN>` escape.

use std::borrow::Cow;
use std::fmt::Write;

/// What a symbol stands for. In a pair, an empty side is epsilon.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::format) struct Label {
    pub(in crate::format) input: Box<str>,
    pub(in crate::format) output: Option<Box<str>>,
}

impl Label {
    pub(in crate::format) fn new(input: &str, output: Option<&str>) -> Self {
        let name = |name: &str| match *name.as_bytes() {
            [byte] => byte_name(byte).into(),
            _ => name.into(),
        };
        Self { input: name(input), output: output.map(name) }
    }

    pub(in crate::format) fn of_byte(byte: u8) -> Self {
        Self { input: byte_name(byte).into(), output: None }
    }

    /// A plain symbol writes what it reads.
    pub(in crate::format) fn output_or_input(&self) -> &str {
        self.output.as_deref().unwrap_or(&self.input)
    }

    pub(in crate::format) fn byte(&self) -> Option<u8> {
        named_byte(&self.input).filter(|_| self.output.is_none())
    }

    /// The same label with other tools' names for a space or a tab replaced by ours.
    pub(in crate::format) fn respelled(&self) -> Self {
        fn ours(name: &str) -> Cow<'_, str> {
            match name {
                "<space>" => " ".into(),
                "<tab>" => "\t".into(),
                _ => without_hfst_escapes(name),
            }
        }
        Self::new(&ours(&self.input), self.output.as_deref().map(ours).as_deref())
    }
}

/// HFST replaces these anywhere in a label.
pub(in crate::format) fn without_hfst_escapes(label: &str) -> Cow<'_, str> {
    match label.contains("@_") {
        true => (label.replace("@_SPACE_@", " ").replace("@_TAB_@", "\t"))
            .replace("@_COLON_@", ":")
            .into(),
        false => label.into(),
    }
}

fn is_printable(byte: u8) -> bool {
    (b' '..=b'~').contains(&byte)
}

/// A printable ASCII byte is named by its character, any other as `<0xNN>`.
pub(in crate::format) fn byte_name(byte: u8) -> String {
    match is_printable(byte) {
        true => char::from(byte).into(),
        false => format!("<0x{byte:02X}>"),
    }
}

/// The inverse of [`byte_name`].
pub(in crate::format) fn named_byte(name: &str) -> Option<u8> {
    match *name.as_bytes() {
        [byte] => Some(byte),
        _ => leading_code(name).filter(|&byte| name.len() == CODE_LEN && !is_printable(byte)),
    }
}

/// The one character that a name stands for.
pub(in crate::format) fn named_char(name: &str) -> Option<char> {
    named_byte(name).filter(u8::is_ascii).map(char::from).or_else(|| name.parse().ok())
}

/// Whether people write this for the empty word.
pub(in crate::format) fn means_epsilon(name: &str) -> bool {
    matches!(name, "ε" | "ϵ" | "λ" | "Λ" | "eps" | "epsilon" | "<eps>" | "<epsilon>" | "@epsilon")
}

const CODE_LEN: usize = "<0xNN>".len();

/// Whether the text is one `<0xNN>`.
pub(in crate::format) fn is_code(text: &str) -> bool {
    text.len() == CODE_LEN && leading_code(text).is_some()
}

fn leading_code(text: &str) -> Option<u8> {
    let digits = text.get(..CODE_LEN)?.strip_prefix("<0x")?.strip_suffix('>')?;
    let is_digit = |byte| matches!(byte, b'0'..=b'9' | b'A'..=b'F');
    u8::from_str_radix(digits, 16).ok().filter(|_| digits.bytes().all(is_digit))
}

/// Writes as `<0xNN>`, byte by byte, the control characters and those that `is_special` picks by
/// their offset. [`unescape`] undoes it.
pub(in crate::format) fn escape(
    name: &str,
    is_special: impl Fn(usize, char) -> bool,
) -> Cow<'_, str> {
    let needs_code = |(at, c): (usize, char)| {
        c.is_control()
            || matches!(c, '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
            || is_special(at, c)
            || (c == '<' && leading_code(&name[at..]).is_some())
    };
    if !name.char_indices().any(needs_code) {
        return name.into();
    }
    let mut escaped = String::new();
    for (at, c) in name.char_indices() {
        if !needs_code((at, c)) {
            escaped.push(c);
            continue;
        }
        for byte in c.encode_utf8(&mut [0; 4]).bytes() {
            let _ = write!(escaped, "<0x{byte:02X}>");
        }
    }
    escaped.into()
}

/// As [`escape`], for a symbol: the name of a byte stays as it is.
pub(in crate::format) fn escape_symbol(
    name: &str,
    is_special: impl Fn(usize, char) -> bool,
) -> Cow<'_, str> {
    match name.len() == CODE_LEN && named_byte(name).is_some() {
        true => name.into(),
        false => escape(name, is_special),
    }
}

/// Replaces each `<0xNN>` by its byte, unless the result would not be text.
pub(in crate::format) fn unescape(text: &str) -> Cow<'_, str> {
    if text.len() < CODE_LEN || !text.contains("<0x") {
        return text.into();
    }
    let mut bytes = Vec::with_capacity(text.len());
    let mut at = 0;
    while at < text.len() {
        let code = text.get(at..).and_then(leading_code);
        bytes.push(code.unwrap_or(text.as_bytes()[at]));
        at += if code.is_some() { CODE_LEN } else { 1 };
    }
    String::from_utf8(bytes).map_or(text.into(), Cow::from)
}
