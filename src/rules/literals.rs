//! The trie that plain strings share, so that a subset holds a node a prefix and not one a word.

use hashbrown::HashMap;
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind,
};

use super::decoder::{Decoder, Decoders, TooManyClasses};
use super::{Edge, Node, Syntax};
use crate::automaton::RuleId;

/// A class this small counts as a letter: it is the most that case folding gives.
const LETTER_FORMS: usize = 4;

/// Nodes are numbered from 0, the root.
#[derive(Default)]
pub(super) struct Trie {
    children: HashMap<(Node, Decoder), Node>,
    /// The last string and its nodes. In a sorted list, it saves most look-ups.
    path: Vec<(Decoder, Node)>,
    folded: HashMap<char, Decoder>,
    pub(super) edges: Vec<(Node, Edge)>,
    pub(super) rules: Vec<RuleId>,
}

impl Trie {
    pub(super) fn nodes(&self) -> usize {
        self.children.len() + 1
    }

    pub(super) fn insert(&mut self, letters: &[Decoder], rule: RuleId) {
        let shared = self.path.iter().zip(letters).take_while(|(a, b)| a.0 == **b).count();
        self.path.truncate(shared);
        let mut node = self.path.last().map_or(Node(0), |last| last.1);
        for &letter in &letters[shared..] {
            let fresh = Node(self.nodes() as u32);
            let child = *self.children.entry((node, letter)).or_insert(fresh);
            if child == fresh {
                self.edges.push((node, Edge::Read(letter, child)));
            }
            self.path.push((letter, child));
            node = child;
        }
        self.edges.push((node, Edge::Match(rule)));
        self.rules.push(rule);
    }

    /// Appends the letters of a word, which need not be UTF-8.
    pub(super) fn spell_word(
        &mut self,
        word: &[u8],
        syntax: Syntax,
        decoders: &mut Decoders,
        letters: &mut Vec<Decoder>,
    ) -> Result<(), TooManyClasses> {
        if !syntax.ignore_case {
            return spell_bytes(word, decoders, letters);
        }
        for chunk in word.utf8_chunks() {
            for letter in chunk.valid().chars() {
                if !syntax.unicode && !letter.is_ascii() {
                    spell_bytes(letter.encode_utf8(&mut [0; 4]).as_bytes(), decoders, letters)?;
                } else if let Some(&decoder) = self.folded.get(&letter) {
                    letters.push(decoder);
                } else {
                    let mut class = match syntax.unicode {
                        true => Class::Unicode(ClassUnicode::new([ClassUnicodeRange::new(
                            letter, letter,
                        )])),
                        false => Class::Bytes(ClassBytes::new([ClassBytesRange::new(
                            letter as u8,
                            letter as u8,
                        )])),
                    };
                    class.case_fold_simple();
                    let decoder = decoders.class(&class)?;
                    self.folded.insert(letter, decoder);
                    letters.push(decoder);
                }
            }
            spell_bytes(chunk.invalid(), decoders, letters)?;
        }
        Ok(())
    }
}

fn spell_bytes(
    bytes: &[u8],
    decoders: &mut Decoders,
    letters: &mut Vec<Decoder>,
) -> Result<(), TooManyClasses> {
    bytes.iter().try_for_each(|&byte| decoders.byte(byte).map(|letter| letters.push(letter)))
}

/// Appends the letters of a pattern. Returns false if it is more than a string.
pub(super) fn spell_pattern(
    hir: &Hir,
    decoders: &mut Decoders,
    letters: &mut Vec<Decoder>,
) -> Result<bool, TooManyClasses> {
    match hir.kind() {
        HirKind::Literal(literal) => spell_bytes(&literal.0, decoders, letters)?,
        HirKind::Class(class) if is_letter(class) => letters.push(decoders.class(class)?),
        HirKind::Capture(_) | HirKind::Concat(_) => {
            for part in hir.kind().subs() {
                if !spell_pattern(part, decoders, letters)? {
                    return Ok(false);
                }
            }
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn is_letter(class: &Class) -> bool {
    let forms: usize = match class {
        Class::Bytes(class) => class.iter().map(ClassBytesRange::len).sum(),
        Class::Unicode(class) => class.iter().map(ClassUnicodeRange::len).sum(),
    };
    forms <= LETTER_FORMS
}
