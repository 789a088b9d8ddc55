//! What the parser knows at a place in the pattern, and what it reads there.

use regex_syntax::hir::Hir;

use super::cursor::Cursor;

/// What a pattern is compiled with. It can change some of this itself.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::rules::syntax) struct Options {
    pub(in crate::rules::syntax) utf: bool,
    /// `\d`, `\s`, `\w` and the POSIX classes go by Unicode's properties.
    pub(in crate::rules::syntax) ucp: bool,
    pub(in crate::rules::syntax) caseless: bool,
    pub(in crate::rules::syntax) multiline: bool,
    pub(in crate::rules::syntax) dot_all: bool,
    pub(in crate::rules::syntax) unicode_boundaries: bool,
    /// No text holds a line feed, so plain anchors do for those that look past one.
    pub(in crate::rules::syntax) lines: bool,
    /// Where versions of PCRE differ, follow the older one, as Hyperscan does.
    pub(in crate::rules::syntax) is_pcre1: bool,
}

/// Where white space is ignored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spacing {
    Literal,
    /// `(?x)`: outside classes.
    Extended,
    /// `(?xx)`: in classes too.
    ExtendedMore,
}

pub(super) struct Parser<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) options: Options,
    pub(super) spacing: Spacing,
    /// `\R` is only `\r`, `\n` or `\r\n`.
    pub(super) has_ascii_newlines: bool,
    /// The capture groups opened so far, which tell `\12` as a backreference from the octal escape.
    pub(super) groups: u32,
    pub(super) depth: u32,
    pub(super) named_classes: usize,
}

/// One element of a sequence.
pub(super) enum Atom {
    Repeatable(Hir),
    /// An anchor or a change of options, which takes no quantifier.
    Fixed(Hir),
    /// `^` in multiline mode.
    LineStart,
}
