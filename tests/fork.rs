//! A process that forks while its matchers work.
//!
//! This is one test, because the harness starts and ends a thread for each, and the standard
//! library does not survive a fork at such a moment.

#![cfg(unix)]
#![expect(unsafe_code, reason = "no safe interface forks")]

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use nerode::{Events, Matcher, MatcherBuilder, Pool, StopReason};

const FORKS: usize = 40;
/// The seconds after which a process counts as hung, and is killed.
const PATIENCE: u32 = 60;

/// Runs `check` in a child process, and fails if it panics or hangs.
#[track_caller]
fn in_child(check: impl FnOnce()) {
    // SAFETY: The child runs `check` and exits, so it never returns to the harness.
    let child = unsafe { libc::fork() };
    assert!(child >= 0, "the fork failed");
    if child == 0 {
        // SAFETY: It only sets a timer, whose signal kills this process.
        unsafe { libc::alarm(PATIENCE) };
        let failed = catch_unwind(AssertUnwindSafe(check)).is_err();
        // SAFETY: It ends this process and runs nothing more in it.
        unsafe { libc::_exit(failed.into()) };
    }
    let mut status = 0;
    // SAFETY: `status` is valid to write to.
    assert_eq!(unsafe { libc::waitpid(child, &mut status, 0) }, child);
    assert!(libc::WIFEXITED(status), "the child hung or crashed, with status {status}");
    assert_eq!(libc::WEXITSTATUS(status), 0, "the child panicked");
}

/// A matcher with several slices of work, whose least share keeps it from finishing soon.
fn slow(builder: &MatcherBuilder) -> Matcher {
    let words = (0..2000).map(|number| format!("<{}>", number * 7));
    let matcher = builder.clone().any_match(true).paused(true).words(words).unwrap();
    matcher.pool().set_cpu_share(0.0);
    matcher.resume();
    matcher
}

fn hurry(matcher: &Matcher) {
    matcher.pool().set_cpu_share(f64::INFINITY);
}

fn assert_matches(matcher: &Matcher) {
    let (mut stream, mut ends) = (matcher.stream(), Vec::new());
    stream.feed(b"<7><8><13993>", |hit| ends.push(hit.end()));
    assert_eq!(ends, [3, 13]);
}

fn assert_settles(matcher: &Matcher) {
    assert_matches(matcher);
    assert!(matcher.wait().is_minimal());
    assert_matches(matcher);
}

/// Runs `main` while other threads repeat the chores. None of them starts or ends meanwhile.
fn beside(chores: &[&(dyn Fn() + Sync)], main: impl FnOnce()) {
    let (started, is_done) = (Barrier::new(chores.len() + 1), AtomicBool::new(false));
    thread::scope(|scope| {
        for chore in chores {
            scope.spawn(|| {
                started.wait();
                while !is_done.load(Relaxed) {
                    chore();
                }
            });
        }
        started.wait();
        let result = catch_unwind(AssertUnwindSafe(main));
        is_done.store(true, Relaxed);
        result.unwrap();
    });
}

/// Each call is the first that its child makes, and the worker is in the middle of a slice.
fn any_call_resumes_the_worker(builder: &MatcherBuilder) {
    let calls: [fn(&Matcher, Events); _] = [
        |matcher, _| drop(matcher.wait()),
        |_, events| drop(events.last()),
        |_, events| drop(events.until_rest().last()),
        |matcher, _| {
            while matcher.progress().stop().is_none() {
                thread::yield_now();
            }
        },
        // Looking at the groups takes no lock, so only the stream can resume the worker.
        |matcher, _| {
            while !matcher.groups().iter().all(nerode::Group::is_minimal) {
                assert_matches(matcher);
            }
            matcher.wait();
        },
    ];
    for call in calls {
        let matcher = slow(builder);
        let events = matcher.events();
        hurry(&matcher);
        in_child(|| {
            call(&matcher, events);
            assert!(matcher.progress().is_minimal());
            assert_matches(&matcher);
        });
        assert_settles(&matcher);
    }
}

fn children_fork_and_build_and_cancel(builder: &MatcherBuilder) {
    let matcher = slow(builder);
    let settle = |matcher: &Matcher| {
        hurry(matcher);
        assert_settles(matcher);
    };
    in_child(|| {
        in_child(|| settle(&matcher));
        let own = slow(builder);
        in_child(|| [&own, &matcher].into_iter().for_each(settle));
        [&own, &matcher].into_iter().for_each(settle);
    });
    in_child(|| {
        matcher.cancel();
        assert_eq!(matcher.wait().stop(), Some(StopReason::Cancelled));
    });
    settle(&matcher);
}

fn forks_race_with_other_threads(builder: &MatcherBuilder) {
    let matcher = slow(builder);
    let (events, moment) = (matcher.events(), Duration::from_millis(1));
    let [p, q] = [b"<7", b"<8"].map(|text| matcher.state_after(text));
    let chores: [&(dyn Fn() + Sync); _] = [
        &|| drop(matcher.progress()),
        &|| assert_ne!(matcher.prove(&p, &q), nerode::Relation::Equivalent),
        &|| drop(matcher.wait_timeout(moment)),
        &|| drop(events.recv_timeout(moment)),
        &|| {
            matcher.pause();
            matcher.wait();
            matcher.resume();
        },
        // Worker threads start and end all the time.
        &|| drop(Matcher::builder().pool(&Pool::default()).words(["a"]).unwrap().wait()),
    ];
    beside(&chores, || {
        for _ in 0..FORKS {
            in_child(|| {
                assert_eq!(matcher.prove(&p, &q), nerode::Relation::Distinct);
                hurry(&matcher);
                matcher.resume();
                while events.recv_timeout(Duration::MAX).is_ok() {}
                assert_settles(&matcher);
            });
        }
        // A chore may be waiting for the worker, whose rest can be long.
        hurry(&matcher);
    });
    assert_settles(&matcher);
}

#[test]
fn matchers_settle_on_both_sides_of_a_fork() {
    let pool = Pool::new(NonZeroUsize::new(2).unwrap());
    for builder in [Matcher::builder(), Matcher::builder().pool(&pool)] {
        any_call_resumes_the_worker(&builder);
        children_fork_and_build_and_cancel(&builder);
        forks_race_with_other_threads(&builder);
    }
}
