//! The worker's choice of its next step, on plans that are made by hand.

use std::sync::Arc;

use super::*;
use crate::interrupt::{Meter, finish};
use crate::rules::RuleSet;
use crate::scan::Ledger;

fn lazy(patterns: impl IntoIterator<Item: AsRef<str>>, status: Status) -> Shard {
    let (mut rules, ledger) = (RuleSet::default(), Ledger::new(usize::MAX));
    patterns.into_iter().for_each(|pattern| rules.push(pattern.as_ref().as_bytes()));
    let (program, _) = rules.compile(|_| true).unwrap();
    let memory = (&ledger, &Arc::new(ledger.book(0)));
    Shard::lazy(finish(ShardNfa::new(program, memory, &Meter::unlimited())), status)
}

fn gaps(count: usize) -> impl Iterator<Item = String> {
    (0..count).map(|rule| format!("<{rule}.*{rule}>"))
}

fn step(shards: impl Into<Vec<Shard>>) -> Step {
    next_step(&Plan { shards: shards.into(), ..Plan::default() })
}

const UNSELECTIVE: Status = Status {
    selectivity: Selectivity::Unselective,
    table: Attempt::NotMade,
    cut: Attempt::NotMade,
};

#[test]
fn a_small_set_seeks_one_table_for_all_its_shards_and_is_sorted_if_there_is_none() {
    let shards = |status| [lazy(["a+b"], status), lazy(gaps(2), status)];
    assert!(
        matches!(step(shards(Status::default())), Step::Tabulate(places, _) if places == [0, 1])
    );
    let failed = Status { table: Attempt::Failed, ..Status::default() };
    assert_eq!(step(shards(failed)), Step::Sort(vec![0, 1]));
}

#[test]
fn no_table_is_sought_without_evidence() {
    assert_eq!(step([lazy(gaps(20), Status::default())]), Step::Sort(vec![0]));
    assert_eq!(step([lazy(gaps(20), UNSELECTIVE)]), Step::Cut(0));
    assert!(matches!(step([lazy(gaps(2), UNSELECTIVE)]), Step::Tabulate(..)));
}

#[test]
fn plain_strings_may_have_any_number_of_states() {
    let words = (0..5000).map(|number| number.to_string());
    assert_eq!(step([lazy(words, Status::default())]), Step::Tabulate(vec![0], usize::MAX));
}

#[test]
fn a_shard_that_has_failed_keeps_no_other_waiting_and_tells_why() {
    let failed = Status { table: Attempt::Failed, cut: Attempt::Failed, ..UNSELECTIVE };
    let cramped = Status { cut: Attempt::NoRoom, ..failed };
    let shards = [lazy(gaps(1), failed), lazy(gaps(2), failed), lazy(gaps(20), cramped)];
    assert_eq!(
        shards.each_ref().map(Shard::tier),
        [Tier::Explodes, Tier::WouldNotPay, Tier::NoRoom]
    );
    assert_eq!(step(shards.clone()), Step::Rest);

    let reloaded = lazy(gaps(20), cramped.with_new_room());
    assert_eq!(reloaded.tier(), Tier::Pending);
    assert_eq!(step([&shards[..2], &[reloaded]].concat()), Step::Cut(2));
}
