//! Transition tables, as students type them and spreadsheets save them.

mod cells;
mod layout;
mod read;
mod write;

pub(in crate::format) use layout::{has_marks, is_unmarked_table};
pub(in crate::format) use read::read;
pub(in crate::format) use write::write;

/// The heading of a Moore machine's last column.
const OUTPUT_HEADING: &str = "output";

/// Whether a cell says that there is no edge.
fn means_nothing(cell: &str) -> bool {
    matches!(cell, "" | "-" | "--" | "–" | "—" | "∅" | "Ø" | "ø" | "φ" | "ϕ" | "Φ" | "{}" | "{ }")
}

/// Whether this is what people write above the column of states.
fn is_corner(cell: &str) -> bool {
    ["state", "states", "δ", "delta"].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether this is what people write above a column of remarks.
fn heads_notes(cell: &str) -> bool {
    let word = cell.strip_suffix(['s', 'S']).unwrap_or(cell);
    let words = ["note", "comment", "remark", "description", "meaning", "explanation"];
    words.iter().any(|other| other.eq_ignore_ascii_case(word))
}
