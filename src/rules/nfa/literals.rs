//! Finding the plain strings in rules, and spelling them as letters: one small class a character.

use hashbrown::HashMap;
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind,
};

use super::decoder::{Decoder, Decoders, TooManyClasses};
use crate::rules::syntax::Syntax;

/// A class this small counts as a letter: it is the most that case folding gives.
const LETTER_FORMS: usize = 4;

/// Spells words, and remembers the class of each character whose case it has folded.
#[derive(Default)]
pub(super) struct Speller {
    folded: HashMap<char, Decoder>,
}

impl Speller {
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

/// Whether a pattern is no more than a string of one letter or more.
pub(super) fn is_string(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(_) => true,
        HirKind::Class(class) => is_letter(class),
        HirKind::Capture(_) | HirKind::Concat(_) => hir.kind().subs().iter().all(is_string),
        _ => false,
    }
}

/// Appends the letters of a pattern that passes [`is_string`].
pub(super) fn spell_string(
    hir: &Hir,
    decoders: &mut Decoders,
    letters: &mut Vec<Decoder>,
) -> Result<(), TooManyClasses> {
    match hir.kind() {
        HirKind::Literal(literal) => spell_bytes(&literal.0, decoders, letters),
        HirKind::Class(class) => decoders.class(class).map(|letter| letters.push(letter)),
        kind => kind.subs().iter().try_for_each(|part| spell_string(part, decoders, letters)),
    }
}

/// Appends a pattern's alternatives, through any groups. Most patterns are their only one.
pub(super) fn branches_of<'a>(hir: &'a Hir, branches: &mut Vec<&'a Hir>) {
    match hir.kind() {
        HirKind::Capture(group) => branches_of(&group.sub, branches),
        HirKind::Alternation(inner) => inner.iter().for_each(|hir| branches_of(hir, branches)),
        _ => branches.push(hir),
    }
}

/// Appends the parts that follow one another in a pattern, through any groups.
pub(super) fn parts_of<'a>(hir: &'a Hir, parts: &mut Vec<&'a Hir>) {
    match hir.kind() {
        HirKind::Capture(group) => parts_of(&group.sub, parts),
        HirKind::Concat(inner) => inner.iter().for_each(|hir| parts_of(hir, parts)),
        _ => parts.push(hir),
    }
}

fn is_letter(class: &Class) -> bool {
    let forms: usize = match class {
        Class::Bytes(class) => class.iter().map(ClassBytesRange::len).sum(),
        Class::Unicode(class) => class.iter().map(ClassUnicodeRange::len).sum(),
    };
    forms <= LETTER_FORMS
}
