//! Memory by a counting allocator, apart from the timings that it would disturb.

mod support;

use std::sync::Barrier;
use std::time::{Duration, Instant};

use fastrand::Rng;
use nerode::{Budget, Matcher, Minimizer};
use peak_alloc::PeakAlloc;
use support::rule_sets::{self, count};
use support::{Sheet, automata, data_lines, figure, generate, scaling, wanted};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The most that `work` had allocated, what it still has, and its result.
fn measure<T>(work: impl FnOnce() -> T) -> (f64, f64, T) {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage() as f64;
    let result = work();
    (HEAP.peak_usage() as f64 - before, HEAP.current_usage() as f64 - before, result)
}

fn kib(bytes: f64) -> String {
    format!("{:.0}", bytes / 1024.0)
}

fn mib(bytes: f64) -> String {
    format!("{:.1}", bytes / f64::from(1 << 20))
}

fn while_minimizing() -> Sheet {
    let mut sheet = Sheet::new(
        "Peak while minimizing",
        "Workload | KiB | Share of 24 bytes a transition plus 64 a state",
    );
    for workload in automata::all()
        .into_iter()
        .filter(|workload| wanted(&format!("minimize/{}", workload.name)))
    {
        let Some(dfa) = (workload.make)() else { continue };
        let firsts: std::collections::HashSet<_> =
            dfa.symbol_classes().map(|class| class[0]).collect();
        let transitions = dfa
            .states()
            .flat_map(|state| dfa.transitions(state))
            .filter(|edge| firsts.contains(&edge.0))
            .count();
        let (peak, _, report) = measure(|| Minimizer::new(dfa.clone()).run(Budget::unlimited()));
        assert!(report.is_minimal());
        let allowed = (24 * transitions + 64 * dfa.state_count()) as f64;
        sheet.row(&workload.name, [kib(peak), format!("{:.0}%", 100.0 * peak / allowed)]);
    }
    sheet
}

fn once_minimal() -> Sheet {
    let mut sheet =
        Sheet::new("KiB held once minimal", "Matcher from | Held | Table | Id map | Rest");
    let words = data_lines("words/english-length-15.txt")
        .unwrap_or_else(|| generate::words(&mut Rng::with_seed(1), 2663));
    let builder = Matcher::builder().any_match(true);
    let sources: [(&str, &dyn Fn() -> Matcher); 2] = [
        ("the search DFA of 2,663 words", &|| {
            builder.dfa(automata::word_search(&words).unwrap()).unwrap()
        }),
        ("the words themselves", &|| builder.words(&words).unwrap()),
    ];
    for (name, make) in sources.into_iter().filter(|_| wanted("minimal/")) {
        let (_, held, (_matcher, progress)) = measure(|| {
            let matcher = make();
            let progress = matcher.wait();
            std::thread::sleep(Duration::from_millis(50));
            (matcher, progress)
        });
        // The table is dense, so its id map has a row for each original state, and a state and an
        // output for each row.
        let (table, map) = (
            progress.table_bytes() as f64,
            (4 * progress.states_before() + 8 * progress.states()) as f64,
        );
        sheet.row(name, [held, table, map, held - table - map].map(kib));
    }
    sheet
}

fn under_a_limit() -> Sheet {
    let mut sheet = Sheet::new(
        "Peak MiB under a memory limit",
        "Rules | Compiling | Limit 1 MiB | 8 MiB | 64 MiB",
    );
    for set in rule_sets::all().into_iter().filter(|set| wanted(&format!("rules/{}", set.name))) {
        let compiling =
            measure(|| rule_sets::builder().budget(Duration::ZERO).patterns(&set.rules)).0;
        let text = &set.text[..set.text.len().min(1 << 20)];
        let peaks = [1, 8, 64].map(|limit| {
            let run = || {
                let matcher =
                    rule_sets::builder().memory_limit(limit << 20).patterns(&set.rules).unwrap();
                let first = count(&matcher, text, 1 << 17);
                matcher.wait();
                assert_eq!(count(&matcher, text, 1 << 17), first);
            };
            measure(run).0
        });
        sheet.row(set.name, [compiling].into_iter().chain(peaks).map(mib));
    }
    sheet
}

fn idle_streams() -> Sheet {
    const STREAMS: usize = 2000;
    let mut sheet = Sheet::new(
        "Bytes for each of 2,000 open streams, after 400 bytes each",
        "Rules | Once the worker has stopped | With no budget",
    );
    for set in rule_sets::all().into_iter().filter(|set| wanted(&format!("streams/{}", set.name))) {
        let bytes = [Budget::unlimited(), Duration::ZERO.into()].map(|budget| {
            let matcher = rule_sets::builder().budget(budget).patterns(&set.rules).unwrap();
            matcher.wait();
            let open = |chunk: &[u8]| {
                let mut stream = matcher.stream();
                stream.feed(chunk, |_| {});
                stream
            };
            let mut streams = Vec::with_capacity(STREAMS);
            streams.extend(set.text.chunks(400).cycle().take(STREAMS).map(open));
            // What dropping them frees leaves out the caches that they warmed.
            -measure(|| drop(streams)).1 / STREAMS as f64
        });
        sheet.row(set.name, bytes.map(figure));
    }
    sheet
}

fn many_threads() -> Sheet {
    const THREADS: usize = 8;
    const MARKER: &str = "~THE END OF THE TEXT~";
    let mut sheet = Sheet::new(
        "KiB held after threads have scanned the first MiB of a set's own text",
        "Rules | One thread | Each further one | With no budget | Each further one",
    );
    for set in rule_sets::all().into_iter().filter(|set| wanted(&format!("threads/{}", set.name))) {
        // An engine is borrowed for one call, so each call waits at a last match until all have come so far.
        let rules = [&set.rules[..], &[MARKER.to_owned()]].concat();
        let text = [&set.text[..set.text.len().min(1 << 20)], MARKER.as_bytes(), b"\n"].concat();
        let held = |budget: Budget, threads: usize| {
            let (builder, barrier) =
                (rule_sets::builder().memory_limit(1 << 32), Barrier::new(threads));
            let scan = |matcher: &Matcher| {
                let mut has_waited = false;
                matcher.stream().feed(&text, |found| {
                    if found.end() == text.len() as u64 - 1
                        && !std::mem::replace(&mut has_waited, true)
                    {
                        barrier.wait();
                    }
                });
                assert!(has_waited, "{}", set.name);
            };
            let run = || {
                let matcher = builder.budget(budget).patterns(&rules).unwrap();
                matcher.wait();
                std::thread::scope(|scope| {
                    (0..threads).for_each(|_| _ = scope.spawn(|| scan(&matcher)))
                });
                matcher
            };
            // The worker frees the last matcher a little after it was dropped.
            std::thread::sleep(Duration::from_millis(300));
            measure(run).1
        };
        let cells = [Budget::unlimited(), Duration::ZERO.into()].into_iter().flat_map(|budget| {
            let one = held(budget, 1);
            [one, (held(budget, THREADS) - one) / (THREADS - 1) as f64].map(kib)
        });
        sheet.row(set.name, cells);
    }
    sheet
}

fn until_settled() -> Sheet {
    let mut sheet = Sheet::new(
        "Until every worker has stopped",
        "Matchers | Seconds | Peak MiB | MiB at the end",
    );
    let mut row = |name: &str, sets: &[&[String]]| {
        if wanted(&format!("settling/{name}")) {
            let start = Instant::now();
            let (peak, held, _matchers) = measure(|| {
                let matchers = Vec::from_iter(
                    sets.iter().map(|set| Matcher::builder().patterns(*set).unwrap()),
                );
                matchers.iter().for_each(|matcher| assert_eq!(matcher.wait().lazy_rules(), 0));
                matchers
            });
            sheet.row(name, [figure(start.elapsed().as_secs_f64()), mib(peak), mib(held)]);
        }
    };
    let rng = &mut Rng::with_seed(1);
    let mut word = || String::from_iter((0..8).map(|_| rng.lowercase()));
    let gaps = Vec::from_iter((0..60_000).map(|_| format!("{}.*{}", word(), word())));
    row("one of 60,000 rules `WORD.*WORD`", &[&gaps]);
    if let Some(uap) = data_lines("rules/uap-user-agents.txt") {
        let sets = Vec::from_iter(uap.windows(40).step_by(13).cycle().take(1000));
        row("30 of 40 uap rules", &sets[..30]);
        row("1,000 of 40 uap rules", &sets);
    }
    sheet
}

fn ten_times_the_input() -> Sheet {
    let mut sheet = Sheet::new(
        "Ten times the input, to the first 100 kB scanned",
        "Input | Peak MiB | MiB at ten times | Ratio",
    );
    let text = scaling::text();
    for input in scaling::all() {
        if wanted(&format!("service/scale {}", input.name)) {
            let [small, large] = [input.usual_size, 10 * input.usual_size].map(|size| {
                let rules = (input.rules)(size);
                measure(|| input.first_scan(&rules, &text)).0
            });
            let name = format!("{} {}", input.usual_size, input.name);
            sheet.row(&name, [mib(small), mib(large), figure(large / small)]);
        }
    }
    sheet
}

fn main() {
    for section in [
        while_minimizing,
        once_minimal,
        under_a_limit,
        until_settled,
        ten_times_the_input,
        idle_streams,
        many_threads,
    ] {
        section().print();
    }
}
