//! Streams, queries, pauses and drops racing with swaps. `NERODE_STRESS_SWAPS` sets the length.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use nerode::{Matcher, Pool, Publish, Relation, StopReason};

use crate::oracle::{Found, Oracle};
use crate::{assert_same, feed, finish, generate, pieces, step, stepped, without_rules};

/// Scans until told to stop. Returns how often the plan changed in the middle of the text.
fn scan_again_and_again(
    rng: &mut Rng,
    matcher: &Matcher,
    (text, expected): (&[u8], &[Found]),
    done: &AtomicBool,
) -> usize {
    let mut crossings = 0;
    while !done.load(Relaxed) {
        let mut streams = vec![(matcher.stream(), Vec::new(), text); 8];
        let mut changes = usize::MAX;
        while streams.iter().any(|(.., rest)| !rest.is_empty()) {
            let (stream, all, rest) = &mut streams[rng.usize(..8)];
            all.extend(feed(stream, rest.split_off(..rng.usize(..400).min(rest.len())).unwrap()));
            let progress = matcher.progress();
            let now = progress.swaps() + progress.promotions();
            crossings += usize::from(now > std::mem::replace(&mut changes, now));
            std::thread::yield_now();
        }
        for (mut stream, mut all, _) in streams {
            all.extend(finish(&mut stream));
            assert_same(&all, expected, "a racing stream");
        }
    }
    crossings
}

#[test]
fn nothing_is_lost_or_doubled_across_racing_swaps() {
    let wanted = std::env::var("NERODE_STRESS_SWAPS").map_or(5000, |swaps| swaps.parse().unwrap());
    let pool = Pool::new(NonZeroUsize::new(2).unwrap());
    let builder = Matcher::builder().any_match(true).publish(Publish::Each).pool(&pool);
    let (mut swaps, crossings, mut seed) = (0, AtomicUsize::new(0), 0);
    while swaps < wanted || crossings.load(Relaxed) == 0 {
        seed += 1;
        let rng = &mut Rng::with_seed(seed);
        let mut rules = generate::words(rng, 100);
        let text = generate::prose(rng, &rules, 2, 2000);
        rules.extend(
            [r"\bk\w+s\b", "(?m)^(ba|ce)+d", "(?m)ing$"].map(|rule| format!("(?-u){rule}")),
        );
        let expected = without_rules(Oracle::new(&rules, true).matches(&text));
        let truth = Matcher::builder().any_match(true).patterns(&rules).unwrap();
        assert!(truth.wait().is_minimal());

        let (matcher, done) = (builder.patterns(&rules).unwrap(), AtomicBool::new(false));
        let mut orphan = matcher.stream();
        let head = feed(&mut orphan, &text[..777]);
        std::thread::scope(|scope| {
            for mut rng in [rng.fork(), rng.fork()] {
                let (matcher, done, case, crossings) =
                    (&matcher, &done, (&*text, &*expected), &crossings);
                scope.spawn(move || {
                    crossings
                        .fetch_add(scan_again_and_again(&mut rng, matcher, case, done), Relaxed)
                });
            }
            let queries = scope.spawn(|| {
                let leave_at = if seed % 4 == 0 { rng.usize(..300) } else { usize::MAX };
                while !matcher.progress().is_minimal() && matcher.progress().swaps() < leave_at {
                    let [p, q] = [(); 2].map(|()| &text[..rng.usize(..300)]);
                    let right = truth.relation(&truth.state_after(p), &truth.state_after(q));
                    let (p, q) = (matcher.state_after(p), matcher.state_after(q));
                    assert!([right, Relation::Unknown].contains(&matcher.relation(&p, &q)));
                    assert_eq!(matcher.prove(&p, &q), right);
                    if rng.u8(..20) == 0 {
                        matcher.pause();
                        let stop = matcher.wait().stop();
                        assert!(
                            matches!(stop, Some(StopReason::Paused | StopReason::Minimal)),
                            "{stop:?}"
                        );
                        matcher.resume();
                    }
                    std::thread::yield_now();
                }
            });
            let outcome = queries.join();
            done.store(true, Relaxed);
            outcome.unwrap();
        });
        swaps += matcher.progress().swaps();
        drop(matcher);
        let all = [head, feed(&mut orphan, &text[777..]), finish(&mut orphan)].concat();
        assert_same(&all, &expected, "a stream that outlived its matcher");
    }
    println!("{swaps} swaps in {seed} matchers; {crossings:?} seen in mid-text");
}

#[test]
fn nothing_is_lost_or_doubled_while_gap_rules_are_cut() {
    let mut crossings = 0;
    for seed in pieces::seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let (mut rules, text) = (pieces::rules(rng), pieces::text(rng, 3000));
        rules.extend(["[a-c]+[xy]", "(?m)^.", "[QZ]{2}"].map(String::from));
        let expected = Oracle::new(&rules, true).matches(&text);
        rules.extend(pieces::ballast());
        let (matcher, done) = (stepped().patterns(&rules).unwrap(), AtomicBool::new(false));
        let mut early = matcher.stream();
        let head = feed(&mut early, &text[..777]);
        std::thread::scope(|scope| {
            let scans = [rng.fork(), rng.fork()].map(|mut rng| {
                let (matcher, done, case) = (&matcher, &done, (&*text, &*expected));
                scope.spawn(move || scan_again_and_again(&mut rng, matcher, case, done))
            });
            while step(&matcher, 50_000).stop() == Some(StopReason::OutOfSteps) {}
            done.store(true, Relaxed);
            crossings += scans.map(|scan| scan.join().unwrap()).iter().sum::<usize>();
        });
        assert!(matcher.progress().pieces() > 0, "seed {seed}");
        let all = [head, feed(&mut early, &text[777..]), finish(&mut early)].concat();
        assert_same(&all, &expected, "a stream that missed every plan");
    }
    assert!(crossings > 0, "no stream was open while its plan changed");
}
