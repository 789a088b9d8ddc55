//! A matcher's progress, for people and as JSON.

use std::collections::BTreeMap;

use bytesize::ByteSize;
use nerode::{Event, EventKind, Matcher, Progress, Tier};
use serde_json::{Value, json};

use crate::outcome::note;
use crate::wording::count;

/// Runs of rule numbers listed for one tier before the list is cut.
const MOST_RUNS_SHOWN: usize = 12;

/// For each tier, its rules as inclusive runs of their numbers.
fn runs_by_tier(matcher: &Matcher) -> BTreeMap<Tier, Vec<[usize; 2]>> {
    let mut tiers = BTreeMap::<_, Vec<[usize; 2]>>::new();
    for (rule, tier) in matcher.tiers() {
        let (runs, number) = (tiers.entry(tier).or_default(), matcher.rule_number(rule) as usize);
        match runs.last_mut() {
            Some([_, last]) if *last + 1 == number => *last = number,
            _ => runs.push([number, number]),
        }
    }
    tiers
}

fn rules_in(runs: &[[usize; 2]]) -> usize {
    runs.iter().map(|[first, last]| last - first + 1).sum()
}

pub fn to_json(matcher: &Matcher, progress: &Progress) -> Value {
    let tiers = runs_by_tier(matcher).into_iter().map(
        |(tier, runs)| json!({ "tier": tier.to_string(), "count": rules_in(&runs), "rules": runs }),
    );
    json!({
        "states_before": progress.states_before(),
        "states": progress.states(),
        "lower_bound": progress.lower_bound(),
        "minimal": progress.is_minimal(),
        "stop": progress.stop().map(|stop| stop.to_string()),
        "failure": progress.failure(),
        "promotions": progress.promotions(),
        "swaps": progress.swaps(),
        "proofs": progress.proofs(),
        "table_bytes": progress.table_bytes(),
        "memory_bytes": progress.memory_bytes(),
        "tiers": tiers.collect::<Vec<_>>(),
    })
}

fn size(bytes: usize) -> ByteSize {
    ByteSize(bytes as u64)
}

/// Says if the worker failed, or left rules lazy that more memory would get onto tables.
pub fn warn(matcher: &Matcher, progress: &Progress) {
    progress.failure().inspect(|cause| note(format_args!("warning: {cause}")));
    if let Some(bytes) = progress.memory_wanted() {
        let rules = matcher.tiers().iter().filter(|rule| rule.1 == Tier::NoRoom).count();
        note(format_args!(
            "warning: no room to put {} on tables, so scanning is slower; try --memory {}MiB",
            count(rules, "rule"),
            bytes.div_ceil(1 << 20),
        ));
    }
}

pub fn to_text(matcher: &Matcher, progress: &Progress) -> String {
    let verdict = progress
        .stop()
        .map_or("still at work".to_owned(), |stop| stop.to_string().replace('_', " "));
    let mut text = format!(
        "{} -> {} ({verdict}), {}, {}, tables {}, held {}",
        progress.states_before(),
        count(progress.states(), "state"),
        count(progress.promotions(), "promotion"),
        count(progress.swaps(), "swap"),
        size(progress.table_bytes()),
        size(progress.memory_bytes()),
    );
    for (tier, runs) in runs_by_tier(matcher) {
        let why = match tier {
            Tier::Table => "on a table",
            Tier::Pending => "lazy, not decided yet",
            Tier::Explodes => "lazy, as it cannot be cut and has too many states",
            Tier::NoRoom => "lazy, as a table would not fit in --memory",
            _ => "lazy, as one more table would not pay",
        };
        let show = |&[first, last]: &[usize; 2]| {
            if first == last { first.to_string() } else { format!("{first}-{last}") }
        };
        let more = (runs.len() > MOST_RUNS_SHOWN).then(|| "...".to_owned());
        let shown: Vec<_> = runs.iter().take(MOST_RUNS_SHOWN).map(show).chain(more).collect();
        text += &format!("\n  {} {why}: {}", count(rules_in(&runs), "rule"), shown.join(" "));
    }
    text
}

pub fn describe(event: &Event) -> Option<String> {
    let progress = event.progress();
    let what = match (event.kind(), progress.stop()) {
        (EventKind::Promoted, _) => "built a table".to_owned(),
        (EventKind::Swapped, _) => format!("swap {}", progress.swaps()),
        (_, Some(nerode::StopReason::Paused) | None) => return None,
        (_, Some(stop)) => stop.to_string().replace('_', " "),
    };
    Some(format!("{what}: {}, {}", count(progress.states(), "state"), size(progress.table_bytes())))
}
