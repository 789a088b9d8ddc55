//! Rule sets beside Hyperscan and regex-automata, as ratios within one run.
//!
//! `cargo bench --bench rules -- WORD...` runs the rows whose name has every word.
//!
//! | Name | Measures |
//! |---|---|
//! | `race/SET/TEXT/WAY/ENGINE` | A settled matcher beside Hyperscan, and beside one with no budget |
//! | `from-patterns/SET` | Compiling and scanning together |
//! | `load/SET` | Loading a settled matcher |
//! | `classify/SET` | The classifier beside lines, `RegexSet` and aho-corasick |
//! | `cliffs/KIND/CASE` | Inputs that could cost far more than their neighbours |
//! | `pieces/SET`, `budgets/SET` | What minimizing and a limited budget buy |
//! | `hostile/`, `warm-up/` | Text against the prefilter, and the points of the chart |
//!
//! `TEXT` is `own` or `source`. `WAY` is `64k`, `1460`, `records` or `no-budget`. `ENGINE` is
//! `settled`, `lazy` or `hyperscan`, so `race/gitleaks/source/records/settled` suits a profiler.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `NERODE_DATA` | The folder of the real sets and texts |
//! | `NERODE_BENCH_CACHE` | The folder for Hyperscan's databases, instead of one under `target` |
//! | `NERODE_BENCH_ROUNDS` | How often each scan runs, instead of as often as time allows |

mod budgets;
mod classify;
mod cliffs;
mod entry;
mod from_patterns;
mod hostile;
mod hyperscan;
mod lazy_peer;
mod load;
mod pieces;
mod race;
mod report;
mod scan;
mod settled;
mod source_code;
#[path = "../support/mod.rs"]
mod support;
mod turns;
mod warm_up;

use entry::Entry;
use nerode::{Flavor, Matcher, MatcherBuilder, Syntax};
use support::{Sheet, rule_sets};

/// Default options, but on bytes.
fn on_bytes() -> MatcherBuilder {
    Matcher::builder().syntax(Syntax::default().unicode(false))
}

/// Default options, but PCRE on bytes, as Hyperscan reads the rules.
fn as_hyperscan() -> MatcherBuilder {
    Matcher::builder().syntax(Syntax::default().flavor(Flavor::Pcre).unicode(false))
}

fn main() {
    let (sets, pcre_sets) = (rule_sets::all(), rule_sets::pcre());
    let mut entries = Vec::from_iter(sets.iter().chain(&pcre_sets).map(Entry::new));
    entries.sort_by_key(|entry| !entry.set.is_real);
    race::run(&entries).iter().for_each(Sheet::print);
    from_patterns::run(&entries).print();
    load::run(&entries).print();
    classify::run(&sets).print();
    cliffs::run(&sets).print();
    pieces::run(&sets).print();
    budgets::run(&sets).print();
    hostile::run().print();
    warm_up::run(&sets);
}
