//! Cutting a line of a table into marks and cells.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delimiter {
    /// Runs of white space, and the bars that people draw between columns.
    Spaces,
    /// One character, so that a cell can be empty.
    Char(char),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Marks {
    pub(super) is_start: bool,
    pub(super) is_final: bool,
}

impl Marks {
    pub(super) fn any(self) -> bool {
        self.is_start || self.is_final
    }

    /// Takes the marks off a cell.
    pub(super) fn strip<'a>(&mut self, mut cell: &'a str) -> &'a str {
        const BOTH: [&str; 3] = ["<->", "↔", "⇄"];
        const START: [&str; 9] = ["-->", "->", "–>", "=>", ">", "→", "⟶", "⇒", "➔"];
        const FINAL: [&str; 5] = ["*", "∗", "＊", "<-", "←"];
        while !cell.starts_with(|c: char| c.is_ascii_alphanumeric()) {
            // Markdown's bold type is no mark.
            if let Some(bold) = cell.strip_prefix("**").and_then(|inner| inner.strip_suffix("**")) {
                cell = bold;
                continue;
            }
            let after = |marks: &[&str]| marks.iter().find_map(|mark| cell.strip_prefix(mark));
            let (both, start, end) = (after(&BOTH), after(&START), after(&FINAL));
            let Some(rest) = both.or(start).or(end) else { break };
            self.is_start |= both.or(start).is_some();
            self.is_final |= both.or(end).is_some();
            cell = rest.trim_start();
        }
        self.is_final |= cell.ends_with('*');
        cell.trim_end_matches('*').trim_end()
    }
}

/// A line from its first cell that holds more than marks.
#[derive(Debug, Default)]
pub(super) struct Row<'a> {
    pub(super) marks: Marks,
    pub(super) name: Cow<'a, str>,
    pub(super) cells: Vec<Cow<'a, str>>,
}

impl<'a> Row<'a> {
    pub(super) fn new(line: &'a str, delimiter: Delimiter) -> Self {
        let mut row = Self::default();
        let mut cells = split(line, delimiter);
        for cell in cells.by_ref() {
            row.name = match cell {
                Cow::Borrowed(cell) => unquote(row.marks.strip(cell)),
                Cow::Owned(cell) => row.marks.strip(&cell).to_owned().into(),
            };
            if !row.name.is_empty() {
                break;
            }
        }
        row.cells = cells.collect();
        row
    }
}

/// The cells, trimmed and without their quotes. Quotes and braces keep a cell together.
pub(super) fn split(line: &str, delimiter: Delimiter) -> impl Iterator<Item = Cow<'_, str>> {
    // One that is never closed is an ordinary character.
    let (last_quote, last_brace) = (line.rfind('"'), line.rfind('}'));
    let (mut in_quotes, mut depth) = (false, 0_usize);
    let ends_cell = move |&(at, c): &(usize, char)| {
        match c {
            '"' => in_quotes = !in_quotes && Some(at) < last_quote,
            '{' if !in_quotes && Some(at) < last_brace => depth += 1,
            '}' if !in_quotes => depth = depth.saturating_sub(1),
            _ => {}
        }
        let is_delimiter = match delimiter {
            Delimiter::Spaces => c.is_whitespace() || c == '|' || c == '│',
            Delimiter::Char(delimiter) => c == delimiter,
        };
        is_delimiter && !in_quotes && depth == 0
    };
    let ends = line.char_indices().filter(ends_cell).chain([(line.len(), ' ')]);
    let mut start = 0;
    ends.map(move |(end, c)| line[std::mem::replace(&mut start, end + c.len_utf8())..end].trim())
        .filter(move |cell| delimiter != Delimiter::Spaces || !cell.is_empty())
        .map(unquote)
}

fn unquote(cell: &str) -> Cow<'_, str> {
    match cell.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
        Some(inner) if inner.contains('"') => inner.replace("\"\"", "\"").into(),
        Some(inner) if inner.trim().is_empty() => inner.into(),
        Some(inner) => inner.trim().into(),
        None => cell.into(),
    }
}

/// The members of `{p,q}`, `{p q}` or `p,q`.
pub(super) fn members(cell: &str) -> impl Iterator<Item = &str> {
    let inner = cell.strip_prefix('{').and_then(|inner| inner.strip_suffix('}'));
    inner.unwrap_or(cell).split([',', ';', ' ']).filter(|member| !member.is_empty())
}
