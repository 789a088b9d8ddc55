//! Loading a matcher of any version.

use std::io::Read;
use std::sync::Arc;

use super::LoadError::{self, Damaged};
use super::fields::{Fields, Loaded, require};
use super::nfas;
use super::variants::{self, HAS_VARIANTS};
use super::{HEADER_BYTES, MAGIC, NO_COLUMN, ROWS_OF_DIFFERENCES, VERSION, WHOLE_ROWS};
use crate::automaton::{
    Alphabet, ByteKind, Column, DeltaRows, Dfa, Output, Outputs, RuleId, StateId, Symbol,
};
use crate::interrupt::{Meter, finish};
use crate::live::launch::{MatcherParts, TableParts};
use crate::live::{Matcher, MatcherBuilder};
use crate::rules::{Dialect, RuleSet, Syntax};
use crate::scan::Table;

/// Before version 3 each rule has a tier byte. The first stands for a table, and the others say nothing
/// that the worker does not find again.
const LAST_TIER: [u8; 2] = [4, 5];
/// Each table is a pass over the input, and no matcher comes near this many.
const MOST_TABLES: usize = 64;

/// The version and the body, once its length and checksum are right.
fn read_body(mut input: impl Read) -> Loaded<(u32, Vec<u8>)> {
    let mut header = Vec::new();
    input.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut header)?;
    if header.is_empty() || !header.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic) {
        return Err(LoadError::NotAMatcher);
    } else if header.len() < HEADER_BYTES {
        return Err(LoadError::Truncated);
    }
    let mut fields = Fields(&header[MAGIC.len()..]);
    let version = fields.number()? as u32;
    match version {
        0 => return Err(Damaged("its version is 0")),
        1..=VERSION => {}
        newer => return Err(LoadError::NewerVersion(newer)),
    }
    let length = u64::from_le_bytes(fields.array()?).saturating_add(4);
    let mut body = Vec::new();
    input.take(length.saturating_add(1)).read_to_end(&mut body)?;
    if (body.len() as u64) < length {
        return Err(LoadError::Truncated);
    }
    require(body.len() as u64 == length, "bytes follow its end")?;
    let checksum = body.split_off(body.len() - 4);
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&header);
    hasher.update(&body);
    require(checksum == hasher.finalize().to_le_bytes(), "the checksum is wrong")?;
    Ok((version, body))
}

impl Fields<'_> {
    fn parts(&mut self, version: u32) -> Loaded<MatcherParts> {
        let flags = self.byte()?;
        let has_variants = version > 1 && flags & HAS_VARIANTS != 0;
        require(flags >> 5 == u8::from(has_variants), "a flag is unknown")?;
        let [unicode, ignore_case, words, lines, any_match] =
            std::array::from_fn(|bit| flags >> bit & 1 == 1);
        let mut rules = RuleSet::new(Dialect {
            syntax: Syntax::default().unicode(unicode).ignore_case(ignore_case),
            words,
            lines,
            any_match,
        });
        let is_on_table = self.list(|fields| {
            let mut is_on_table = None;
            if let Some(&last) = LAST_TIER.get(version as usize - 1) {
                let tier = fields.byte()?;
                require(tier <= last, "a tier is unknown")?;
                is_on_table = Some(tier == 0);
            }
            let len = fields.number()?;
            rules.push(fields.bytes(len)?);
            Ok(is_on_table)
        })?;
        if has_variants {
            variants::read(self, &mut rules)?;
        }
        let (count, most) = (self.number()?, if rules.len() == 0 { 1 } else { MOST_TABLES });
        require(count <= most, "there are too many tables")?;
        let tables = (0..count).map(|_| self.table(&rules, version)).collect::<Loaded<Vec<_>>>()?;

        let mut unplaced = vec![true; rules.len()];
        let mut place = |rule: &RuleId| unplaced.get_mut(rule.index()).is_some_and(std::mem::take);
        let are_distinct = tables.iter().flat_map(|table| &table.rules).all(&mut place);
        let agrees = |(said, &unplaced): (Option<bool>, _)| said != Some(unplaced);
        let are_right = are_distinct && is_on_table.into_iter().zip(&unplaced).all(agrees);
        require(are_right, "the tables do not hold the rules that they should")?;

        let mut parts = MatcherParts { rules, tables, ..MatcherParts::default() };
        if version < 3 {
            require(self.0.is_empty(), "bytes follow the last table")?;
        } else if nfas::read(self, &mut parts, unplaced)? {
            return Ok(parts);
        }
        parts.compile()?;
        Ok(parts)
    }

    fn table(&mut self, all: &RuleSet, version: u32) -> Loaded<TableParts> {
        let (minimal, states_before) = (self.byte()?, self.number()?);
        let rules = self.list(Self::rule)?;
        require(minimal <= 1, "a flag is unknown")?;
        require(
            rules.is_sorted() && rules.is_empty() == (all.len() == 0),
            "a table's rules are wrong",
        )?;
        let alphabet = self.alphabet()?;
        let may_report = |rule| match all.dialect.any_match {
            true => rule == RuleId::ANY,
            false => rules.is_empty() || rules.binary_search(&rule).is_ok(),
        };
        let mut outputs = Outputs::default();
        let output_ids = self.list(|fields| {
            let mut guarded = fields.list(|fields| Ok((fields.rule()?, fields.byte()?)))?;
            let is_valid =
                |&(rule, kinds): &(_, u8)| may_report(rule) && kinds <= ByteKind::ALL_BITS;
            require(guarded.iter().all(is_valid), "a state reports a rule that its table lacks")?;
            Ok(outputs.intern(Output::from_guarded(&mut guarded)))
        })?;
        let (states, start) = (self.number()?, self.number()?);
        require(start < states || (start, states) == (0, 0), "the start is not a state")?;
        require(states <= states_before, "a table has grown")?;
        require(
            states <= Dfa::MAX_STATES && Table::can_hold(states, alphabet.columns()),
            "a table is too large",
        )?;
        let graph = match if version == 1 { WHOLE_ROWS } else { self.byte()? } {
            WHOLE_ROWS => self.whole_rows(states, alphabet.columns(), &output_ids)?.finish(),
            ROWS_OF_DIFFERENCES => {
                self.differences((states, alphabet.columns()), &output_ids, outputs.len())?
            }
            _ => return Err(Damaged("a table's layout is unknown")),
        };
        let mut dfa = Dfa {
            graph: Arc::new(graph),
            start: (states > 0).then_some(StateId::at(start)),
            alphabet: Arc::new(alphabet),
            outputs: outputs.into_list(),
        };
        // The minimizer reads rows of differences only if they are complete.
        if minimal == 0 && dfa.graph.delta().is_some_and(DeltaRows::is_partial) {
            dfa = finish(dfa.explicit(&Meter::unlimited()));
        }
        Ok(TableParts { dfa, rules, states_before, minimal: minimal == 1 })
    }

    fn alphabet(&mut self) -> Loaded<Alphabet> {
        let (mut entries, mut columns) = (Vec::new(), 0);
        for byte in 0..=u8::MAX {
            let column = u16::from_le_bytes(self.array()?);
            if column != NO_COLUMN {
                require(column <= columns, "the byte classes are out of order")?;
                columns += u16::from(column == columns);
                entries.push((Symbol::from(byte), Column(column.into())));
            }
        }
        Ok(Alphabet::new(entries))
    }
}

impl MatcherBuilder {
    /// Loads what [`Matcher::save`] wrote, and goes on with whatever was unfinished.
    ///
    /// The syntax, any-match and line options are the saved ones; this builder gives the rest.
    /// Tables and pieces that do not fit the memory limit give their rules back to the lazy tier.
    ///
    /// # Errors
    ///
    /// If the input is cut, altered, of a newer format or something else altogether.
    pub fn load(&self, input: impl Read) -> Result<Matcher, LoadError> {
        let (version, body) = read_body(input)?;
        let mut parts = Fields(&body).parts(version)?;
        drop(body);
        let mut room = self.memory_limit.unwrap_or(usize::MAX).saturating_sub(parts.rules.bytes());
        let saved_tables = parts.tables.len();
        parts.tables.retain(|TableParts { dfa, rules, .. }| {
            let left = room.checked_sub(Table::bytes_to_build(dfa));
            room = left.unwrap_or(room);
            left.is_some() || rules.is_empty()
        });
        if parts.tables.len() < saved_tables {
            parts.compile()?;
        }
        Ok(self.launch(parts))
    }
}
