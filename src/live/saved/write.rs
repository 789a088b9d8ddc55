//! Saving a matcher.

use std::io::{self, Write};

use super::nfas;
use super::variants::{self, HAS_VARIANTS};
use super::{
    HEADER_BYTES, MAGIC, NO_COLUMN, ROWS_OF_DIFFERENCES, VERSION, WHOLE_ROWS, target_bytes,
};
use crate::automaton::{DeltaRows, Dfa, StateId, Symbol};
use crate::live::Matcher;
use crate::live::shard::{RuleRuns, ShardTable};
use crate::rules::Dialect;

struct Bytes(Vec<u8>);

impl Bytes {
    fn number(&mut self, number: usize) {
        self.0.extend((number as u32).to_le_bytes());
    }

    fn table(&mut self, table: &ShardTable, rules: &RuleRuns) {
        let dfa = &table.table.to_quotient().into_dfa();
        let states = dfa.state_count();
        self.0.push(table.is_minimal().into());
        self.number(table.states_before);
        self.number(rules.len());
        rules.iter().for_each(|rule| self.number(rule.index()));
        for byte in 0..=u8::MAX {
            let column = dfa.alphabet.column(Symbol::from(byte));
            self.0.extend(column.map_or(NO_COLUMN, |column| column.0 as u16).to_le_bytes());
        }
        self.number(dfa.outputs.len());
        for output in &*dfa.outputs {
            self.number(output.guarded().count());
            for (rule, kinds) in output.guarded() {
                self.number(rule.index());
                self.0.push(kinds);
            }
        }
        self.number(states);
        self.number(dfa.start.map_or(states, StateId::index));
        match dfa.graph.delta() {
            Some(rows) => self.differences(dfa, rows),
            None => self.whole_rows(dfa),
        }
    }

    /// A state, or none if it is [`StateId::NONE`].
    fn state(&mut self, state: StateId, states: usize) {
        self.0.extend(&state.0.min(states as u32).to_le_bytes()[..target_bytes(states)]);
    }

    fn whole_rows(&mut self, dfa: &Dfa) {
        self.0.push(WHOLE_ROWS);
        let mut row = vec![StateId::NONE; dfa.alphabet.columns()];
        for state in dfa.states() {
            self.number(dfa.graph.output(state).index());
            row.fill(StateId::NONE);
            dfa.graph.edges(state).for_each(|(column, target)| row[column.index()] = target);
            row.iter().for_each(|&target| self.state(target, dfa.state_count()));
        }
    }

    fn differences(&mut self, dfa: &Dfa, rows: &DeltaRows) {
        self.0.push(ROWS_OF_DIFFERENCES);
        let (states, output_bytes) = (rows.len(), target_bytes(dfa.outputs.len()));
        for state in dfa.states() {
            self.0.extend(&dfa.graph.output(state).0.to_le_bytes()[..output_bytes]);
            self.state(rows.base(state).unwrap_or(StateId::NONE), states);
            self.0.extend((rows.own(state).0.len() as u16).to_le_bytes());
            for (column, target) in rows.differences(state) {
                self.0.push(column);
                self.state(target, states);
            }
        }
    }
}

impl Matcher {
    /// Saves the rules, their tables and pieces, and how far the worker has come, for [`load`](crate::MatcherBuilder::load).
    /// The bytes mean the same on every platform and in every later version.
    ///
    /// ```
    /// use nerode::Matcher;
    ///
    /// let matcher = Matcher::builder().patterns(["ab+c"])?;
    /// matcher.wait();
    /// let mut saved = Vec::new();
    /// matcher.save(&mut saved)?;
    /// assert!(Matcher::builder().load(&saved[..])?.progress().is_minimal());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `out`. To leave no half-written file, use [`crate::format::write_atomically`].
    pub fn save(&self, mut out: impl Write) -> io::Result<()> {
        let (rules, plan) = (self.rules(), self.job().published.plan.load_full());
        let mut bytes = Bytes([&MAGIC[..], &VERSION.to_le_bytes(), &[0; 8]].concat());
        let Dialect { syntax, words, lines, any_match } = rules.dialect;
        let flags = [syntax.unicode, syntax.ignore_case, words, lines, any_match];
        let flags: u8 = (0..).zip(flags).map(|(bit, flag)| u8::from(flag) << bit).sum();
        let has_variants = !rules.variants.is_empty();
        bytes.0.push(if has_variants { flags | HAS_VARIANTS } else { flags });
        bytes.number(rules.len());
        for text in rules.texts() {
            bytes.number(text.len());
            bytes.0.extend(text);
        }
        if has_variants {
            variants::write(rules, &mut bytes.0);
        }
        bytes.number(plan.tables().count());
        for shard in &plan.shards {
            shard.table().into_iter().for_each(|table| bytes.table(table, &shard.rules));
        }
        nfas::write(&plan, self.0.about.boundary_warning, &mut bytes.0)
            .map_err(io::Error::other)?;

        let Bytes(mut bytes) = bytes;
        let body = (bytes.len() - HEADER_BYTES) as u64;
        bytes[HEADER_BYTES - 8..HEADER_BYTES].copy_from_slice(&body.to_le_bytes());
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        out.write_all(&bytes)?;
        out.flush()
    }
}
