//! Loading a settled matcher, against making it anew.

use crate::entry::Entry;
use crate::report::add_row;
use crate::scan::timed;
use crate::support::{Sheet, figure, median, wanted};

pub fn run(entries: &[Entry]) -> Sheet {
    let mut sheet = Sheet::new(
        "Loading a settled matcher, in ms",
        "Rules | Saved KiB | Loading | Compiling | The worker",
    );
    for entry in entries.iter().filter(|entry| wanted(&format!("load/{}", entry.set.name))) {
        let settled = entry.settled();
        let loading = median(&[(); 3].map(|()| timed(|| settled.copy()).0));
        let kib = settled.saved.len() as f64 / 1024.0;
        let cells = [kib, loading, settled.compile_millis, settled.worker_millis].map(figure);
        add_row(&mut sheet, entry.set.name, cells);
    }
    sheet
}
