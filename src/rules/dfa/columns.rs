//! What items can read and match next, by the columns of a program.

use hashbrown::HashMap;

use crate::automaton::{ByteKind, RuleId};
use crate::rules::nfa::{Decoder, Inputs, Item, Program, Walker};

/// Follows items on all columns at once.
pub(super) struct Explorer<'a> {
    program: &'a Program,
    /// One byte of each column.
    pub(super) samples: Vec<u8>,
    /// For each decoder, the columns that it reads and what follows each.
    readable: HashMap<Decoder, Box<[(u8, Decoder)]>>,
    walker: Walker,
}

impl<'a> Explorer<'a> {
    pub(super) fn new(program: &'a Program, inputs: &Inputs) -> Self {
        let samples = inputs.classes.representatives();
        Self { program, samples, readable: HashMap::new(), walker: Walker::new(program) }
    }

    /// Gives `reached` each column and item that `items` lead to, and fills `matches` with the
    /// rules that they match and the kinds of next byte that each allows. Returns the edges visited.
    #[inline]
    pub(super) fn explore(
        &mut self,
        items: impl IntoIterator<Item = Item>,
        behind: ByteKind,
        mut reached: impl FnMut(usize, Item),
        matches: &mut Vec<(RuleId, u8)>,
    ) -> usize {
        let Self { program, samples, readable, walker } = self;
        let read = |decoder, to, kinds: u8| {
            let columns = readable.entry(decoder).or_insert_with(|| {
                let follow = |(column, &byte)| (column, program.decode(decoder, byte));
                let columns = (0..=u8::MAX).zip(&*samples).map(follow);
                columns.filter(|&(_, rest)| rest != Decoder::FAIL).collect()
            });
            for &(column, rest) in &*columns {
                if kinds >> ByteKind::of(samples[usize::from(column)]) as u8 & 1 == 1 {
                    reached(column.into(), Item::new(rest, to));
                }
            }
        };
        matches.clear();
        let matched = |rule, kinds| matches.push((rule, kinds));
        walker.walk(program, items, (behind, ByteKind::ALL_BITS), read, matched)
    }
}
