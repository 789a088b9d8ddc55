//! A minimization worked through as in a textbook.

use nerode::format::{Kind, Machine};
use nerode::{StateId, textbook};

use super::{DEAD, tables};
use crate::outcome::Failure;
use crate::wording::{count, printable};

const MAX_STATES: usize = 1000;

pub fn explain(machine: &Machine) -> Result<String, Failure> {
    let input = machine.dfa();
    if input.state_count() > MAX_STATES {
        let states = input.state_count();
        return Err(format!(
            "too large to explain in full: {states} states, and the limit is {MAX_STATES}; \
             --pair and `nerode minimize` have no such limit"
        )
        .into());
    }
    // Courses treat the dead state like any other, but not in a machine with outputs.
    let has_outputs = matches!(machine.kind(), Kind::Mealy | Kind::Moore);
    let dfa = if has_outputs { input.clone() } else { input.complete()? };
    let mut names: Vec<_> = input.states().map(|s| printable(&machine.state_name(s))).collect();
    names.push(DEAD.to_owned());
    let list = |states: &[StateId]| states.iter().map(|s| &*names[s.index()]).collect::<Vec<_>>();
    let sets = |blocks: &[Vec<StateId>]| {
        let set = |block: &Vec<_>| format!("{{{}}}", list(block).join(","));
        blocks.iter().map(set).collect::<Vec<_>>().join(" ")
    };

    let mut states = textbook::reachable(&dfa);
    states.sort_unstable();
    let unreachable: Vec<_> = input.states().filter(|s| states.binary_search(s).is_err()).collect();
    let mut text = format!("Input: {}, {}\n", machine.kind(), count(input.state_count(), "state"));
    text += &match &unreachable[..] {
        [] => "Unreachable: none\n".to_owned(),
        states => format!("Unreachable: {}\n", list(states).join(" ")),
    };
    if states.last().is_some_and(|last| last.index() == input.state_count()) {
        text += &format!("Missing edges lead to the dead state {DEAD}.\n");
    }

    let rounds = textbook::moore(&dfa)?;
    text += "\nRounds: in round k, a block holds the states that no word of up to k symbols separates\n";
    let mut last = Vec::new();
    for (round, blocks) in rounds.partitions().enumerate() {
        text += &format!("  {round}: {}\n", sets(&blocks));
        last = blocks;
    }
    text += &format!("  {}: no change\n\n", rounds.partitions().len());
    text += &tables::pairs(&dfa, &states, &names);

    let quotient = rounds.quotient();
    text += &format!("\nClasses: {}\n", sets(&last));
    if let Some(dead) = last.iter().find(|block| quotient.state_of(block[0]).is_none()) {
        let dead = sets(std::slice::from_ref(dead));
        text += &format!("Nothing is accepted from {dead}, so the result leaves it out.\n");
    }
    let class_name = |class: Vec<StateId>| match class[..] {
        [state] => names[state.index()].clone(),
        _ => sets(&[class]),
    };
    let class_names: Vec<_> = quotient.classes().into_iter().map(class_name).collect();
    text += &format!("\nMinimal: {}\n", count(class_names.len(), "state"));
    Ok(text + &tables::transitions(&machine.apply(&quotient), &class_names))
}
