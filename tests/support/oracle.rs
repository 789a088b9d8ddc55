//! The matches that regex-automata finds, one pattern at a time.

use regex_automata::hybrid::dfa::{DFA, OverlappingState};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::{Input, MatchKind};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};

/// An end offset and a rule.
pub type Found = (u64, usize);

fn with_ascii_boundaries(hir: Hir) -> Hir {
    let all = |parts: Vec<Hir>| parts.into_iter().map(with_ascii_boundaries).collect();
    match hir.clone().into_kind() {
        HirKind::Look(look) => Hir::look(match look {
            Look::WordUnicode => Look::WordAscii,
            Look::WordUnicodeNegate => Look::WordAsciiNegate,
            Look::WordStartUnicode => Look::WordStartAscii,
            Look::WordEndUnicode => Look::WordEndAscii,
            Look::WordStartHalfUnicode => Look::WordStartHalfAscii,
            Look::WordEndHalfUnicode => Look::WordEndHalfAscii,
            look => look,
        }),
        HirKind::Capture(group) => with_ascii_boundaries(*group.sub),
        HirKind::Repetition(repeat) => {
            Hir::repetition(Repetition { sub: with_ascii_boundaries(*repeat.sub).into(), ..repeat })
        }
        HirKind::Concat(parts) => Hir::concat(all(parts)),
        HirKind::Alternation(parts) => Hir::alternation(all(parts)),
        _ => hir,
    }
}

pub struct Oracle {
    dfas: Vec<DFA>,
    unicode: bool,
}

impl Oracle {
    pub fn new(patterns: &[impl AsRef<str>], unicode: bool) -> Self {
        let compile = |pattern: &str| {
            let mut parser =
                regex_syntax::ParserBuilder::new().unicode(unicode).utf8(false).build();
            let hir = with_ascii_boundaries(parser.parse(pattern).unwrap());
            let config = thompson::Config::new().utf8(false).which_captures(WhichCaptures::None);
            let nfa = thompson::Compiler::new().configure(config).build_from_hir(&hir).unwrap();
            let config = DFA::config().match_kind(MatchKind::All).cache_capacity(64 << 20);
            DFA::builder().configure(config).build_from_nfa(nfa).unwrap()
        };
        Self { dfas: patterns.iter().map(|pattern| compile(pattern.as_ref())).collect(), unicode }
    }

    /// In Unicode mode the text must be UTF-8.
    pub fn matches(&self, text: &[u8]) -> Vec<Found> {
        let mut found = Vec::new();
        for (rule, dfa) in self.dfas.iter().enumerate() {
            let (mut cache, mut state) = (dfa.create_cache(), OverlappingState::start());
            let input = Input::new(text);
            loop {
                dfa.try_search_overlapping_fwd(&mut cache, &input, &mut state).unwrap();
                let Some(half) = state.get_match() else { break };
                if !self.unicode || input.is_char_boundary(half.offset()) {
                    found.push((half.offset() as u64, rule));
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The lines, from 0, in which some pattern matches when given the line without its `\n`.
    pub fn matching_lines(&self, text: &[u8]) -> Vec<usize> {
        let lines = text.split_inclusive(|&byte| byte == b'\n');
        let lines: Vec<_> = lines.map(|line| line.strip_suffix(b"\n").unwrap_or(line)).collect();
        let mut matched = vec![false; lines.len()];
        for dfa in &self.dfas {
            let mut cache = dfa.create_cache();
            for (line, matched) in lines.iter().zip(&mut matched) {
                let (input, mut state) = (Input::new(line), OverlappingState::start());
                while !*matched {
                    dfa.try_search_overlapping_fwd(&mut cache, &input, &mut state).unwrap();
                    let Some(half) = state.get_match() else { break };
                    *matched = !self.unicode || input.is_char_boundary(half.offset());
                }
            }
        }
        (0..lines.len()).filter(|&line| matched[line]).collect()
    }
}
