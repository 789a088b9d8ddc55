//! Symbols that mean something special to another tool, and are read here as ordinary ones.

use super::wildcard::{is_flag_diacritic, is_wildcard};
use crate::format::base::catalog::Format;
use crate::format::base::error::{Notes, Shown};
use crate::format::base::label::{Label, means_epsilon};

/// Also `<eps>:<eps>`, which is how drawings of transducers label an epsilon edge.
fn looks_like_epsilon(name: &str) -> bool {
    let is_epsilon = |side: &str| {
        means_epsilon(side) || ["@0@", "@_EPSILON_SYMBOL_@", "<>", "*e*", "<ε>"].contains(&side)
    };
    name.split(':').all(is_epsilon)
}

/// Whether OpenFst's matchers, HFST or lttoolbox take it for a set of symbols or a failure edge.
fn looks_like_class(name: &str) -> bool {
    ["<phi>", "<rho>", "<sigma>", "<ANY_CHAR>", "<ANY_TAG>", "@_DEFAULT_SYMBOL_@"].contains(&name)
        || (name.contains(':') && name.split(':').any(is_wildcard))
}

pub(in crate::format) fn warn_of(labels: &[Label], format: Format, notes: &mut Notes) {
    let names = || labels.iter().flat_map(|label| [&*label.input, label.output_or_input()]);
    let ordinary = "is read as an ordinary symbol";
    // These readers have decided already, and have said so where there was any doubt.
    let is_settled = |name: &str| match format {
        Format::Table | Format::Dot | Format::Ba => means_epsilon(name),
        Format::Att => name == "ε",
        _ => false,
    };
    if let Some(name) = names().find(|name| looks_like_epsilon(name) && !is_settled(name)) {
        notes.warn(None, format_args!("{} {ordinary}, not as epsilon", Shown(name)));
    }
    if let Some(name) = names().find(|name| looks_like_class(name)) {
        notes.warn(None, format_args!("{} {ordinary}, which matches only itself", Shown(name)));
    }
    if let Some(name) = names().find(|name| is_flag_diacritic(name)) {
        let effect = "minimizing keeps its effect, but a difference may lie only in the flags";
        notes.warn(None, format_args!("the flag diacritic {} {ordinary}; {effect}", Shown(name)));
    }
}
