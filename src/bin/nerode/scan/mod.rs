//! `nerode scan`: match a stream while the worker minimizes the tables under it.

mod ends;
mod input;
mod lines;
mod matching;
mod printer;
mod selection;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use nerode::{Extent, Matcher};
use serde_json::json;

use self::input::Input;
use self::lines::Selector;
use self::printer::{Layout, Printer, Style};
use self::selection::LineFlags;
use crate::file_id::check_is_not_stdout;
use crate::outcome::{Failure, Outcome, Status, note, stdout_failure, unless_closed};
use crate::rules::{RuleFlags, WorkerFlags};
use crate::stats;
use crate::wording::count;

const EXAMPLES: &str = "\
Examples:
  nerode scan -e 'ERROR [0-9]+' -e 'panic' app.log    Print END<tab>RULE for each match
  tail -f app.log | nerode scan --lines -f rules.txt  Print matching lines as they come
  nerode scan --lines -now -e '[0-9]+' app.log        Print each number, as grep does
  nerode scan --lines --json --spans --syntax hyperscan -f rules.hs app.log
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
    /// Print only the name of each file that has a match
    #[arg(short = 'l', long)]
    files_with_matches: bool,
    /// Print nothing, and stop at the first match
    #[arg(short, long, alias = "silent")]
    quiet: bool,
    /// Stop reading a file after this many matches, or lines with --lines
    #[arg(short, long, value_name = "N")]
    max_count: Option<u64>,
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
    lines: LineFlags,
    #[command(flatten)]
    worker: WorkerFlags,
}

impl Args {
    fn layout(&self, matcher: &Matcher) -> Layout {
        let style = match (self.count || self.files_with_matches || self.quiet, self.json) {
            (true, _) => Style::Nothing,
            (false, true) => Style::Json,
            (false, false) => Style::Text,
        };
        Layout {
            style,
            is_json: self.json,
            is_colored: matcher.matches_lines() && !self.json && self.lines.is_colored(),
            has_numbers: style == Style::Json || style == Style::Text && self.lines.line_number,
            only_matching: self.lines.only_matching,
            has_spans: self.lines.spans,
        }
    }

    /// The number of matches, or of lines, after which an input is left.
    fn limit(&self) -> u64 {
        let enough = if self.quiet || self.files_with_matches { 1 } else { u64::MAX };
        self.max_count.map_or(enough, |most| most.min(enough))
    }

    fn selector(&self, matcher: &Matcher, layout: Layout) -> Result<Selector, Failure> {
        let (extent, inverts) = (self.lines.extent(), self.lines.invert_match);
        let confirms = extent != Extent::Anywhere;
        let prints_matching = layout.style != Style::Nothing && !inverts;
        let needs_spans = prints_matching && (layout.has_spans || layout.only_matching);
        let shows_matches = needs_spans || prints_matching && layout.is_colored;
        let finder = (confirms || needs_spans).then(|| matcher.span_finder()).transpose()?;
        let finder = finder.map(|finder| finder.extent(extent));
        let deferred = (shows_matches && finder.is_none()).then(|| matcher.clone());
        Ok(Selector { finder, deferred, confirms, shows_matches, inverts })
    }
}

pub fn run(mut args: Args) -> Outcome {
    args.lines.take_color_value(&mut args.files);
    let stdin = [PathBuf::from("-")];
    let files = if args.files.is_empty() { &stdin[..] } else { &args.files };
    if args.rules.reads_stdin() && files.contains(&stdin[0]) {
        return Err("standard input cannot hold both the rules and the text".into());
    }
    let text_options = args.lines.text_options()?;
    let matcher = load(&args)?;
    let mut printer = Printer::new(&matcher, args.layout(&matcher));
    let mut selector = args.selector(&matcher, printer.layout)?;
    let watcher = args.progress.then(|| {
        let events = matcher.events();
        matcher.resume();
        std::thread::Builder::new()
            .spawn(|| events.filter_map(|e| stats::describe(&e)).for_each(note))
    });

    let (mut bytes, mut matches, mut failed) = (0, 0, false);
    let mut buffer = Vec::new();
    for path in files {
        if args.quiet && matches > 0 || args.limit() == 0 {
            break;
        }
        let mut input = Input::open(path, (&matcher, text_options), args.pace, &mut buffer);
        let name = input::name(path);
        // What is printed only after the input has been read cannot feed back into it.
        if printer.layout.style != Style::Nothing
            && let Err(error) = check_is_not_stdout(path)
        {
            input.fail(error.to_string());
        }
        let scanned = (printer.begin((files.len() > 1).then_some(name)))
            .and_then(|()| scan(&args, &matcher, &mut input, (&mut selector, &mut printer)));
        // Only a match is printed during a scan, so a failure to print means that there was one.
        let found = *scanned.as_ref().unwrap_or(&1);
        let printed = scanned.and_then(|_| summarize(&args, (&input, name), found, &mut printer));
        matches += found;
        bytes += input.bytes();
        if let Some(error) = input.error() {
            note(format_args!("{}: {error}", input::name(path).display()));
            failed = true;
        }
        if let Err(error) = printed {
            return unless_closed(Err(stdout_failure(error)))
                .map(|()| status(&args, failed, matches));
        }
    }

    let progress = if args.wait { matcher.wait() } else { matcher.progress() };
    stats::warn(&matcher, &progress);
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
    Ok(status(&args, failed, matches))
}

fn status(args: &Args, failed: bool, matches: u64) -> Status {
    match (failed, matches) {
        // As with grep, a quiet match answers the question whatever else failed.
        (_, 1..) if args.quiet => Status::Yes,
        (true, _) => Status::Error,
        (false, 0) => Status::No,
        (false, _) => Status::Yes,
    }
}

fn load(args: &Args) -> Result<Matcher, Failure> {
    let builder = args.worker.builder().paused(args.progress);
    let Some(path) = &args.db else {
        if args.rules.is_empty() {
            return Err("give rules with -e PATTERN, -f RULES or --db FILE".into());
        }
        if let Some(flag) = args.lines.needing_lines().filter(|_| !args.rules.lines) {
            return Err(format!("{flag} needs --lines").into());
        }
        return args.rules.build(builder);
    };
    let loaded = File::open(path).map_err(Into::into).and_then(|file| builder.load(file));
    let matcher = loaded.map_err(|error| format!("{}: {error}", path.display()))?;
    if (args.rules.lines || args.lines.needing_lines().is_some()) && !matcher.matches_lines() {
        return Err(format!("{}: compile it with --lines to scan lines", path.display()).into());
    }
    Ok(matcher)
}

/// Returns the number of matches. Only a failure to print is an error; the input keeps its own.
fn scan(
    args: &Args,
    matcher: &Matcher,
    input: &mut Input<'_>,
    (selector, printer): (&mut Selector, &mut Printer<'_>),
) -> io::Result<u64> {
    match matcher.matches_lines() {
        true => lines::scan(matcher.stream(), input, (selector, printer), args.limit()),
        false => ends::scan(matcher.stream(), input, printer, args.limit()),
    }
}

/// Prints what is due at the end of an input.
fn summarize(
    args: &Args,
    (input, name): (&Input<'_>, &Path),
    matches: u64,
    printer: &mut Printer<'_>,
) -> io::Result<()> {
    match (args.quiet, args.files_with_matches) {
        (false, true) if matches > 0 => printer.file_name(name)?,
        (false, false) if args.count && input.error().is_none() => printer.count(matches)?,
        _ => {}
    }
    printer.flush()
}
