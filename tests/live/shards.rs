//! What one part of a matcher must not cost the others: rules, streams, work and memory.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};

use nerode::{Flavor, Matcher, MatcherBuilder, Pool, StopReason, Syntax, Tier};

use crate::cliffs::gap_rules;
use crate::{data, feed, pieces, run_out, scan, step, stepped};

/// They are cut into pieces first, since the long word keeps the set from being small. One table follows.
fn cut_and_then_tabulated() -> [String; 4] {
    ["QZ.*ZJ".into(), "QZ.*QQ".into(), "JQZJ".into(), "<=>".repeat(1400)]
}

/// The most memory that was booked between any two grants of steps, and the steps in all.
fn peak_and_steps(builder: MatcherBuilder, rules: &[String]) -> (Matcher, usize, u64) {
    let (matcher, mut peak, mut steps) = (builder.patterns(rules).unwrap(), 0, 0);
    while step(&matcher, 20_000).stop() == Some(StopReason::OutOfSteps) {
        (peak, steps) = (peak.max(matcher.progress().memory_bytes()), steps + 20_000);
    }
    (matcher, peak, steps)
}

#[test]
fn work_that_is_left_in_a_saved_matcher_is_finished() {
    let matcher = pieces::cut(&stepped(), &cut_and_then_tabulated());
    assert!(matcher.progress().pieces() > 0);
    let mut saved = Vec::new();
    matcher.save(&mut saved).unwrap();
    let loaded = stepped().load(&*saved).unwrap();
    assert_eq!(loaded.progress().pieces(), matcher.progress().pieces());
    let progress = run_out(&loaded);
    assert_eq!((progress.is_minimal(), progress.states()), (true, run_out(&matcher).states()));
}

#[test]
fn no_rule_decides_for_the_others() {
    let mut rules = Vec::from_iter((0..40).map(|rule| format!("abc{rule}.*def{rule}")));
    rules.extend((2..=16).map(|len| format!("[a-z]{{{len}}}[0-9]")));
    let matcher = Matcher::builder().patterns(&rules).unwrap();
    matcher.wait();
    assert!(matcher.tiers()[..40].iter().all(|rule| rule.1 == Tier::Table));
}

#[test]
fn cutting_books_its_memory_and_uses_the_room_that_is_there() {
    for (count, limit) in [(60_000, 128 << 20), (20_000, 40 << 20)] {
        let builder = stepped().memory_limit(limit);
        let before = builder.patterns(gap_rules(count)).unwrap().progress().memory_bytes();
        let (matcher, peak, _) = peak_and_steps(builder, &gap_rules(count));
        assert_eq!(matcher.progress().table_rules(), count);
        assert!(before + 50 * count < peak && peak <= limit, "{before} and then {peak}");
    }
}

#[test]
fn an_idle_stream_keeps_no_replaced_tables() {
    let [unvisited, idle] = [false, true].map(|is_visited| {
        let matcher = pieces::cut(&stepped(), &cut_and_then_tabulated());
        let (mut stream, with_pieces) = (matcher.stream(), matcher.progress().memory_bytes());
        if is_visited {
            feed(&mut stream, "QZ ");
        }
        let with_table = run_out(&matcher).memory_bytes();
        assert_eq!(feed(&mut stream, "ZJ").len(), usize::from(is_visited));
        (with_pieces, with_table)
    });
    // The stream needs the NFA to find its place, and that is all that a matcher has before it is cut.
    let nfa = stepped().patterns(cut_and_then_tabulated()).unwrap().progress().memory_bytes();
    assert!(idle.0 > nfa && idle.1 <= unvisited.1 + nfa, "{unvisited:?}, {idle:?} and {nfa}");
}

#[test]
fn a_single_match_is_not_reported_again_after_its_callback_panicked() {
    let builder = Matcher::builder().syntax(Syntax::default().flavor(Flavor::Hyperscan));
    let mut stream = builder.patterns(["/a/H", "/b/"]).unwrap().stream();
    assert!(catch_unwind(AssertUnwindSafe(|| stream.feed(b"a", |_| panic!("planted")))).is_err());
    let rules = Vec::from_iter(feed(&mut stream, "aba").iter().map(|found| found.1));
    assert_eq!(rules, [1]);
}

#[test]
#[ignore = "needs NERODE_DATA"]
fn a_scan_does_not_starve_the_worker() {
    let syntax = Syntax::default().flavor(Flavor::Pcre).unicode(false);
    let builder = stepped().syntax(syntax).skip_invalid(true).memory_limit(24 << 20);
    let text = std::fs::read(data::path("haystacks/opensubtitles-en.txt")).unwrap();
    let [idle, busy] = [0, 4000].map(|len| {
        let matcher = builder.patterns(data::lines("pcre/spamassassin.txt")).unwrap();
        scan(&matcher, &text[..20 * len]);
        let mut chunks = text.chunks(4000).cycle();
        while step(&matcher, 500_000).stop() == Some(StopReason::OutOfSteps) {
            scan(&matcher, &chunks.next().unwrap()[..len / 8]);
        }
        (matcher.progress().table_rules(), matcher.tiers())
    });
    assert!(idle.0 >= 1345 && idle == busy, "{} and {}", idle.0, busy.0);
}

#[test]
#[ignore = "needs NERODE_DATA"]
fn many_matchers_on_one_thread_hold_tens_of_mib() {
    let (uap, pool) = (data::lines("rules/uap-user-agents.txt"), Pool::new(NonZeroUsize::MIN));
    let builder = Matcher::builder().pool(&pool);
    let matchers =
        Vec::from_iter((0..30).map(|at| builder.patterns(&uap[10 * at..][..40]).unwrap()));
    loop {
        let all = Vec::from_iter(matchers.iter().map(Matcher::progress));
        let held: usize = all.iter().map(|progress| progress.memory_bytes()).sum();
        assert!(held < 100 << 20, "{held}");
        if all.iter().all(|progress| progress.stop().is_some()) {
            break assert!(all.iter().all(|progress| progress.lazy_rules() == 0));
        }
        std::thread::yield_now();
    }
}

#[test]
#[ignore = "needs NERODE_DATA"]
fn a_small_set_settles_sooner_than_a_large_one() {
    let rules = data::lines("rules/dotstar.txt");
    let builder = stepped().syntax(Syntax::default().unicode(false));
    let [few, many] = [20, 200].map(|count| peak_and_steps(builder.clone(), &rules[..count]).2);
    assert!(few < many, "{few} and {many} steps");
}
