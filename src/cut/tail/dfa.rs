//! The subset construction for a tail.
//!
//! It leaves the states beyond a limit to the NFA. States are found breadth first, so input seldom
//! gets that far.

use std::sync::Arc;

use super::columns::{CharacterMaps, Columns, Sample};
use crate::automaton::{
    Alphabet, ByteKind, Column, Dfa, GraphBuilder, Interner, Output, OutputId, Outputs, RuleId,
    StateId, Symbol,
};
use crate::cut::classes::Classes;
use crate::interrupt::Meter;
use crate::rules::{Decoder, Excerpt, Item, Walker};

/// A tail may have this many states beyond twice its nodes.
const SPARE_STATES: usize = 1000;
/// A table addresses its cells with 23 bits.
const MOST_CELLS: usize = 1 << 22;

/// Its symbols are the columns, and it reports [`RuleId::ANY`] where the piece ends. The start state has one further
/// symbol for each kind of byte before the tail, so that one minimizer sees all the starts together.
pub(crate) struct TailDfa {
    pub(crate) dfa: Dfa,
    pub(crate) columns: Columns,
}

impl TailDfa {
    /// What a state reports if only the NFA can tell what follows.
    pub(crate) const UNDECIDED: RuleId = RuleId(0);

    pub(in crate::cut) async fn new(
        tail: &Excerpt,
        classes: &Classes,
        maps: &mut CharacterMaps,
        meter: &Meter,
    ) -> Self {
        let columns = Columns::new(tail, classes, maps);
        meter.spend(256 + 4 * tail.nodes()).await;
        let most_states = (SPARE_STATES + 2 * tail.nodes()).min(MOST_CELLS / (columns.len() + 1));
        let tag = |kind| Item::behind(if columns.has_guards { kind } else { ByteKind::Edge });

        // The start and the undecided state come first, so subset `n` is state `n + 2`.
        let (undecided, state_of) = (StateId(1), |subset: StateId| StateId(subset.0 + 2));
        let (mut graph, mut outputs) = (GraphBuilder::sparse(0, 0), Outputs::default());
        let mut subsets = Interner::default();
        for (kind, symbol) in ByteKind::ALL.into_iter().zip(columns.len() as u32..) {
            let (first, _) = subsets.intern(&[Item::at(Excerpt::START), tag(kind)]);
            graph.push_edge(Column(symbol), state_of(first));
        }
        graph.end_row(OutputId::SILENT);
        graph.end_row(outputs.intern(Output::from_rules([Self::UNDECIDED])));

        let (mut walker, mut done) = (Walker::new(tail), 0);
        let (mut reads, mut exits, mut next) = (Vec::new(), Vec::new(), Vec::new());
        let add_state = || {
            let subset = (done < subsets.len()).then(|| subsets.get(StateId::at(done)))?;
            let (items, behind) = Item::split(subset);
            reads.clear();
            exits.clear();
            let read = |class, to, kinds: u8| reads.push((class, to, kinds));
            let exit = |exit, kinds| exits.push((exit, kinds));
            walker.walk(tail, items.iter().copied(), (behind, ByteKind::ALL_BITS), read, exit);

            for (column, &sample) in (0..).zip(&columns.samples) {
                let mut buffer = [0; 4];
                let bytes = match sample {
                    Sample::Byte(byte) => &[byte],
                    Sample::Character(Some(one)) => one.encode_utf8(&mut buffer).as_bytes(),
                    Sample::Character(None) => continue,
                    Sample::Undecided => {
                        let all_bytes = reads.iter().map(|read| classes[read.0].all_bytes);
                        if all_bytes.into_iter().any(|set| set.ascii_members() < set.len()) {
                            graph.push_edge(Column(column), undecided);
                        }
                        continue;
                    }
                };
                next.clear();
                let kind = 1 << ByteKind::of(bytes[0]) as u8;
                for &(class, to, kinds) in &reads {
                    let rest = tail.decode(class, bytes[0]);
                    if rest != Decoder::FAIL && kinds & kind != 0 {
                        next.push(Item::new(rest, to));
                    }
                }
                for &[before, byte] in bytes.array_windows() {
                    let items = std::mem::take(&mut next);
                    walker.step(tail, items, ByteKind::of(before), byte, &mut next);
                }
                if next.is_empty() {
                    continue;
                }
                tail.normalize(&mut next);
                next.push(tag(ByteKind::of(bytes[bytes.len() - 1])));
                let target = match subsets.len() < most_states {
                    true => Some(subsets.intern(&next).0),
                    false => subsets.find(&next),
                };
                graph.push_edge(Column(column), target.map_or(undecided, state_of));
            }
            graph.end_row(outputs.intern(Output::from_guarded(&mut exits)));
            done += 1;
            Some(32 + columns.len() * (1 + reads.len()) / 2)
        };
        meter.repeat(add_state).await;

        let symbols = (0..(columns.len() + ByteKind::ALL.len()) as u32).map(Symbol::new);
        let dfa = Dfa {
            graph: Arc::new(graph.finish()),
            start: Some(StateId(0)),
            alphabet: Arc::new(Alphabet::plain(symbols)),
            outputs: outputs.into_list(),
        };
        Self { dfa, columns }
    }

    pub(crate) fn start(&self, behind: ByteKind) -> Option<StateId> {
        let symbol = Column((self.columns.len() + behind as usize) as u32);
        self.dfa.graph.next(self.dfa.start?, symbol)
    }
}
