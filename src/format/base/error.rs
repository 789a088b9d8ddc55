//! What can go wrong, and what was assumed.

use std::{fmt, io};

use super::catalog::Format;
use super::kind::Kind;
use crate::automaton::AutomatonError;

/// Why a file was not read, or why a [`Description`](crate::format::Description) gave no answer. It displays
/// as `file:line: cause`.
#[derive(Debug, thiserror::Error)]
#[error("{}: {}", Place(file, fault.line), fault.cause)]
pub struct ReadError {
    file: String,
    fault: Fault,
}

/// The broad cause of a [`ReadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The file could not be opened or read.
    Io(io::ErrorKind),
    /// The bytes are not text in a known encoding.
    Encoding,
    /// The text breaks the rules of its format.
    Syntax,
    /// The file holds something other than an unweighted finite automaton.
    Unsupported,
    /// The file passes a limit.
    Limit,
    /// The caller stopped the work on a [`Description`](crate::format::Description).
    Stopped,
}

impl ReadError {
    /// The name of the file or stream.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line at fault, from 1, if the fault has one.
    pub fn line(&self) -> Option<usize> {
        self.fault.line
    }

    /// The broad cause.
    pub fn kind(&self) -> ReadErrorKind {
        self.fault.kind
    }
}

/// Something that a reader assumed. It displays as `file:line: assumption`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    file: String,
    line: Option<usize>,
    message: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", Place(&self.file, self.line), self.message)
    }
}

/// Why a machine was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The format has no way to say this. Nothing was written.
    #[error("the {0} format cannot hold {1}")]
    CannotHold(Format, String),
}

/// Why a [`Machine`](crate::format::Machine) could not be made from another, or from a DFA.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MachineError {
    /// The result is too large.
    #[error(transparent)]
    Automaton(#[from] AutomatonError),
    /// A symbol has no name, an empty one, or that of another symbol.
    #[error("symbol {0} has no name of its own")]
    UnnamedSymbol(crate::Symbol),
    /// Completing would have to invent an output.
    #[error("a partial {0} cannot be completed: no output is given for its missing edges")]
    NoOutputToCompleteWith(Kind),
    /// The two kinds of machine do not answer the same question.
    #[error("one side is of the kind \"{0}\" and the other \"{1}\"; they cannot be compared")]
    Incomparable(Kind, Kind),
    /// The symbols that wildcards or formulas stand for pass this limit.
    #[error("{0}")]
    AlphabetTooLarge(String),
}

struct Place<'a>(&'a str, Option<usize>);

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1 {
            Some(line) => write!(f, "{}:{line}", self.0),
            None => f.write_str(self.0),
        }
    }
}

/// A [`ReadError`] that does not know its file yet.
#[derive(Debug)]
pub(in crate::format) struct Fault {
    kind: ReadErrorKind,
    line: Option<usize>,
    cause: String,
}

pub(in crate::format) type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub(in crate::format) fn new(kind: ReadErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, line: None, cause: cause.into() }
    }

    pub(in crate::format) fn syntax(cause: impl Into<String>) -> Self {
        Self::new(ReadErrorKind::Syntax, cause)
    }

    pub(in crate::format) fn unsupported(cause: impl Into<String>) -> Self {
        Self::new(ReadErrorKind::Unsupported, cause)
    }

    pub(in crate::format) fn limit(cause: impl Into<String>) -> Self {
        Self::new(ReadErrorKind::Limit, cause)
    }

    pub(in crate::format) fn second_automaton() -> Self {
        Self::syntax("a second automaton starts here; put each in its own file")
    }

    pub(in crate::format) fn not_a_transition(line: &str) -> Self {
        Self::syntax(format!("expected a source, a symbol and a target, found {}", Shown(line)))
    }

    pub(in crate::format) fn kind(&self) -> ReadErrorKind {
        self.kind
    }

    pub(in crate::format) fn into_cause(self) -> String {
        self.cause
    }

    /// Sets the line, unless a more exact one is known.
    pub(in crate::format) fn at(self, line: usize) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    /// Says that the fault may only be a wrong guess at the format.
    pub(in crate::format) fn guessing(mut self, format: Format) -> Self {
        if self.kind == ReadErrorKind::Syntax {
            self.cause += &format!("; if this is not the {format} format, name it with --from");
        }
        self
    }

    pub(in crate::format) fn in_file(self, file: &str) -> ReadError {
        ReadError { file: file.to_owned(), fault: self }
    }
}

impl From<MachineError> for Fault {
    fn from(error: MachineError) -> Self {
        match error {
            MachineError::Automaton(_) | MachineError::AlphabetTooLarge(_) => {
                Self::limit(error.to_string())
            }
            _ => Self::unsupported(error.to_string()),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::new(ReadErrorKind::Io(error.kind()), error.to_string())
    }
}

/// The warnings about one file. Each place in the code warns once, however large the file.
#[derive(Debug, Default)]
pub(in crate::format) struct Notes {
    given: Vec<(&'static std::panic::Location<'static>, Option<usize>, String)>,
}

impl Notes {
    #[track_caller]
    pub(in crate::format) fn warn(
        &mut self,
        line: impl Into<Option<usize>>,
        message: fmt::Arguments<'_>,
    ) {
        let caller = std::panic::Location::caller();
        if self.given.iter().all(|(other, ..)| *other != caller) {
            self.given.push((caller, line.into(), message.to_string()));
        }
    }

    pub(in crate::format) fn in_file(self, file: &str) -> Vec<Warning> {
        let warning = |(_, line, message)| Warning { file: file.to_owned(), line, message };
        self.given.into_iter().map(warning).collect()
    }
}

/// Text from a file as a message shows it: in backticks, short, and safe for a terminal.
pub(in crate::format) struct Shown<'a>(pub(in crate::format) &'a str);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut chars = self.0.chars();
        f.write_str("`")?;
        for c in chars.by_ref().take(60) {
            match c {
                '\\' | '"' | '\'' => write!(f, "{c}")?,
                _ => write!(f, "{}", c.escape_debug())?,
            }
        }
        f.write_str(if chars.next().is_some() { "…`" } else { "`" })
    }
}
