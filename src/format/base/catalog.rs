//! The formats by name.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// A file format for automata.
///
/// ```
/// use nerode::format::Format;
///
/// assert_eq!("dot".parse(), Ok(Format::Dot));
/// assert_eq!(Format::from_path("HOMEWORK.JFF"), Some(Format::Jflap));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One word a line, as UTF-8 bytes. It is only read.
    Words,
    /// The AT&T text form of OpenFst and foma.
    Att,
    /// A transition table, typed or saved from a spreadsheet.
    Table,
    /// Graphviz.
    Dot,
    /// JFLAP's XML.
    Jflap,
    /// Timbuk, for word automata.
    Timbuk,
    /// The `@NFA-explicit` and `@NFA-bits` forms of the Mata library.
    Mata,
    /// Our own JSON, which holds every [`Kind`](crate::format::Kind) of machine. The JSON of automata-lib
    /// and PySimpleAutomata is read too.
    Json,
    /// The BA format of RABIT and AutomataLib, as an automaton on finite words. Büchi automata look
    /// the same, so it is read only if [`Reader::format`](crate::format::Reader::format) asks for it.
    Ba,
    /// The `@DFA` and `@NFA` of the FAdo library. It is only read.
    Fado,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Words,
        Self::Att,
        Self::Table,
        Self::Dot,
        Self::Jflap,
        Self::Timbuk,
        Self::Mata,
        Self::Json,
        Self::Ba,
        Self::Fado,
    ];

    /// The name that [`FromStr`] takes.
    pub fn name(self) -> &'static str {
        self.extensions()[0]
    }

    /// Whether machines can be written in it.
    pub fn is_writable(self) -> bool {
        !matches!(self, Self::Words | Self::Fado)
    }

    /// The format that the extension stands for, in any case. `.txt` stands for none.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }

    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Words => &["words"],
            Self::Att => &["att"],
            Self::Table => &["table", "csv", "tsv"],
            Self::Dot => &["dot", "gv"],
            Self::Jflap => &["jflap", "jff"],
            Self::Timbuk => &["timbuk", "tmb"],
            Self::Mata => &["mata"],
            Self::Json => &["json"],
            Self::Ba => &["ba"],
            Self::Fado => &["fado"],
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is not that of a [`Format`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown format `{0}`; the formats are {all}", all = all_names())]
pub struct UnknownFormat(String);

fn all_names() -> String {
    Format::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ")
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Self, UnknownFormat> {
        let is_named =
            |format: &Self| format.extensions().iter().any(|e| e.eq_ignore_ascii_case(name));
        Self::ALL.iter().copied().find(is_named).ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}
