//! `nerode compile`: build a matcher ahead of time and save it.

use std::path::PathBuf;

use crate::destination::Destination;
use crate::outcome::{Outcome, Status, note};
use crate::rules::{RuleFlags, WorkerFlags};
use crate::stats;

const EXAMPLES: &str = "\
Examples:
  nerode compile --lines -F -f words.txt -o words.ndb
  nerode scan --db words.ndb book.txt
  nerode compile -f rules.txt --budget 100ms -o rules.ndb    Scanning finishes the rest";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Print the summary as one JSON object on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    worker: WorkerFlags,
}

pub fn run(args: Args) -> Outcome {
    if args.rules.is_empty() {
        return Err("give rules with -e PATTERN or -f RULES".into());
    }
    let destination = Destination::new(Some(&args.output));
    args.rules.files().try_for_each(|path| destination.check_spares(Some(path)))?;
    if args.json {
        destination.check_beside_report()?;
    }
    let matcher = args.rules.build(args.worker.builder())?;
    let progress = matcher.wait();
    stats::warn(&matcher, &progress);
    destination.write(|out| matcher.save(out))?;
    match args.json {
        true => {
            let report = stats::to_json(&matcher, &progress);
            Destination::STDOUT.write_text(&format!("{report}\n"))?;
        }
        false => note(stats::to_text(&matcher, &progress)),
    }
    Ok(Status::Yes)
}
