//! Real rule sets and texts, from the folder that `NERODE_DATA` names.

use std::path::PathBuf;
use std::time::Duration;

use fastrand::Rng;
use nerode::{Flavor, Matcher, Syntax};

use crate::oracle::Oracle;
use crate::properties::scan_with_swaps;
use crate::{assert_same, run_out, scan, stepped};

pub fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("NERODE_DATA").expect("NERODE_DATA names the data folder"))
        .join(name)
}

pub fn lines(name: &str) -> Vec<String> {
    std::fs::read_to_string(path(name)).unwrap().lines().map(String::from).collect()
}

/// Rules, a text, and the number of matches in byte mode.
pub const SETS: [(&str, &str, usize); 8] = [
    ("words/english-length-15.txt", "haystacks/opensubtitles-en.txt", 15),
    ("rules/crawlers.txt", "haystacks/user-agents.txt", 297),
    ("rules/date.txt", "haystacks/kafka-gc.log", 395_889),
    ("rules/noseyparker.txt", "haystacks/opensubtitles-en.txt", 0),
    ("rules/gitleaks.txt", "haystacks/user-agents.txt", 1),
    ("rules/uap-user-agents.txt", "haystacks/user-agents.txt", 69_247),
    ("rules/veryl-lexer.txt", "haystacks/kafka-gc.log", 1_567_900),
    ("rules/grok.txt", "haystacks/kafka-gc.log", 12_055_560),
];

/// Returns the number of matches.
fn check_every_way(name: &str, text: &[u8], unicode: bool) -> usize {
    let (rules, syntax) = (lines(name), Syntax::default().unicode(unicode));
    let expected = Oracle::new(&rules, unicode).matches(text);
    let builder = Matcher::builder().syntax(syntax);
    let lazy = builder.clone().budget(Duration::ZERO).patterns(&rules).unwrap();
    assert_same(&scan(&lazy, text), &expected, (name, "no budget"));
    let small = builder.clone().memory_limit(1 << 20).patterns(&rules).unwrap();
    assert_same(&scan(&small, text), &expected, (name, "small memory"));
    let racing = builder.patterns(&rules).unwrap();
    assert_same(&scan(&racing, text), &expected, (name, "racing"));
    racing.wait();
    assert_same(&scan(&racing, text), &expected, (name, "settled"));

    // The worker's steps are counted first, so that its whole run falls inside the text.
    let counted = stepped().syntax(syntax).patterns(&rules).unwrap();
    let is_busy =
        |_: &u64| crate::step(&counted, 100_000).stop() == Some(nerode::StopReason::OutOfSteps);
    let steps = 100_000 * (1 + (0..).take_while(is_busy).count() as u64);
    let forced = stepped().syntax(syntax).patterns(&rules).unwrap();
    let actual =
        scan_with_swaps(&mut Rng::with_seed(1), &forced, text, (text.len() / 100, steps / 100));
    assert_same(&actual, &expected, (name, "forced handovers"));
    assert!(forced.progress().promotions() >= counted.progress().promotions().min(1), "{name}");
    expected.len()
}

#[test]
#[ignore = "needs NERODE_DATA"]
fn real_rules_in_byte_mode() {
    for (rules, text, count) in SETS {
        assert_eq!(
            check_every_way(rules, &std::fs::read(path(text)).unwrap(), false),
            count,
            "{rules}"
        );
    }
}

#[test]
#[ignore = "needs NERODE_DATA"]
fn real_rules_in_unicode_mode() {
    let text = std::fs::read(path("haystacks/opensubtitles-ru.txt")).unwrap();
    let matches: usize =
        SETS[1..].iter().map(|(rules, ..)| check_every_way(rules, &text, true)).sum();
    assert!(matches > 0);
}

#[test]
#[ignore = "needs NERODE_DATA"]
fn real_pcre_rules_match_the_same_lazily_and_settled() {
    let english = "haystacks/opensubtitles-en.txt";
    for (rules, text) in
        [("brill", "pcre/tagged.txt"), ("coreruleset", english), ("spamassassin", english)]
    {
        let (rules, text) =
            (lines(&format!("pcre/{rules}.txt")), std::fs::read(path(text)).unwrap());
        let syntax = Syntax::default().flavor(Flavor::Pcre).unicode(false);
        let matcher = stepped().syntax(syntax).skip_invalid(true).patterns(&rules).unwrap();
        let (text, rng) = (&text[..60_000], &mut Rng::with_seed(1));
        let expected = scan(&matcher, text);
        assert!(expected.len() > 1000 && run_out(&matcher).pieces() > 1000);
        assert_same(&scan_with_swaps(rng, &matcher, text, (1460, 0)), &expected, &rules[0]);
    }
}

#[test]
#[ignore = "needs NERODE_DATA"]
fn the_date_rule_ends_on_its_minimal_table() {
    let text = &std::fs::read(path("haystacks/kafka-gc.log")).unwrap()[..20_000];
    for (unicode, states) in [(false, 561), (true, 928)] {
        let (rules, syntax) = (lines("rules/date.txt"), Syntax::default().unicode(unicode));
        let matcher = stepped().syntax(syntax).memory_limit(32 << 20).patterns(&rules).unwrap();
        let mut stream = matcher.stream();
        let head = crate::feed(&mut stream, &text[..10_007]);
        let progress = run_out(&matcher);
        assert_eq!((progress.is_minimal(), progress.states()), (true, states));
        let all = [head, crate::feed(&mut stream, &text[10_007..]), crate::finish(&mut stream)];
        assert_same(&all.concat(), &Oracle::new(&rules, unicode).matches(text), unicode);
    }
}

#[test]
#[ignore = "needs NERODE_DATA"]
fn a_large_dictionary_with_and_without_case() {
    let words = lines("words/english.txt");
    let text = std::fs::read_to_string(path("haystacks/opensubtitles-en.txt")).unwrap();
    for ignore_case in [false, true] {
        let fold = |text: &str| if ignore_case { text.to_ascii_lowercase() } else { text.into() };
        let mut rules_of = std::collections::HashMap::<Vec<u8>, Vec<usize>>::new();
        (0..)
            .zip(&words)
            .for_each(|(rule, word)| rules_of.entry(fold(word).into()).or_default().push(rule));
        let (folded, longest) =
            (fold(&text).into_bytes(), words.iter().map(String::len).max().unwrap());
        let mut expected = Vec::new();
        for end in 0..=folded.len() {
            let suffixes = (end.saturating_sub(longest)..end)
                .filter_map(|start| rules_of.get(&folded[start..end]));
            expected.extend(suffixes.flatten().map(|&rule| (end as u64, rule)));
        }
        expected.sort_unstable();
        let syntax = Syntax::default().unicode(false).ignore_case(ignore_case);
        let matcher = Matcher::builder().syntax(syntax).words(&words).unwrap();
        assert_same(&scan(&matcher, &text), &expected, ignore_case);
    }
}
