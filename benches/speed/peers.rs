//! Other minimizers: regex-automata's, and OpenFst's through its tools.

use std::fmt::Write;
use std::process::Command;

use regex_automata::Anchored;

use crate::hopcroft::Flat;
use crate::support::automata::{self, PATTERNS, from_peer, peer_dfa};
use crate::support::{Sheet, data_lines, figure, median, wanted};
use crate::timer::{Timer, millis, once};

const FOR_OPENFST: [&str; 5] = [
    "search, 2,663 words",
    "trie, 123,115 words",
    "wotw lexicon",
    "trie, 100,000 generated words",
    "one-symbol cycle",
];

/// Milliseconds and states, or `None` if the tools are not installed. The automaton is an acceptor.
fn openfst(flat: &Flat) -> Option<(f64, usize)> {
    let mut text = String::new();
    for state in
        std::iter::once(flat.start).chain((0..flat.states() as u32).filter(|&s| s != flat.start))
    {
        flat.row(state)
            .iter()
            .for_each(|(label, to)| writeln!(text, "{state} {to} {}", label + 1).unwrap());
        if flat.outputs[state as usize] != 0 {
            writeln!(text, "{state}").unwrap();
        }
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("text"), text).unwrap();
    let tool = |line: &str| {
        let mut words = line.split(' ');
        let (time, output) =
            once(|| Command::new(words.next().unwrap()).args(words).current_dir(&folder).output());
        let output = output.ok().inspect(|output| assert!(output.status.success(), "{line}"))?;
        Some((millis(time), String::from_utf8(output.stdout).unwrap()))
    };
    tool("fstcompile --acceptor text in")?;
    let time = |line| median(&[(); 3].map(|()| tool(line).unwrap().0));
    // Starting a tool and reading the file are not minimizing.
    let net = time("fstminimize in out") - time("fstinfo --info_type=short in");
    let info = tool("fstinfo out")?.1;
    let states =
        info.lines().find_map(|line| line.strip_prefix("# of states"))?.trim().parse().ok()?;
    Some((net, states))
}

pub fn run(timer: &mut Timer) -> Vec<Sheet> {
    let mut sheet =
        Sheet::new("Other minimizers", "Workload | Peer | States | nerode ms | Peer ms | Speed-up");
    let mut add = |name: &str, peer: &str, states: usize, ours: f64, theirs: f64| {
        let cells = [ours, theirs, theirs / ours].map(figure);
        sheet.row(name, [peer.into(), states.to_string()].into_iter().chain(cells));
    };
    let words = data_lines("words/english-length-15.txt")
        .map(|words| (words.join("|"), "search, 2,663 words".into(), Anchored::No));
    let patterns = PATTERNS[..2]
        .iter()
        .map(|&(pattern, anchored)| (pattern.into(), format!("`{pattern}`"), anchored));
    for (pattern, name, anchored) in words.into_iter().chain(patterns) {
        let row = format!("peers/{name}");
        if wanted(&row) {
            // Its minimizer runs only as part of a build, so a build without it is subtracted.
            let (building, plain) = once(|| peer_dfa(&[&pattern], anchored, false));
            let (both, minimal) = once(|| peer_dfa(&[&pattern], anchored, true));
            let dfa = from_peer(&plain, anchored);
            let (ours, quotient) = timer.time(&row, "nerode", || dfa.minimize());
            assert_eq!(quotient.dfa().state_count(), from_peer(&minimal, anchored).state_count());
            add(
                &name,
                "regex-automata",
                dfa.state_count(),
                ours,
                millis(both.saturating_sub(building)),
            );
        }
    }
    for workload in
        automata::all().into_iter().filter(|workload| FOR_OPENFST.contains(&&*workload.name))
    {
        let row = format!("peers/openfst {}", workload.name);
        let Some(dfa) = wanted(&row).then(&workload.make).flatten() else { continue };
        let Some((theirs, states)) = openfst(&Flat::new(&dfa)) else { continue };
        let (ours, quotient) = timer.time(&row, "nerode", || dfa.minimize());
        assert_eq!(quotient.dfa().state_count(), states, "{row}");
        add(&workload.name, "OpenFst", dfa.state_count(), ours, theirs);
    }
    vec![sheet]
}
