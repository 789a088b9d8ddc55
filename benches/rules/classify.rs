//! The classifier on the lines of each set's own text, beside other ways to ask which rules match.

use std::time::Instant;

use aho_corasick::AhoCorasick;
use nerode::{Matcher, MatcherBuilder, RuleError};
use regex_automata::util::syntax;
use regex_automata::{Input, MatchKind, PatternSet, meta};

use crate::on_bytes;
use crate::report::{Ratios, add_row, count_mark};
use crate::scan::{Scan, Scanner, Way, timed};
use crate::settled::Settled;
use crate::support::rule_sets::RuleSet;
use crate::support::{Sheet, data_bytes, data_lines, figure, wanted};
use crate::turns::{SCAN_TIME, in_turns};

/// Longer lines are taken as several records.
const LONGEST_RECORD: usize = 1000;

/// Counts the rules that match in a record.
type Peer = Box<dyn FnMut(&[u8]) -> usize>;

/// The engine of the `regex` crate's `RegexSet`, as that sets it up, but with room for large sets.
fn regex_set(rules: &[String]) -> impl Fn() -> Peer + use<> {
    let config = meta::Config::new().match_kind(MatchKind::All).utf8_empty(false);
    let config = config.nfa_size_limit(None).hybrid_cache_capacity(128 << 20);
    let syntax = syntax::Config::new().unicode(false).utf8(false);
    let regex = meta::Builder::new().configure(config).syntax(syntax).build_many(rules).unwrap();
    move || {
        let (regex, mut found) = (regex.clone(), PatternSet::new(regex.pattern_len()));
        Box::new(move |record| {
            found.clear();
            regex.which_overlapping_matches(&Input::new(record), &mut found);
            found.len()
        })
    }
}

fn aho_corasick(words: &[String]) -> impl Fn() -> Peer + use<> {
    let searcher = AhoCorasick::new(words).unwrap();
    move || {
        let (searcher, mut found) = (searcher.clone(), Vec::new());
        Box::new(move |record| {
            found.clear();
            found.extend(searcher.find_overlapping_iter(record).map(|hit| hit.pattern()));
            found.sort_unstable();
            found.dedup();
            found.len()
        })
    }
}

/// Times some work on records, which counts the rules that match in each.
fn time(records: &[&[u8]], work: impl FnOnce() -> usize) -> Scan {
    let (millis, matches) = timed(work);
    Scan { millis, len: records.iter().map(|record| record.len() + 1).sum(), matches, memory: 0 }
}

fn row(
    compile: impl Fn(&MatcherBuilder) -> Result<Matcher, RuleError>,
    (text, peer): (&[u8], impl Fn() -> Peer),
    [over_lines, over_peer]: &mut [Ratios; 2],
    name: &str,
) -> [String; 6] {
    let settle = |builder| Settled::with(builder, |with| compile(with).unwrap(), Matcher::wait);
    let (plain, by_lines) = (settle(on_bytes()), settle(on_bytes().lines(true)));
    let lines = text.split(|&byte| byte == b'\n');
    let records = Vec::from_iter(lines.flat_map(|line| line.chunks(LONGEST_RECORD)));
    let joined = records.join(&b'\n');

    // The peer can be a thousand times as slow, so it gets only the records that it has time for.
    let (mut count, start) = (peer(), Instant::now());
    let is_early = |_: &&&[u8]| start.elapsed() < 3 * SCAN_TIME;
    let first = &records[..records.iter().take_while(is_early).map(|one| count(one)).count()];
    let batch = |records: &[&[u8]]| {
        let (mut classifier, mut sum) = (plain.copy().classifier(), 0);
        time(records, || {
            classifier.matches_batch(records, |_, rules| sum += rules.len());
            sum
        })
    };
    let scans = in_turns(4, 3, |contender| match contender {
        0 => {
            let mut classifier = plain.copy().classifier();
            time(&records, || records.iter().map(|one| classifier.matches(one).len()).sum())
        }
        1 => batch(&records),
        2 => by_lines.copy().scan(&joined, Way::LARGE_CHUNKS, None),
        _ => {
            let mut count = peer();
            time(first, || first.iter().map(|one| count(one)).sum())
        }
    });
    let agrees = scans[0].matches == scans[1].matches && batch(first).matches == scans[3].matches;
    let [single, batch, lines, peer] = [0, 1, 2, 3].map(|at| scans[at].speed());
    [
        figure(single),
        figure(batch),
        figure(lines),
        over_lines.add(name, Some(lines / batch)),
        figure(peer),
        over_peer.add(name, Some(batch / peer)) + count_mark(agrees),
    ]
}

pub fn run(sets: &[RuleSet]) -> Sheet {
    let mut sheet = Sheet::new(
        "Classifying records, in MB/s",
        "Rules | One by one | Batch | Joined into lines | Cost of the batch over that | RegexSet, or aho-corasick for words | Ratio",
    );
    let mut ratios = [(); 2].map(|()| Ratios::default());
    for set in sets.iter().filter(|set| set.is_real && wanted(&format!("classify/{}", set.name))) {
        let peer = (&*set.text, regex_set(&set.rules));
        let cells = row(|builder| builder.patterns(&set.rules), peer, &mut ratios, set.name);
        add_row(&mut sheet, set.name, cells);
    }
    for name in ["english-length-15", "english"] {
        let words = data_lines(&format!("words/{name}.txt"));
        let case = words.zip(data_bytes("haystacks/opensubtitles-en.txt"));
        if let Some((words, text)) = case.filter(|_| wanted(&format!("classify/{name}"))) {
            let peer = (&*text, aho_corasick(&words));
            add_row(&mut sheet, name, row(|with| with.words(&words), peer, &mut ratios, name));
        }
    }
    let titles = ["Cost of the batch over lines", "Speed of the batch over the peer's"];
    sheet.notes.extend(ratios.iter().zip(titles).filter_map(|(of, title)| of.summary(title)));
    sheet
}
