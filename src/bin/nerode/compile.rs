//! `nerode compile`: build a matcher ahead of time and save it.

use std::io::{self, Write};
use std::path::PathBuf;

use nerode::format::write_atomically;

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
    /// The file to write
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
    let matcher = args.rules.build(args.worker.builder())?;
    let progress = matcher.wait();
    progress.failure().inspect(|cause| note(format_args!("warning: {cause}")));
    write_atomically(&args.output, |out| matcher.save(out))
        .map_err(|error| format!("{}: {error}", args.output.display()))?;
    match args.json {
        true => writeln!(io::stdout(), "{}", stats::to_json(&matcher, &progress))?,
        false => note(stats::to_text(&matcher, &progress)),
    }
    Ok(Status::Yes)
}
