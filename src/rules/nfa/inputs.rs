//! The bytes that a program can tell apart.

use super::{Decoder, Edge, Guard, Node, Program};
use crate::automaton::{ByteClasses, ByteKind};
use crate::interrupt::Meter;

/// A program's inputs, in classes: the byte that it reads, and the kind of the byte before.
#[derive(Debug)]
pub(crate) struct Inputs {
    pub(crate) classes: ByteClasses,
    /// For each kind of byte, the first kind that no guard tells from it when it lies behind.
    behind: [ByteKind; 6],
}

impl Inputs {
    pub(crate) async fn new(program: &Program, meter: &Meter) -> Self {
        let mut guards = Vec::new();
        let mut seen = vec![false; program.decoders.len()];
        (seen[Decoder::FAIL.index()], seen[Decoder::DONE.index()]) = (true, true);
        let mut is_new = |decoder: Decoder| !std::mem::replace(&mut seen[decoder.index()], true);
        let mut decoders = Vec::new();
        let survey = |node| {
            let edges = program.edges(Node(node));
            for &edge in edges {
                match edge {
                    Edge::Read(decoder, _) if is_new(decoder) => decoders.push(decoder),
                    Edge::Pass(guard, _) if !guards.contains(&guard) => guards.push(guard),
                    _ => {}
                }
            }
            1 + edges.len()
        };
        meter.each(0..program.nodes() as u32, survey).await;

        let mut classes = ByteClasses::single();
        let refine = || {
            let row = &program.decoders[decoders.pop()?.index()];
            let runs = row.chunk_by(Decoder::eq).map(|run| run[0]);
            decoders.extend(runs.filter(|&next| is_new(next)));
            classes.refine(|byte| row[usize::from(byte)]);
            Some(row.len())
        };
        meter.repeat(refine).await;

        let passes = |guard: &Guard, behind, ahead: ByteKind| {
            program.guards.ahead(*guard, behind) >> ahead as u8 & 1
        };
        let behind = first_alike(|a, b, other| {
            guards.iter().all(|guard| passes(guard, a, other) == passes(guard, b, other))
        });
        let ahead = first_alike(|a, b, other| {
            guards.iter().all(|guard| passes(guard, other, a) == passes(guard, other, b))
        });
        classes.refine(|byte| [behind, ahead].map(|alike| alike[ByteKind::of(byte) as usize]));
        Self { classes, behind }
    }

    #[inline]
    pub(crate) fn behind(&self, kind: ByteKind) -> ByteKind {
        self.behind[kind as usize]
    }

    /// How many kinds of byte behind the program tells apart.
    pub(crate) fn kinds_behind(&self) -> usize {
        ByteKind::ALL.into_iter().filter(|&kind| self.behind(kind) == kind).count()
    }
}

/// For each kind, the first that is `alike` it whatever kind is on the other side.
fn first_alike(alike: impl Fn(ByteKind, ByteKind, ByteKind) -> bool) -> [ByteKind; 6] {
    ByteKind::ALL.map(|kind| {
        let same = |&first: &ByteKind| ByteKind::ALL.iter().all(|&other| alike(first, kind, other));
        ByteKind::ALL.into_iter().find(same).unwrap_or(kind)
    })
}
