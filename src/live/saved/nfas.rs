//! The part of a saved matcher that holds the shards without a table: their NFAs, pieces and statuses.
//!
//! It is the engine's own arrays, so that loading parses and cuts nothing. All of it can be made again
//! from the rules' texts. A release that changes those arrays therefore raises the revision, and compiles
//! the rules of a file with another one.

use serde::{Deserialize, Serialize};

use super::LoadError::Damaged;
use super::fields::{Fields, Loaded, require};
use crate::automaton::RuleId;
use crate::live::launch::{MatcherParts, NfaParts};
use crate::live::shard::{Plan, Status};
use crate::rules::{RuleWarning, StoredClasses, StoredProgram};
use crate::scan::PiecesLayout;

const REVISION: u8 = 1;

/// Pieces are borrowed for saving, and owned once they are loaded.
#[derive(Serialize, Deserialize)]
struct Stored<'a, Pieces> {
    /// The first rule with a word boundary that is only ASCII. Finding it would take parsing.
    boundary_warning: Option<u32>,
    classes: StoredClasses,
    programs: Vec<StoredProgram<'a>>,
    /// One for each program.
    shards: Vec<(Status, Option<Pieces>)>,
}

pub(super) fn write(
    plan: &Plan,
    warning: Option<RuleWarning>,
    out: &mut Vec<u8>,
) -> postcard::Result<()> {
    let with_nfa = || plan.shards.iter().filter_map(|shard| Some((shard, shard.nfa()?.program())));
    let stored = Stored {
        boundary_warning: warning.map(|warning| warning.rule().0),
        classes: with_nfa().next().map(|(_, first)| StoredClasses::of(first)).unwrap_or_default(),
        programs: with_nfa().map(|(_, program)| StoredProgram::of(program)).collect(),
        shards: with_nfa()
            .map(|(one, _)| (one.status, one.pieces().map(|of| &of.layout)))
            .collect(),
    };
    out.push(REVISION);
    *out = postcard::to_extend(&stored, std::mem::take(out))?;
    Ok(())
}

/// Adds the NFAs, which must hold just the rules that are `unplaced`. Returns false, and adds nothing, if
/// they are of another revision.
pub(super) fn read(
    fields: &mut Fields<'_>,
    parts: &mut MatcherParts,
    mut unplaced: Vec<bool>,
) -> Loaded<bool> {
    if fields.byte()? != REVISION {
        return Ok(false);
    }
    let (stored, rest) = postcard::take_from_bytes::<Stored<'_, PiecesLayout>>(fields.0)
        .map_err(|_| Damaged("its NFAs cannot be decoded"))?;
    require(rest.is_empty(), "bytes follow the last shard")?;
    require(stored.programs.len() == stored.shards.len(), "a shard lacks its NFA")?;

    let (dialect, count) = (parts.rules.dialect, parts.rules.len());
    let may_report =
        |rule: RuleId| if dialect.any_match { rule == RuleId::ANY } else { rule.index() < count };
    let programs = stored.classes.restore(stored.programs, dialect.lines, may_report);
    for (program, (status, pieces)) in
        programs.ok_or(Damaged("an NFA is not sound"))?.into_iter().zip(stored.shards)
    {
        let mut rules = program.units.iter().flat_map(|unit| &unit.rules);
        let are_new = rules.all(|rule| unplaced.get_mut(rule.index()).is_some_and(std::mem::take));
        require(are_new, "a shard has a rule that it should not")?;
        let are_sound = pieces.as_ref().is_none_or(|of| of.is_sound(&program, may_report));
        require(are_sound, "the pieces of a shard are not sound")?;
        parts.nfas.push(NfaParts { program, pieces, status: status.with_new_room() });
    }
    require(!unplaced.contains(&true), "a rule is in no shard")?;

    let warned = stored.boundary_warning.map(RuleId);
    require(warned.is_none_or(|rule| rule.index() < count), "a warning is about no rule")?;
    parts.warning = warned.map(RuleWarning::AsciiWordBoundary);
    Ok(true)
}
