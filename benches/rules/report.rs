//! Rows and summaries of the tables.

use crate::support::{Sheet, figure, geometric_mean};

/// Also shows the row at once, because a table takes long to finish.
pub fn add_row(sheet: &mut Sheet, name: &str, cells: impl IntoIterator<Item = String>) {
    let cells = Vec::from_iter(cells);
    eprintln!("{name} | {}", cells.join(" | "));
    sheet.row(name, cells);
}

/// What follows a figure whose scan found another number of matches than its peer.
pub fn count_mark(agrees: bool) -> &'static str {
    if agrees { "" } else { " (other count)" }
}

/// The ratios of one column, with the names of their rows.
#[derive(Default)]
pub struct Ratios(Vec<(f64, String)>);

impl Ratios {
    /// Returns the cell.
    pub fn add(&mut self, row: &str, ratio: Option<f64>) -> String {
        self.0.extend(ratio.map(|ratio| (ratio, row.to_owned())));
        figure(ratio)
    }

    pub fn summary(&self, what: &str) -> Option<String> {
        let least = self.0.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let most = self.0.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let mean = figure(geometric_mean(&Vec::from_iter(self.0.iter().map(|row| row.0))));
        let [least, most] = [least, most].map(|(ratio, row)| format!("{} ({row})", figure(*ratio)));
        Some(format!("{what}: {mean} in the geometric mean, from {least} to {most}."))
    }
}
