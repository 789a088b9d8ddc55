//! The limits on one pattern.

use super::error::Fault;

pub(super) const MAX_PATTERN_BYTES: usize = 1 << 20;
pub(super) const MAX_NESTING: u32 = 250;
/// Each of `\w`, `\pL` and their like takes kilobytes while its pattern is parsed.
pub(super) const MAX_NAMED_CLASSES: usize = 10_000;
/// Characters and operators in one pattern, with its repetitions written out.
pub(super) const MAX_EXPANDED_SIZE: usize = 500_000;

pub(super) fn too_many_named_classes() -> Fault {
    Fault::new(format_args!(r"the pattern has more than {MAX_NAMED_CLASSES} classes like \w"))
}
