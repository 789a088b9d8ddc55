//! `nerode scan`: match a stream while the worker minimizes the tables under it.

mod ends;
mod input;
mod lines;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use nerode::Matcher;
use serde_json::json;

use self::input::Input;
use crate::outcome::{Failure, Outcome, Status, note};
use crate::rules::{RuleFlags, WorkerFlags};
use crate::stats;
use crate::wording::count;

const EXAMPLES: &str = "\
Examples:
  nerode scan -e 'ERROR [0-9]+' -e 'panic' app.log    Print END<tab>RULE for each match
  tail -f app.log | nerode scan --lines -f rules.txt  Print matching lines as they come
  nerode scan --count -F -i -f words.txt --stats a.txt
  nerode scan --db rules.ndb --json app.log

Exit status: 0 for a match, 1 for none, 2 for an error.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files to scan; without any, or with `-`, standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Load a matcher that `nerode compile` saved, in place of rules
    #[arg(long, value_name = "FILE", conflicts_with_all = RuleFlags::FIXED_BY_SAVING)]
    db: Option<PathBuf>,
    /// Print only the number of matches, or of lines with --lines
    #[arg(short, long)]
    count: bool,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
    /// At the end, report on the scan and the tables on standard error
    #[arg(long)]
    stats: bool,
    /// Report each new table on standard error as it comes
    #[arg(long)]
    progress: bool,
    /// At the end of the input, wait for the worker to stop
    #[arg(long)]
    wait: bool,
    /// Replay the input as if live, a line at this interval
    #[arg(long, value_name = "DURATION", value_parser = humantime::parse_duration)]
    pace: Option<Duration>,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    worker: WorkerFlags,
}

/// How one input's matches are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Text,
    Json,
    Nothing,
}

struct Printer<'a> {
    out: &'a mut BufWriter<io::StdoutLock<'static>>,
    style: Style,
    /// What each record begins with: the file's name, if there are several, and JSON's brace.
    prefix: Vec<u8>,
    matches: u64,
}

pub fn run(args: Args) -> Outcome {
    let stdin = [PathBuf::from("-")];
    let files = if args.files.is_empty() { &stdin[..] } else { &args.files };
    if args.rules.reads_stdin() && files.contains(&stdin[0]) {
        return Err("standard input cannot hold both the rules and the text".into());
    }
    let matcher = load(&args)?;
    let watcher = args.progress.then(|| {
        let events = matcher.events();
        matcher.resume();
        std::thread::Builder::new()
            .spawn(|| events.filter_map(|e| stats::describe(&e)).for_each(note))
    });

    let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    let (mut bytes, mut matches, mut failed) = (0, 0, false);
    let mut buffer = Vec::new();
    for path in files {
        let mut input = Input::open(path, args.pace, &mut buffer);
        matches += scan(&args, &matcher, &mut input, (files.len() > 1).then_some(path), &mut out)
            .map_err(|error| {
            io::Error::new(error.kind(), format!("standard output: {error}"))
        })?;
        bytes += input.bytes();
        if let Some(error) = input.error() {
            note(format_args!("{}: {error}", input::name(path).display()));
            failed = true;
        }
    }

    let progress = if args.wait { matcher.wait() } else { matcher.progress() };
    progress.failure().inspect(|cause| note(format_args!("warning: {cause}")));
    let report = args.stats.then(|| {
        if !args.json {
            let matches = if matcher.matches_lines() {
                count(matches as usize, "matching line")
            } else {
                format!("matches: {matches}")
            };
            return format!(
                "nerode: {bytes} bytes, {matches}\nnerode: {}",
                stats::to_text(&matcher, &progress)
            );
        }
        let mut object = stats::to_json(&matcher, &progress);
        (object["bytes"], object["matches"]) = (json!(bytes), json!(matches));
        object.to_string()
    });
    if let Some(Ok(watcher)) = watcher {
        // The events end with the worker, and the report must be the last line.
        matcher.cancel();
        let _ = watcher.join();
    }
    if let Some(report) = report {
        let _ = writeln!(io::stderr(), "{report}");
    }
    Ok(match (failed, matches) {
        (true, _) => Status::Error,
        (false, 0) => Status::No,
        (false, _) => Status::Yes,
    })
}

fn load(args: &Args) -> Result<Matcher, Failure> {
    let builder = args.worker.builder().paused(args.progress);
    let Some(path) = &args.db else {
        if args.rules.is_empty() {
            return Err("give rules with -e PATTERN, -f RULES or --db FILE".into());
        }
        return args.rules.build(builder);
    };
    let loaded = File::open(path).map_err(Into::into).and_then(|file| builder.load(file));
    let matcher = loaded.map_err(|error| format!("{}: {error}", path.display()))?;
    if args.rules.lines && !matcher.matches_lines() {
        return Err(format!("{}: compile it with --lines to scan lines", path.display()).into());
    }
    Ok(matcher)
}

/// Returns the number of matches. Only a failure to print is an error; the input keeps its own.
fn scan(
    args: &Args,
    matcher: &Matcher,
    input: &mut Input<'_>,
    shown_as: Option<&Path>,
    out: &mut BufWriter<io::StdoutLock<'static>>,
) -> io::Result<u64> {
    let separator: &[u8] = if matcher.matches_lines() { b":" } else { b"\t" };
    let prefix = match (shown_as.map(input::name), args.json) {
        (None, false) => Vec::new(),
        (None, true) => b"{".into(),
        (Some(name), false) => [name.as_os_str().as_encoded_bytes(), separator].concat(),
        (Some(name), true) => format!(r#"{{"file":{},"#, json!(name.to_string_lossy())).into(),
    };
    let style = match (args.count, args.json) {
        (true, _) => Style::Nothing,
        (false, true) => Style::Json,
        (false, false) => Style::Text,
    };
    let mut printer = Printer { out, style, prefix, matches: 0 };
    match matcher.matches_lines() {
        true => lines::scan(matcher.stream(), input, &mut printer)?,
        false => ends::scan(matcher.stream(), input, &mut printer)?,
    }
    let Printer { out, prefix, matches, .. } = printer;
    if args.count && input.error().is_none() {
        match (shown_as, args.json) {
            (None, _) => writeln!(out, "{matches}")?,
            (Some(_), false) => out.write_all(&prefix).and_then(|()| writeln!(out, "{matches}"))?,
            (Some(_), true) => {
                out.write_all(&prefix).and_then(|()| writeln!(out, r#""count":{matches}}}"#))?
            }
        }
    }
    out.flush()?;
    Ok(matches)
}
