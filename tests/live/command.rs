//! `nerode scan` and `nerode compile`.
#![cfg(feature = "cli")]

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::data::{self, SETS};
use crate::oracle::Oracle;

const NERODE: &str = env!("CARGO_BIN_EXE_nerode");

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

fn run(folder: &Path, args: &[&str], input: impl Into<Vec<u8>>) -> Output {
    assert_cmd::Command::new(NERODE)
        .current_dir(folder)
        .args(args)
        .write_stdin(input)
        .output()
        .unwrap()
}

/// The exit code and standard output. `args` are separated by spaces.
fn nerode(folder: &TempDir, args: &str, input: &str) -> (i32, String) {
    let output = run(folder.path(), &args.split(' ').collect::<Vec<_>>(), input);
    (output.status.code().unwrap(), String::from_utf8_lossy(&output.stdout).into())
}

fn errors(folder: &TempDir, args: &str) -> (i32, String) {
    let output = run(folder.path(), &args.split(' ').collect::<Vec<_>>(), "");
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn stats(output: &Output) -> Value {
    serde_json::from_str(str::from_utf8(&output.stderr).unwrap().lines().last().unwrap()).unwrap()
}

#[test]
fn rules_with_no_room_bring_a_warning_whose_limit_would_do() {
    let rules = crate::cliffs::gap_rules(3000).join("\n");
    let here = &folder(&[("rules", rules.as_bytes())]);
    for command in ["scan --wait -f rules", "compile -o db -f rules"] {
        let (_, warning) = errors(here, &format!("{command} --memory 1MiB"));
        assert!(warning.contains("warning: no room to put 3000 rules on tables"), "{warning}");
        let advice = warning.split_once("try ").unwrap().1.lines().next().unwrap();
        let (_, after) = errors(here, &format!("{command} {advice}"));
        assert!(!after.contains("warning"), "{advice}: {after}");
    }
}

#[test]
fn prints_ends_with_rules_numbered_in_the_order_given() {
    let here = &folder(&[("rules", b"\xEF\xBB\xBFb\r\n\r\nc \r\n")]);
    assert_eq!(
        nerode(here, "scan -e a -f rules -e c", "abc "),
        (0, "1\t1\n2\t2\n3\t4\n4\t3\n".into())
    );
    assert_eq!(nerode(here, "scan --json -e b$", "ab"), (0, "{\"end\":2,\"rule\":1}\n".into()));
    assert_eq!(nerode(here, "scan --count -F -i -e a.", "A.ab"), (0, "1\n".into()));
    assert_eq!(nerode(here, "scan --count --bytes -e .", "é"), (0, "2\n".into()));
    assert_eq!(nerode(here, "scan --count -e x", "ab"), (1, "0\n".into()));
}

#[test]
fn several_files_are_named_and_a_missing_one_does_not_stop_the_rest() {
    let here = &folder(&[("one", b"xa"), ("two", b"b\nab")]);
    assert_eq!(nerode(here, "scan -e ab one gone two", ""), (2, "two\t4\t1\n".into()));
    assert!(errors(here, "scan -e ab one gone two").1.starts_with("nerode: gone: No such file"));
    assert_eq!(nerode(here, "scan --count -e a one two", ""), (0, "one\t1\ntwo\t1\n".into()));
    assert_eq!(nerode(here, "scan --lines -e a one two", ""), (0, "one:xa\ntwo:ab\n".into()));
    let (_, line) = nerode(here, "scan --lines --json -e ^a one two", "");
    assert_eq!(
        serde_json::from_str::<Value>(&line).unwrap(),
        json!({"file": "two", "line": 2, "text": "ab"})
    );
}

#[test]
fn lines_are_printed_as_grep_does() {
    let here = &folder(&[("binary", b"a\xFF\0\n")]);
    assert_eq!(
        nerode(here, "scan --lines -e ^b -e a$", "ab\nba\nca\r\nbb"),
        (0, "ba\nbb\n".into())
    );
    assert_eq!(nerode(here, r"scan --lines -e a\nb -e a\sb", "a\nb\n"), (1, String::new()));
    assert_eq!(nerode(here, "scan --lines --count -e ^$", "\na\n\n"), (0, "2\n".into()));
    assert_eq!(nerode(here, "scan --lines --count -e x*", ""), (1, "0\n".into()));
    assert!(nerode(here, "scan --lines --json -e a binary", "").1.contains(r#""hex":"61ff00""#));
    let long = format!("x{0}\n{0}\n{0}x\n{0}x{0}", "-".repeat(300_000));
    let expected: String =
        long.lines().filter(|line| line.contains('x')).map(|line| format!("{line}\n")).collect();
    assert!(nerode(here, "scan --lines -e x", &long) == (0, expected));
    assert_eq!(nerode(here, "scan --lines --count -e x", &long), (0, "3\n".into()));
}

#[test]
fn a_bad_rule_is_shown_with_its_line_and_place() {
    let here = &folder(&[("rules", b"fine\n\nab(c\n")]);
    let expected = "nerode: rules:3: unclosed group\n    ab(c\n      ^\n";
    assert_eq!(errors(here, "scan -e x -f rules"), (2, expected.into()));
    assert_eq!(errors(here, "scan").0, 2);
    assert_eq!(errors(here, r"scan -e \ba -e \bb").1.lines().count(), 1);
}

#[test]
fn stats_are_the_last_line_of_standard_error() {
    let here = folder(&[]);
    let with = |more: &[&str]| {
        let args =
            [&["scan", "--lines", "-e", "cat", "-e", "bat", "--stats", "--json"], more].concat();
        stats(&run(here.path(), &args, "a bat\n"))
    };
    let done = with(&["--wait", "--progress", "--publish", "each"]);
    assert_eq!(
        [&done["bytes"], &done["matches"], &done["states_before"], &done["states"]],
        [6, 1, 7, 4]
    );
    assert_eq!((&done["minimal"], &done["swaps"]), (&json!(true), &done["proofs"]));
    assert_eq!(done["tiers"], json!([{"tier": "table", "count": 2, "rules": [[1, 2]]}]));
    let lazy = with(&["--budget", "0s"]);
    assert_eq!(
        [&lazy["minimal"], &lazy["swaps"], &lazy["stop"]],
        [&json!(false), &json!(0), &json!("out_of_time")]
    );
}

#[test]
fn a_slow_pipe_is_answered_at_once_and_a_closed_one_ends_quietly() {
    for (mode, expected) in [("--bytes", "2\t1\n"), ("--lines", "ab\n")] {
        let mut command = Command::new(NERODE);
        command.args(["scan", mode, "-e", "ab"]).stdin(Stdio::piped());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut input, mut line) = (child.stdin.take().unwrap(), String::new());
        input.write_all(b"ab\n").unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        assert_eq!(line, expected);
        while input.write_all(b"ab\n").is_ok() {}
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
    }
}

#[test]
fn compile_saves_what_scan_loads() {
    let here = &folder(&[("junk", b"not a matcher")]);
    assert_eq!(nerode(here, "compile --lines -i -e cat -e bat -o lines", "").0, 0);
    assert_eq!(nerode(here, "compile --budget 0s -e cat -e bat -o ends", "").0, 0);
    assert_eq!(nerode(here, "scan --db lines", "dog\nBat\n"), (0, "Bat\n".into()));
    assert_eq!(nerode(here, "scan --db lines --lines --count", "dog\nBat\n"), (0, "1\n".into()));
    assert_eq!(nerode(here, "scan --db ends", "a bat"), (0, "5\t2\n".into()));
    assert_eq!(
        errors(here, "scan --db junk"),
        (2, "nerode: junk: this is not a saved matcher\n".into())
    );
    for refused in [
        "scan --db ends --lines",
        "scan --db ends -e x",
        "compile -e ( -o ends",
        "compile -e a -o no/where",
    ] {
        assert_eq!(errors(here, refused).0, 2, "{refused}");
    }
    assert_eq!(nerode(here, "scan --db ends --count", "cat"), (0, "1\n".into()));
}

#[test]
fn completions_and_manual_pages_list_the_flags() {
    let here = &folder(&[]);
    assert!(nerode(here, "completions bash", "").1.contains("--fixed-strings"));
    assert!(nerode(here, "man scan", "").1.contains(r"\-\-publish"));
    assert!(nerode(here, "man", "").1.contains(".TH nerode 1"));
}

#[test]
#[ignore = "needs NERODE_DATA and grep"]
fn a_word_list_shrinks_under_200_copies_of_a_text() {
    let (words, text) = (data::path(SETS[0].0), data::path(SETS[0].1));
    let here = folder(&[("text", &std::fs::read(text).unwrap().repeat(200))]);
    let words = words.canonicalize().unwrap();
    let args = ["scan", "--lines", "-F", "-f", words.to_str().unwrap(), "text", "--stats"];
    let grep = Command::new("grep")
        .current_dir(&here)
        .env("LC_ALL", "C")
        .args(&args[2..6])
        .output()
        .unwrap();
    assert!(!grep.stdout.is_empty() && run(here.path(), &args, "").stdout == grep.stdout);
    // Without `--wait` the result would depend on the load of the machine.
    let done = stats(&run(here.path(), &[&args[..], &["--json", "--wait"]].concat(), ""));
    assert_eq!(
        [&done["states_before"], &done["states"], &done["minimal"]],
        [&json!(22_239), &json!(10_390), &json!(true)]
    );
}

#[test]
#[ignore = "needs NERODE_DATA and ripgrep"]
fn real_rules_give_the_counts_and_the_lines() {
    for (name, text, count) in SETS {
        let (rules, bytes) = (data::lines(name), std::fs::read(data::path(text)).unwrap());
        let scan = |more: &[&str]| {
            run(&data::path(""), &[&["scan", "--bytes", text], more].concat(), "").stdout
        };
        assert_eq!(scan(&["--count", "-f", name]), format!("{count}\n").as_bytes(), "{name}");

        let all: Vec<_> = bytes.split_inclusive(|&byte| byte == b'\n').collect();
        let matching = Oracle::new(&rules, false).matching_lines(&bytes);
        let expected: Vec<u8> = matching.into_iter().flat_map(|line| all[line]).copied().collect();
        assert!(scan(&["--lines", "-f", name]) == expected, "{name}");

        let rg = |args: &[&str]| {
            let limits = ["-a", "--no-unicode", "--regex-size-limit=1G", "--dfa-size-limit=1G"];
            Command::new("rg").current_dir(data::path("")).args(limits).args(args).output().unwrap()
        };
        let accepts = |rule: &&String| {
            name.starts_with("words") || rg(&["-e", rule, "/dev/null"]).status.code() != Some(2)
        };
        let accepted: Vec<_> = rules.iter().filter(accepts).map(String::as_str).collect();
        let here = folder(&[("rules", accepted.join("\n").as_bytes())]);
        let file = here.path().join("rules");
        let file = file.to_str().unwrap();
        assert!(scan(&["--lines", "-f", file]) == rg(&["-f", file, text]).stdout, "{name}");
    }
}
