//! Saving and loading. `NERODE_FUZZ_ITERATIONS` sets the length of the fuzzing.

use fastrand::Rng;
use nerode::format::LoadError;
use nerode::{Dfa, Matcher, StopReason, Syntax, Tier};

use crate::oracle::Oracle;
use crate::{assert_same, generate, run_out, scan, step, stepped, without_rules};

fn save(matcher: &Matcher) -> Vec<u8> {
    let mut bytes = Vec::new();
    matcher.save(&mut bytes).unwrap();
    bytes
}

fn iterations() -> u64 {
    std::env::var("NERODE_FUZZ_ITERATIONS").map_or(3000, |count| count.parse().unwrap())
}

/// Alters a few bytes of a file, and mends its length and checksum.
fn forge(rng: &mut Rng, file: &[u8]) -> Vec<u8> {
    let mut bytes = file.to_vec();
    bytes.truncate(bytes.len() - 4);
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(20..bytes.len());
        match rng.u8(..8) {
            0 => drop(bytes.remove(at)),
            1 => bytes.insert(at, rng.u8(..)),
            2 => bytes[at..].iter_mut().take(4).for_each(|byte| *byte = 0xFF),
            3..6 => bytes[at] = bytes[at].wrapping_add_signed(rng.i8(-2..=2)),
            _ => bytes[at] = rng.u8(..),
        }
    }
    let body = (bytes.len() as u64 - 20).to_le_bytes();
    bytes[12..20].copy_from_slice(&body);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Written by the first release, from these rules with `--bytes -i`. Never regenerate it.
const VERSION_1: &[u8] = include_bytes!("../fixtures/version-1.ndb");
const VERSION_1_RULES: [&str; 16] = [
    "cat",
    r"\bdog\b",
    "(?m)^b[aeiou]+t$",
    "x+y",
    "c",
    "d",
    "e",
    "f",
    "a.{20}0",
    "b.{20}1",
    "c.{20}2",
    "d.{20}3",
    "e.{20}4",
    "f.{20}5",
    "g.{20}6",
    "h.{20}7",
];

#[test]
fn version_1_still_opens_whole() {
    let matcher = stepped().load(VERSION_1).unwrap();
    let progress = matcher.progress();
    assert_eq!((progress.table_rules(), progress.lazy_rules()), (8, 8));
    let text = b"a CAT, a Dog, dogs\nboat\nxxy h--------------------7";
    let expected =
        Oracle::new(&VERSION_1_RULES.map(|rule| format!("(?i){rule}")), false).matches(text);
    assert!(expected.iter().any(|found| found.1 >= 8));
    assert_eq!(scan(&matcher, text), expected);
}

/// Version 2, from these words in any-match mode, with a table that is not minimal. It had too little
/// memory for whole rows. Never regenerate it.
const VERSION_2: &[u8] = include_bytes!("../fixtures/version-2.ndb");

fn version_2_words() -> Vec<String> {
    (0..300).map(|number| format!("{:x}", number * 7919 + 4096)).collect()
}

#[test]
fn version_2_opens_whole_and_version_1_is_saved_as_the_newest() {
    let (matcher, text) = (stepped().load(VERSION_2).unwrap(), version_2_words().concat());
    let expected = without_rules(Oracle::new(&version_2_words(), true).matches(text.as_bytes()));
    assert_eq!((matcher.progress().table_rules(), scan(&matcher, &text)), (300, expected.clone()));
    assert!(matcher.progress().states() > run_out(&matcher).states());
    assert_eq!(scan(&matcher, &text), expected);

    let old = stepped().load(VERSION_1).unwrap();
    let (migrated, text) = (save(&old), "a CAT, a Dog\nboat\nxxy h--------------------7");
    assert_eq!(migrated[8..12], [3, 0, 0, 0]);
    let new = stepped().load(&*migrated).unwrap();
    assert_eq!((new.tiers(), scan(&new, text)), (old.tiers(), scan(&old, text)));
}

/// Version 3, from these rules with `--bytes`, which end as pieces and a table. Never regenerate it.
const VERSION_3: &[u8] = include_bytes!("../fixtures/version-3.ndb");

fn version_3_rules() -> Vec<String> {
    let gaps = (0..14).map(|rule| format!("<{rule}Q.*Z{rule}[a-c]{{2,5}}>"));
    gaps.chain([r"^GET /\w+", "QZ.{40,50}ZQ", "[a-c]+[0-9]", "word"].map(String::from)).collect()
}

fn version_3_text() -> String {
    format!("GET /a <7Q a word, Z7abc> QZ{}ZQ cab1\n<3Q\nZ3ab> <13Q Z13aa>", "-".repeat(44))
}

#[test]
fn version_3_opens_with_its_pieces() {
    let (matcher, text) = (stepped().load(VERSION_3).unwrap(), version_3_text());
    let progress = matcher.progress();
    assert!(progress.pieces() > 28 && progress.lazy_rules() == 0, "{progress:?}");
    let expected = Oracle::new(&version_3_rules(), false).matches(text.as_bytes());
    assert_eq!((expected.len(), scan(&matcher, &text)), (6, expected));
}

/// Stored pieces cannot be checked against their rules without cutting those again, so a forged file may
/// match something else. It must still not panic or hang.
#[test]
fn fuzzed_pieces_with_a_right_checksum_never_panic() {
    let mut accepted = 0;
    for seed in 0..iterations() {
        let rng = &mut Rng::with_seed(seed);
        let Ok(matcher) = stepped().load(&*forge(rng, VERSION_3)) else { continue };
        accepted += 1;
        let (mut stream, text) = (matcher.stream(), version_3_text().repeat(3));
        for chunk in text.as_bytes().chunks(rng.usize(1..200)) {
            stream.feed(chunk, |_| {});
            stream.state();
        }
        stream.finish(|_| {});
        matcher.classifier().matches_batch(text.lines(), |_, _| {});
        assert_ne!(step(&matcher, 20_000).stop(), Some(StopReason::Failed), "seed {seed}");
    }
    assert!(accepted > iterations() / 20 && accepted < iterations());
}

#[test]
fn a_matcher_saved_at_any_stage_matches_the_same_and_finishes() {
    let mut resumed = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let patterns = [(); 3].map(|()| generate::pattern(rng, 3));
        let (any_match, text) = (rng.bool(), generate::text(rng, 200));
        let builder = stepped().syntax(Syntax::default().unicode(false)).any_match(any_match);
        let (matcher, mut expected) =
            (builder.patterns(&patterns).unwrap(), Oracle::new(&patterns, false).matches(&text));
        if any_match {
            expected = without_rules(expected);
        }
        let saved = step(&matcher, rng.u64(..6000));
        let loaded = stepped().load(&*save(&matcher)).unwrap();
        let progress = loaded.progress();
        assert_eq!(
            (progress.states(), progress.is_minimal()),
            (saved.states(), saved.is_minimal())
        );
        assert_eq!(
            (progress.states_before(), loaded.is_any_match()),
            (saved.states_before(), any_match)
        );
        assert_same(&scan(&loaded, &text), &expected, seed);
        assert_eq!(run_out(&loaded).states(), run_out(&matcher).states());
        assert_same(&scan(&loaded, &text), &expected, seed);
        resumed += usize::from(loaded.progress().states() < saved.states());
    }
    assert!(resumed > 5);
}

#[test]
fn tables_of_every_width_survive() {
    for count in [5, 500, 40_000] {
        let words = generate::words(&mut Rng::with_seed(1), count);
        let matcher = stepped().dfa(Dfa::from_words(&words).unwrap()).unwrap();
        let loaded = stepped().load(&*save(&matcher)).unwrap();
        assert_eq!(loaded.progress().states(), matcher.progress().states());
        for word in words.iter().step_by(count / 5) {
            assert_eq!(scan(&loaded, word).last(), Some(&(word.len() as u64, 0)));
        }
    }
}

#[test]
fn a_saved_table_that_does_not_fit_runs_lazily() {
    let words = generate::words(&mut Rng::with_seed(2), 500);
    let matcher = Matcher::builder().lines(true).words(&words).unwrap();
    matcher.wait();
    let loaded = Matcher::builder().memory_limit(20_000).load(&*save(&matcher)).unwrap();
    assert_eq!(
        (loaded.wait().stop(), loaded.tiers()[0].1),
        (Some(StopReason::Settled), Tier::NoRoom)
    );
    assert!(loaded.matches_lines());
    assert_eq!(scan(&loaded, words.join("\n")), scan(&matcher, words.join("\n")));
}

#[test]
fn every_cut_and_every_altered_byte_is_an_error() {
    let load = |bytes: &[u8]| stepped().load(bytes).unwrap_err();
    for (file, at) in [VERSION_1, VERSION_2, VERSION_3]
        .into_iter()
        .flat_map(|f| (1..f.len()).map(move |at| (f, at)))
    {
        assert!(matches!(load(&file[..at]), LoadError::Truncated), "cut at {at}");
        let mut altered = file.to_vec();
        altered[at] ^= 1 << (at % 8);
        load(&altered);
    }
    assert!(matches!(load(b""), LoadError::NotAMatcher));
    assert!(matches!(load(b"0 1 a\n1\n"), LoadError::NotAMatcher));
    assert!(matches!(load(&[VERSION_1, b"\n"].concat()), LoadError::Damaged(_)));
    assert!(matches!(
        load(&[&VERSION_1[..8], &[4], &VERSION_1[9..]].concat()),
        LoadError::NewerVersion(4)
    ));
}

#[test]
fn fuzzed_files_with_a_right_checksum_never_panic() {
    let iterations = iterations();
    let trie = stepped().dfa(Dfa::from_words(["ab", "cb", "d"]).unwrap()).unwrap();
    let lines = Matcher::builder().any_match(true).lines(true).patterns([r"^a\b", "b+$"]).unwrap();
    lines.wait();
    let samples = [VERSION_1.to_vec(), VERSION_2.to_vec(), save(&trie), save(&lines)];
    let mut accepted = 0;
    for seed in 0..iterations {
        let rng = &mut Rng::with_seed(seed);
        let sample = &samples[rng.usize(..samples.len())];
        let bytes = forge(rng, sample);
        let Ok(matcher) = stepped().load(&*bytes) else { continue };
        accepted += 1;
        let text = generate::text(rng, 300);
        let before = scan(&matcher, &text);
        assert_ne!(step(&matcher, 20_000).stop(), Some(StopReason::Failed), "seed {seed}");
        assert_eq!(scan(&matcher, &text), before, "seed {seed}");
        assert_eq!(scan(&stepped().load(&*save(&matcher)).unwrap(), &text), before, "seed {seed}");
    }
    assert!(accepted > iterations / 20 && accepted < iterations);
}
