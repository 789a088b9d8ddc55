//! The options that say how rules are read.

/// The notation that patterns are written in. `docs/scanning.md` lists what each accepts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flavor {
    /// That of the `regex` crate.
    #[default]
    Regex,
    /// That of PCRE2 10.42, in its UTF mode unless Unicode is off. A pattern means what it does
    /// there, or is refused.
    Pcre,
    /// The lines of Hyperscan's rule files: `ID:/pattern/flags` or `/pattern/flags`. The pattern is
    /// PCRE on bytes unless a flag says UTF-8. [`Matcher::rule_number`](crate::Matcher::rule_number)
    /// gives the id.
    Hyperscan,
}

impl Flavor {
    /// Whether this line of a rule file is a comment and not a rule.
    pub fn is_comment(self, line: &str) -> bool {
        self == Self::Hyperscan && line.trim_start().starts_with('#')
    }
}

/// How patterns and words are read.
///
/// ```
/// use nerode::{Flavor, Matcher, Syntax};
///
/// let builder = Matcher::builder().syntax(Syntax::default().flavor(Flavor::Hyperscan));
/// let matcher = builder.patterns(["# disks", r"101:/disk\hfull/i"])?;
/// let mut ids = Vec::new();
/// matcher.stream().feed(b"DISK FULL", |hit| ids.push(matcher.rule_number(hit.rule().unwrap())));
/// assert_eq!(ids, [101]);
/// # Ok::<(), nerode::RuleError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Syntax {
    pub(crate) flavor: Flavor,
    pub(crate) unicode: bool,
    pub(crate) ignore_case: bool,
    pub(crate) unicode_boundaries: bool,
}

/// The flavor of the `regex` crate, with Unicode on but ASCII boundaries, and case matters.
impl Default for Syntax {
    fn default() -> Self {
        Self { flavor: Flavor::Regex, unicode: true, ignore_case: false, unicode_boundaries: false }
    }
}

impl Syntax {
    /// The notation of patterns. Plain words have none.
    #[must_use]
    pub fn flavor(self, flavor: Flavor) -> Self {
        Self { flavor, ..self }
    }

    /// With Unicode off, `.` is any byte but `\n`, and classes and case folding are ASCII.
    #[must_use]
    pub fn unicode(self, unicode: bool) -> Self {
        Self { unicode, ..self }
    }

    /// Whether letters match in either case.
    #[must_use]
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Makes `\b` and its relatives know every letter and digit of Unicode, in the patterns that
    /// read Unicode. Otherwise they know only those of ASCII, which takes far fewer states.
    ///
    /// A rule such as `cat\b|dog` then runs as two, as does `cat$|dog` in PCRE. Only
    /// [`Group::rules`](crate::Group::rules) and the counts of rules in a
    /// [`Progress`](crate::Progress) show the second, which has an id after the last rule's.
    #[must_use]
    pub fn unicode_boundaries(self, unicode_boundaries: bool) -> Self {
        Self { unicode_boundaries, ..self }
    }

    /// Whether a pattern can say more than the engines can check.
    pub(crate) fn needs_variants(self) -> bool {
        self.flavor != Flavor::Regex || self.unicode_boundaries
    }
}

/// Everything besides its text that decides what a rule matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub(crate) syntax: Syntax,
    /// Rules are plain strings and not patterns.
    pub(crate) words: bool,
    /// Every line is a text of its own.
    pub(crate) lines: bool,
    /// The engines erase rule ids.
    pub(crate) any_match: bool,
}
