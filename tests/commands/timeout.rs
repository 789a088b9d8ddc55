//! `--timeout` in each phase. Every command here would run far longer without it, or for ever.

use std::fs;
use std::process::Stdio;

use crate::{Folder, Run, assert_has, redundant};

#[test]
fn a_stalled_standard_input_times_out() {
    let folder = Folder::new().with("out.att", "old");
    for args in ["minimize - -o out.att --timeout 200ms", "equiv - -e a --timeout 200ms"] {
        let (reader, _writer) = std::io::pipe().unwrap();
        let run = Run::from(folder.command(args).stdin(reader).output().unwrap());
        assert_eq!((run.code, &*run.out), (Some(2), ""));
        assert_has(&run.err, "timed out after 200ms while reading standard input");
    }
    assert_eq!(folder.read("out.att"), "old");
}

#[test]
fn without_a_whole_dfa_nothing_is_written() {
    let folder = Folder::new().with("out.att", "old");
    let files = || fs::read_dir(folder.path(".")).unwrap().count();
    let before = files();
    let run =
        folder.run("minimize -e [ab]*a[ab]{40} --max-states 50000000 -o out.att --timeout 1s");
    assert_eq!((run.code, &*folder.read("out.att"), files()), (Some(2), "old", before));
    for part in ["timed out after 1s", "states found", "merged", "still to expand"] {
        assert_has(&run.err, part);
    }
}

#[test]
fn a_whole_dfa_is_written_as_the_partial_result() {
    // Watson's algorithm does not finish this within its limit on steps.
    let folder = Folder::new().with("in.att", redundant(100, 50));
    // No one timeout suits every machine. A fast one reaches that limit first, and a busy one does
    // not get the result written in the share of the time that is kept for it.
    let (mut millis, mut attempts) = (1000, Vec::new());
    let run = loop {
        let args = format!("minimize in.att -o out.att --algorithm watson --timeout {millis}ms");
        let run = folder.run(&format!("{args} --json"));
        if run.code == Some(0) {
            break run;
        }
        assert!(!folder.path("out.att").exists(), "{}", run.err);
        millis = if run.err.contains("timed out after") { millis * 2 } else { millis / 3 };
        attempts.push(run.err);
        assert!(attempts.len() < 6, "{attempts:#?}");
    };
    assert_has(&run.out, r#""stop":"deadline""#);
    assert_has(&run.err, "timed out: a partial result");
    folder.ok("equiv in.att out.att");
}

#[test]
fn a_pipe_that_nobody_reads_times_out() {
    let folder = Folder::new();
    let (_reader, writer) = std::io::pipe().unwrap();
    let mut command = folder.command("minimize --bytes -e .{100} --timeout 1s");
    let run = Run::from(command.stdout(writer).stderr(Stdio::piped()).output().unwrap());
    assert_eq!(run.code, Some(2));
    assert_has(&run.err, "the output is incomplete");
}

#[test]
fn ample_time_changes_nothing() {
    let folder = Folder::new().with("in.att", redundant(2000, 3));
    let commands = [
        "minimize in.att",
        "minimize in.att --algorithm moore",
        "equiv in.att -e a",
        "equiv -e a -e a",
    ];
    for args in commands {
        for time in ["1h", "500000000000y"] {
            let (plain, timed) =
                (folder.run(args), folder.run(&format!("{args} --timeout {time}")));
            assert!((timed.code, timed.out) == (plain.code, plain.out), "{args}: {}", timed.err);
        }
    }
}
