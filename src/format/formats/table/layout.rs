//! Finding a table's delimiter, its header and its rows among the lines of a file.

use std::borrow::Cow;

use super::cells::{self, Delimiter, Marks, Row};
use super::{OUTPUT_HEADING, heads_notes, is_corner, means_nothing};
use crate::format::base::error::{Fault, Parsed};
use crate::format::base::names::NameSet;
use crate::format::base::{limits, text};

/// The lines that decide the delimiter, and whether a file is a table.
const SAMPLE: usize = 200;

pub(super) type Line<'a> = (usize, &'a str);

pub(super) struct Layout<'a> {
    pub(super) delimiter: Delimiter,
    /// The first of the lines above the header.
    pub(super) title: Option<Line<'a>>,
    pub(super) header_line: usize,
    /// One for each cell after a row's name. An empty one heads no column.
    pub(super) headings: Vec<Cow<'a, str>>,
    pub(super) rows: Vec<Line<'a>>,
}

/// Leaves out drawn rules, Markdown's fences, a spreadsheet's empty rows and Excel's `sep=`.
fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    text::significant(text).filter(|(_, line)| {
        let is_only = |set: &str| line.chars().all(|c| c.is_whitespace() || set.contains(c));
        let is_rule = || ["--", "==", "__", "──", "|-", ":-"].iter().any(|run| line.contains(run));
        !(is_only(",;|\"")
            || (is_only("-=_+|:─┼") && is_rule())
            || line.starts_with("sep=")
            || line.starts_with("```"))
    })
}

fn marks(line: &str) -> Marks {
    let mut marks = Marks::default();
    let is_padding = |c: char| c.is_whitespace() || ",;|\"".contains(c);
    // Only the start of the line can be read before the delimiter is known.
    for piece in line.split(is_padding).filter(|piece| !piece.is_empty()) {
        if !marks.strip(piece).is_empty() {
            break;
        }
    }
    marks
}

fn has_cells(line: &str) -> bool {
    line.trim().contains([' ', '\t', ',', ';', '|', '\u{A0}'])
}

/// Whether the text starts like a table with marks, or with the usual corner cell.
pub(in crate::format) fn has_marks(text: &str) -> bool {
    let sample: Vec<_> = lines(text).take(SAMPLE).map(|(_, line)| line).collect();
    let [first, rest @ ..] = &sample[..] else { return false };
    let has_corner =
        first.split([' ', '\t', ',', ';']).find(|cell| !cell.is_empty()).is_some_and(is_corner);
    2 * rest.iter().filter(|line| has_cells(line)).count() > rest.len()
        && (has_corner || rest.iter().any(|line| has_cells(line) && marks(line).any()))
}

/// Whether a short text is a header and rows that lead only to each other.
pub(in crate::format) fn is_unmarked_table(text: &str) -> bool {
    lines(text).nth(SAMPLE).is_none()
        && Layout::new(text).is_ok_and(|layout| {
            let (names, width) = (row_names(&layout.rows, layout.delimiter), layout.headings.len());
            let rows = layout.rows.iter().map(|(_, line)| Row::new(line, layout.delimiter));
            width > 0
                && rows
                    .into_iter()
                    .all(|row| row.cells.len() == width && targets(&row, &names) == width)
        })
}

fn row_names(lines: &[Line<'_>], delimiter: Delimiter) -> NameSet {
    let mut names = NameSet::default();
    lines.iter().for_each(|(_, line)| _ = names.intern(&Row::new(line, delimiter).name));
    names
}

/// How many of the row's cells could be targets.
fn targets(row: &Row<'_>, names: &NameSet) -> usize {
    let is_name = |name: &str| names.find(name).is_some();
    let is_target = |cell: &str| {
        means_nothing(cell)
            || is_name(cell)
            || cell.split_once('/').is_some_and(|(target, _)| is_name(target.trim()))
            || cells::members(cell).all(is_name)
    };
    row.cells.iter().filter(|cell| is_target(cell)).count()
}

/// `lines` starts with the line above a row.
fn choose_delimiter(lines: &[Line<'_>]) -> Delimiter {
    let sample = &lines[..lines.len().min(SAMPLE)];
    let counts =
        |c| sample.iter().map(move |(_, line)| cells::split(line, Delimiter::Char(c)).count());
    let is_even = |c| counts(c).skip(1).min() == counts(c).skip(1).max();
    let fits = |&c: &char| match c {
        // Tabs and bars may as well be there for the eye.
        '\t' => {
            let has_empty_cell = |(_, line): &Line<'_>| line.contains("\t\t") || line.ends_with(c);
            let is_aligned = counts(c).min() == counts(c).max() && counts(c).all(|n| n > 2);
            is_aligned || (is_even(c) && sample.iter().skip(1).any(has_empty_cell))
        }
        '|' => sample.iter().all(|(_, line)| line.trim_start().starts_with(c)),
        _ => {
            counts(c).take(2).all(|count| count > 1)
                && 2 * counts(c).filter(|&n| n > 1).count() > sample.len()
        }
    };
    ['\t', '|', ';', ','].into_iter().find(fits).map_or(Delimiter::Spaces, Delimiter::Char)
}

impl<'a> Layout<'a> {
    pub(super) fn new(text: &'a str) -> Parsed<Self> {
        let mut all: Vec<_> = lines(text).take(limits::STATES + 1).collect();
        limits::check(all.len(), limits::STATES, "states")?;
        if all.len() < 2 {
            return Err(Fault::syntax(
                "a table needs a header of symbols and a row for each state",
            ));
        }
        // One line is surely a row. The header is the nearest line above it that is not one.
        let anchor = (1..all.len()).find(|&at| marks(all[at].1).is_start).unwrap_or(all.len() - 1);
        let delimiter = choose_delimiter(&all[anchor - 1..]);
        let width = Row::new(all[anchor].1, delimiter).cells.len();
        let header = find_header(&all, anchor, delimiter, width);
        let (header_line, text) = all[header];
        let headings = headings(text, delimiter, width);
        let skipped = &all[..header + usize::from(headings.is_none())];
        if let Some(&(line, _)) = skipped.iter().find(|(_, line)| marks(line).is_start) {
            return Err(Fault::syntax("this row has no header of symbols above it").at(line));
        }
        let Some(headings) = headings else {
            let found = cells::split(text, delimiter).filter(|cell| !cell.is_empty()).count();
            let row = all[anchor].0;
            return Err(Fault::syntax(format!(
                "the header or a row has the wrong length: this line has {found} cells, and the \
                 row on line {row} has {width} after its state (write `-` for no edge, and quote a cell that \
                 has spaces)"
            ))
            .at(header_line));
        };
        let title = all[..header].first().copied();

        all.drain(..=header);
        Ok(Self { delimiter, title, header_line, headings, rows: all })
    }
}

/// The nearest line above the anchor that is not a row.
fn find_header(lines: &[Line<'_>], anchor: usize, delimiter: Delimiter, width: usize) -> usize {
    let row = |at: usize| Row::new(lines[at].1, delimiter);
    let as_header = |at: usize| headings(lines[at].1, delimiter, width);
    // Outputs and notes are no targets, so rows that have them may not look like rows.
    let heads_others = |cell: &Cow<'_, str>| cell == OUTPUT_HEADING || heads_notes(cell);
    let is_plain_header = |&at: &usize| {
        let row = row(at);
        let last = row.cells.iter().rfind(|cell| !cell.is_empty());
        (is_corner(&row.name) && !row.marks.any() && row.cells.len() == width)
            && last.is_some_and(|last| delimiter != Delimiter::Spaces || heads_others(last))
    };
    if let Some(header) = (0..anchor.min(SAMPLE)).rfind(is_plain_header) {
        return header;
    } else if anchor == 1 {
        return 0;
    }

    let all_names = row_names(lines, delimiter);
    let mut names_below = row_names(&lines[anchor..], delimiter);
    // A row with a slip in it is still a row, so that the slip gets reported.
    let mut is_row = |at: usize| {
        let row = row(at);
        let is_full = row.cells.len() == width;
        let empty = row.cells.iter().filter(|cell| cell.is_empty()).count();
        let leads_somewhere = targets(&row, &all_names) > empty || (is_full && empty == width);
        let is_new = names_below.find(&row.name).is_none();
        names_below.intern(&row.name);
        (row.marks.any() && (is_full || as_header(at).is_none()))
            || (leads_somewhere && (is_full || is_new) && !is_corner(&row.name))
    };
    let header = (1..anchor).rev().find(|&at| !is_row(at)).unwrap_or(0);

    // Where states and symbols share names, a header under a title can pass for a row.
    let next = row(header + 1);
    let lacks_heading =
        |(heading, cell): (&Cow<'_, str>, &Cow<'_, str>)| heading.is_empty() && !cell.is_empty();
    let is_title =
        as_header(header).is_none_or(|found| found.iter().zip(&next.cells).any(lacks_heading));
    let is_target = || (header + 1..lines.len()).any(|at| row(at).cells.contains(&next.name));
    header + usize::from(is_title && header + 1 < anchor && !next.marks.any() && !is_target())
}

/// The line as the headings of `width` columns, with or without a corner cell before them.
fn headings(line: &str, delimiter: Delimiter, width: usize) -> Option<Vec<Cow<'_, str>>> {
    let mut cells: Vec<_> = cells::split(line, delimiter).collect();
    let corner = cells.len().checked_sub(width)?;
    let before: Vec<_> = cells.drain(..corner).filter(|cell| !cell.is_empty()).collect();
    let lacks_a_symbol = before.is_empty() && cells.first().is_some_and(|cell| is_corner(cell));
    (before.len() <= 1 && !lacks_a_symbol).then_some(cells)
}
