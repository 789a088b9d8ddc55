//! Sizes that the slow algorithms refuse, and sizes that they must not.

use nerode::{Dfa, Output, StateId, Symbol, textbook};

use crate::{ALGORITHMS, cycle};

#[test]
fn a_refusal_names_both_algorithms() {
    for (name, algorithm) in ALGORITHMS {
        let message = algorithm(&cycle(200_000)).unwrap_err().to_string();
        assert!(message.contains(&format!("`{name}`")) && message.contains("`incremental`"));
    }
}

#[test]
fn a_large_alphabet_costs_by_its_edges() {
    let star = |rays: u32| {
        let mut builder = Dfa::builder();
        let hub = builder.add_state(Output::reject());
        for ray in 0..rays {
            let tip = builder.add_state(Output::accept());
            builder.add_edge(hub, Symbol::new(ray), tip);
        }
        builder.build().unwrap()
    };
    let dfa = star(100_000);
    assert_eq!(textbook::moore(&dfa).unwrap().quotient().dfa().state_count(), 2);
    assert_eq!(textbook::witness(&dfa, &star(99_999)), Some(vec![Symbol::new(99_999)]));
    assert_eq!(textbook::separating_word(&dfa, StateId::new(1), StateId::new(2)), None);
    let refusal = textbook::hopcroft_ullman(&star(1_000)).unwrap_err();
    assert!(refusal.to_string().contains("pairs times symbols"));
}
