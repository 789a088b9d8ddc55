//! Files of rules or words, one a line.

use super::error::{Fault, Notes, Parsed};
use super::{Machine, Warning, limits, text};
use crate::automaton::Dfa;

/// The lines of a file of rules or words, from [`Reader::read_lines`](super::Reader::read_lines).
///
/// Spaces at either end belong to a line. Empty lines, a byte-order mark and `\r` before the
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
    pub(super) text: String,
    pub(super) warnings: Vec<Warning>,
}

impl Lines {
    /// Each line with its number in the file, from 1.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        text::numbered(&self.text)
    }

    /// What was assumed. Show these to the user.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

pub(super) fn check_lines(text: &str, notes: &mut Notes) -> Parsed<()> {
    for (number, line) in text::numbered(text) {
        limits::check(line.len(), limits::LINE_BYTES, "bytes in a line")
            .map_err(|f| f.at(number))?;
        if line.trim_ascii().is_empty() {
            notes.warn(number, format_args!("this line is only white space, which is taken as is"));
        } else if line.contains('\r') {
            notes.warn(number, format_args!("a carriage return inside this line is taken as is"));
        }
    }
    Ok(())
}

pub(super) fn read(text: &str, notes: &mut Notes) -> Parsed<Machine> {
    check_lines(text, notes)?;
    let mut words = Vec::new();
    for (_, word) in text::numbered(text) {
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
