//! Text in a picture: wrapped, measured and escaped.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

/// The font is monospaced, so that text can be measured without it.
pub(super) const FONT: &str =
    r#"font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="13""#;
const CELL_WIDTH: f64 = 7.9;
const LINE_HEIGHT: f64 = 15.0;
const BASELINE: f64 = 12.0;
const LONG_LINE: usize = 32;
/// Longer items are cut short; the tooltip has more.
const MOST_CHARACTERS: usize = 100;
const MOST_IN_TOOLTIP: usize = 500;

/// Centred lines.
#[derive(Default)]
pub(super) struct Text {
    lines: Vec<String>,
    /// Empty unless the lines leave something out.
    tooltip: String,
}

impl Text {
    /// Items joined by commas on lines of about `width` cells. Past `most_lines`, they are counted.
    pub(super) fn list(items: &[String], width: usize, most_lines: usize) -> Self {
        let mut text = Self::default();
        let mut is_whole = true;
        for (at, item) in items.iter().enumerate() {
            let mut shown = visible(item.chars().take(MOST_CHARACTERS));
            if item.chars().nth(MOST_CHARACTERS).is_some() {
                shown.push('…');
                is_whole = false;
            }
            shown.extend((at + 1 < items.len()).then_some(','));
            let is_full = text.lines.len() >= most_lines;
            match text.lines.last_mut() {
                Some(line) if line.width() + shown.width() < width => *line += &format!(" {shown}"),
                _ if is_full && at + 1 < items.len() => {
                    text.lines.push(format!("+{} more", items.len() - at));
                    is_whole = false;
                    break;
                }
                _ => text.lines.extend(wrap(&shown)),
            }
        }
        if !is_whole {
            text.tooltip = visible(items[..items.len().min(MOST_IN_TOOLTIP)].join(", ").chars());
        }
        text
    }

    pub(super) fn above(mut self, other: Self) -> Self {
        self.lines.extend(other.lines);
        self.tooltip = [self.tooltip, other.tooltip].join(" ").trim().to_owned();
        self
    }

    /// As [`above`](Self::above), but on the same line if there is room.
    pub(super) fn then(mut self, mut other: Self, width: usize) -> Self {
        if let (Some(last), Some(first)) = (self.lines.last_mut(), other.lines.first())
            && last.width() + first.width() < width
        {
            *last += &format!(" {}", other.lines.remove(0));
        }
        self.above(other)
    }

    pub(super) fn lines(&self) -> usize {
        self.lines.len()
    }

    pub(super) fn width(&self) -> f64 {
        CELL_WIDTH * self.lines.iter().map(|line| line.width()).max().unwrap_or(0) as f64
    }

    pub(super) fn height(&self) -> f64 {
        LINE_HEIGHT * self.lines.len() as f64
    }

    /// Writes elements into the open group.
    pub(super) fn write(&self, svg: &mut String, centre: f64, top: f64) -> std::fmt::Result {
        if !self.tooltip.is_empty() {
            write!(svg, "<title>{}</title>", escape(&self.tooltip))?;
        }
        for (at, line) in self.lines.iter().enumerate() {
            let y = top + BASELINE + LINE_HEIGHT * at as f64;
            write!(svg, r#"<text x="{centre:.1}" y="{y:.1}">{}</text>"#, escape(line))?;
        }
        Ok(())
    }
}

/// Breaks a long item at its spaces.
fn wrap(item: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in item.split(' ') {
        match lines.last_mut() {
            Some(line) if line.width() < 3 || line.width() + word.width() < LONG_LINE => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Spells out what has no glyph, which includes all that XML forbids.
fn visible(characters: impl Iterator<Item = char>) -> String {
    let mut text = String::new();
    for character in characters {
        match character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}') {
            true => text.extend(character.escape_default()),
            false => text.push(character),
        }
    }
    text
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
