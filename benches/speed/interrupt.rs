//! Large automata: how time grows, and how closely a run keeps its budget.

use std::time::Duration;

use fastrand::Rng;
use nerode::{Dfa, Minimizer};

use crate::hopcroft::Flat;
use crate::minimize::time_to_minimal;
use crate::support::automata::{random_copied, word_search};
use crate::support::{Sheet, figure, generate, quantile, wanted};
use crate::timer::{Timer, millis, once};

const BUDGET: Duration = Duration::from_micros(200);

/// Makes an automaton of about this many transitions.
type Family = fn(usize) -> Dfa;

const FAMILIES: [(&str, Family); 3] = [
    ("word search", |size| {
        word_search(&generate::words(&mut Rng::with_seed(1), size / 70)).unwrap()
    }),
    ("random copies, 10 symbols", |size| random_copied(size / 100, 10, (10, 10))),
    ("random copies, 2 symbols", |size| random_copied(size / 20, 10, (2, 2))),
];

/// By how many milliseconds each run passed its budget. The first includes `Minimizer::new`.
fn overruns(dfa: &Dfa) -> Vec<f64> {
    let (mut minimizer, mut all) = (None, Vec::new());
    loop {
        let (time, report) =
            once(|| minimizer.get_or_insert_with(|| Minimizer::new(dfa.clone())).run(BUDGET));
        all.push(millis(time.saturating_sub(BUDGET)));
        if report.is_minimal() {
            return all;
        }
    }
}

pub fn run(timer: &mut Timer) -> Vec<Sheet> {
    let mut growth = Sheet::new(
        "Growth from 100,000 to 10 million transitions",
        "Family | nerode ns a transition | Growth | Baseline ns a transition | Growth",
    );
    let mut budget = Sheet::new(
        "Milliseconds past a budget of 0.2 ms",
        "Family | Transitions | Runs | First run | 99th percentile | Worst",
    );
    for (name, make) in
        FAMILIES.into_iter().filter(|family| wanted(&format!("interrupt/{}", family.0)))
    {
        let [small, large] = [100_000, 10_000_000].map(|size| {
            let dfa = make(size);
            let flat = Flat::new(&dfa);
            let times =
                time_to_minimal(timer, &format!("interrupt/{name} {size}"), &dfa, &flat, false);
            if size > 100_000 {
                let late = overruns(&dfa);
                let cells = [late[0], quantile(&late, 0.99), quantile(&late, 1.0)].map(figure);
                budget.row(
                    name,
                    [flat.edges.len(), late.len()]
                        .map(|count| count.to_string())
                        .into_iter()
                        .chain(cells),
                );
            }
            [times.ours, times.baseline()].map(|time| time * 1e6 / flat.edges.len() as f64)
        });
        let cells = |who: usize| {
            [
                format!("{} → {}", figure(small[who]), figure(large[who])),
                figure(large[who] / small[who]),
            ]
        };
        growth.row(name, [cells(0), cells(1)].concat());
    }
    vec![growth, budget]
}
