//! The matcher as an embedder uses it.

mod alternations;
mod cases;
mod classifier;
mod cliffs;
mod command;
mod control;
mod data;
#[path = "../support/generate.rs"]
mod generate;
mod incremental;
#[path = "../support/kinds.rs"]
mod kinds;
mod large;
#[path = "../support/oracle.rs"]
mod oracle;
mod pieces;
mod pools;
mod properties;
mod queries;
mod saved;
mod service;
mod shards;
mod stress;
mod tiers;
mod traps;

use nerode::{Budget, Dfa, Match, Matcher, MatcherBuilder, Output, Progress, StateId, Stream};
use oracle::Found;

/// In any-match mode the rule is given as 0.
fn found(hit: Match) -> Found {
    (hit.end(), hit.rule().map_or(0, |rule| rule.index()))
}

fn feed(stream: &mut Stream, chunk: impl AsRef<[u8]>) -> Vec<Found> {
    let mut all = Vec::new();
    stream.feed(chunk.as_ref(), |hit| all.push(found(hit)));
    all
}

fn finish(stream: &mut Stream) -> Vec<Found> {
    let mut all = Vec::new();
    stream.finish(|hit| all.push(found(hit)));
    all
}

fn scan(matcher: &Matcher, text: impl AsRef<[u8]>) -> Vec<Found> {
    let mut stream = matcher.stream();
    [feed(&mut stream, text), finish(&mut stream)].concat()
}

fn without_rules(mut all: Vec<Found>) -> Vec<Found> {
    all.iter_mut().for_each(|found| found.1 = 0);
    all.dedup();
    all
}

/// A matcher whose worker moves only when [`step`] tells it to.
fn stepped() -> MatcherBuilder {
    Matcher::builder().budget(Budget::unlimited().steps(0))
}

fn step(matcher: &Matcher, steps: u64) -> Progress {
    matcher.add_budget(Budget::unlimited().steps(steps));
    matcher.wait()
}

fn run_out(matcher: &Matcher) -> Progress {
    matcher.add_budget(Budget::unlimited());
    matcher.wait()
}

/// States are numbered as given, and the first edge leaves the start.
fn dfa(edges: &[(u32, u32, u8)], finals: &[u32]) -> Dfa {
    let mut builder = Dfa::builder();
    for state in 0..=edges.iter().map(|edge| edge.0.max(edge.1)).max().unwrap() {
        builder.add_state(if finals.contains(&state) {
            Output::accept()
        } else {
            Output::reject()
        });
    }
    for &(from, to, byte) in edges {
        builder.add_edge(StateId::new(from), byte, StateId::new(to));
    }
    builder.set_start(StateId::new(edges[0].0));
    builder.build().unwrap()
}

/// Compares long lists without printing them.
#[track_caller]
fn assert_same(actual: &[Found], expected: &[Found], what: impl std::fmt::Debug) {
    let same = actual.iter().zip(expected).take_while(|(a, b)| a == b).count();
    assert_eq!(actual.get(same), expected.get(same), "match {same} of {what:?}");
}
