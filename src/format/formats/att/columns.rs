//! Cutting a line of AT&T text into columns.
//!
//! OpenFst splits at any run of white space. Other tools split at each tab, so that a label may be a
//! space or nothing at all. A run of tabs may be either, and the whole file decides.

use super::{is_fraction, is_number};
use crate::format::base::error::Notes;
use crate::format::base::text;

/// The columns of a line. One more than the most allowed is kept, to tell that there are too many.
pub(super) struct Fields<'a> {
    all: [&'a str; 6],
    count: usize,
}

impl<'a> Fields<'a> {
    /// The columns that are not empty.
    pub(super) fn of(line: &'a str) -> Self {
        // foma writes a space as itself, between tabs.
        if line.contains('\t') && line.contains(' ') {
            // Trailing spaces after two such labels are not part of the second.
            let bare = line.trim_end_matches(' ');
            let line = if bare.ends_with("\t \t") {
                line.get(..=bare.len()).unwrap_or(line)
            } else {
                line
            };
            let mut tabbed = Self::collect(line.split('\t').map(trim).filter(|f| !f.is_empty()));
            tabbed.count -= usize::from(tabbed.get().get(4..) == Some(&[" "]));
            if let [from, to, _, _] | [from, to, _, _, _] = tabbed.get()
                && is_number(from)
                && is_number(to)
            {
                return tabbed;
            }
        }
        Self::collect(line.split_ascii_whitespace())
    }

    /// The columns of an arc in which a label is empty or, as foma writes it, a tab.
    fn with_blank_label(line: &'a str) -> Option<Self> {
        if !(line.ends_with('\t') || line.contains("\t\t")) || line.split('\t').count() > 6 {
            return None;
        }
        let tabbed = Self::collect(line.split('\t').map(trim));
        let [from, to, labels @ ..] = tabbed.get() else { return None };
        // Any other number after a gap is more likely an output that has been aligned.
        let is_weight = |field: &str| is_fraction(field) || field == "0";
        let labels: &[&str] = match *labels {
            ["", "", "", ""] => &["\t", "\t"],
            [input, output, weight] | [input, output, weight, ""] if is_weight(weight) => {
                &[input, output, weight]
            }
            ["", "", output] if !output.is_empty() => &["\t", output],
            [input, "", ""] if !input.is_empty() => &[input, "\t"],
            [input, output] | [input, output, ""] => &[input, output],
            _ => return None,
        };
        let is_blank = |label: &&str| matches!(*label, "" | "\t");
        (is_number(from) && is_number(to) && labels[..2].iter().any(is_blank))
            .then(|| Self::collect([*from, *to].into_iter().chain(labels.iter().copied())))
    }

    fn collect(fields: impl Iterator<Item = &'a str>) -> Self {
        let mut line = Self { all: [""; 6], count: 0 };
        for field in fields.take(6) {
            line.all[line.count] = field;
            line.count += 1;
        }
        line
    }

    pub(super) fn get(&self) -> &[&'a str] {
        &self.all[..self.count]
    }
}

fn trim(field: &str) -> &str {
    if field == " " { field } else { field.trim_ascii() }
}

pub(in crate::format) fn looks_like_arc(line: &str) -> bool {
    matches!(Fields::of(line).get(), [from, to, _, ..] if is_number(from) && is_number(to))
        || Fields::with_blank_label(line).is_some()
}

pub(in crate::format) fn looks_like_line(line: &str) -> bool {
    match Fields::of(line).get() {
        [state] => is_number(state),
        [state, weight] => is_number(state) && weight.parse::<f64>().is_ok(),
        _ => looks_like_arc(line),
    }
}

/// What the columns of one file mean.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    has_blank_labels: bool,
    pub(super) fourth_is_weight: bool,
}

impl Layout {
    pub(super) fn of(text: &str, notes: &mut Notes) -> Self {
        let has_blank_labels = has_blank_labels(text, notes);
        Self { has_blank_labels, fourth_is_weight: !has_blank_labels && fourth_is_weight(text) }
    }

    pub(super) fn fields(self, line: &str) -> Fields<'_> {
        let blank = self.has_blank_labels.then(|| Fields::with_blank_label(line));
        blank.flatten().unwrap_or_else(|| Fields::of(line))
    }
}

/// Whether nothing between two tabs is a label, and not just alignment or trailing space.
fn has_blank_labels(text: &str, notes: &mut Notes) -> bool {
    if !(text.contains("\t\t") || text.contains("\t\n") || text.ends_with('\t')) {
        return false;
    }
    let (mut blanks, mut has_outputs) = (Vec::new(), false);
    let (mut has_bare_final, mut has_padded_final) = (false, false);
    for (number, line) in text::significant(text) {
        match (Fields::with_blank_label(line), Fields::of(line).get()) {
            (Some(arc), _) if arc.count == 5 => return true,
            (Some(_), plain) => blanks.push((number, line.ends_with('\t'), plain.len())),
            // An arc with no room for an output shows that this is an acceptor.
            (None, [_, _, _]) => return false,
            (None, [_, _, _, fourth, rest @ ..]) => {
                has_outputs |= !is_fraction(fourth) || !rest.is_empty();
            }
            (None, _) if line.ends_with('\t') => has_padded_final = true,
            (None, _) => has_bare_final = true,
        }
    }
    // Spreadsheets and editors pad every line, and then tabs at the end mean nothing.
    let is_padded = has_padded_final || !has_bare_final;
    let has_wide_gaps = text.contains("\t\t\t");
    let is_label = |&&(_, at_the_end, filled): &&(usize, bool, usize)| match at_the_end {
        true => !is_padded && (has_outputs || filled == 2),
        false => has_outputs || !has_wide_gaps,
    };
    if let Some(&(line, ..)) = blanks.iter().find(is_label) {
        let meaning = "an empty column is read as epsilon, and two of them as foma's tab";
        notes.warn(line, format_args!("{meaning}"));
        return true;
    }
    if let Some(&(line, true, _)) = blanks.first().filter(|_| !is_padded) {
        notes.warn(line, format_args!("the tab at the end is ignored; epsilon is written <eps>"));
    }
    false
}

/// Four columns are a weighted acceptor's arc if some arc has three, or if the fourth is always a
/// number and somewhere a fraction.
fn fourth_is_weight(text: &str) -> bool {
    let mut has_fraction = false;
    for (_, line) in text::significant(text) {
        match *Fields::of(line).get() {
            [_, _, _] => return true,
            [_, _, input, fourth] if fourth.parse::<f64>().is_ok() => {
                has_fraction |= input != fourth && is_fraction(fourth);
            }
            [_, _, _, _, ..] => return false,
            _ => {}
        }
    }
    has_fraction
}
