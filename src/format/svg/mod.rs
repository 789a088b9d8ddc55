//! Pictures of machines, with no Graphviz installed.
//!
//! ```
//! use nerode::Dfa;
//! use nerode::format::{Machine, svg};
//!
//! let machine = Machine::from_bytes(Dfa::from_pattern("[a-z]+=[0-9]")?)?;
//! assert!(svg::draw(&machine)?.contains(">a-z<"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod labels;
mod layers;
mod place;
mod render;
mod text;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use self::render::{Edge, Node};
use crate::automaton::{Dfa, Quotient, StateId};
use crate::format::base::kind::Kind;
use crate::format::model::machine::Machine;
use crate::textbook::reachable;

const MAX_STATES: usize = 250;
const MAX_ARROWS: usize = 1000;

/// A machine has more than 250 states, or more than 1,000 edges once parallel ones are joined.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "too large to draw: {count} {what}, and the limit is {limit}; \
     write it in the `dot` format and lay that out with Graphviz"
)]
pub struct TooLarge {
    count: usize,
    what: &'static str,
    limit: usize,
}

fn check(count: usize, limit: usize, what: &'static str) -> Result<(), TooLarge> {
    if count > limit { Err(TooLarge { count, what, limit }) } else { Ok(()) }
}

/// Draws the machine from left to right. A merged state shows the names that it holds.
///
/// # Errors
///
/// If the picture would be too large to read.
pub fn draw(machine: &Machine) -> Result<String, TooLarge> {
    draw_filled(machine, |_| Some("#f4f6f8".to_owned()))
}

/// Draws the machine with a colour for each class of a quotient of its DFA. States that the
/// quotient drops are white, with a dashed outline.
///
/// # Errors
///
/// If the picture would be too large to read.
pub fn draw_classes(machine: &Machine, classes: &Quotient) -> Result<String, TooLarge> {
    draw_filled(machine, |state| classes.state_of(state).map(|class| colour(class.index())))
}

fn draw_filled(
    machine: &Machine,
    fill: impl Fn(StateId) -> Option<String>,
) -> Result<String, TooLarge> {
    let dfa = machine.dfa();
    check(dfa.state_count(), MAX_STATES, "states")?;
    let order = reading_order(dfa);
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, state)| places[state.index()] = place);

    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    for (from, &state) in order.iter().enumerate() {
        let mut arrows = BTreeMap::<_, Vec<_>>::new();
        for (symbol, target) in dfa.transitions(state) {
            arrows.entry(places[target.index()]).or_default().push(symbol);
        }
        let fill = fill(state);
        nodes.push(Node {
            text: labels::state(machine, state),
            is_dashed: fill.is_none(),
            fill: fill.unwrap_or_else(|| "white".to_owned()),
            is_final: dfa.output(state).is_final()
                && !matches!(machine.kind(), Kind::Mealy | Kind::Moore),
            loop_label: arrows.remove(&from).map(|symbols| labels::edge(machine, &symbols)),
        });
        for (to, symbols) in arrows {
            edges.push(Edge { ends: [from, to], label: labels::edge(machine, &symbols) });
        }
    }
    let loops = nodes.iter().filter(|node| node.loop_label.is_some()).count();
    check(edges.len() + loops, MAX_ARROWS, "arrows")?;
    Ok(render::render(&nodes, &edges))
}

/// From the start onwards, so that an edge points back only if it is part of a cycle. Unreachable
/// states come last.
fn reading_order(dfa: &Dfa) -> Vec<StateId> {
    // A state reaches more than those after it do, unless they lead back to it.
    let reach = |&state: &StateId| reachable(&Dfa { start: Some(state), ..dfa.clone() }).len();
    let mut order = reachable(dfa);
    order.sort_by_cached_key(|state| Reverse(reach(state)));
    let unreachable: Vec<_> = dfa.states().filter(|state| !order.contains(state)).collect();
    [order, unreachable].concat()
}

/// Light colours, each a golden angle round the wheel from the last.
fn colour(class: usize) -> String {
    let hue = (4.0 + 2.399_963 * class as f64) % std::f64::consts::TAU;
    let (middle, swing) = [(212.0, 43.0), (188.0, 58.0), (230.0, 25.0)][class / 8 % 3];
    let channel = |third: f64| (middle + swing * (hue - third * 2.094_395).cos()) as u8;
    format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(1.0), channel(2.0))
}
