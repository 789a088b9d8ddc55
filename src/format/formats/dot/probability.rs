//! Telling a Markov process from an automaton whose symbols happen to hold numbers.

use hashbrown::HashMap;

use super::graph::{Edge, Graph};
use crate::format::base::error::{Fault, Parsed, Shown};

/// Refuses a graph in which every label is `p`, `input:p` or `input/output:p`, and the edges of
/// some state share out a probability of 1.
pub(super) fn refuse_markov(graph: &Graph, edges: &[Edge]) -> Parsed<()> {
    let mut inputs = HashMap::new();
    let mut parsed = HashMap::new();
    let mut fractions = Vec::new();
    for edge in edges {
        let Some(label) = edge.label else { return Ok(()) };
        let chance = *parsed.entry(label).or_insert_with(|| {
            let label = graph.label(label);
            let (action, number) = label.rsplit_once(':').unwrap_or(("", label));
            let next = inputs.len();
            let input = *inputs.entry(action.split('/').next()).or_insert(next);
            let chance = number.trim().parse::<f64>().ok();
            chance.filter(|chance| (0.0..=1.0).contains(chance)).map(|chance| (input, chance))
        });
        let Some((input, chance)) = chance else { return Ok(()) };
        if chance.fract() > 0.0 {
            fractions.push(((edge.from, input), chance, edge.line, label));
        }
    }
    fractions.sort_by_key(|fraction| fraction.0);
    for shares in fractions.chunk_by(|a, b| a.0 == b.0) {
        if (shares.iter().map(|share| share.1).sum::<f64>() - 1.0).abs() < 0.05 {
            let (.., line, label) = shares[0];
            let label = Shown(graph.label(label));
            let what = "this is a Markov process, not a finite automaton";
            let cause = format!("{what}: label {label} gives a probability");
            return Err(Fault::unsupported(cause).at(line as usize));
        }
    }
    Ok(())
}
