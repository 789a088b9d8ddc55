//! Reading a file of any format.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::detect;
use crate::format::base::catalog::Format;
use crate::format::base::error::{Fault, Notes, Parsed, ReadError, Warning};
use crate::format::base::{limits, text};
use crate::format::describe::description::Description;
use crate::format::formats::words::Lines;
use crate::format::formats::{att, ba, dot, fado, jflap, json, mata, table, timbuk, words};
use crate::format::model::machine::Machine;
use crate::format::model::symbol_table::SymbolTable;
use crate::format::reading::draft::Content;
use crate::format::reading::options::{ReadOptions, WithoutFinals};

/// A file or a stream to read, with the name that messages call it by.
pub struct Source<'a> {
    name: PathBuf,
    stream: Option<Box<dyn Read + 'a>>,
}

impl<'a> Source<'a> {
    /// The file at this path.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self { name: path.as_ref().to_owned(), stream: None }
    }

    /// Standard input, a byte slice or any other stream. The name's extension counts as a file's.
    pub fn stream(name: &str, stream: impl Read + 'a) -> Self {
        Self { name: name.into(), stream: Some(Box::new(stream)) }
    }

    fn bytes(&mut self, limit: u64) -> Parsed<Vec<u8>> {
        let too_large = || Fault::limit(format!("over the limit of {limit} bytes in a file"));
        let mut bytes = Vec::new();
        let mut stream = match self.stream.take() {
            Some(stream) => stream,
            None => {
                let file = File::open(&self.name)?;
                let length = file.metadata()?.len();
                if length > limit {
                    return Err(too_large());
                }
                bytes.try_reserve_exact(length as usize).map_err(io::Error::from)?;
                Box::new(file)
            }
        };

        let mut chunk = vec![0; 1 << 16];
        loop {
            let read = match stream.read(&mut chunk) {
                Ok(0) => return Ok(bytes),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                read => read?,
            };
            let room = usize::try_from(limit).unwrap_or(usize::MAX) - bytes.len();
            if read > room {
                return Err(too_large());
            }
            // Doubling must stop at the limit, or an endless stream would take twice that.
            if read > bytes.capacity() - bytes.len() {
                bytes.try_reserve_exact(bytes.len().clamp(read, room)).map_err(io::Error::from)?;
            }
            bytes.extend_from_slice(&chunk[..read]);
        }
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name).finish_non_exhaustive()
    }
}

/// A machine that was read, and what the reader made of the file.
#[derive(Clone, Debug)]
pub struct Loaded {
    machine: Machine,
    format: Format,
    warnings: Vec<Warning>,
}

impl Loaded {
    /// The machine.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// Takes the machine.
    pub fn into_machine(self) -> Machine {
        self.machine
    }

    /// The format that was given or detected.
    pub fn format(&self) -> Format {
        self.format
    }

    /// What was assumed. Show these to the user.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Reads automata, and files of rules or words. Messages refer to each option by the flag of the
/// `nerode` command that is given with it here.
///
/// ```
/// use nerode::format::{Reader, Source};
///
/// let file = "0 1 a\n1 2 a\n2 1 a\n0\n1\n2\n";
/// let loaded = Reader::new().read(Source::stream("loop.att", file.as_bytes()))?;
/// assert_eq!(loaded.machine().dfa().minimize().dfa().state_count(), 1);
/// # Ok::<(), nerode::format::ReadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reader {
    format: Option<Format>,
    encoding: Option<String>,
    size_limit: u64,
    options: ReadOptions,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            format: None,
            encoding: None,
            size_limit: limits::FILE_BYTES,
            options: ReadOptions::default(),
        }
    }
}

impl Reader {
    /// A reader that detects the format and the encoding, under the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this format, whatever the file's name and content suggest (`--from`).
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The encoding of a file with no byte-order mark, such as `windows-1252` or `shift_jis`
    /// (`--encoding`). Without it, only Unicode is read.
    #[must_use]
    pub fn encoding(self, name: impl Into<String>) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// The symbol table of an AT&T file (`--symbols`).
    #[must_use]
    pub fn symbols(mut self, table: SymbolTable) -> Self {
        self.options.symbols = Some(table);
        self
    }

    /// Starts in the state of this name, in place of any that the file marks (`--start`).
    #[must_use]
    pub fn start(mut self, state: impl Into<String>) -> Self {
        self.options.start = Some(state.into());
        self
    }

    /// Reads the label `a,b` in JFLAP and DOT as a choice of `a` or `b` (`--comma-choice`).
    #[must_use]
    pub fn comma_choice(mut self, comma_choice: bool) -> Self {
        self.options.comma_choice = comma_choice;
        self
    }

    /// What a file with no final state means (`--without-finals`). The default is
    /// [`WithoutFinals::Outputs`] for a DOT graph, which need not be an acceptor, and otherwise
    /// [`WithoutFinals::Empty`]. Either comes with a warning.
    #[must_use]
    pub fn without_finals(mut self, meaning: WithoutFinals) -> Self {
        self.options.without_finals = Some(meaning);
        self
    }

    /// The most states that determinizing may hold at once (`--max-states`). The default is
    /// [`Nfa::DEFAULT_STATE_LIMIT`](crate::Nfa::DEFAULT_STATE_LIMIT).
    #[must_use]
    pub fn state_limit(mut self, state_limit: usize) -> Self {
        self.options.state_limit = state_limit;
        self
    }

    /// The most bytes in a file. The default is 512 MiB.
    #[must_use]
    pub fn size_limit(self, size_limit: u64) -> Self {
        Self { size_limit, ..self }
    }

    /// Reads an automaton. An NFA becomes its plain subset automaton.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is malformed, is no finite automaton or passes a limit.
    pub fn read(&self, source: Source<'_>) -> Result<Loaded, ReadError> {
        let name = source.name.to_string_lossy().into_owned();
        let ((format, content), warnings) = self.content(source)?;
        let machine = match content {
            Content::Deterministic(machine) => machine,
            Content::Nondeterministic(nfa) => {
                nfa.subsets(self.options.state_limit).map_err(|fault| fault.in_file(&name))?
            }
        };
        Ok(Loaded { machine, format, warnings })
    }

    /// Reads an automaton whose subset automaton may be too large to build.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is malformed, is no finite automaton or passes a limit.
    pub fn describe(&self, source: Source<'_>) -> Result<Description, ReadError> {
        let name = source.name.to_string_lossy().into_owned();
        let ((format, content), warnings) = self.content(source)?;
        Description::of_file(name, format, warnings, content, &self.options)
    }

    fn content(&self, source: Source<'_>) -> Result<((Format, Content), Vec<Warning>), ReadError> {
        self.with_text(source, |name, text, notes| {
            let format = self.format.map_or_else(|| detect::detect(name, &text, notes), Ok)?;
            let is_guess = self.format.is_none()
                && Format::from_path(name).is_none()
                && matches!(format, Format::Att | Format::Table);
            let content = self.parse(format, &text, notes).map_err(|fault| match is_guess {
                true => fault.guessing(format),
                false => fault,
            });
            Ok((format, content?))
        })
    }

    /// Reads a file of rules or words.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is not text or passes a limit.
    pub fn read_lines(&self, source: Source<'_>) -> Result<Lines, ReadError> {
        let check = |_: &Path, text: String, notes: &mut Notes| {
            words::check_lines(&text, notes).map(|()| text)
        };
        self.with_text(source, check).map(|(text, warnings)| Lines { text, warnings })
    }

    /// Reads an OpenFst symbol table, for [`symbols`](Self::symbols).
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a line is not a name and a number.
    pub fn read_symbols(&self, source: Source<'_>) -> Result<SymbolTable, ReadError> {
        Ok(self.with_text(source, |_, text, _| SymbolTable::parse(&text))?.0)
    }

    fn with_text<T>(
        &self,
        mut source: Source<'_>,
        parse: impl FnOnce(&Path, String, &mut Notes) -> Parsed<T>,
    ) -> Result<(T, Vec<Warning>), ReadError> {
        let mut notes = Notes::default();
        let parsed = (source.bytes(self.size_limit))
            .and_then(|bytes| text::decode(bytes, self.encoding.as_deref(), &mut notes))
            .and_then(|text| parse(&source.name, text, &mut notes));
        let file = source.name.to_string_lossy();
        Ok((parsed.map_err(|fault| fault.in_file(&file))?, notes.in_file(&file)))
    }

    fn parse(&self, format: Format, text: &str, notes: &mut Notes) -> Parsed<Content> {
        if self.options.symbols.is_some() && format != Format::Att {
            notes.warn(None, format_args!("the symbol table is not used: this file is {format}"));
        }
        if text.trim().is_empty() {
            if !matches!(format, Format::Words | Format::Att) {
                return Err(Fault::syntax("the file is empty"));
            }
            notes.warn(None, format_args!("the file is empty, so no word is accepted"));
        }
        let draft = match format {
            Format::Words => return words::read(text, notes).map(Content::Deterministic),
            Format::Att => att::read(text, &self.options, notes),
            Format::Table => table::read(text, &self.options, notes),
            Format::Dot => dot::read(text, &self.options, notes),
            Format::Jflap => jflap::read(text, &self.options, notes),
            Format::Timbuk => timbuk::read(text, notes),
            Format::Mata => mata::read(text, notes),
            Format::Json => json::read(text, notes),
            Format::Ba => ba::read(text, notes),
            Format::Fado => fado::read(text, notes),
        };
        draft?.finish(format, &self.options, notes)
    }
}
