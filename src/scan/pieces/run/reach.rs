//! How far a gap reaches: the characters of its class that follow an offset.

use encoding_rs::Encoding;

use crate::rules::{Decoder, Program};
use crate::scan::pieces::cursor::is_inside_character;
use crate::scan::pieces::set::GapClass;

/// A run of whole characters of one class.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    pub(super) end: usize,
    /// Counted only if the gap is bounded.
    pub(super) characters: usize,
    /// What is left of the next character if the text ends here or inside it, or else `FAIL`.
    pub(super) rest: Decoder,
}

/// The last run of a class that was followed to its end. Gaps open in order, so with this each
/// byte is read once for each class, however many gaps lie over it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    start: usize,
    end: usize,
    rest: Decoder,
    /// Each of its characters is one byte.
    is_narrow: bool,
    /// Two offsets in it, and the characters between them. The next count goes on from this one.
    counted: (usize, usize, usize),
}

impl Stretch {
    pub(super) const NONE: Self = Self::new(1, 0, Decoder::FAIL);

    const fn new(start: usize, end: usize, rest: Decoder) -> Self {
        Self { start, end, rest, is_narrow: true, counted: (start, start, 0) }
    }

    /// The end of at most `most` characters from `start`, and how many they are.
    fn count(
        &mut self,
        text: &[u8],
        (start, most): (usize, usize),
        work: &mut usize,
    ) -> (usize, usize) {
        let ends_after = |from: usize| {
            (from + 1..=self.end).filter(|&at| at == self.end || !is_inside_character(text, at))
        };
        let (from, to, between) = self.counted;
        let mut known = (start, 0);
        if (from..=to).contains(&start) && between <= most {
            known = (to, between - ends_after(from).take_while(|&at| at <= start).count());
            *work += start - from;
        }
        let (end, count) =
            ends_after(known.0).take(most - known.1).fold(known, |n, at| (at, n.1 + 1));
        *work += end - known.0;
        self.counted = (start, end, count);
        (end, count)
    }
}

impl GapClass {
    /// Reads from `start`, at most `most` characters if it is given. Adds the bytes read one by one to
    /// `work`.
    #[inline]
    pub(super) fn reach(
        &self,
        (program, text): (&Program, &[u8]),
        (start, most): (usize, Option<usize>),
        (last, work): (&mut Stretch, &mut usize),
    ) -> Reach {
        if self.is_multibyte && is_inside_character(text, start) {
            return Reach { end: start, characters: 0, rest: Decoder::FAIL };
        } else if !(last.start..=last.end).contains(&start) {
            *last = self.stretch(program, text, start, work);
        }
        let (end, characters) = match most {
            None => (last.end, 0),
            Some(most) if last.is_narrow => {
                (last.end.min(start + most), most.min(last.end - start))
            }
            Some(most) => last.count(text, (start, most), work),
        };
        // A gap that is full takes no part of a further character.
        let is_full = Some(characters) == most && end < text.len();
        let rest = if end == last.end && !is_full { last.rest } else { Decoder::FAIL };
        Reach { end, characters, rest }
    }

    fn stretch(&self, program: &Program, text: &[u8], start: usize, work: &mut usize) -> Stretch {
        // Every ASCII byte before this offset is in the class.
        let mut sure = start;
        if let Some(stops) = &self.stops {
            let found = match **stops {
                [a] => memchr::memchr(a, &text[start..]),
                [a, b] => memchr::memchr2(a, b, &text[start..]),
                [a, b, c] => memchr::memchr3(a, b, c, &text[start..]),
                _ => None,
            };
            sure = found.map_or(text.len(), |found| start + found);
            *work += (sure - start) / 32;
            if !self.is_multibyte || text[start..sure].is_ascii() {
                let rest = if found.is_some() { Decoder::FAIL } else { Decoder::DONE };
                return Stretch::new(start, sure, rest);
            }
        }
        let (mut stretch, mut at) = (Stretch::new(start, start, Decoder::DONE), start);
        while let Some(&byte) = text.get(at).filter(|_| stretch.rest != Decoder::FAIL) {
            let is_first = stretch.rest == Decoder::DONE;
            if is_first && at < sure && byte.is_ascii() {
                at += Encoding::ascii_valid_up_to(&text[at..sure]);
            } else {
                stretch.rest =
                    program.decode(if is_first { self.decoder } else { stretch.rest }, byte);
                at += 1;
            }
            if stretch.rest == Decoder::DONE {
                (stretch.end, stretch.is_narrow) = (at, stretch.is_narrow && is_first);
            }
            *work += 1;
        }
        stretch
    }
}
