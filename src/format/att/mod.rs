//! The AT&T text form, as OpenFst, foma and HFST use it.

mod read;
mod symbols;
mod write;

pub(super) use read::{looks_like_arc, looks_like_line, read};
pub use symbols::SymbolTable;
pub(super) use write::{write, write_symbols};

/// How an AT&T file spelled its labels, so that the output suits the same symbol table.
#[derive(Clone, Debug, Default)]
pub(super) struct Spelling {
    epsilon: Option<Box<str>>,
    /// Whether `0` was a symbol.
    bare_zero: bool,
    table: Option<SymbolTable>,
}

fn is_epsilon_name(label: &str) -> bool {
    let names = ["<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@"];
    names.iter().any(|name| name.eq_ignore_ascii_case(label))
}

fn is_number(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a fourth column looks more like a weight than a label.
fn is_fraction(field: &str) -> bool {
    field == "Infinity" || (field.contains('.') && field.parse::<f64>().is_ok())
}

fn is_zero(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte == b'0')
}

/// A name as one field that no tool takes for epsilon, zero aside.
fn escape(name: &str) -> std::borrow::Cow<'_, str> {
    super::label::escape_symbol(name, |at, c| c == ' ' || (at == 0 && is_epsilon_name(name)))
}
