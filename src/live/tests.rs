//! Faults that the public API cannot cause.

use std::num::NonZeroUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::*;
use crate::{Budget, StopReason};

fn ends(stream: &mut Stream, chunk: &[u8]) -> Vec<u64> {
    let mut ends = Vec::new();
    stream.feed(chunk, |hit| ends.push(hit.end()));
    ends
}

#[test]
fn a_panic_in_the_worker_is_reported_and_harms_no_stream_and_no_other_matcher() {
    let builder = Matcher::builder().any_match(true).pool(&Pool::default());
    let matcher =
        builder.clone().budget(Budget::unlimited().target_states(6)).words(["cat", "bat"]).unwrap();
    let (mut stream, events) = (matcher.stream(), matcher.events());
    assert_eq!((matcher.wait().states(), ends(&mut stream, b"ca")), (6, vec![]));
    matcher.job().panics.store(true, Relaxed);
    matcher.add_budget(Budget::unlimited());
    assert_eq!(events.last().unwrap().progress().stop(), Some(StopReason::Failed));
    matcher.resume();
    assert_eq!(matcher.wait().failure(), Some("the worker panicked: planted fault"));
    assert_eq!(ends(&mut stream, b"t bat"), [3, 7]);
    assert!(builder.words(["dog"]).unwrap().wait().is_minimal());
}

#[test]
fn a_thread_that_cannot_start_is_reported_and_harms_no_stream() {
    let pool = Pool::with_stack(NonZeroUsize::MIN, usize::MAX / 4);
    let matcher = Matcher::builder().pool(&pool).words(["cat"]).unwrap();
    for _ in ["at first", "after trying again"] {
        let progress = matcher.wait();
        assert_eq!(progress.stop(), Some(StopReason::Failed));
        assert!(
            progress.failure().unwrap().starts_with("the worker thread could not be started: ")
        );
        assert_eq!(ends(&mut matcher.stream(), b"a cat"), [5]);
        matcher.resume();
    }
}
