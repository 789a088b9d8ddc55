//! Budgets: minimize in slices with no thread, and then under a matcher.

use std::time::Duration;

use nerode::{AutomatonError, Dfa, Matcher, Minimizer};

fn main() -> Result<(), AutomatonError> {
    let trie = Dfa::from_words((0..200_000).map(|number| (number * 7).to_string()))?;

    let mut minimizer = Minimizer::new(trie.clone());
    loop {
        let report = minimizer.run(Duration::from_millis(5));
        println!("{} states after {:.1?}: {}", report.states(), report.elapsed(), report.stop());
        if report.is_minimal() {
            break;
        }
    }

    let matcher = Matcher::builder().budget(Duration::from_millis(5)).dfa(trie)?;
    while !matcher.wait().is_minimal() {
        println!("the matcher's table has {} states; adding 10 ms", matcher.progress().states());
        matcher.add_budget(Duration::from_millis(10));
    }
    println!("the matcher's table has {} states", matcher.progress().states());
    Ok(())
}
