//! Choosing the triggers of a piece: short strings of byte sets, of which every match holds one.
//!
//! The next few bytes of every path from a node are its *windows*. If some nodes lie across all paths
//! of a piece, their windows are its triggers. Each node has a price, and the cheapest such cut is
//! taken. A poor guess at the prices costs time, never a match.

mod leads;
mod min_cut;
mod popularity;
mod prices;
mod windows;

pub(crate) use leads::{LONGEST_LEAD, Lead};
pub(super) use popularity::Popularity;
pub(crate) use windows::{WINDOW, Window};

use super::ByteSet;
use super::classes::Classes;
use crate::automaton::ByteKind;
use crate::rules::{Excerpt, Node};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Trigger {
    pub(crate) window: Window,
    pub(crate) lead: Lead,
}

/// What is known about a piece apart from its nodes.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub(super) begins_rule: bool,
    /// A bit for each kind of byte that may lie before it.
    pub(super) behind: u8,
    /// A loop of the rule leads back past its entry, so its nodes are not in the order of its paths.
    pub(super) is_in_loop: bool,
}

impl Setting {
    fn is_anchored(self) -> bool {
        self.begins_rule && self.behind == 1 << ByteKind::Edge as u8
    }

    /// The bytes that may lie before a rule. The start of a stream looks like a line feed.
    fn bytes_behind(self) -> ByteSet {
        let [edge, line_feed] = [ByteKind::Edge, ByteKind::LineFeed].map(|kind| 1 << kind as u8);
        match self.begins_rule {
            true if self.behind & edge != 0 => ByteSet::of_kinds(self.behind | line_feed),
            true => ByteSet::of_kinds(self.behind),
            false => ByteSet::ALL,
        }
    }
}

/// The triggers, and a guess at how many offsets they have the piece tried at for each byte of text.
pub(super) fn choose_triggers(
    piece: &Excerpt,
    setting: Setting,
    classes: &mut Classes,
    popularity: &Popularity,
) -> (Vec<Trigger>, f32) {
    let behind = (setting.behind != ByteKind::ALL_BITS).then(|| setting.bytes_behind());
    let behind = behind.filter(|&bytes| bytes != ByteSet::ALL);
    let mut leads = leads::of_nodes(piece, classes);
    for (node, lead) in leads.iter_mut().enumerate() {
        let is_out_of_reach = |lead: &mut Lead| setting.is_anchored() && lead.run.is_some();
        lead.take_if(|lead| setting.is_in_loop && node > 0 || is_out_of_reach(lead));
    }
    let prices = prices::of_nodes(piece, &leads, (setting, behind), classes, popularity);
    let cut = match setting.is_in_loop {
        true => Some(vec![Excerpt::START]),
        false => min_cut::cheapest(piece, |node| prices[node.index()].cost),
    };

    let behind_id = behind.map(|bytes| classes.set_id(bytes));
    let (mut triggers, mut try_rate) = (Vec::new(), 0.0);
    let mut add = |node: Node| {
        let (price, lead) = (prices[node.index()], leads[node.index()]?);
        let before = behind_id.filter(|_| price.looks_behind);
        try_rate += price.try_rate;
        windows::add_triggers(piece, classes, (node, lead, before), price.depth, &mut triggers)
    };
    if cut.is_none_or(|nodes| nodes.into_iter().try_for_each(&mut add).is_none()) {
        // The piece can end before it has read a byte, so only the byte before it tells anything.
        let window = Window::of(behind_id.as_slice());
        triggers = vec![Trigger { window, lead: Lead::BEHIND }];
        try_rate = behind.map_or(1.0, |bytes| prices::chance_behind(&bytes));
    }
    triggers.sort_by_key(|trigger| trigger.window);
    triggers.dedup_by(|later, kept| later.window == kept.window && kept.lead.absorb(later.lead));
    (triggers, if setting.is_anchored() { 0.0 } else { try_rate })
}
