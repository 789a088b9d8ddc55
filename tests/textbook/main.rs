//! The classic algorithms against the engine, brute force and cases with known answers.

mod cases;
mod limits;
mod properties;

use nerode::textbook::{self, TooLarge, Watson};
use nerode::{Budget, Dfa, Output, Quotient, StateId};

type Algorithm = fn(&Dfa) -> Result<Quotient, TooLarge>;

const ALGORITHMS: [(&str, Algorithm); 4] = [
    ("moore", |dfa| Ok(textbook::moore(dfa)?.quotient())),
    ("table", |dfa| Ok(textbook::fill_table(dfa)?.quotient())),
    ("hopcroft-ullman", textbook::hopcroft_ullman),
    ("watson", |dfa| {
        let mut watson = Watson::new(dfa)?;
        watson.run(Budget::unlimited())?;
        Ok(watson.snapshot())
    }),
];

/// The start is the first edge's source.
fn automaton(edges: &[(u32, u32, u8)], is_final: impl Fn(u32) -> bool) -> Dfa {
    let mut builder = Dfa::builder();
    for state in 0..=edges.iter().map(|edge| edge.0.max(edge.1)).max().unwrap() {
        builder.add_state(if is_final(state) { Output::accept() } else { Output::reject() });
    }
    for &(from, to, symbol) in edges {
        builder.add_edge(StateId::new(from), symbol, StateId::new(to));
    }
    builder.set_start(StateId::new(edges[0].0));
    builder.build().unwrap()
}

/// One symbol, and two final states half a turn apart.
fn cycle(states: u32) -> Dfa {
    let edges: Vec<_> = (0..states).map(|state| (state, (state + 1) % states, b'a')).collect();
    automaton(&edges, |state| state % (states / 2) == 0)
}
