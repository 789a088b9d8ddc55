//! What a machine remembers of the AT&T file that it came from.

use std::sync::Arc;

use hashbrown::HashMap;

use super::symbol_table::SymbolTable;

/// How an AT&T file spelled its labels, so that the output suits the same tool and symbol table.
#[derive(Clone, Debug, Default)]
pub(in crate::format) struct Spelling {
    pub(in crate::format) epsilon: Option<Box<str>>,
    /// Whether `0` was a symbol.
    pub(in crate::format) bare_zero: bool,
    pub(in crate::format) table: Option<SymbolTable>,
    /// The names that had a space or one of HFST's escapes, each with its label.
    pub(in crate::format) as_written: Arc<HashMap<Box<str>, Box<str>>>,
}

impl Spelling {
    /// OpenFst splits its lines at spaces too.
    pub(in crate::format) fn forget_bare_spaces(&mut self) {
        Arc::make_mut(&mut self.as_written).retain(|_, written| !written.contains(' '));
    }
}
