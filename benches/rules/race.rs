//! A settled matcher beside Hyperscan, on each set's own text and on source code.

use crate::entry::Entry;
use crate::report::{Ratios, add_row, count_mark};
use crate::scan::{Scan, Scanner, Way, counts_by_rule};
use crate::source_code::SOURCE_CODE;
use crate::support::{Sheet, figure, wanted};
use crate::turns::{SCAN_TIME, affordable, in_turns};

#[derive(Clone, Copy, PartialEq)]
enum Engine {
    Settled,
    Lazy,
    Hyperscan,
}

impl Engine {
    fn name(self) -> &'static str {
        match self {
            Self::Settled => "settled",
            Self::Lazy => "lazy",
            Self::Hyperscan => "hyperscan",
        }
    }
}

/// The settled matcher against one rival, in one way.
struct Heat {
    name: &'static str,
    title: &'static str,
    way: Way,
    rival: Engine,
}

/// The lazy matcher has a heat of its own, or its slowness would cut the text for Hyperscan's.
const HEATS: [Heat; 4] = [
    Heat {
        name: "64k",
        title: "Chunks of 64 KiB, over Hyperscan",
        way: Way::LARGE_CHUNKS,
        rival: Engine::Hyperscan,
    },
    Heat {
        name: "1460",
        title: "Chunks of 1,460 bytes, over Hyperscan",
        way: Way::Chunks(1460),
        rival: Engine::Hyperscan,
    },
    Heat {
        name: "records",
        title: "Records of 100 bytes, over Hyperscan",
        way: Way::Records(100),
        rival: Engine::Hyperscan,
    },
    Heat {
        name: "no-budget",
        title: "Chunks of 64 KiB, over no budget",
        way: Way::LARGE_CHUNKS,
        rival: Engine::Lazy,
    },
];

/// A scan is missing if the filter leaves it out, or if there is no Hyperscan.
#[derive(Default)]
struct Outcome {
    ours: Option<Scan>,
    rival: Option<Scan>,
    has_other_count: bool,
}

impl Heat {
    fn run(&self, entry: &Entry, text_name: &str) -> Outcome {
        let name = format!("race/{}/{text_name}/{}", entry.set.name, self.name);
        let is_wanted = |engine: Engine| wanted(&format!("{name}/{}", engine.name()));
        let mut engines = vec![Engine::Settled, self.rival];
        engines.retain(|&engine| is_wanted(engine));
        engines
            .retain(|&engine| engine != Engine::Hyperscan || entry.hyperscan(self.way).is_some());
        if engines.is_empty() {
            return Outcome::default();
        }
        let scan = |at: usize, text: &[u8], limit| match engines[at] {
            Engine::Settled => entry.settled().copy().scan(text, self.way, limit),
            Engine::Lazy => entry.lazy().scan(text, self.way, limit),
            Engine::Hyperscan => entry.hyperscan(self.way).unwrap().scan(text, self.way, limit),
        };
        let text = if text_name == "own" { &entry.set.text } else { &*SOURCE_CODE };
        let text = affordable(engines.len(), text, SCAN_TIME, scan);
        let scans = in_turns(engines.len(), 3, |at| scan(at, text, None));
        let of = |engine| Some(scans[engines.iter().position(|&other| other == engine)?]);

        let expected = of(Engine::Hyperscan).or_else(|| {
            let peer = is_wanted(Engine::Hyperscan).then(|| entry.hyperscan(self.way))??;
            Some(peer.scan(text, self.way, None))
        });
        let expected = expected.unwrap_or(scans[0]).matches;
        let mut line = format!("{name}: {} KiB", text.len() >> 10);
        for (engine, scan) in engines.iter().zip(&scans) {
            line += &format!(
                "; {} {} MB/s, {} matches",
                engine.name(),
                figure(scan.speed()),
                scan.matches
            );
        }
        eprintln!("{line}");
        let has_other_count = scans.iter().any(|scan| scan.matches != expected);
        if has_other_count {
            show_differences(entry, text, self.way);
        }
        Outcome { ours: of(Engine::Settled), rival: of(self.rival), has_other_count }
    }
}

/// Names the first rules that the settled matcher and Hyperscan count differently.
fn show_differences(entry: &Entry, text: &[u8], way: Way) {
    let Some(peer) = entry.hyperscan(way) else { return };
    let rules = entry.rules();
    let ours = counts_by_rule(&entry.settled().copy(), rules.len(), text, way);
    let theirs = counts_by_rule(peer, rules.len(), text, way);
    for at in (0..rules.len()).filter(|&at| ours[at] != theirs[at]).take(5) {
        eprintln!(
            "    rule {at}: {} against Hyperscan's {}: {:.200}",
            ours[at], theirs[at], rules[at]
        );
    }
}

/// The tables of speed and of cost for some sets.
fn tabulate<'a>(
    entries: impl Iterator<Item = &'a Entry<'a>>,
    titles: [&'static str; 2],
) -> [Sheet; 2] {
    let mut speeds = Sheet::new(
        titles[0],
        "Rules | Text | 64 KiB | Hyperscan | Ratio | 1,460 bytes | Hyperscan | Ratio | Records | Hyperscan | Ratio | 64 KiB | No budget | Ratio",
    );
    let mut costs = Sheet::new(
        titles[1],
        "Rules | Accepted by both | Worker ms | KiB after own text | After source code | Hyperscan's stream database | Share of twice that and 1 MiB",
    );
    let (mut ratios, mut shares) = (HEATS.map(|_| Ratios::default()), Ratios::default());
    for entry in entries {
        let set = entry.set;
        let memories = ["own", "source"].map(|text_name| {
            let outcomes = HEATS.map(|heat| heat.run(entry, text_name));
            outcomes.iter().find_map(|outcome| outcome.ours.or(outcome.rival))?;
            let mut cells = vec![text_name.to_owned()];
            for (outcome, ratios) in outcomes.iter().zip(&mut ratios) {
                let [ours, rival] = [outcome.ours, outcome.rival].map(|scan| Some(scan?.speed()));
                let ratio = ours.zip(rival).map(|(ours, rival)| ours / rival);
                let ratio = ratios.add(&format!("{}, {text_name}", set.name), ratio);
                cells.extend([
                    figure(ours),
                    figure(rival),
                    ratio + count_mark(!outcome.has_other_count),
                ]);
            }
            add_row(&mut speeds, set.name, cells);
            outcomes.iter().filter_map(|outcome| Some(outcome.ours?.memory)).max()
        });
        let Some(&memory) = memories.iter().flatten().max() else { continue };
        let database = entry.hyperscan(Way::LARGE_CHUNKS).map(Scanner::memory);
        let share = database.map(|database| memory as f64 / (2 * database + (1 << 20)) as f64);
        let kib = |bytes: Option<usize>| figure(bytes.map(|bytes| bytes as f64 / 1024.0));
        let cells = [
            format!("{} of {}", entry.rules().len(), set.rules.len()),
            figure(entry.settled().worker_millis),
            kib(memories[0]),
            kib(memories[1]),
            kib(database),
            shares.add(set.name, share),
        ];
        add_row(&mut costs, set.name, cells);
    }
    speeds
        .notes
        .extend(HEATS.iter().zip(&ratios).filter_map(|(heat, ratios)| ratios.summary(heat.title)));
    costs.notes.extend(shares.summary("Memory over twice Hyperscan's database and 1 MiB"));
    [speeds, costs]
}

pub fn run(entries: &[Entry]) -> Vec<Sheet> {
    let kinds = [
        (true, ["Real sets, once settled, in MB/s", "What the real sets cost"]),
        (false, ["Generated sets, once settled, in MB/s", "What the generated sets cost"]),
    ];
    let sheets = |(is_real, titles)| {
        tabulate(entries.iter().filter(|entry| entry.set.is_real == is_real), titles)
    };
    kinds.into_iter().flat_map(sheets).collect()
}
