//! From the texts of a rule set to its [`Program`].

use super::rule_set::RuleSet;
use super::variant::Variant;
use crate::automaton::RuleId;
use crate::rules::goal::Goal;
use crate::rules::lookaround::Neighbors;
use crate::rules::nfa::{Compiler, Program};
use crate::rules::syntax::likely_flavor;
use crate::rules::{Pattern, Rule, RuleError, RuleWarning};

const MAX_RULES: usize = 10_000_000;

impl RuleSet {
    /// Parses every pattern and adds the variants that it needs. Returns an error for each pattern
    /// that is refused, which from then on matches nothing.
    pub(crate) fn split_into_variants(&mut self) -> Vec<RuleError> {
        let (mut variants, mut further, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        let dialect = self.dialect;
        for (rule, bytes) in self.ids().zip(self.texts()) {
            let text = &*String::from_utf8_lossy(bytes);
            let parsed = Pattern::parse(text, dialect).and_then(Pattern::into_variants);
            let parsed = parsed.unwrap_or_else(|fault| {
                let mut error = fault.in_rule(rule, text);
                error.likely_flavor = likely_flavor(text, dialect);
                errors.push(error);
                Vec::new()
            });
            let variant = |ahead| Variant::new(rule, bytes, dialect.syntax.flavor, ahead);
            variants.push(variant(parsed.first().map_or(Neighbors::NONE, |first| first.0)));
            further.extend(parsed.iter().skip(1).map(|next| (variant(next.0), bytes.to_vec())));
        }
        for (variant, text) in further {
            variants.push(variant);
            self.push(&text);
        }
        self.variants = variants.into();
        if self.has_conditions() {
            self.hides_rules = std::mem::take(&mut self.dialect.any_match);
        }
        errors
    }

    /// What the engines are to run for one of the texts. Nothing else may parse a text for them,
    /// since it can stand for just a [`Variant`] of what it says.
    pub(crate) fn read<'a>(&self, id: RuleId, text: &'a [u8]) -> Result<Rule<'a>, RuleError> {
        if self.dialect.words && !text.is_empty() {
            return Ok(Rule::Word(text));
        }
        let ahead = self.variants.get(id.index()).map_or(Neighbors::ANY, |variant| variant.ahead);
        if ahead == Neighbors::NONE {
            return Ok(Rule::Pattern(Pattern::nothing()));
        }
        let text = str::from_utf8(text).map_err(|error| RuleError::new(id, error))?;
        let variants = Pattern::parse(text, self.dialect).and_then(Pattern::into_variants);
        let variants = variants.map_err(|fault| fault.in_rule(id, text))?;
        let wanted = variants.into_iter().find(|variant| variant.0 == ahead);
        let missing = || RuleError::new(id, "it has changed its meaning; compile the rules again");
        wanted.map(|variant| Rule::Pattern(variant.1)).ok_or_else(missing)
    }

    /// Compiles some of the rules for searching.
    pub(crate) fn compile(
        &self,
        is_wanted: impl Fn(RuleId) -> bool,
    ) -> Result<(Program, Option<RuleWarning>), RuleError> {
        if self.len() > MAX_RULES {
            let cause = format_args!("there are more than {MAX_RULES} rules");
            return Err(RuleError::new(RuleId(MAX_RULES as u32), cause));
        }
        let mut compiler = Compiler::new(self.dialect, Goal::Search);
        let mut wanted = self.ids().zip(self.texts()).filter(|rule| is_wanted(rule.0));
        (wanted.try_for_each(|(rule, text)| compiler.add(rule, self.read(rule, text)?))).map_err(
            |error| {
                let given = self.given(error.rule());
                error.for_rule(given)
            },
        )?;
        Ok(compiler.finish())
    }
}
