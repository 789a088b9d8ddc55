//! One pattern of any flavor, parsed within limits.

use regex_syntax::hir::{Hir, HirKind, Look};

use super::error::Fault;
use super::hyperscan::Signature;
use super::limits::{MAX_EXPANDED_SIZE, MAX_PATTERN_BYTES};
use super::options::{Dialect, Flavor};
use super::pcre::{self, Options};
use super::regex;
use crate::rules::goal::Goal;
use crate::rules::lookaround::{Neighbors, resolve, with_exact_boundaries};

/// A rule as the engines are to run it.
pub(crate) enum Rule<'a> {
    Word(&'a [u8]),
    Pattern(Pattern),
}

/// A pattern's tree.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) hir: Hir,
    /// It reads whole characters, so even an empty match must not lie inside one.
    pub(crate) is_utf8: bool,
    /// The tree holds an [`Assertion`](crate::rules::Assertion), so the engines cannot run it as it is.
    has_assertions: bool,
}

impl Pattern {
    pub(in crate::rules) fn nothing() -> Self {
        Self { hir: Hir::fail(), is_utf8: false, has_assertions: false }
    }

    pub(in crate::rules) fn parse(text: &str, dialect: Dialect) -> Result<Self, Fault> {
        if text.len() > MAX_PATTERN_BYTES {
            let cause = format_args!("the pattern is longer than {MAX_PATTERN_BYTES} bytes");
            return Err(Fault::new(cause));
        }
        let syntax = dialect.syntax;
        let with_dialect = |own: Options| Options {
            caseless: own.caseless || syntax.ignore_case,
            unicode_boundaries: syntax.unicode_boundaries,
            lines: dialect.lines,
            ..own
        };
        let (mut hir, is_unicode) = match syntax.flavor {
            Flavor::Regex => (regex::parse(text, syntax)?, syntax.unicode),
            Flavor::Pcre => pcre::parse(
                text,
                with_dialect(Options { utf: syntax.unicode, ..Options::default() }),
            )?,
            Flavor::Hyperscan => {
                let Signature { pattern, options, .. } = Signature::parse(text)?;
                let parsed = pcre::parse(&text[pattern.clone()], with_dialect(options));
                parsed.map_err(|fault| fault.shifted(pattern.start))?
            }
        };
        check_size(&hir)?;
        let is_exact =
            syntax.unicode_boundaries && hir.properties().look_set().contains_word_unicode();
        if is_exact {
            hir = with_exact_boundaries(hir);
        }
        // Only the `regex` crate's parser leaves ordinary groups in a tree.
        let has_assertions = (is_exact || syntax.flavor != Flavor::Regex)
            && hir.properties().explicit_captures_len() > 0;
        Ok(Self { is_utf8: is_unicode && hir.properties().is_utf8(), hir, has_assertions })
    }

    /// Patterns without assertions that together end where this one does, each with the kinds of
    /// neighbour that may follow its match.
    pub(in crate::rules) fn into_variants(self) -> Result<Vec<(Neighbors, Self)>, Fault> {
        if !self.has_assertions {
            return Ok(vec![(Neighbors::ANY, self)]);
        }
        let variant = |(ahead, hir): (Neighbors, Hir)| {
            // A guard spares the stream most of the matches that it would turn down.
            let guard = match ahead {
                _ if (Neighbors::EDGE | Neighbors::LINE_FEED).contains(ahead) => {
                    Hir::look(Look::EndLF)
                }
                _ if !ahead.meets(Neighbors::WORD) => Hir::look(Look::WordEndHalfAscii),
                _ => Hir::empty(),
            };
            Ok((ahead, self.resolved(Hir::concat(vec![hir, guard]))?))
        };
        resolve(&self.hir, Goal::Search).map_err(Fault::new)?.into_iter().map(variant).collect()
    }

    /// A pattern without assertions that matches the same strings from end to end.
    pub(in crate::rules) fn into_whole_strings(self) -> Result<Self, Fault> {
        if !self.has_assertions {
            return Ok(self);
        }
        let ways = resolve(&self.hir, Goal::WholeString).map_err(Fault::new)?;
        let at_end = ways.into_iter().filter(|way| way.0.contains(Neighbors::EDGE));
        self.resolved(Hir::alternation(at_end.map(|way| way.1).collect()))
    }

    fn resolved(&self, hir: Hir) -> Result<Self, Fault> {
        check_size(&hir).map(|()| Self { hir, is_utf8: self.is_utf8, has_assertions: false })
    }
}

fn check_size(hir: &Hir) -> Result<(), Fault> {
    if expanded_size(hir) <= MAX_EXPANDED_SIZE {
        return Ok(());
    }
    Err(Fault::new(format_args!(
        "with its repetitions written out, the pattern is longer than {MAX_EXPANDED_SIZE} characters"
    )))
}

fn expanded_size(hir: &Hir) -> usize {
    let parts = hir.kind().subs().iter().map(expanded_size).fold(0, usize::saturating_add);
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Repetition(repeat) => {
            parts.saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize)
        }
        _ => parts.max(1),
    }
}
