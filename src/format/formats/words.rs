//! Files of rules or words, one a line.

use crate::automaton::Dfa;
use crate::format::base::error::{Fault, Notes, Parsed, Shown, Warning};
use crate::format::base::{limits, text};
use crate::format::model::machine::Machine;

/// The lines of a file of rules or words, from [`Reader::read_lines`](crate::format::Reader::read_lines).
///
/// Spaces at either end belong to a line. Blank lines, a byte-order mark and `\r` before the
/// newline do not.
///
/// ```
/// use nerode::format::{Reader, Source};
///
/// let lines = Reader::new().read_lines(Source::stream("rules", &b"cat\r\n\r\n dog\r\n"[..]))?;
/// assert!(lines.iter().eq([(1, "cat"), (3, " dog")]));
/// # Ok::<(), nerode::format::ReadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lines {
    pub(in crate::format) text: String,
    pub(in crate::format) warnings: Vec<Warning>,
}

impl Lines {
    /// Each line with its number in the file, from 1.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        entries(&self.text)
    }

    /// What was assumed. Show these to the user.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

fn is_blank(line: &str) -> bool {
    line.trim_ascii().is_empty()
}

fn entries(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text::numbered(text).filter(|(_, line)| !is_blank(line))
}

pub(in crate::format) fn check_lines(text: &str, notes: &mut Notes) -> Parsed<()> {
    for (number, line) in text::numbered(text) {
        limits::check(line.len(), limits::LINE_BYTES, "bytes in a line")
            .map_err(|f| f.at(number))?;
        if is_blank(line) {
            let advice = "as a pattern, a lone space is written `[ ]`";
            notes.warn(number, format_args!("a line of only white space is skipped; {advice}"));
        } else if line.contains('\r') {
            notes.warn(number, format_args!("a carriage return inside this line is taken as is"));
        }
    }
    Ok(())
}

pub(in crate::format) fn read(text: &str, notes: &mut Notes) -> Parsed<Machine> {
    check_lines(text, notes)?;
    let mut words = Vec::new();
    for (number, word) in entries(text) {
        if word.trim_ascii() != word {
            notes.warn(
                number,
                format_args!("the white space around {} is part of the word", Shown(word)),
            );
        }
        words.push(word.as_bytes());
        limits::check(words.len(), limits::STATES, "words")?;
    }
    words.sort_unstable();
    let shared = |[a, b]: &[&[u8]; 2]| a.iter().zip(*b).take_while(|(a, b)| a == b).count();
    let states = words.iter().map(|word| word.len()).sum::<usize>()
        - words.array_windows().map(shared).sum::<usize>();
    limits::check(states + 1, limits::STATES, "states")?;
    let trie = Dfa::from_words(words).map_err(Into::into);
    trie.and_then(Machine::from_bytes).map_err(|error| Fault::limit(error.to_string()))
}
