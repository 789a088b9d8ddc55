//! Inputs that could cost far more a byte than their neighbours. Each is set against a baseline.

mod bounded;
mod isolation;
mod rules;
mod scale;
mod scripts;
mod small_feeds;

use crate::report::add_row;
use crate::scan::Scan;
use crate::settled::Settled;
use crate::support::rule_sets::RuleSet;
use crate::support::{Sheet, data_bytes, figure};
use crate::turns::in_turns;

struct Cliffs(Sheet);

/// What a row says beside its figures.
struct Row<'a> {
    name: &'a str,
    baseline: &'a str,
    /// The highest ratio that is no cliff, where one is set.
    bound: Option<f64>,
    settled: &'a Settled,
}

impl Cliffs {
    /// Measures the case and its baseline in turns, and returns their scans.
    fn compare(
        &mut self,
        row: Row,
        case: impl Fn() -> Scan,
        baseline: impl Fn() -> Scan,
    ) -> [Scan; 2] {
        let scans = in_turns(2, 2, |at| if at == 0 { case() } else { baseline() });
        let [case, baseline] = [scans[0], scans[1]].map(|scan| scan.nanos_per_byte());
        let progress = &row.settled.progress;
        let cells = [
            format!(
                "{} of {}",
                progress.table_rules(),
                progress.table_rules() + progress.lazy_rules()
            ),
            figure(row.settled.worker_millis),
            figure(scans[0].len as f64 / 1024.0),
            figure(case),
            row.baseline.to_owned(),
            figure(baseline),
            figure(case / baseline),
            figure(row.bound),
        ];
        add_row(&mut self.0, row.name, cells);
        [scans[0], scans[1]]
    }
}

pub fn run(sets: &[RuleSet]) -> Sheet {
    let mut cliffs = Cliffs(Sheet::new(
        "Cliffs, in ns a byte",
        "Case | On tables | Worker ms | KiB scanned | ns | Baseline | ns | Ratio | At most",
    ));
    let Some(english) = data_bytes("haystacks/opensubtitles-en.txt") else { return cliffs.0 };
    let uap = sets.iter().find(|set| set.name == "uap-user-agents").unwrap();
    scale::many_rules(&mut cliffs, &english);
    scale::blocklist(&mut cliffs);
    isolation::open_gaps(&mut cliffs, &english);
    isolation::odd_rule(&mut cliffs, uap, &english);
    small_feeds::small_chunks(&mut cliffs, &english);
    small_feeds::stopping(&mut cliffs, uap);
    scripts::real_sets(&mut cliffs, sets, &english);
    scripts::words(&mut cliffs, &english);
    cliffs.0
}
