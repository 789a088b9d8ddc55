//! Whole rule sets from their patterns on, beside regex-automata's lazy DFA and Hyperscan.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use nerode::MatcherBuilder;
use regex_automata::hybrid::dfa::{DFA, OverlappingState};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::syntax;
use regex_automata::{Input, MatchKind};

use crate::support::rule_sets::{self, MEMORY_LIMIT, RuleSet, builder, count};
use crate::support::{Sheet, figure, geometric_mean, wanted};
use crate::timer::{Timer, once};

const CHUNK: usize = 128 << 10;
const MOST_PEER_MILLIS: f64 = 60_000.0;

fn peer(rules: &[String]) -> DFA {
    DFA::builder()
        .syntax(syntax::Config::new().unicode(false).utf8(false))
        .thompson(thompson::Config::new().utf8(false).which_captures(WhichCaptures::None))
        .configure(DFA::config().match_kind(MatchKind::All).cache_capacity(MEMORY_LIMIT))
        .build_many(rules)
        .unwrap()
}

fn peer_run(rules: &[String], text: &[u8]) -> usize {
    let (dfa, input, mut state) = (peer(rules), Input::new(text), OverlappingState::start());
    let mut cache = dfa.create_cache();
    // It may name one rule twice at an offset.
    let mut last_ends = vec![usize::MAX; rules.len()];
    let next = || {
        dfa.try_search_overlapping_fwd(&mut cache, &input, &mut state).unwrap();
        state.get_match()
    };
    std::iter::from_fn(next)
        .filter(|half| {
            std::mem::replace(&mut last_ends[half.pattern()], half.offset()) != half.offset()
        })
        .count()
}

/// Builds `benches/hyperscan.c`, if a C compiler and the library are installed.
fn hyperscan_program() -> Option<PathBuf> {
    let program = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("hyperscan");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/hyperscan.c");
    let built =
        Command::new("cc").args(["-O2", source, "-lhs", "-o"]).arg(&program).output().ok()?;
    built.status.success().then_some(program)
}

/// MB/s and milliseconds to compile, unless it refuses the rules.
fn hyperscan(set: &RuleSet, matches: usize) -> Option<[String; 2]> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("rules"), set.rules.join("\n")).unwrap();
    std::fs::write(folder.path().join("text"), &set.text).unwrap();
    let output = Command::new(hyperscan_program()?)
        .args(["rules", "text"])
        .current_dir(&folder)
        .output()
        .ok()?;
    let numbers: Vec<f64> =
        str::from_utf8(&output.stdout).ok()?.split_whitespace().flat_map(str::parse).collect();
    let [compiling, scanning, found] = numbers[..] else { return None };
    let mark = if found as usize == matches { "" } else { " (other count)" };
    Some([figure(set.text.len() as f64 / scanning / 1e3) + mark, figure(compiling)])
}

/// The time of `work`. The worker is then stopped, so that it does not run into the next sample.
fn with_matcher(set: &RuleSet, work: impl FnOnce(&nerode::Matcher)) -> Duration {
    let (time, matcher) = once(|| builder().patterns(&set.rules).inspect(work).unwrap());
    matcher.cancel();
    matcher.wait();
    time
}

pub fn run(timer: &mut Timer) -> Vec<Sheet> {
    let mut whole = Sheet::new(
        "Rule sets from the patterns on, in ms",
        "Rules | First byte | Peer's build | One copy | Peer | Speed-up | Copies | All copies | Peer | Speed-up",
    );
    let mut settled = Sheet::new(
        "Rule sets once the worker has stopped",
        "Rules | Promoted | Without minimizing | Table KiB | Without minimizing | Any-match KiB | Without minimizing \
         | MB/s | Hyperscan MB/s | Hyperscan compile ms",
    );
    let mut ratios = [Vec::new(), Vec::new()];
    for set in rule_sets::all() {
        let (row, RuleSet { name, rules, text }) = (format!("rules/whole {}", set.name), &set);
        if wanted(&row) {
            let first_byte = timer.custom(&row, "first byte", || {
                with_matcher(&set, |matcher| matcher.stream().feed(&text[..1], |_| {}))
            });
            let mut cells =
                vec![figure(first_byte), figure(timer.time(&row, "peer build", || peer(rules)).0)];
            let mut copies = 1;
            for (at, ratios) in ratios.iter_mut().enumerate() {
                let text = text.repeat(copies);
                let (theirs, matches) =
                    timer.time(&row, &format!("peer {at}"), || peer_run(rules, &text));
                let ours = || {
                    with_matcher(&set, |matcher| {
                        assert_eq!(count(matcher, &text, CHUNK), matches, "{row}")
                    })
                };
                let ours = timer.custom(&row, &format!("nerode {at}"), ours);
                cells.extend((at > 0).then(|| copies.to_string()));
                cells.extend([ours, theirs, theirs / ours].map(figure));
                ratios.push(theirs / ours);
                copies = ((MOST_PEER_MILLIS / theirs) as usize).clamp(2, 20);
            }
            whole.row(name, cells);
        }

        let row = format!("rules/settled {name}");
        if wanted(&row) {
            let settle = |builder: MatcherBuilder| {
                builder.patterns(rules).inspect(|matcher| drop(matcher.wait())).unwrap()
            };
            let [with, without, any_with, any_without] =
                [(false, true), (false, false), (true, true), (true, false)].map(
                    |(any_match, minimize)| {
                        settle(builder().any_match(any_match).minimize(minimize))
                    },
                );
            let mut cells = Vec::from(
                [&with, &without]
                    .map(|m| format!("{} of {}", m.progress().table_rules(), rules.len())),
            );
            cells.extend(
                [&with, &without, &any_with, &any_without]
                    .map(|m| m.progress().table_bytes().div_ceil(1024).to_string()),
            );
            let (time, matches) = timer.time(&row, "settled", || count(&with, text, CHUNK));
            assert_eq!(matches, count(&without, text, CHUNK), "{row}");
            cells.push(figure(text.len() as f64 / time / 1e3));
            cells.extend(hyperscan(&set, matches).unwrap_or_else(|| [None; 2].map(figure)));
            settled.row(name, cells);
        }
    }
    let real = |ratios: &[f64]| figure(geometric_mean(&ratios[..ratios.len().saturating_sub(1)]));
    if ratios[0].len() > 1 {
        let [one, many] = ratios.each_ref().map(|ratios| real(ratios));
        whole.notes.push(format!(
            "Geometric mean without the motifs: {one} over one copy, {many} over all."
        ));
    }
    vec![whole, settled]
}
