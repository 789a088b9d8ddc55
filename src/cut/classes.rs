//! What cutting needs to know about each class, worked out once.

use std::ops::RangeInclusive;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::{ByteSet, frequency};
use crate::automaton::ByteKind;
use crate::rules::{Decoder, Program};

/// Case folding gives a letter at most this many forms.
const LETTER_FORMS: usize = 4;

/// A set's place in the list of a cut's sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct SetId(pub(crate) u16);

impl SetId {
    /// The set of all bytes.
    pub(crate) const ANY: Self = Self(0);
}

/// How the members of a class that are longer than its shortest appear in a trigger.
pub(super) enum LongerForms {
    None,
    /// They are few, as the Kelvin sign in `(?i)k` is, and each length is spelled out.
    Few(Vec<Vec<SetId>>),
    /// They are many, as in `\w`, and only their first bytes are given.
    Many(SetId),
}

pub(super) struct Class {
    /// Its members of one byte.
    pub(super) bytes: ByteSet,
    /// The code points of its longer members, in order.
    pub(super) characters: Vec<RangeInclusive<u32>>,
    /// Every byte that a member can hold.
    pub(super) all_bytes: ByteSet,
    /// A bit for each kind of byte that a member can begin with.
    pub(super) kinds: u8,
    /// Its shortest members, as a set for each of their bytes. It is empty if the class is.
    pub(super) usual: Vec<SetId>,
    pub(super) longer: LongerForms,
    pub(super) longest: usize,
    /// The chance of a usual member, the same right after another, and the chance of a longer one.
    pub(super) chance: f32,
    pub(super) chance_again: f32,
    pub(super) chance_of_longer: f32,
    pub(super) is_letter: bool,
}

impl Class {
    /// Whether its longer members are few enough to be named one by one.
    pub(super) fn is_narrow(&self) -> bool {
        count(&self.characters) <= LETTER_FORMS
    }
}

fn count(characters: &[RangeInclusive<u32>]) -> usize {
    characters.iter().map(|range| (range.end() - range.start()) as usize + 1).sum()
}

/// The classes of the programs that share one list of decoders.
pub(super) struct Classes {
    by_decoder: Vec<Option<Box<Class>>>,
    /// What the rest of a character can add to its code point, by the bytes that are left.
    rests: HashMap<(Decoder, u32), Vec<RangeInclusive<u32>>>,
    pub(super) sets: Vec<ByteSet>,
    set_ids: HashMap<ByteSet, SetId>,
}

impl std::ops::Index<Decoder> for Classes {
    type Output = Class;

    #[inline]
    fn index(&self, class: Decoder) -> &Class {
        self.by_decoder[class.index()].as_ref().expect("the class was learnt with its rule")
    }
}

/// The bytes that follow the first one of a character.
pub(super) fn continuations(first: u8) -> u32 {
    first.leading_ones().clamp(1, 4) - 1
}

impl Classes {
    pub(super) fn new() -> Self {
        let set_ids = HashMap::from([(ByteSet::ALL, SetId::ANY)]);
        Self { by_decoder: Vec::new(), rests: HashMap::new(), sets: vec![ByteSet::ALL], set_ids }
    }

    /// Once the ids have run out, all further sets are taken for any byte, which only costs time.
    pub(super) fn set_id(&mut self, set: ByteSet) -> SetId {
        let Self { sets, set_ids, .. } = self;
        *set_ids.entry(set).or_insert_with(|| {
            u16::try_from(sets.len()).inspect(|_| sets.push(set)).map_or(SetId::ANY, SetId)
        })
    }

    /// Makes a class known. Returns the steps that this took.
    #[inline]
    pub(super) fn learn(&mut self, program: &Program, class: Decoder) -> usize {
        if self.by_decoder.get(class.index()).is_some_and(Option::is_some) {
            return 1;
        }
        let described = self.describe(program, class);
        let steps = 256 + 4 * described.characters.len();
        self.by_decoder.resize_with(self.by_decoder.len().max(class.index() + 1), || None);
        self.by_decoder[class.index()] = Some(Box::new(described));
        steps
    }

    fn describe(&mut self, program: &Program, class: Decoder) -> Class {
        let bytes = ByteSet::of(|byte| program.decode(class, byte) == Decoder::DONE);
        let firsts = ByteSet::of(|byte| program.decode(class, byte) > Decoder::DONE);
        let mut characters = Vec::new();
        for first in firsts.iter() {
            let (left, rest) = (continuations(first), program.decode(class, first));
            let high_bits = u32::from(first & 0x3F >> left) << (6 * left);
            append(&mut characters, high_bits, self.rest(program, rest, left));
        }

        let by_length = (1..4).map(|left| {
            spell(program, class, ByteSet::of(|b| firsts.contains(b) && continuations(b) == left))
        });
        let mut forms = Vec::from_iter([vec![bytes]].into_iter().chain(by_length));
        forms.retain(|form| !form[0].is_empty());
        let all_bytes = forms.iter().flatten().fold(bytes, |all, set| all.union(set));
        let (usual, longer) = forms.split_first().map_or((&[][..], &[][..]), |f| (f.0, f.1));
        let is_narrow = count(&characters) <= LETTER_FORMS;
        let mut ids = |form: &[ByteSet]| Vec::from_iter(form.iter().map(|&set| self.set_id(set)));
        let (longer, chance_of_longer) = match longer {
            [] => (LongerForms::None, 0.0),
            few if is_narrow => (LongerForms::Few(few.iter().map(|form| ids(form)).collect()), 0.0),
            many => {
                let firsts = many.iter().fold(ByteSet::default(), |all, form| all.union(&form[0]));
                (LongerForms::Many(ids(&[firsts])[0]), frequency::of_characters(count(&characters)))
            }
        };
        let (chance, chance_again) = match usual {
            [] => (0.0, 0.0),
            [set] => (frequency::of_set(set), frequency::of_set_again(set)),
            _ => [frequency::of_script(count(&characters)); 2].into(),
        };
        let kind = |byte| 1 << ByteKind::of(byte) as u8;
        Class {
            kinds: bytes.union(&firsts).iter().map(kind).fold(0, |all, bit| all | bit),
            is_letter: usual.iter().all(|set| set.spellings() <= 2),
            longest: forms.last().map_or(0, Vec::len),
            usual: ids(usual),
            bytes,
            characters,
            all_bytes,
            longer,
            chance,
            chance_again,
            chance_of_longer,
        }
    }

    fn rest(&mut self, program: &Program, rest: Decoder, left: u32) -> &[RangeInclusive<u32>] {
        if !self.rests.contains_key(&(rest, left)) {
            let mut ranges = Vec::from_iter((left == 0).then_some(0..=0));
            for byte in (0x80..0xC0).filter(|_| left > 0) {
                let next = program.decode(rest, byte);
                if next != Decoder::FAIL {
                    let high_bits = u32::from(byte & 0x3F) << (6 * (left - 1));
                    append(&mut ranges, high_bits, self.rest(program, next, left - 1));
                }
            }
            self.rests.insert((rest, left), ranges);
        }
        &self.rests[&(rest, left)]
    }
}

fn append(ranges: &mut Vec<RangeInclusive<u32>>, high_bits: u32, more: &[RangeInclusive<u32>]) {
    for range in more {
        let (first, last) = (high_bits | range.start(), high_bits | range.end());
        let joined = ranges.pop_if(|before| before.end() + 1 == first);
        ranges.push(joined.map_or(first, |before| *before.start())..=last);
    }
}

/// The bytes that can stand at each place of the members that begin with one of `firsts`, all of
/// which announce the same length.
fn spell(program: &Program, class: Decoder, firsts: ByteSet) -> Vec<ByteSet> {
    let (mut form, mut decoders) = (vec![firsts], vec![class]);
    for _ in 0..firsts.first().map_or(0, continuations) {
        let read = form[form.len() - 1];
        let after = |&decoder: &Decoder| read.iter().map(move |byte| program.decode(decoder, byte));
        decoders = decoders.iter().flat_map(after).collect();
        decoders.sort_unstable();
        decoders.dedup();
        let is_read = |byte| decoders.iter().any(|&d| program.decode(d, byte) != Decoder::FAIL);
        form.push(ByteSet::of(is_read));
    }
    form
}
