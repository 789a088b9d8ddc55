//! Printing the lines that match.

use std::io::{self, Write};
use std::ops::Range;

use memchr::{memchr, memchr_iter, memrchr};
use nerode::Stream;
use serde_json::json;

use super::input::Input;
use super::{Printer, Style};

/// A line is held in memory until it ends, unless lines are only counted.
const MAX_LINE_BYTES: usize = 256 << 20;

pub fn scan(
    mut stream: Stream,
    input: &mut Input<'_>,
    printer: &mut Printer<'_>,
) -> io::Result<()> {
    // The unfinished line: how much of it is kept, and whether it has matched.
    let (mut kept, mut has_matched) = (0, false);
    let mut lines_before = 0;
    let mut matching: Vec<Range<usize>> = Vec::new();
    loop {
        let text = input.next(kept);
        if text.len() == kept {
            stream.finish(|_| has_matched = true);
            let line = text.to_vec();
            let is_whole = input.error().is_none();
            return if has_matched && is_whole {
                print(printer, &line, lines_before + 1)
            } else {
                Ok(())
            };
        }

        // Takes a place in a matching line, and returns where the next line begins.
        let mut mark = |at: usize| match memchr(b'\n', &text[at..]) {
            Some(rest) => {
                matching.push(memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1)..at + rest);
                at + rest + 1
            }
            None => usize::MAX,
        };
        let mut unmatched_from = if has_matched { mark(kept) } else { 0 };
        let start = stream.offset();
        stream.feed(&text[kept..], |hit| {
            let at = kept + (hit.end() - start) as usize;
            if at >= unmatched_from {
                unmatched_from = mark(at);
            }
        });
        has_matched = unmatched_from == usize::MAX;

        let mut counted = kept;
        let mut number_at = |end: usize| {
            lines_before += memchr_iter(b'\n', &text[counted..end]).count() as u64;
            counted = end;
            lines_before + 1
        };
        for line in matching.drain(..) {
            print(printer, &text[line.clone()], number_at(line.end))?;
        }
        let number = number_at(text.len());
        printer.out.flush()?;

        kept = match printer.style {
            Style::Nothing => 0,
            _ => text.len() - memrchr(b'\n', &text[kept..]).map_or(0, |end| kept + end + 1),
        };
        if kept > MAX_LINE_BYTES {
            input.fail(format!(
                "line {number} is longer than {MAX_LINE_BYTES} bytes; scan it without --lines"
            ));
            return Ok(());
        }
    }
}

fn print(
    Printer { out, style, prefix, matches }: &mut Printer<'_>,
    line: &[u8],
    number: u64,
) -> io::Result<()> {
    *matches += 1;
    match style {
        Style::Nothing => Ok(()),
        Style::Text => [&**prefix, line, b"\n"].iter().try_for_each(|part| out.write_all(part)),
        Style::Json => {
            out.write_all(prefix)?;
            write!(out, r#""line":{number},"text":{}"#, json!(String::from_utf8_lossy(line)))?;
            if str::from_utf8(line).is_err() {
                write!(out, r#","hex":""#)?;
                line.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?;
                write!(out, r#"""#)?;
            }
            writeln!(out, "}}")
        }
    }
}
