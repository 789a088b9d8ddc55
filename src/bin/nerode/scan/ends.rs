//! Printing the end and the rule of each match.

use std::io::{self, Write};
use std::ops::ControlFlow::{Break, Continue};

use nerode::{Match, Stream};

use super::input::Input;
use super::{Printer, Style};

pub fn scan(
    mut stream: Stream,
    input: &mut Input<'_>,
    printer: &mut Printer<'_>,
) -> io::Result<()> {
    loop {
        let chunk = input.next(0);
        if chunk.is_empty() {
            break;
        } else if printer.style == Style::Nothing {
            stream.feed(chunk, |_| printer.matches += 1);
        } else if let Break(error) =
            stream.try_feed(chunk, |hit| print(printer, hit).map_or_else(Break, Continue))
        {
            return Err(error);
        }
        // The next read may take long.
        printer.out.flush()?;
    }
    let mut last = Vec::new();
    if input.error().is_none() {
        stream.finish(|hit| last.push(hit));
    }
    last.into_iter().try_for_each(|hit| print(printer, hit))
}

#[inline]
fn print(Printer { out, style, prefix, matches }: &mut Printer<'_>, hit: Match) -> io::Result<()> {
    *matches += 1;
    let (mut end, mut rule) = (itoa::Buffer::new(), itoa::Buffer::new());
    let (end, rule) = (end.format(hit.end()), hit.rule().map(|id| rule.format(id.index() + 1)));
    let parts = match style {
        Style::Nothing => return Ok(()),
        Style::Text => ["", end, "\t", rule.unwrap_or("-"), "\n"],
        Style::Json => [r#""end":"#, end, r#","rule":"#, rule.unwrap_or("null"), "}\n"],
    };
    out.write_all(prefix)?;
    parts.iter().try_for_each(|part| out.write_all(part.as_bytes()))
}
