//! Writing a machine in any format.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use crate::format::base::catalog::Format;
use crate::format::base::error::WriteError;
use crate::format::base::kind::Kind;
use crate::format::formats::{att, ba, dot, jflap, json, mata, table, timbuk};
use crate::format::model::machine::Machine;

impl Machine {
    /// Writes the machine. `out` need not be buffered.
    ///
    /// # Errors
    ///
    /// If `out` fails, or, before anything is written, if the format cannot hold this machine.
    pub fn write(&self, format: Format, out: impl Write) -> Result<(), WriteError> {
        self.check_kind(format)?;
        let lists_alphabet = matches!(format, Format::Table | Format::Timbuk | Format::Json)
            && !self.kind.has_pairs();
        let too_large = |error| WriteError::CannotHold(format, format!("this machine: {error}"));
        let machine = &*match lists_alphabet {
            true => Cow::Borrowed(self),
            false => self.with_alphabet_on_edges().map_err(too_large)?,
        };
        let mut out = BufWriter::with_capacity(1 << 16, out);
        match format {
            Format::Att => att::write(machine, &mut out)?,
            Format::Table => table::write(machine, &mut out)?,
            Format::Dot => dot::write(machine, &mut out)?,
            Format::Jflap => jflap::write(machine, &mut out)?,
            Format::Timbuk => timbuk::write(machine, &mut out)?,
            Format::Mata => mata::write(machine, &mut out)?,
            Format::Json => json::write(machine, &mut out)?,
            Format::Ba => ba::write(machine, &mut out)?,
            Format::Words | Format::Fado => unreachable!("no kind passes the check for these"),
        }
        Ok(out.flush()?)
    }

    /// Writes the symbol table that `fstcompile` needs, as `--isymbols` and `--osymbols`, for this
    /// machine's AT&T form (`--write-symbols`). All machines over bytes have the same table.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write_symbols(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        att::write_symbols(self, &mut out)?;
        out.flush()
    }

    /// The same machine, whose AT&T form and symbol table have `<0x20>` for a space. Otherwise a
    /// space from foma's file is written back as itself, where `fstcompile` would split the line.
    #[must_use]
    pub fn for_openfst(mut self) -> Self {
        self.spelling.forget_bare_spaces();
        self
    }

    fn check_kind(&self, format: Format) -> Result<(), WriteError> {
        let holds = |format| match (format, self.kind) {
            (Format::Words | Format::Fado, _) => false,
            (Format::Json, _) | (_, Kind::Acceptor) => true,
            (Format::Dot, kind) => kind != Kind::Rules,
            (Format::Table | Format::Jflap, kind) => matches!(kind, Kind::Mealy | Kind::Moore),
            (Format::Att, kind) => matches!(kind, Kind::Mealy | Kind::Transducer),
            (Format::Timbuk | Format::Mata | Format::Ba, _) => false,
        };
        let what = if self.dfa.states().any(|state| self.dfa.output(state).looks_ahead()) {
            "states whose output depends on the next byte".to_owned()
        } else if holds(format) {
            return Ok(());
        } else {
            let others = Format::ALL.iter().filter(|&&other| holds(other));
            let others: Vec<_> = others.map(|other| other.name()).collect();
            match format {
                Format::Words => format!("an automaton; use {}", others.join(", ")),
                Format::Fado => format!("a result, as it is only read; use {}", others.join(", ")),
                _ => format!("a {}; use {}", self.kind, others.join(", ")),
            }
        };
        Err(WriteError::CannotHold(format, what))
    }
}
