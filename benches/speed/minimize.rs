//! Time to minimal and early gain, beside the batch baselines.

use std::fmt::Write;
use std::time::{Duration, Instant};

use nerode::{Budget, Dfa, Matcher, Minimizer};

use crate::hopcroft::{self, Flat};
use crate::support::automata::{self, Sort};
use crate::support::{Sheet, figure, geometric_mean, median, wanted};
use crate::timer::{Timer, millis, once};

/// The workloads whose states against time go to `curves.csv`, for the chart.
const CHARTED: [&str; 3] = ["search, 2,663 words", "trie, 123,115 words", "timbuk Bakery-Rev-Fb-2"];

pub struct Times {
    pub ours: f64,
    pub lists: f64,
    pub table: Option<f64>,
    pub minimal: usize,
}

impl Times {
    pub fn baseline(&self) -> f64 {
        self.table.map_or(self.lists, |table| table.min(self.lists))
    }
}

pub fn time_to_minimal(timer: &mut Timer, row: &str, dfa: &Dfa, flat: &Flat) -> Times {
    let (ours, quotient) = timer.time(row, "nerode", || dfa.minimize());
    let (lists, (result, block_of)) = timer.time(row, "lists", || hopcroft::on_lists(flat));
    let minimal = result.states();
    assert_eq!(quotient.dfa().state_count(), minimal, "{row}");
    for class in quotient.classes() {
        assert!(
            class.iter().all(|state| block_of[state.index()] == block_of[class[0].index()]),
            "{row}"
        );
    }
    let table = flat.to_dense().map(|table| {
        let (time, result) = timer.time(row, "table", || hopcroft::on_table(flat, &table));
        assert_eq!(result.0, minimal, "{row}");
        time
    });
    Times { ours, lists, table, minimal }
}

/// When each table reaches the streams of a live matcher, and its states.
fn publications(dfa: &Dfa) -> Vec<(Duration, usize)> {
    let matcher = Matcher::builder().paused(true).dfa(dfa.clone()).unwrap();
    let (events, start) = (matcher.events(), Instant::now());
    matcher.resume();
    let mut all = Vec::new();
    // Polling, since waking from a blocked read would add its own delay.
    while all.last().is_none_or(|&(_, _, minimal): &(_, _, bool)| !minimal) {
        let Some(event) = events.next_timeout(Duration::ZERO) else { continue };
        all.push((start.elapsed(), event.progress().states(), event.progress().is_minimal()));
    }
    all.into_iter().map(|(time, states, _)| (time, states)).collect()
}

fn curve(name: &str, dfa: &Dfa, times: &Times, csv: &mut String) {
    let mut minimizer = Minimizer::new(dfa.clone());
    let mut point =
        |series, time: f64, states| writeln!(csv, "\"{name}\",{series},{time},{states}").unwrap();
    ["nerode", "batch"].into_iter().for_each(|series| point(series, 0.0, dfa.state_count()));
    loop {
        let report = minimizer.run(Duration::from_secs_f64(times.ours / 1e3 / 80.0));
        point("nerode", millis(report.elapsed()), report.states());
        if report.is_minimal() {
            break;
        }
    }
    point("batch", times.baseline(), times.minimal);
}

pub fn run(timer: &mut Timer) -> Vec<Sheet> {
    let mut sheet = Sheet::new(
        "Time to minimal",
        "Workload | States | Minimal | nerode ms | Lists ms | Table ms | Speed-up | Half merged | Half published",
    );
    let (mut real, mut worst, mut merged, mut published) =
        (Vec::new(), f64::INFINITY, Vec::new(), Vec::new());
    let mut csv = String::from("workload,series,ms,states\n");
    for workload in automata::all() {
        let row = format!("minimize/{}", workload.name);
        let Some(dfa) = wanted(&row).then(&workload.make).flatten() else { continue };
        let times = time_to_minimal(timer, &row, &dfa, &Flat::new(&dfa));
        let (states, baseline) = (dfa.state_count(), times.baseline());
        let mut cells = vec![states.to_string(), times.minimal.to_string()];
        cells.extend(
            [Some(times.ours), Some(times.lists), times.table, Some(baseline / times.ours)]
                .map(figure),
        );
        worst = worst.min(baseline / times.ours);

        let half = (states + times.minimal) / 2;
        let mut early = [None; 2];
        if workload.sort != Sort::Hard && half < states {
            let budget = Budget::unlimited().target_states(half);
            let to_half = || {
                let mut minimizer = Minimizer::new(dfa.clone());
                once(|| minimizer.run(budget)).0
            };
            let to_table =
                |_| millis(publications(&dfa).into_iter().find(|table| table.1 <= half).unwrap().0);
            let to_table = median(&Vec::from_iter((0..9).map(to_table)));
            early = [timer.custom(&row, "half", to_half), to_table]
                .map(|time| Some(100.0 * time / baseline));
        }
        if workload.sort == Sort::Real {
            real.push(baseline / times.ours);
            merged.extend(early[0]);
            published.extend(early[1]);
        }
        cells.extend(early.map(|share| share.map_or("–".into(), |share| format!("{share:.0}%"))));
        sheet.row(&workload.name, cells);
        if CHARTED.contains(&&*workload.name) || workload.sort == Sort::Generated {
            curve(&workload.name, &dfa, &times, &mut csv);
            std::fs::write(concat!(env!("CARGO_TARGET_TMPDIR"), "/curves.csv"), &csv).unwrap();
        }
    }
    sheet.notes.push(format!(
        "Real workloads: speed-up {} (geometric mean); half merged at {:.0}% and published at {:.0}% of \
         the baseline's time (medians). Lowest speed-up of all: {}.",
        figure(geometric_mean(&real)),
        median(&merged),
        median(&published),
        figure(worst),
    ));
    vec![sheet]
}
