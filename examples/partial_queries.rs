//! Queries: ask about pairs and classes before the automaton is minimal.

use nerode::{AutomatonError, Budget, Dfa, Matcher};

fn main() -> Result<(), AutomatonError> {
    let trie = Dfa::from_words(["walked", "walking", "talked", "talking", "tall"])?;
    let matcher = Matcher::builder().budget(Budget::unlimited().steps(0)).dfa(trie)?;
    let state = |text: &str| matcher.state_after(text.as_bytes());
    let show = |when: &str| {
        let progress = matcher.wait();
        println!("{when}: {} states, at least {}", progress.states(), progress.lower_bound());
        for (p, q) in [("walk", "talk"), ("wal", "tal")] {
            println!("  {p} and {q}: {:?}", matcher.relation(&state(p), &state(q)));
        }
    };

    show("with no budget");
    matcher.prove(&state("walk"), &state("talk"));
    show("after proving one pair");
    matcher.add_budget(Budget::unlimited());
    show("minimal");
    for class in matcher.snapshot().iter().flat_map(|snapshot| snapshot.classes()) {
        println!("class {:?}", class.iter().map(|state| state.index()).collect::<Vec<_>>());
    }
    Ok(())
}
