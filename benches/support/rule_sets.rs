//! Rule sets with a text to scan.

use fastrand::Rng;
use nerode::{Matcher, MatcherBuilder, Syntax};

use super::{data_bytes, data_lines, generate, kinds};

pub const MEMORY_LIMIT: usize = 64 << 20;

pub struct RuleSet {
    pub name: &'static str,
    pub is_real: bool,
    pub rules: Vec<String>,
    pub text: Vec<u8>,
}

pub fn builder() -> MatcherBuilder {
    Matcher::builder().syntax(Syntax::default().unicode(false)).memory_limit(MEMORY_LIMIT)
}

/// Feeds the text as the command does, and counts the matches.
pub fn count(matcher: &Matcher, text: &[u8], chunk: usize) -> usize {
    let (mut stream, mut matches) = (matcher.stream(), 0);
    text.chunks(chunk).for_each(|chunk| stream.feed(chunk, |_| matches += 1));
    stream.finish(|_| matches += 1);
    matches
}

/// `None` without the data.
fn read(name: &'static str, folder: &str, text: &str) -> Option<RuleSet> {
    let rules = data_lines(&format!("{folder}/{name}.txt"))?;
    Some(RuleSet { name, is_real: true, rules, text: data_bytes(text)? })
}

/// Real sets in PCRE's syntax. No engine accepts all of their rules.
pub fn pcre() -> Vec<RuleSet> {
    let sets = [
        ("brill", "pcre/tagged.txt"),
        ("coreruleset", "haystacks/opensubtitles-en.txt"),
        ("spamassassin", "haystacks/opensubtitles-en.txt"),
    ];
    sets.into_iter().filter_map(|(name, text)| read(name, "pcre", text)).collect()
}

/// The sets that [`builder`] accepts whole.
pub fn all() -> Vec<RuleSet> {
    let real = [
        ("crawlers", "user-agents.txt"),
        ("date", "kafka-gc.log"),
        ("dotstar", "dotstar.bin"),
        ("gitleaks", "user-agents.txt"),
        ("grok", "kafka-gc.log"),
        ("noseyparker", "opensubtitles-en.txt"),
        ("poweren", "poweren.bin"),
        ("uap-user-agents", "user-agents.txt"),
        ("veryl-lexer", "kafka-gc.log"),
    ];
    let read = |(name, text)| read(name, "rules", &format!("haystacks/{text}"));
    let rng = &mut Rng::with_seed(1);
    let generated = [
        ("intrusion", kinds::intrusion(rng, 2000, 4 << 20)),
        ("tagger", kinds::tagger(rng, 2000, 1 << 20)),
        ("anchored", kinds::anchored(rng, 2000, 4 << 20)),
        ("motifs", (generate::motifs(rng, 2000), generate::protein(rng, 1 << 20))),
    ];
    let generated =
        generated.map(|(name, (rules, text))| RuleSet { name, is_real: false, rules, text });
    real.into_iter().filter_map(read).chain(generated).collect()
}
