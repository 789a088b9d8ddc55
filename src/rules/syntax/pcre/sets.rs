//! The sets of characters that PCRE has names for.

use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, HirKind,
};

pub(super) const HORIZONTAL_SPACE: &[(char, char)] = &[
    ('\t', '\t'),
    (' ', ' '),
    ('\u{A0}', '\u{A0}'),
    ('\u{1680}', '\u{1680}'),
    ('\u{180E}', '\u{180E}'),
    ('\u{2000}', '\u{200A}'),
    ('\u{202F}', '\u{202F}'),
    ('\u{205F}', '\u{205F}'),
    ('\u{3000}', '\u{3000}'),
];
pub(super) const VERTICAL_SPACE: &[(char, char)] =
    &[('\n', '\r'), ('\u{85}', '\u{85}'), ('\u{2028}', '\u{2029}')];

// These are in the syntax of the `regex` crate, which has the tables.
const ALPHANUMERIC: &str = r"[\pL\pN]";
const SPACE: &str = r"[\pZ\t-\r\x85\u{180E}]";
const WORD: &str = r"[\pL\pN_]";

pub(super) fn of(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(ranges.iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)))
}

/// Unlike `negate`, a difference is right for a set with ranges at both sides of the surrogates.
pub(super) fn negated(set: ClassUnicode) -> ClassUnicode {
    let mut others = of(&[('\0', char::MAX)]);
    others.difference(&set);
    others
}

/// The members up to U+00FF, as the bytes of the same values.
pub(super) fn as_bytes(set: &ClassUnicode) -> Class {
    let as_bytes = |range: &ClassUnicodeRange| {
        let last = range.end().try_into().unwrap_or(u8::MAX);
        Some(ClassBytesRange::new(range.start().try_into().ok()?, last))
    };
    Class::Bytes(ClassBytes::new(set.iter().filter_map(as_bytes)))
}

/// Adds the other cases of all members, or only those of ASCII letters within ASCII.
pub(super) fn fold(mut set: ClassUnicode, is_unicode: bool) -> ClassUnicode {
    if is_unicode {
        set.case_fold_simple();
        return set;
    }
    let ascii = of(&[('\0', '\x7F')]);
    let mut letters = ascii.clone();
    letters.intersect(&set);
    letters.case_fold_simple();
    letters.intersect(&ascii);
    set.union(&letters);
    set
}

fn look_up(class: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Some(set),
        HirKind::Class(Class::Bytes(set)) => set.to_unicode_class(),
        HirKind::Literal(only) => {
            let only = str::from_utf8(&only.0).ok()?.chars().next()?;
            Some(of(&[(only, only)]))
        }
        _ => None,
    }
}

/// A class such as `[:alpha:]`, by its name.
pub(super) fn posix(name: &str, by_properties: bool) -> Option<ClassUnicode> {
    let unicode = match name {
        "alnum" => ALPHANUMERIC,
        "alpha" => r"\pL",
        "ascii" => "[[:ascii:]]",
        "blank" if by_properties => return Some(of(HORIZONTAL_SPACE)),
        "blank" => "[[:blank:]]",
        "cntrl" => r"\p{Cc}",
        "digit" if !by_properties => return Some(of(&[('0', '9')])),
        "digit" => r"\p{Nd}",
        "graph" => r"[\pL\pM\pN\pP\pS\p{Cf}--\u{61C}\u{180E}\u{2066}-\u{2069}]",
        "lower" => r"\p{Ll}",
        "print" => r"[\pL\pM\pN\pP\pS\p{Cf}\p{Zs}--\u{61C}\u{2066}-\u{2069}]",
        "punct" => r"[\pP[:punct:]]",
        "space" => SPACE,
        "upper" => r"\p{Lu}",
        "word" => WORD,
        "xdigit" => "[[:xdigit:]]",
        _ => return None,
    };
    if by_properties { look_up(unicode) } else { look_up(&format!("[[:{name}:]]")) }
}

/// The set of `\p{name}`. Since PCRE2 10.40 a bare script includes the characters that it shares
/// with other scripts.
pub(super) fn property(name: &str, is_pcre1: bool) -> Option<ClassUnicode> {
    let name = name.to_ascii_lowercase().replace([' ', '-', '_'], "").replace('=', ":");
    if !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"&:".contains(&byte)) {
        return None;
    }
    let script = |name| look_up(&format!(r"\p{{sc={name}}}"));
    let extended_script = |name| look_up(&format!(r"[\p{{sc={name}}}\p{{scx={name}}}]"));
    match name.split_once(':') {
        Some(("sc" | "script", name)) => script(name),
        Some(("scx" | "scriptextensions", name)) => extended_script(name),
        Some(_) => None,
        None => match &*name {
            "l&" | "lc" => look_up(r"[\p{Lu}\p{Ll}\p{Lt}]"),
            "xan" => look_up(ALPHANUMERIC),
            "xps" | "xsp" => look_up(SPACE),
            "xwd" => look_up(WORD),
            "xuc" => look_up(r"[$@`\xA0-\u{10FFFF}]"),
            // Surrogates, which no UTF-8 holds.
            "cs" => Some(ClassUnicode::empty()),
            name => if is_pcre1 { script(name) } else { extended_script(name) }
                .or_else(|| look_up(&format!(r"\p{{{name}}}"))),
        },
    }
}
