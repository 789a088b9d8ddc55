//! What a service pays: loading, sharing a worker, stopping, and ten times the usual input.

use std::time::{Duration, Instant};

use fastrand::Rng;
use nerode::{Matcher, Pool};
use serde_json::{Value, json};

use crate::process::{self, Job};
use crate::support::scaling::{self, words};
use crate::support::{Sheet, data_lines, figure, generate, median, wanted};
use crate::timer::{Timer, millis, once};

fn settled(matcher: Matcher) -> Matcher {
    matcher.wait();
    matcher
}

fn loading(timer: &mut Timer) -> Sheet {
    let mut sheet =
        Sheet::new("Loading a saved matcher", "Rules | File KiB | Build ms | Load ms | Ratio");
    let real = ["words/english-length-15", "rules/crawlers", "rules/date", "rules/gitleaks"];
    let real =
        real.into_iter().filter_map(|name| Some((name, data_lines(&format!("{name}.txt"))?)));
    for (name, rules) in real.chain([("10,000 generated words", words(10_000))]) {
        let row = format!("service/load {name}");
        if wanted(&row) {
            let builder = Matcher::builder()
                .lines(true)
                .any_match(true)
                .syntax(nerode::Syntax::default().unicode(false));
            let (building, matcher) =
                timer.time(&row, "build", || settled(builder.patterns(&rules).unwrap()));
            let mut file = Vec::new();
            matcher.save(&mut file).unwrap();
            let (loading, loaded) =
                timer.time(&row, "load", || settled(builder.load(&*file).unwrap()));
            assert_eq!(
                (loaded.tiers(), loaded.progress().states()),
                (matcher.tiers(), matcher.progress().states())
            );
            sheet.row(
                name,
                [file.len() as f64 / 1024.0, building, loading, building / loading].map(figure),
            );
        }
    }
    sheet
}

/// Processor time of this process, where Linux tells it in hundredths of a second.
fn cpu_seconds() -> Option<f64> {
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    Some(
        stat.rsplit(')')
            .next()?
            .split_whitespace()
            .skip(11)
            .take(2)
            .flat_map(str::parse::<f64>)
            .sum::<f64>()
            / 100.0,
    )
}

fn sharing() -> Sheet {
    let mut sheet = Sheet::new("One worker for many matchers", "Measure | Value");
    if !wanted("service/sharing") {
        return sheet;
    }
    let (pool, words) = (Pool::default(), generate::words(&mut Rng::with_seed(1), 300_000));
    let builder = Matcher::builder().pool(&pool).memory_limit(1 << 30);
    // The worker spends seconds on cutting these.
    let rules = Vec::from_iter(words.windows(2).map(|pair| pair.join(".*")));
    let long_job = || builder.patterns(&rules).unwrap();
    let is_at_work = |matcher: Matcher| matcher.progress().stop().is_none();
    let small = |n| builder.patterns([format!("id{n}[a-z]+")]).unwrap();
    let thousands = || {
        once(|| assert!(Vec::from_iter((0..5000).map(small)).iter().all(|m| m.wait().is_minimal())))
            .0
    };
    sheet.row("ms to build and finish 5,000 small matchers", [figure(millis(thousands()))]);
    let long = long_job();
    sheet.row("the same beside a long job", [figure(millis(thousands()))]);
    assert!(is_at_work(long));
    for share in [0.1, 0.5] {
        pool.set_cpu_share(share);
        let (long, start, before) = (long_job(), Instant::now(), cpu_seconds());
        std::thread::sleep(Duration::from_secs(2));
        let used = cpu_seconds()
            .zip(before)
            .map(|(after, before)| (after - before) / start.elapsed().as_secs_f64());
        sheet.row(&format!("share of a core used under a limit of {share}"), [figure(used)]);
        assert!(is_at_work(long));
    }
    pool.set_cpu_share(f64::INFINITY);
    let stopping = |_| {
        let matcher = long_job();
        std::thread::sleep(Duration::from_millis(20));
        let events = matcher.events();
        millis(once(|| (drop(matcher), events.count())).0)
    };
    sheet.row(
        "ms from a drop until the worker has stopped",
        [figure(median(&Vec::from_iter((0..9).map(stopping))))],
    );
    sheet
}

pub const FIRST_SCAN: Job = Job { flag: "--first-scan", run: first_scan };

/// The milliseconds, and the MiB by which the resident memory grew at its peak.
fn first_scan(name: &str, size: &str) -> Value {
    let input = scaling::all().into_iter().find(|input| input.name == name).unwrap();
    let (text, rules) = (scaling::text(), (input.rules)(size.parse().unwrap()));
    let before = process::status_mib("VmRSS:");
    let time = once(|| input.first_scan(&rules, &text)).0;
    json!([
        millis(time),
        process::status_mib("VmHWM:").zip(before).map(|(peak, before)| peak - before)
    ])
}

fn scaling() -> Sheet {
    const RUNS: usize = 7;
    let mut sheet = Sheet::new(
        "Ten times the input, to the first 100 kB scanned",
        "Input | ms | At ten times | Ratio | Resident MiB | At ten times | Ratio",
    );
    for scaling::Input { name, usual_size, .. } in scaling::all() {
        if wanted(&format!("service/scale {name}")) {
            let run =
                |size: usize| process::report(&mut FIRST_SCAN.command(name, &size.to_string()));
            let turns = Vec::from_iter((0..RUNS).map(|_| [usual_size, 10 * usual_size].map(run)));
            let cells = [0, 1].map(|measure| {
                let [small, large] = [0, 1].map(|size| {
                    median(&Vec::from_iter(
                        turns.iter().flat_map(|turn| turn[size][measure].as_f64()),
                    ))
                });
                [small, large, large / small].map(figure)
            });
            sheet.row(&format!("{usual_size} {name}"), cells.into_iter().flatten());
        }
    }
    sheet
}

pub fn run(timer: &mut Timer) -> Vec<Sheet> {
    vec![loading(timer), sharing(), scaling()]
}
