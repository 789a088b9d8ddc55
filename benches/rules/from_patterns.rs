//! Compiling and scanning together, with the worker beside the scan.

use std::time::Duration;

use crate::as_hyperscan;
use crate::entry::Entry;
use crate::report::{Ratios, add_row, count_mark};
use crate::scan::{Scan, Scanner, Way, timed};
use crate::source_code::SOURCE_CODE;
use crate::support::{Sheet, figure, wanted};
use crate::turns::{affordable, in_turns};

/// Most sets scan all of the source code in this time.
const SCAN_TIME: Duration = Duration::from_millis(300);
const WAY: Way = Way::LARGE_CHUNKS;

fn compile_and_scan(rules: &[String], text: &[u8], limit: Option<Duration>) -> Scan {
    let (compile_millis, matcher) = timed(|| as_hyperscan().patterns(rules).unwrap());
    let scan = matcher.scan(text, WAY, limit);
    matcher.cancel();
    matcher.wait();
    Scan { millis: compile_millis + scan.millis, ..scan }
}

pub fn run(entries: &[Entry]) -> Sheet {
    let mut sheet = Sheet::new(
        "From the patterns to the end of the source code, in ms",
        "Rules | MiB | First byte | nerode | Hyperscan | Of that, compiling | Ratio",
    );
    let [mut real, mut generated] = [(); 2].map(|()| Ratios::default());
    for entry in entries.iter().filter(|entry| wanted(&format!("from-patterns/{}", entry.set.name)))
    {
        let (rules, peer) = (entry.rules(), entry.hyperscan(WAY));
        let contenders = 1 + usize::from(peer.is_some());
        let scan = |at, text: &[u8], limit| match peer {
            Some(peer) if at == 1 => peer.scan(text, WAY, limit),
            _ => compile_and_scan(rules, text, limit),
        };
        let text = affordable(contenders, &SOURCE_CODE, SCAN_TIME, scan);
        let first_byte = in_turns(1, 1, |_| scan(0, &text[..1], None))[0];
        let scans = in_turns(contenders, 1, |at| scan(at, text, None));
        let compiling = peer.map(|peer| peer.compile_millis);
        let theirs = compiling.map(|compiling| compiling + scans[1].millis);
        let ratios = if entry.set.is_real { &mut real } else { &mut generated };
        let cells = [
            figure(text.len() as f64 / f64::from(1 << 20)),
            figure(first_byte.millis),
            figure(scans[0].millis),
            figure(theirs),
            figure(compiling),
            ratios.add(entry.set.name, theirs.map(|theirs| theirs / scans[0].millis))
                + count_mark(scans.iter().all(|scan| scan.matches == scans[0].matches)),
        ];
        add_row(&mut sheet, entry.set.name, cells);
    }
    sheet.notes.extend(real.summary("Hyperscan's time over nerode's, on real sets"));
    sheet.notes.extend(generated.summary("On generated sets"));
    sheet
}
