//! Classifying records, against regex-automata.

use fastrand::Rng;
use nerode::{Flavor, Matcher, RuleId, Syntax};

use crate::oracle::Oracle;
use crate::{pieces, run_out, stepped};

fn indexes(rules: &[RuleId]) -> Vec<usize> {
    rules.iter().map(|rule| rule.index()).collect()
}

/// Asks in all three ways.
fn check(matcher: &Matcher, records: &[Vec<u8>], expected: &[Vec<usize>], what: &str) {
    let (mut classifier, mut batch) = (matcher.classifier(), Vec::new());
    for (record, expected) in records.iter().zip(expected) {
        let what = (what, String::from_utf8_lossy(record));
        assert_eq!(classifier.is_match(record), !expected.is_empty(), "{what:?}");
        assert_eq!(indexes(classifier.matches(record)), *expected, "{what:?}");
    }
    classifier.matches_batch(records, |index, rules| batch.push((index, indexes(rules))));
    assert_eq!(batch.len(), records.len());
    for (at, (index, rules)) in batch.into_iter().enumerate() {
        let what = (what, String::from_utf8_lossy(&records[at]));
        assert_eq!((index, &rules), (at, &expected[at]), "{what:?}");
    }
}

#[test]
fn each_record_is_a_text_of_its_own_whatever_bytes_it_holds() {
    let (mut with_rules, mut without) = (0, 0);
    for seed in pieces::seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let (mut rules, unicode) = (pieces::rules(rng), rng.bool());
        rules.extend([r"\AQZQ", r"(?m)^JQZ", r"ZJ#\z", r"\bQZJ\b", "Z\nQZ"].map(String::from));
        rules.extend(["^$", "[a-c]+y"].iter().filter(|_| seed % 8 == 0).map(|&rule| rule.into()));
        let oracle = Oracle::new(&rules, unicode);
        let record = |at| {
            let len = if at == 70 && seed % 10 == 0 {
                20_000
            } else {
                rng.usize(..2) * rng.usize(..12) + rng.usize(..5)
            };
            pieces::text(rng, len)
        };
        let records = Vec::from_iter((0..150).map(record));
        let expected = Vec::from_iter(records.iter().map(|record| {
            let mut rules = Vec::from_iter(oracle.matches(record).iter().map(|found| found.1));
            rules.sort_unstable();
            rules.dedup();
            rules
        }));
        with_rules += expected.iter().filter(|rules| !rules.is_empty()).count();
        without += expected.iter().filter(|rules| rules.is_empty()).count();

        rules.extend(pieces::ballast());
        let builder = stepped().syntax(Syntax::default().unicode(unicode));
        let what = format!("seed {seed}: {:?}", &rules[..6]);
        check(&builder.patterns(&rules).unwrap(), &records, &expected, &what);
        let matcher = pieces::cut(&builder, &rules);
        check(&matcher, &records, &expected, &what);
        run_out(&matcher);
        check(&matcher, &records, &expected, &what);
    }
    assert!(with_rules > 1000 && without > 1000, "{with_rules} and {without}");
}

#[test]
fn rules_with_variants_or_flags_are_named_as_they_were_given() {
    let records = ["Tab 7", "Tab 70", "a:: Tab 7.", "", "xx", "x"].map(Vec::from);
    let expected = [vec![0], vec![], vec![0, 1], vec![], vec![2], vec![2]];
    for (flavor, rules) in [
        (Flavor::Pcre, [r"Tab 7(?:\.|$)", "::", "x"]),
        (Flavor::Hyperscan, [r"/Tab 7\b/", "/::/", "/x/H"]),
    ] {
        let spell = |rule| if flavor == Flavor::Pcre { rule } else { format!("/{rule}/") };
        let rules = rules.map(String::from).into_iter().chain(pieces::ballast().map(spell));
        let matcher = stepped().syntax(Syntax::default().flavor(flavor)).patterns(rules).unwrap();
        check(&matcher, &records, &expected, "lazy");
        assert!(run_out(&matcher).pieces() > 0);
        check(&matcher, &records, &expected, "settled");
    }
}

#[test]
fn without_rule_ids_a_record_that_matches_has_one_entry() {
    let mut classifier = Matcher::builder().any_match(true).words(["a", "b"]).unwrap().classifier();
    assert_eq!(classifier.matches(b"abab"), [RuleId::new(u32::MAX)]);
    assert_eq!(classifier.matches(b"c"), []);
}
