//! Rules as they were given.

use std::sync::Arc;

use super::variant::Variant;
use crate::automaton::RuleId;
use crate::rules::lookaround::Neighbors;
use crate::rules::syntax::{Dialect, Pattern};

/// Marks a length that does not fit its byte, and follows in eight.
const LONG: u8 = u8::MAX;

/// The texts of rules, each after its length. A matcher keeps them for saving, so they take no more
/// memory than their file did.
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleSet {
    pub(crate) dialect: Dialect,
    packed: Vec<u8>,
    len: usize,
    /// One for each text, or none if every rule runs and reports as it was given.
    pub(crate) variants: Arc<[Variant]>,
    /// Matches name no rule, although the engines must tell the variants apart.
    pub(crate) hides_rules: bool,
}

impl RuleSet {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self { dialect, ..Self::default() }
    }

    pub(crate) fn push(&mut self, rule: &[u8]) {
        match u8::try_from(rule.len()) {
            Ok(len) if len != LONG => self.packed.push(len),
            _ => self.packed.extend([LONG].into_iter().chain((rule.len() as u64).to_le_bytes())),
        }
        self.packed.extend_from_slice(rule);
        self.len += 1;
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.packed.shrink_to_fit();
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = RuleId> + use<> {
        (0..self.len() as u32).map(RuleId)
    }

    /// The texts, in order.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.packed[..];
        std::iter::from_fn(move || {
            let len = match *rest.split_off_first()? {
                LONG => u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?) as usize,
                len => len.into(),
            };
            rest.split_off(..len)
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.packed.capacity() + size_of_val(&*self.variants)
    }

    /// The same rules, such that each reports every end under its own id. `None` if they do so now.
    pub(crate) fn with_every_end(&self) -> Option<Self> {
        if !self.dialect.any_match && self.variants.is_empty() {
            return None;
        }
        let apart = |variant: &Variant| Variant {
            number: variant.rule.0,
            is_single_match: false,
            ..variant.clone()
        };
        let mut rules = self.clone();
        rules.variants = self.variants.iter().map(apart).collect();
        (rules.dialect.any_match, rules.hides_rules) = (false, false);
        Some(rules)
    }

    fn running_variants(&self) -> impl Iterator<Item = &Variant> {
        self.variants.iter().filter(|variant| variant.ahead != Neighbors::NONE)
    }

    /// Whether some matches of the engines do not count.
    pub(crate) fn has_conditions(&self) -> bool {
        self.variants.iter().any(Variant::has_condition)
    }

    /// Whether the engines' matches must be checked or put in order before they are reported.
    pub(crate) fn needs_filter(&self) -> bool {
        let numbers_rise = || self.running_variants().is_sorted_by(|a, b| a.number < b.number);
        self.has_conditions() || !self.dialect.any_match && !numbers_rise()
    }

    /// The rule that one of the engines' rules is a variant of.
    pub(crate) fn given(&self, id: RuleId) -> RuleId {
        self.variants.get(id.index()).map_or(id, |variant| variant.rule)
    }

    /// The texts as they were given, but for those of skipped rules.
    pub(crate) fn given_texts(&self) -> impl Iterator<Item = (RuleId, &[u8])> {
        let counts = |id: RuleId| {
            let variant = self.variants.get(id.index());
            variant.is_none_or(|variant| variant.rule == id && variant.ahead != Neighbors::NONE)
        };
        self.ids().zip(self.texts()).filter(move |&(id, _)| counts(id))
    }

    /// What people call a rule.
    pub(crate) fn number(&self, rule: RuleId) -> u32 {
        self.variants.get(rule.index()).map_or(rule.0.saturating_add(1), |variant| variant.number)
    }

    /// The tree of a given text, with its assertions.
    pub(crate) fn parse(&self, text: &[u8]) -> Option<Pattern> {
        Pattern::parse(str::from_utf8(text).ok()?, self.dialect).ok()
    }
}
