//! What rules need of a text, which tells whether the way it was saved can cost matches.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::rule_set::RuleSet;
use crate::rules::lookaround::{Assertion, Neighbors, Side};
use crate::rules::syntax::Flavor;

/// The Kelvin sign and the long s, which ignoring case adds to `k` and `s`.
const FOLDS_OF_ASCII: [char; 2] = ['\u{212A}', '\u{17F}'];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Needs {
    /// A rule can match a character outside ASCII, which it knows only as UTF-8.
    pub(crate) utf8: bool,
    /// A rule is anchored at the end of a line.
    pub(crate) line_end: bool,
    /// A rule can end with the `\r` of a line end, or at the place after it.
    pub(crate) final_return: bool,
}

/// Which [`Needs`] the rules may have, going by their texts alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PossibleNeeds {
    pub(crate) utf8: bool,
    /// It leaves out `\z`, which is the end of a line only when lines are matched.
    pub(crate) line_end: bool,
}

impl RuleSet {
    pub(crate) fn possible_needs(&self) -> PossibleNeeds {
        let (syntax, are_patterns) = (self.dialect.syntax, !self.dialect.words);
        let is_open = |byte: &u8| !byte.is_ascii() || are_patterns && br".[\".contains(byte);
        // In the default flavor it takes `(?m)` to make `$` the end of a line.
        let is_anchored = |text: &[u8]| match syntax.flavor {
            Flavor::Regex => text.contains(&b'$') && memchr::memmem::find(text, b"(?").is_some(),
            _ => memchr::memchr2(b'$', b'Z', text).is_some(),
        };
        PossibleNeeds {
            utf8: syntax.unicode && self.texts().any(|text| text.iter().any(is_open)),
            line_end: are_patterns && self.texts().any(is_anchored),
        }
    }

    /// This parses every pattern.
    pub(crate) fn needs(&self) -> Needs {
        let mut needs = Needs::default();
        for (_, text) in self.given_texts() {
            needs.utf8 |= !text.is_ascii() && str::from_utf8(text).is_ok();
            if self.dialect.words {
                needs.final_return |= text.ends_with(b"\r");
            } else if let Some(pattern) = self.parse(text) {
                let looks = pattern.hir.properties().look_set();
                needs.utf8 |= pattern.is_utf8 && any_part(&pattern.hir, &reads_beyond_ascii);
                needs.line_end |= looks.contains(Look::EndLF)
                    || self.dialect.lines && looks.contains(Look::End)
                    || any_part(&pattern.hir, &is_pcre_dollar);
                needs.final_return |= can_end_with_return(&pattern.hir)
                    || is_nullable(&pattern.hir) && looks.contains_word();
            }
        }
        needs
    }
}

fn any_part(hir: &Hir, test: &impl Fn(&HirKind) -> bool) -> bool {
    test(hir.kind()) || hir.kind().subs().iter().any(|part| any_part(part, test))
}

/// The digits and spaces of other scripts, which `\d` and `\s` bring along, do not count.
fn reads_beyond_ascii(part: &HirKind) -> bool {
    match part {
        HirKind::Literal(literal) => !literal.0.is_ascii(),
        HirKind::Class(Class::Unicode(class)) => {
            let mut members = class.iter().flat_map(|range| range.start()..=range.end());
            let has_ascii = class.iter().next().is_some_and(|first| first.start().is_ascii());
            let comes_along =
                |c: char| c.is_numeric() || c.is_whitespace() || FOLDS_OF_ASCII.contains(&c);
            members.any(|c| !(c.is_ascii() || has_ascii && comes_along(c)))
        }
        _ => false,
    }
}

fn is_pcre_dollar(part: &HirKind) -> bool {
    let HirKind::Capture(group) = part else { return false };
    Assertion::of(group).is_some_and(|Assertion { side, allowed }| {
        side == Side::Ahead && allowed == Neighbors::EDGE | Neighbors::LAST_LINE_FEED
    })
}

fn is_nullable(hir: &Hir) -> bool {
    hir.properties().minimum_len().is_none_or(|len| len == 0)
}

fn can_end_with_return(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.ends_with(b"\r"),
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().any(|r| (r.start()..=r.end()).contains(&'\r'))
        }
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().any(|r| (r.start()..=r.end()).contains(&b'\r'))
        }
        HirKind::Concat(parts) => {
            let last_solid = parts.iter().rposition(|part| !is_nullable(part)).unwrap_or(0);
            parts[last_solid..].iter().any(can_end_with_return)
        }
        kind => kind.subs().iter().any(can_end_with_return),
    }
}
