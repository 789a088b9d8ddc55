//! Russian against English, for rules whose classes hold more than ASCII.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use fastrand::Rng;
use nerode::Matcher;

use super::bounded::{scan, settle};
use super::{Cliffs, Row};
use crate::support::rule_sets::RuleSet;
use crate::support::{data_bytes, wanted};

const SETS: [&str; 6] =
    ["date", "gitleaks", "grok", "noseyparker", "uap-user-agents", "veryl-lexer"];
const BOUND: Option<f64> = Some(2.0);

fn russian() -> Vec<u8> {
    data_bytes("haystacks/opensubtitles-ru.txt").unwrap()
}

pub fn real_sets(cliffs: &mut Cliffs, sets: &[RuleSet], english: &[u8]) {
    let russian = LazyCell::new(russian);
    for set in sets.iter().filter(|set| SETS.contains(&set.name)) {
        let name = &format!("cliffs/russian/{}", set.name);
        if wanted(name) {
            let settled = &settle(Matcher::builder(), &set.rules);
            let row = Row { name, baseline: "English text", bound: BOUND, settled };
            cliffs.compare(row, || scan(settled, &russian), || scan(settled, english));
        }
    }
}

/// A thousand words of the text in either case, each followed by `\w+` or `\s+`.
fn word_rules(text: &[u8], is_letter: fn(char) -> bool) -> Vec<String> {
    let text = String::from_utf8_lossy(text).to_lowercase();
    let words = text.split(|letter| !is_letter(letter)).filter(|word| word.chars().count() >= 5);
    let mut words = Vec::from_iter(BTreeSet::from_iter(words));
    Rng::with_seed(1).shuffle(&mut words);
    let tails = [r"\w+", r"\s+"].into_iter().cycle();
    words.iter().zip(tails).take(1000).map(|(word, tail)| format!("(?i){word}{tail}")).collect()
}

pub fn words(cliffs: &mut Cliffs, english: &[u8]) {
    let input = LazyCell::new(|| {
        let text = russian();
        let rules = word_rules(&text, |letter| matches!(letter, 'а'..='я' | 'ё'));
        (settle(Matcher::builder(), &rules), text)
    });

    let name = "cliffs/russian/words/same-rules";
    if wanted(name) {
        let (settled, russian) = &*input;
        let row = Row { name, baseline: "English text", bound: BOUND, settled };
        cliffs.compare(row, || scan(settled, russian), || scan(settled, english));
    }

    // English text never triggers a Russian rule, so this baseline has rules that it does trigger.
    let name = "cliffs/russian/words/like-rules";
    if wanted(name) {
        let (settled, russian) = &*input;
        let rules = word_rules(english, |letter| letter.is_ascii_lowercase());
        let like = &settle(Matcher::builder(), &rules);
        let row = Row { name, baseline: "English words and text", bound: BOUND, settled };
        cliffs.compare(row, || scan(settled, russian), || scan(like, english));
    }
}
