//! Symbols that are sets of assignments to Boolean variables.
//!
//! An edge of Mata's `@NFA-bits` bears a formula and reads every assignment that satisfies it.
//! Assignments that no formula tells apart form a class, also known as a minterm, and each class
//! becomes one symbol. Its name is a formula in braces, such as `{a1&!a0}`, that depends only on the
//! set. The meaning is thus in the name, and survives every format.

mod classes;
mod diagram;
mod formula;

pub(in crate::format) use classes::Classes;

use super::keys::Keys;
use crate::format::base::error::{Fault, MachineError, Parsed, ReadErrorKind};
use crate::format::base::label::Label;
use crate::format::model::machine::Machine;

/// The formula that a label names. It must have an operator, since `{a}` may be an ordinary symbol.
pub(in crate::format) fn formula_of(label: &Label) -> Option<&str> {
    let inner = label.input.strip_prefix('{')?.strip_suffix('}')?;
    (label.output.is_none() && inner.contains(['&', '|', '!', '(', '\\'])).then_some(inner)
}

fn formulas(keys: &Keys) -> Option<Vec<&str>> {
    keys.iter().map(|key| formula_of(&key.1)).collect::<Option<_>>().filter(|_| !keys.is_empty())
}

/// The classes of these formulas; `None` if one of them only looked like a formula.
fn classes_of(formulas: &[&str]) -> Result<Option<Classes>, MachineError> {
    let classes: Parsed<_> = Classes::of(formulas, |_, fault: Fault| fault);
    match classes {
        Err(fault) if fault.kind() == ReadErrorKind::Limit => {
            Err(MachineError::AlphabetTooLarge(fault.into_cause()))
        }
        other => Ok(other.ok()),
    }
}

/// Whether no class satisfies two formulas, so that the formulas are symbols of one alphabet.
fn are_disjoint(members: &[Vec<usize>], classes: usize) -> bool {
    let mut seen = vec![false; classes];
    members.iter().flatten().all(|&class| !std::mem::replace(&mut seen[class], true))
}

/// If the symbols of both sides are classes, replaces each by the finer classes that the two sides
/// together tell apart.
pub(super) fn refine(keys: &mut [Keys; 2]) -> Result<(), MachineError> {
    let (Some(a), Some(b)) = (formulas(&keys[0]), formulas(&keys[1])) else { return Ok(()) };
    let Some(classes) = classes_of(&[&a[..], &b[..]].concat())? else { return Ok(()) };
    let members: [_; 2] = classes.members.split_at(a.len()).into();
    if !members.iter().all(|members| are_disjoint(members, classes.names.len())) {
        return Ok(());
    }
    let label = |class: usize| Label::new(&classes.names[class], None);
    for (keys, members) in keys.iter_mut().zip(members) {
        let parts = keys.iter().zip(members);
        *keys = parts.flat_map(|(key, parts)| parts.iter().map(|&at| (key.0, label(at)))).collect();
    }
    Ok(())
}

/// Whether the symbols are classes, each under the name that reading its formula would give it.
pub(in crate::format) fn are_classes(keys: &Keys) -> bool {
    let classes = formulas(keys).and_then(|formulas| classes_of(&formulas).ok()?);
    classes.is_some_and(|Classes { names, members }| {
        let mut pairs = keys.iter().zip(members);
        pairs.all(|(key, members)| matches!(members[..], [class] if names[class] == *key.1.input))
    })
}

/// Joins the classes that have the same edges. One symbol of each group stays, and names them all.
pub(super) fn coarsen(machine: &Machine, keys: &mut Keys) -> Result<(), MachineError> {
    if !are_classes(keys) {
        return Ok(());
    }
    let columns = machine.column_numbers();
    let column = |key: &(crate::Symbol, Label)| columns[key.0.value() as usize];
    keys.sort_by_key(column);
    let groups = || keys.chunk_by(|a, b| column(a) == column(b));
    let unions: Vec<_> = groups()
        .map(|group| Vec::from_iter(group.iter().filter_map(|key| formula_of(&key.1))).join("|"))
        .collect();
    if let Some(classes) = classes_of(&Vec::from_iter(unions.iter().map(String::as_str)))? {
        let names = classes.members.iter().map(|members| &classes.names[members[0]]);
        *keys =
            groups().zip(names).map(|(group, name)| (group[0].0, Label::new(name, None))).collect();
    }
    Ok(())
}
