//! A layout, with the few things that are worked out from it and never saved.

use std::sync::Arc;

use hashbrown::HashMap;

use super::gaps::{GapId, GapMap};
use super::layout::{HeadWord, Layout, Triggers};
use crate::cut::ByteSet;
use crate::rules::{Decoder, Program};
use crate::scan::ledger::{Lease, Ledger};
use crate::scan::prefilter::Prefilter;

/// The class of some gaps.
#[derive(Debug)]
pub(crate) struct GapClass {
    pub(crate) decoder: Decoder,
    /// Some of its characters have several bytes.
    pub(crate) is_multibyte: bool,
    /// The bytes that stop it, if `memchr` can look for them all. In a class with characters of
    /// several bytes, these are the ASCII ones.
    pub(crate) stops: Option<Box<[u8]>>,
}

impl GapClass {
    pub(super) fn new(program: &Program, decoder: Decoder) -> Self {
        let rest = |byte| program.decode(decoder, byte);
        let is_multibyte = (0..=u8::MAX).any(|byte| rest(byte) > Decoder::DONE);
        let bytes = 0..=if is_multibyte { 0x7F } else { u8::MAX };
        let stops = Vec::from_iter(bytes.filter(|&byte| rest(byte) != Decoder::DONE));
        Self { decoder, is_multibyte, stops: (stops.len() <= 3).then(|| stops.into()) }
    }
}

#[derive(Debug)]
pub(crate) struct Pieces {
    pub(crate) layout: Layout,
    pub(in crate::scan::pieces) gaps: Arc<GapMap>,
    pub(in crate::scan::pieces) classes: Vec<GapClass>,
    /// For each gap, the bytes that its pieces without triggers can begin with, as a place among these.
    first_bytes: (Vec<u32>, Vec<ByteSet>),
    pub(in crate::scan::pieces) floating: Prefilter,
    pub(in crate::scan::pieces) anchored: Prefilter,
    /// The anchored windows begin within this many bytes of a stream.
    pub(crate) anchored_reach: usize,
    _lease: Lease,
}

impl Pieces {
    /// Books its memory, whether or not that fits.
    pub(crate) fn new(layout: Layout, program: &Program, ledger: &Arc<Ledger>) -> Self {
        let prefilter = |of: &Triggers| Prefilter::new(&of.windows, &layout.sets);
        let (floating, anchored) = (prefilter(&layout.floating), prefilter(&layout.anchored));
        let (gaps, exits) = (layout.gaps.clone(), layout.gap_exits.clone());
        let leads = layout.anchored.candidates.items().iter().map(|one| usize::from(one.most));
        Self {
            first_bytes: first_bytes(&layout),
            anchored_reach: leads.max().unwrap_or(0) + 1,
            gaps: Arc::new(GapMap::new(gaps, exits, program.nodes(), ledger.book(0))),
            classes: layout.gap_classes.iter().map(|&of| GapClass::new(program, of)).collect(),
            _lease: ledger.book(layout.bytes() + floating.bytes() + anchored.bytes()),
            layout,
            floating,
            anchored,
        }
    }

    #[inline]
    pub(in crate::scan::pieces) fn first_bytes(&self, gap: GapId) -> &ByteSet {
        &self.first_bytes.1[self.first_bytes.0[gap.index()] as usize]
    }
}

fn first_bytes(layout: &Layout) -> (Vec<u32>, Vec<ByteSet>) {
    let (mut of_tails, mut places, mut sets) = (HashMap::new(), HashMap::new(), Vec::new());
    let place = |gap| {
        let mut all = ByteSet::default();
        for piece in layout.untriggered.get(gap).iter().map(|id| &layout.pieces[id.index()]) {
            if piece.head_len == 0 {
                let of_tail = || layout.tails[piece.tail.index()].first_bytes();
                all = all.union(of_tails.entry(piece.tail).or_insert_with(of_tail));
            } else {
                let HeadWord { value: [value, ..], ignored: [ignored, ..] } =
                    layout.heads[piece.head as usize];
                [value, value & !ignored].into_iter().for_each(|byte| all.insert(byte));
            }
        }
        *places.entry(all).or_insert_with(|| {
            sets.push(all);
            sets.len() as u32 - 1
        })
    };
    ((0..layout.gaps.len()).map(place).collect(), sets)
}
