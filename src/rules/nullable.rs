//! Whether a pattern matches the empty string.

use regex_syntax::hir::{Hir, HirKind, Repetition};

/// Whether the pattern can match the empty string: at some place, or else at every place.
pub(super) fn can_be_empty(hir: &Hir, at_some_place: bool) -> bool {
    let mut parts = hir.kind().subs().iter().map(|part| can_be_empty(part, at_some_place));
    match hir.kind() {
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Look(_) => at_some_place,
        HirKind::Repetition(Repetition { min: 0, .. }) => true,
        HirKind::Alternation(_) => parts.any(|empty| empty),
        _ => parts.all(|empty| empty),
    }
}
