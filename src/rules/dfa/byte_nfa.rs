//! A program as a plain NFA over bytes, with no guards and no classes of characters.

use std::sync::Arc;

use hashbrown::HashMap;

use super::columns::Explorer;
use crate::automaton::{ByteKind, Nfa, Output, StateId, Symbol};
use crate::interrupt::Meter;
use crate::rules::goal::Goal;
use crate::rules::nfa::{Inputs, Item, Program};

/// What an edge costs, in this NFA and in the forms that determinizing makes of it.
pub(crate) const BYTES_PER_EDGE: usize = 48;

/// A state is an item, or `None` for the start nodes, together with the kind of the byte before it.
/// That settles the guards that look behind. Those that look ahead choose among its columns.
type State = (Option<Item>, ByteKind);

/// The NFA that searches for a program's rules. `None` if it has more than `most_edges`.
pub(crate) async fn search_nfa(
    program: &Program,
    inputs: &Inputs,
    most_edges: usize,
    meter: &Meter,
) -> Option<Nfa> {
    byte_nfa(program, inputs, Goal::Search, most_edges, meter).await
}

pub(super) async fn byte_nfa(
    program: &Program,
    inputs: &Inputs,
    goal: Goal,
    most_edges: usize,
    meter: &Meter,
) -> Option<Nfa> {
    let mut nfa = Nfa::over_classes(Arc::new(inputs.classes.alphabet()));
    let mut explorer = Explorer::new(program, inputs);
    let mut states: Vec<State> = vec![(None, inputs.behind(ByteKind::Edge))];
    let mut ids: HashMap<_, _> = HashMap::from([(states[0], StateId(0))]);
    let (mut row, mut matches, mut steps) = (Vec::new(), Vec::new(), 0);
    let add_state = || {
        let &(item, behind) = states.get(nfa.state_count()).filter(|_| steps <= most_edges)?;
        let starts = item.is_none().then(|| program.starts()).into_iter().flatten();
        let reached = |column, item| row.push((column, Some(item)));
        let visited = explorer.explore(starts.chain(item), behind, reached, &mut matches);
        if goal == Goal::Search && item.is_none() {
            row.extend((0..explorer.samples.len()).map(|column| (column, None)));
        }
        let from = nfa.add_state(goal.output(Output::from_guarded(&mut matches)));
        let cost = visited.max(row.len());
        for (column, item) in row.drain(..) {
            let byte = explorer.samples[column];
            let target = (item, inputs.behind(ByteKind::of(byte)));
            let to = *ids.entry(target).or_insert_with(|| {
                states.push(target);
                StateId::at(states.len() - 1)
            });
            nfa.add_class_edge(from, Symbol::from(byte), to);
        }
        steps += cost;
        Some(16 + 8 * cost)
    };
    meter.repeat(add_state).await;
    nfa.add_start(StateId(0));
    (nfa.state_count() == states.len()).then_some(nfa)
}
