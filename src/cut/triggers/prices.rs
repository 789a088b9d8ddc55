//! What it would cost to take the triggers at each node. The unit is one try of a piece for each byte.

use super::{Lead, Popularity, Setting, WINDOW};
use crate::cut::classes::{Classes, LongerForms};
use crate::cut::{ByteSet, frequency};
use crate::rules::{Edge, Excerpt, Node};

/// The prefilter finds a window by hashing if it begins with this many letters.
const LITERAL: usize = 5;
/// What one more such window costs the prefilter, and what any other window does.
const LITERAL_COST: f32 = 1e-6;
const CLASSES_COST: f32 = 1e-4;
/// A piece is tried at about this many offsets of a run, and each feed has to look at the run.
const RUN_LENGTH: f32 = 8.0;
const RUN_COST: f32 = 3e-4;

#[derive(Clone, Copy)]
pub(super) struct Price {
    pub(super) cost: f32,
    /// The part of the cost that goes to trying the piece.
    pub(super) try_rate: f32,
    /// The best length for the windows.
    pub(super) depth: usize,
    /// The windows are to begin with the byte before the piece.
    pub(super) looks_behind: bool,
}

/// The windows of one node, for each length that they might be given.
#[derive(Clone, Copy)]
struct Outlook {
    chance: [f32; WINDOW + 1],
    count: [f32; WINDOW + 1],
    /// Those that have the whole length, and only letters.
    literals: [f32; LITERAL + 1],
    /// The piece may end here, so one window is empty.
    may_end: bool,
}

impl Outlook {
    const UNKNOWN: Self =
        Self { chance: [1.0; _], count: [1.0; _], literals: [0.0; _], may_end: false };
}

pub(super) fn chance_behind(bytes: &ByteSet) -> f32 {
    frequency::of_set(bytes).min(0.4)
}

pub(super) fn of_nodes(
    piece: &Excerpt,
    leads: &[Option<Lead>],
    (setting, behind): (Setting, Option<ByteSet>),
    classes: &Classes,
    popularity: &Popularity,
) -> Vec<Price> {
    let chance_behind = behind.as_ref().map(chance_behind);
    let price = |(node, (outlook, lead)): (u32, (&Outlook, &Option<Lead>))| {
        let mut best = Price { cost: f32::INFINITY, try_rate: 0.0, depth: 1, looks_behind: false };
        let Some(lead) = lead.filter(|_| !outlook.may_end) else { return best };
        let (tries, mut fixed) = match lead.run {
            Some(_) => (RUN_LENGTH, RUN_COST),
            None if setting.is_anchored() => (1.0, 0.0),
            None => (f32::from(lead.most_in_ascii - lead.least + 1), 0.0),
        };
        fixed += f32::from(popularity.others(piece, Node(node))) * LITERAL_COST;
        let literal_share = (outlook.literals[LITERAL] / outlook.count[LITERAL].max(1.0)).min(1.0);
        let before = chance_behind.filter(|_| lead.most == 1 && literal_share < 0.5);
        for depth in 1..=WINDOW - usize::from(before.is_some()) {
            let literal_share = if depth >= LITERAL { literal_share } else { 0.0 };
            let each = literal_share * LITERAL_COST + (1.0 - literal_share) * CLASSES_COST;
            let try_rate = outlook.chance[depth] * before.unwrap_or(1.0) * tries;
            let cost = fixed + try_rate + outlook.count[depth] * each;
            if cost < best.cost {
                best = Price { cost, try_rate, depth, looks_behind: before.is_some() };
            }
        }
        best
    };
    (0..).zip(outlooks(piece, classes).iter().zip(leads)).map(price).collect()
}

/// A node's windows follow from those of its successors. Each round follows a loop once more.
fn outlooks(piece: &Excerpt, classes: &Classes) -> Vec<Outlook> {
    let (mut all, mut has_loop) = (vec![Outlook::UNKNOWN; piece.nodes()], false);
    for _ in 0..WINDOW {
        for node in (0..piece.nodes() as u32).rev().map(Node) {
            all[node.index()] = outlook(piece, node, &all, classes);
            let edges = piece.edges(node);
            has_loop |= edges.iter().any(|edge| edge.target().is_some_and(|to| to <= node));
        }
        if !has_loop {
            break;
        }
    }
    all
}

fn outlook(piece: &Excerpt, node: Node, all: &[Outlook], classes: &Classes) -> Outlook {
    let mut sum = Outlook { chance: [0.0; _], count: [0.0; _], ..Outlook::UNKNOWN };
    for &edge in piece.edges(node) {
        let mut next = edge.target().map_or(Outlook::UNKNOWN, |to| all[to.index()]);
        sum.may_end |= edge.class().is_none() && (next.may_end || edge.target().is_none());
        if let Edge::Read(decoder, to) = edge {
            let class = &classes[decoder];
            let repeats = piece.edges(to).iter().any(|after| after.class() == Some(decoder));
            let chance = if repeats { class.chance_again } else { class.chance };
            let longer = f32::from(matches!(class.longer, LongerForms::Many(_)));
            let (rest, after) = (next, |depth: usize| depth.saturating_sub(class.usual.len()));
            for depth in 1..=WINDOW {
                next.chance[depth] = chance * rest.chance[after(depth)] + class.chance_of_longer;
                next.count[depth] = rest.count[after(depth)] + longer;
            }
            for depth in 1..=LITERAL {
                let literals = if after(depth) == 0 { 1.0 } else { rest.literals[after(depth)] };
                next.literals[depth] = literals * f32::from(class.is_letter);
            }
        }
        (0..=WINDOW).for_each(|depth| sum.chance[depth] += next.chance[depth]);
        (0..=WINDOW).for_each(|depth| sum.count[depth] += next.count[depth]);
        (0..=LITERAL).for_each(|depth| sum.literals[depth] += next.literals[depth]);
    }
    (sum.chance, sum.count[0]) = (sum.chance.map(|chance| chance.min(1.0)), 1.0);
    sum.chance[0] = 1.0;
    sum.count = sum.count.map(|count| count.min(1e9));
    sum
}
