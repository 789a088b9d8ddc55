//! From the texts of a rule set to its [`Program`].

use super::rule_set::RuleSet;
use super::variant::Variant;
use crate::automaton::RuleId;
use crate::rules::goal::Goal;
use crate::rules::lookaround::Neighbors;
use crate::rules::nfa::{Compiler, Program};
use crate::rules::syntax::likely_flavor;
use crate::rules::{Dialect, Pattern, Rule, RuleError, RuleWarning};

const MAX_RULES: usize = 10_000_000;

/// The NFA of some rules, and the first warning about them.
type Compiled = (Program, Option<RuleWarning>);

impl RuleSet {
    /// Parses each pattern once, adds the variants that it needs, and compiles them for searching.
    ///
    /// With `skip_invalid`, a refused pattern matches nothing, and its error comes with the program.
    /// Otherwise the result is the errors of all refused patterns. Those go before the error of
    /// a limit on the whole set, so parsing goes on after the compiler has stopped.
    pub(crate) fn compile_patterns(
        &mut self,
        skip_invalid: bool,
    ) -> Result<(Compiled, Vec<RuleError>), RuleError> {
        let (dialect, flavor) = (self.dialect, self.dialect.syntax.flavor);
        let (mut compiler, mut added) = (Compiler::new(dialect, Goal::Search), self.check_len());
        let (mut variants, mut further, mut refused) = (Vec::new(), Vec::new(), Vec::new());
        let mut needs_ids = false;
        for (rule, text) in self.ids().zip(self.texts()) {
            let parsed = parse_variants(rule, text, dialect).map_err(|error| refused.push(error));
            let mut parsed = parsed.unwrap_or_default().into_iter();
            let mut variant = |ahead| {
                let variant = Variant::new(rule, text, flavor, ahead);
                needs_ids |= dialect.any_match && variant.has_condition();
                variant
            };
            let (ahead, first) = parsed.next().unwrap_or((Neighbors::NONE, Pattern::nothing()));
            if dialect.syntax.needs_variants() || !refused.is_empty() {
                // A set of the default syntax gets its variants only once a rule is refused.
                let plain = |id| Variant::new(RuleId(id), &[], flavor, Neighbors::ANY);
                variants.extend((variants.len() as u32..rule.0).map(plain));
                variants.push(variant(ahead));
            }
            further.extend(parsed.map(|(ahead, tree)| (variant(ahead), text.to_vec(), tree)));
            if added.is_ok() && (skip_invalid || refused.is_empty()) {
                added = compiler.add(rule, Rule::Pattern(first));
            }
        }
        if !skip_invalid {
            RuleError::any_of(&refused)?;
        }
        for (variant, text, tree) in further {
            if added.is_ok() {
                added = (compiler.add(RuleId(self.len() as u32), Rule::Pattern(tree)))
                    .map_err(|error| error.for_rule(variant.rule));
            }
            variants.push(variant);
            self.push(&text);
        }
        self.variants = variants.into();
        self.check_len().and(added)?;
        if needs_ids {
            // The stream needs the ids to check a condition.
            (self.dialect.any_match, self.hides_rules) = (false, true);
        }
        Ok((compiler.finish(self.dialect.any_match), refused))
    }

    /// What the engines are to run for one of the texts. It can stand for just a [`Variant`] of
    /// what it says.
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

    /// Compiles some of the rules for searching. They are words, or their variants are known.
    pub(crate) fn compile(
        &self,
        is_wanted: impl Fn(RuleId) -> bool,
    ) -> Result<Compiled, RuleError> {
        self.check_len()?;
        let mut compiler = Compiler::new(self.dialect, Goal::Search);
        let mut wanted = self.ids().zip(self.texts()).filter(|rule| is_wanted(rule.0));
        (wanted.try_for_each(|(rule, text)| compiler.add(rule, self.read(rule, text)?))).map_err(
            |error| {
                let given = self.given(error.rule());
                error.for_rule(given)
            },
        )?;
        Ok(compiler.finish(self.dialect.any_match))
    }

    fn check_len(&self) -> Result<(), RuleError> {
        if self.len() > MAX_RULES {
            let cause = format_args!("there are more than {MAX_RULES} rules");
            return Err(RuleError::new(RuleId(MAX_RULES as u32), cause));
        }
        Ok(())
    }
}

/// The trees of a pattern's variants, each with what may follow its match.
fn parse_variants(
    rule: RuleId,
    text: &[u8],
    dialect: Dialect,
) -> Result<Vec<(Neighbors, Pattern)>, RuleError> {
    let text = &*String::from_utf8_lossy(text);
    Pattern::parse(text, dialect).and_then(Pattern::into_variants).map_err(|fault| {
        let mut error = fault.in_rule(rule, text);
        error.likely_flavor = likely_flavor(text, dialect);
        error
    })
}
