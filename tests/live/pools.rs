//! The threads that matchers share.

use nerode::Matcher;

use crate::scan;

#[test]
fn a_thousand_matchers_with_no_pool_settle_on_few_threads() {
    let builder = Matcher::builder().paused(true);
    let matchers: Vec<_> =
        (0..1000).map(|n| builder.patterns([format!("id{n}[a-z]+")]).unwrap()).collect();
    // The least share keeps them all at work while the threads are counted.
    for matcher in &matchers {
        matcher.pool().set_cpu_share(0.0);
        matcher.resume();
    }
    if cfg!(target_os = "linux") {
        // The other tests have threads too: at most one test for each core, with a few each.
        let cores = std::thread::available_parallelism().unwrap().get();
        let threads = std::fs::read_dir("/proc/self/task").unwrap().count();
        assert!(threads < 100 + 4 * cores, "{threads} threads");
    }
    for (n, matcher) in matchers.iter().enumerate() {
        matcher.pool().set_cpu_share(f64::INFINITY);
        assert!(matcher.wait().is_minimal());
        let text = format!("id{n}x");
        assert_eq!(scan(matcher, &text), [(text.len() as u64, 0)]);
    }
}
