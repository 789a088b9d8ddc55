//! Rule ids in saved matchers. [`RuleId`](super::RuleId) is public, and serde is no part of the API.

pub(crate) mod stored_rule {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::automaton::RuleId;

    pub(crate) fn serialize<S: Serializer>(rule: &RuleId, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_u32(rule.0)
    }

    pub(crate) fn deserialize<'a, D: Deserializer<'a>>(input: D) -> Result<RuleId, D::Error> {
        u32::deserialize(input).map(RuleId)
    }
}

pub(crate) mod stored_rules {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::automaton::RuleId;

    pub(crate) fn serialize<S: Serializer>(rules: &[RuleId], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(rules.iter().map(|rule| rule.0))
    }

    pub(crate) fn deserialize<'a, D: Deserializer<'a>>(
        input: D,
    ) -> Result<Box<[RuleId]>, D::Error> {
        Ok(Vec::deserialize(input)?.into_iter().map(RuleId).collect())
    }
}
