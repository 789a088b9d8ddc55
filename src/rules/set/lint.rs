//! The warnings that the texts of a rule set give cause for.

use super::rule_set::RuleSet;
use crate::automaton::RuleId;
use crate::rules::lookaround::last_character;
use crate::rules::syntax::{Dialect, Flavor, RuleWarning, Signature, differs_in_pcre};

impl RuleSet {
    /// The warnings that the texts give cause for.
    pub(crate) fn lint(&self) -> Vec<RuleWarning> {
        let Dialect { syntax, words, .. } = self.dialect;
        if syntax.flavor == Flavor::Hyperscan {
            return Vec::new();
        }
        let mut spaced = self.given_texts().filter(|rule| ends_in_space(rule.1, words));
        let first = spaced.next().map(|rule| rule.0);
        let space =
            first.map(|first| RuleWarning::TrailingSpace { first, count: 1 + spaced.count() });
        let pcre = || {
            let may_be_pcre = syntax.flavor == Flavor::Regex && !words;
            let mut rules = self.given_texts().take_while(|_| may_be_pcre);
            let (rule, _) = rules.find(|rule| str::from_utf8(rule.1).is_ok_and(differs_in_pcre))?;
            Some(RuleWarning::OtherFlavor(rule, Flavor::Pcre))
        };
        let hyperscan =
            self.first_signature().map(|rule| RuleWarning::OtherFlavor(rule, Flavor::Hyperscan));
        hyperscan.or_else(pcre).into_iter().chain(space).collect()
    }

    /// The first rule that looks like Hyperscan's. Without an id, `/tmp/` may well be a path, so
    /// then most of the rules must look that way, and one must have more than a plain name.
    fn first_signature(&self) -> Option<RuleId> {
        let (mut first, mut alike, mut others, mut is_telling) = (None, 0, 0, false);
        for (rule, text) in self.given_texts() {
            let line = memchr::memchr(b'/', text).and_then(|_| str::from_utf8(text).ok());
            match line.and_then(|line| Signature::parse(line).ok()) {
                Some(Signature { id: Some(_), .. }) => return Some(rule),
                Some(Signature { pattern, .. }) => {
                    let is_name =
                        |byte: &u8| byte.is_ascii_alphanumeric() || b"/._-".contains(byte);
                    is_telling |=
                        pattern.end + 1 < text.len() || !text[pattern].iter().all(is_name);
                    (first, alike) = (first.or(Some(rule)), alike + 1);
                }
                None if text.starts_with(b"#") => is_telling = true,
                None => others += 1,
            }
        }
        first.filter(|_| is_telling && alike > others && !self.dialect.words)
    }
}

/// In a pattern, a space after a backslash is plainly meant.
fn ends_in_space(text: &[u8], is_word: bool) -> bool {
    let Some(last) =
        last_character(text).filter(|c| c.is_whitespace() && !matches!(c, '\n' | '\r'))
    else {
        return false;
    };
    let before = text[..text.len() - last.len_utf8()].iter().rev();
    is_word || before.take_while(|&&byte| byte == b'\\').count() % 2 == 0
}
