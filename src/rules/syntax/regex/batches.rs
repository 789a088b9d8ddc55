//! Splitting a long alternation into batches of branches, which are parsed one at a time.
//!
//! A syntax tree takes an allocation for every character. That of a long pattern outgrows the
//! processor's cache, while the trees of short batches take turns in the same memory.

/// A batch ends at the first `|` after this many bytes.
const BATCH_BYTES: usize = 4096;

/// Patterns whose alternation is `pattern`, provided that all of them parse: a split inside a group
/// or a class leaves the batch before it unclosed. `None` if the pattern is better left whole.
pub(super) fn batches(pattern: &str) -> Option<Vec<String>> {
    if pattern.len() <= BATCH_BYTES {
        return None;
    }
    let (flags, body) = pattern.split_at(leading_flags(pattern).unwrap_or(0));
    // Other flags would reach across a split, and the names of groups must differ across it.
    if body.split("(?").skip(1).any(|group| !group.starts_with(':')) {
        return None;
    }
    let (mut batches, mut start, mut depth) = (Vec::new(), 0, 0);
    let mut bytes = body.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'(' => depth += 1,
            b')' => depth -= 1,
            b'|' if depth == 0 && at - start >= BATCH_BYTES => {
                batches.push([flags, &body[start..at]].concat());
                start = at + 1;
            }
            _ => {}
        }
    }
    (start > 0).then(|| {
        batches.push([flags, &body[start..]].concat());
        batches
    })
}

/// The length of a leading `(?i)` or the like. The flag `x` is left out, as it allows comments in
/// which `|` means nothing.
fn leading_flags(pattern: &str) -> Option<usize> {
    let rest = pattern.strip_prefix("(?")?.trim_start_matches(|flag| "imsRUu-".contains(flag));
    Some(pattern.len() - rest.strip_prefix(')')?.len())
}
