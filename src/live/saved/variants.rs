//! The part of a saved matcher that only rules with variants have.

use super::LoadError::Damaged;
use super::fields::{Fields, Loaded, require};
use crate::rules::{Flavor, Neighbors, RuleSet, Variant};

/// The flag that announces this part.
pub(super) const HAS_VARIANTS: u8 = 1 << 5;
/// A flavor's code is its place here.
const FLAVORS: [Flavor; 3] = [Flavor::Regex, Flavor::Pcre, Flavor::Hyperscan];

pub(super) fn write(rules: &RuleSet, out: &mut Vec<u8>) {
    let syntax = rules.dialect.syntax;
    out.push(FLAVORS.iter().take_while(|&&flavor| flavor != syntax.flavor).count() as u8);
    out.push(u8::from(syntax.unicode_boundaries) | u8::from(rules.hides_rules) << 1);
    for variant in &*rules.variants {
        out.extend(variant.rule.0.to_le_bytes());
        out.push(variant.ahead.bits());
    }
}

/// Completes rules whose texts have been read.
pub(super) fn read(fields: &mut Fields<'_>, rules: &mut RuleSet) -> Loaded<()> {
    let flavor = *FLAVORS.get(usize::from(fields.byte()?)).ok_or(Damaged("a flavor is unknown"))?;
    let flags = fields.byte()?;
    require(flags >> 2 == 0 && !rules.dialect.words, "a flag is unknown")?;
    rules.dialect.syntax = rules.dialect.syntax.flavor(flavor).unicode_boundaries(flags & 1 == 1);
    rules.hides_rules = flags & 2 == 2;
    let mut given = 0;
    let read = |(id, text)| {
        let (rule, ahead) = (fields.rule()?, Neighbors::from_bits(fields.byte()?));
        // The rules as they were given come first, and then their further variants.
        given += usize::from(rule == id && rule.index() == given);
        require(rule.index() < given, "a variant belongs to no rule")?;
        Ok(Variant::new(rule, text, flavor, ahead.ok_or(Damaged("a condition is unknown"))?))
    };
    rules.variants = rules.ids().zip(rules.texts()).map(read).collect::<Loaded<_>>()?;
    require(!(rules.dialect.any_match && rules.has_conditions()), "its variants have no ids")
}
