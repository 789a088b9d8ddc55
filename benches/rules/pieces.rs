//! What minimizing and sharing the pieces save.

use crate::on_bytes;
use crate::report::add_row;
use crate::scan::{Scanner, Way, timed};
use crate::support::rule_sets::RuleSet;
use crate::support::{Sheet, figure, median, wanted};
use crate::turns::{SCAN_TIME, affordable};

pub fn run(sets: &[RuleSet]) -> Sheet {
    let mut sheet = Sheet::new(
        "Pieces, with and without minimizing and sharing",
        "Rules | On tables | Worker ms | Pieces | Tables | Without | States | Without | Table KiB | Without | MB/s | Without",
    );
    for set in sets.iter().filter(|set| wanted(&format!("pieces/{}", set.name))) {
        let settle = |minimize| {
            on_bytes().minimize(minimize).patterns(&set.rules).inspect(|m| drop(m.wait()))
        };
        let (millis, with) = timed(|| settle(true).unwrap());
        let matchers = [with, settle(false).unwrap()];
        let [with, without] = matchers.each_ref().map(|matcher| matcher.progress());
        let mut cells =
            vec![format!("{} of {}", with.table_rules(), set.rules.len()), figure(millis)];
        let counts = [
            with.pieces(),
            with.piece_tables(),
            without.piece_tables(),
            with.states(),
            without.states(),
            with.table_bytes() >> 10,
            without.table_bytes() >> 10,
        ];
        cells.extend(counts.map(|count| count.to_string()));
        let scan =
            |at: usize, text: &[u8], limit| matchers[at].scan(text, Way::LARGE_CHUNKS, limit);
        let text = affordable(2, &set.text, SCAN_TIME, scan);
        // The two take turns, so that a slow moment of the machine falls on both.
        let rounds = [(); 5].map(|()| [0, 1].map(|at| scan(at, text, None)));
        assert!(
            rounds.iter().all(|[with, without]| with.matches == without.matches),
            "{}",
            set.name
        );
        let speed = |at: usize| median(&rounds.map(|round| round[at].speed()));
        cells.extend([0, 1].map(speed).map(figure));
        add_row(&mut sheet, set.name, cells);
    }
    sheet
}
