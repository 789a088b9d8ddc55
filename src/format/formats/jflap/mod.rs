//! JFLAP's XML: the schema of versions 6 and 7, and for reading also that of version 8.

mod read;
mod write;
mod xml;

pub(in crate::format) use read::read;
pub(in crate::format) use write::write;

/// JFLAP takes any label with `[` for a range, so that letter is written as a range of one.
const BRACKET: &str = "[[-[]";

/// JFLAP leaves the label empty, but files from other editors spell it out.
fn is_lambda(label: &str) -> bool {
    matches!(label, "" | "λ" | "ε")
}
