//! The windows that begin with a literal: which of them lie at a marked offset.

use super::grams::{GRAM, Grams, for_each_gram, hash, spellings};
use super::page::{Found, Sets};
use crate::automaton::Lists;
use crate::cut::{ByteSet, WINDOW};

/// Each spelling of a literal takes entries of its own.
const MOST_SPELLINGS: usize = 64;

/// A window as one masked comparison, which lets a little more pass than its sets do.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
struct Literal {
    value: u64,
    mask: u64,
    window: u32,
    /// The bytes from its start to its gram, which is 0 or 1.
    before_gram: u8,
}

#[derive(Debug)]
pub(super) struct Literals {
    pub(super) grams: Grams,
    /// By the hash of the first gram. Those that begin earlier come first.
    chains: Lists<Literal>,
    shift: u32,
}

/// The first sets of a window, for as long as they have few spellings, if they are longer than a gram.
pub(super) fn literal_of<'a>(sets: &'a Sets<'a>) -> Option<&'a [&'a ByteSet]> {
    let mut all = 1usize;
    let is_narrow = |set: &&&ByteSet| {
        all *= spellings(set).take(MOST_SPELLINGS + 1).count();
        all <= MOST_SPELLINGS
    };
    Some(&sets[..sets.iter().take_while(is_narrow).count()]).filter(|literal| literal.len() > GRAM)
}

/// The bits that all members of a set agree on, and their values.
fn common_bits(set: &ByteSet) -> (u8, u8) {
    if *set == ByteSet::ALL {
        return (0, 0);
    }
    let (all, any) = set.iter().fold((u8::MAX, 0), |(all, any), byte| (all & byte, any | byte));
    (all | !any, all)
}

impl Literals {
    /// Each window comes with its number, and has a [literal](literal_of).
    pub(super) fn new<'a>(windows: impl Iterator<Item = (u32, Sets<'a>)> + Clone) -> Self {
        let mut count = 0;
        windows.clone().for_each(|(_, sets)| for_each_gram(&sets[1..], |_| count += 1));
        let (mut grams, chains) =
            (Grams::for_spellings(count), (2 * count).next_power_of_two().max(2));
        let (shift, mut entries) = (u32::BITS - chains.ilog2(), Vec::new());
        for before_gram in [1, 0] {
            for (window, sets) in windows.clone() {
                let bits = sets.map(common_bits);
                let mask = u64::from_le_bytes(bits.map(|bits| bits.0));
                let value = u64::from_le_bytes(bits.map(|bits| bits.1));
                let literal = &literal_of(&sets).expect("it has a literal")[before_gram.into()..];
                grams.insert(literal);
                for_each_gram(literal, |gram| {
                    entries
                        .push((hash(gram) >> shift, Literal { value, mask, window, before_gram }));
                });
            }
        }
        Self { grams, chains: Lists::grouped(chains, entries), shift }
    }

    pub(super) fn bytes(&self) -> usize {
        self.grams.bytes() + self.chains.bytes()
    }

    /// Appends the windows that begin at a marked offset, or one byte before it. Returns the cost.
    #[inline(always)]
    pub(super) fn confirm(&self, text: &[u8], at: usize, found: &mut Vec<Found>) -> usize {
        let around: &[u8; WINDOW + 1] = text[at - 1..].first_chunk().expect("a lookahead follows");
        let [_, a, b, c, d, ..] = *around;
        let ([early @ .., _], [_, late @ ..]) = (*around, *around);
        let words = [late, early].map(u64::from_le_bytes);
        let chain = self.chains.get((hash([a, b, c, d]) >> self.shift) as usize);
        for literal in chain {
            let before = usize::from(literal.before_gram & 1);
            if words[before] & literal.mask == literal.value {
                found.push(Found::new(at - before, literal.window));
            }
        }
        1 + chain.len() / 4
    }
}
