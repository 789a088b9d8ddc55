//! The text of one rule, in any flavor, to regex-syntax's tree.

mod error;
mod guess;
mod hyperscan;
mod limits;
mod options;
mod pattern;
mod pcre;
mod regex;
mod warning;

pub use error::RuleError;
pub(super) use guess::{differs_in_pcre, likely_flavor};
pub(super) use hyperscan::Signature;
pub(crate) use options::Dialect;
pub use options::{Flavor, Syntax};
pub(crate) use pattern::{Pattern, Rule};
pub use warning::RuleWarning;
