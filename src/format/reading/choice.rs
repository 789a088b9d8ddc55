//! Labels such as `a,b`, which may be one symbol or a choice of two.

use super::options::ReadOptions;
use crate::format::base::error::{Notes, Shown};

/// The parts between commas outside brackets; `None` unless there are several and none is empty.
pub(in crate::format) fn parts(label: &str) -> Option<Vec<&str>> {
    if !label.contains(',') {
        return None;
    }
    let mut depth = 0_usize;
    let is_separator = |c| {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0
    };
    let mut parts: Vec<_> = label.split(is_separator).map(str::trim).collect();
    // In `(,)` the brackets are themselves the choices.
    let singles = label.split(',').map(str::trim);
    if singles.clone().all(|part| part.chars().count() == 1) {
        parts = singles.collect();
    }
    (parts.len() > 1 && parts.iter().all(|part| !part.is_empty())).then_some(parts)
}

/// The alternatives that a label stands for, with a warning if a list is taken literally.
pub(in crate::format) fn split<'a>(
    label: &'a str,
    line: usize,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Vec<&'a str> {
    match parts(label) {
        Some(parts) if options.comma_choice => return parts,
        Some(_) => {
            let advice = "if it means a choice, use --comma-choice";
            notes.warn(
                line,
                format_args!("label {} is read with its commas; {advice}", Shown(label)),
            );
        }
        None => {}
    }
    vec![label]
}
